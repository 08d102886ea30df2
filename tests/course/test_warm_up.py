"""The process that compiles the kernels while JupyterLab starts."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.support.lab import serve
from tests.support.lessons import ROOT

pytestmark = pytest.mark.slow

# Prints each kernel that the warm-up leaves cold.
COLD = """
import pkgutil
from importlib import import_module
from cfrlib.course import warm_up
from tests.support.kernels import kernels

assert warm_up.warm_up()
for package in map(import_module, ("cfrlib.engine", "cfrlib.holdem")):
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        import_module(module.name)
print(*(name for name, kernel in kernels().items() if not kernel.signatures))
"""
PART_4 = ["cfrlib.holdem.ranking.rank_all", "cfrlib.holdem.ranking.rank_each"]
NOWHERE_TO_WRITE = """
import runpy, tempfile

def refuse(*arguments, **options):
    raise PermissionError

tempfile.TemporaryFile = refuse  # numba tries each folder with this; root can write to any
try:
    runpy.run_module("cfrlib.course.warm_up", run_name="__main__")
finally:
    from cfrlib.engine import regrets
    print(len(regrets.train.signatures))
"""


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))


def python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, errors="replace"
    )


def test_it_leaves_only_kernels_of_part_4_to_compile():
    done = python("-c", COLD)
    assert (done.stdout.split(), done.stderr) == (PART_4, "")


def test_the_command_is_silent():
    done = python("-m", "cfrlib.course.warm_up")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_it_compiles_nothing_that_it_could_not_keep(empty_cache):
    done = python("-c", NOWHERE_TO_WRITE)
    assert done.returncode == 1 and "Set NUMBA_CACHE_DIR" in done.stderr
    assert done.stdout.split() == ["0"]


def test_it_starts_with_the_server_at_low_priority_and_ends_with_it(tmp_path, empty_cache):
    with serve(tmp_path) as server:
        jupyter = psutil.Process(server["pid"])
        (child,) = (p for p in jupyter.children() if "cfrlib.course.warm_up" in p.cmdline())
        assert child.nice() == (psutil.IDLE_PRIORITY_CLASS if os.name == "nt" else 19)
        jupyter.kill()  # which leaves it no time to tidy up
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:  # in a container, nobody may collect it
            psutil.wait_procs([child], timeout=0.1)
    assert not list(tmp_path.glob("kernels/holdem*/sweep*"))  # it did not go on to the end
