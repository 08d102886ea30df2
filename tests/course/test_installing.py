"""The course outside a checkout: installed, copied for students, and built as a site."""

import shutil
import stat
import subprocess
import sys

import pytest

from cfrlib.course import copying
from tests.support.lab import serve
from tests.support.lessons import PATHS, ROOT

NAMES = [path.name for path in PATHS]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    """A read-only install of the project alone; its dependencies are this environment's."""
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("cfrlib", "notebooks"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip, alone = [sys.executable, "-m", "pip"], ["--no-deps", "--no-build-isolation", "--no-index"]
    if request.param == "wheel":
        call(*pip, "wheel", *alone, "-w", tmp_path, source)
        requirement = next(tmp_path.glob("*.whl"))
    else:
        git = [shutil.which("git") or pytest.skip("git is not installed"), "-C", source]
        call(*git, "init")
        call(*git, "add", ".")
        call(
            *git, "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "All"
        )
        requirement = f"git+{source.as_uri()}"
    call(*pip, "install", *alone, "--no-compile", "--target", site, requirement)
    everything = [site, *site.rglob("*")]
    for path in everything:
        path.chmod(path.stat().st_mode & ~0o222)
    yield site
    for path in everything:
        path.chmod(path.stat().st_mode | stat.S_IWUSR)


def test_an_installed_course_copies_its_lessons_and_opens_them(installed, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(installed))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    command, home = next(installed.glob("*/cfr-course*")), tmp_path / "home"
    home.mkdir()
    script = "import cfrlib.widgets; game = cfrlib.games.kuhn(); print(cfrlib.__file__)\n"
    script += "cfrlib.expected_value(game, cfrlib.uniform(game))  # which compiles a kernel"
    assert str(installed) in call(sys.executable, "-c", script, cwd=home)

    call(command, "--no-launch", cwd=home)
    lessons = home / "cfr-course"
    assert [(p.name, p.read_bytes()) for p in sorted(lessons.glob("[!.]*"))] == [
        (p.name, p.read_bytes()) for p in PATHS
    ]
    assert (lessons / NAMES[0]).stat().st_mode & stat.S_IWUSR
    with serve(home, [command, "my lessons"]) as server:
        assert (home / "my lessons").samefile(server["root_dir"])
        assert f"/lab/tree/{NAMES[0]}" in (home / ".server.log").read_text(encoding="utf-8")


def test_only_untouched_lessons_are_ever_replaced(tmp_path, monkeypatch):
    originals, folder = tmp_path / "originals", tmp_path / "mine"
    shutil.copytree(ROOT / "notebooks", originals)
    monkeypatch.setattr(copying, "lessons_folder", lambda: originals)
    assert copying.copy_lessons(folder) == []

    changed, untouched, deleted = NAMES[:3]
    (folder / changed).write_bytes(b"my work")
    (folder / deleted).unlink()
    for name in NAMES[:3]:
        (originals / name).write_bytes(b"a new release")
    for _ in range(2):
        assert copying.copy_lessons(folder) == [changed]
        assert [(folder / name).read_bytes() for name in NAMES[:3]] == [
            b"my work",
            *[b"a new release"] * 2,
        ]

    (folder / copying.RECORD).write_text("not JSON", encoding="utf-8")
    (originals / untouched).write_bytes(b"another")
    assert copying.copy_lessons(folder) == [changed, untouched]
    with pytest.raises(ValueError, match="holds the originals"):
        copying.copy_lessons(originals, student=True)


def test_a_folder_that_the_first_release_wrote_is_brought_up_to_date(tmp_path):
    stored, (untouched, changed) = ROOT / "tests" / "course", NAMES[:2]
    shutil.copy(stored / "released_record.json", tmp_path / ".cfr-course.json")
    shutil.copy(stored / "released_student_lesson_00.json", tmp_path / untouched)
    (tmp_path / changed).write_bytes(b"my work")
    assert copying.copy_lessons(tmp_path) == [changed]
    assert (tmp_path / untouched).read_bytes() == PATHS[0].read_bytes()
    assert (tmp_path / changed).read_bytes() == b"my work"


def test_one_command_writes_a_students_copy(tmp_path):
    call(sys.executable, "-m", "cfrlib.course", "--student", "--no-launch", tmp_path)
    texts = [(tmp_path / name).read_text(encoding="utf-8") for name in NAMES]
    assert not any("<details>" in text or "output_type" in text for text in texts)
