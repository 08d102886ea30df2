"""A real JupyterLab on loopback, on a copy of the lessons, driven by Chromium."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import run

CHROMIUM_FLAGS = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-sync",
    # Only loopback can be reached, whatever a page asks for.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def find_chromium():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def serve(folder, program=(sys.executable, "-m", "cfrlib.course.launch")):
    """Start Jupyter with run.py's own options, and yield what it says about itself."""
    shutil.copytree(run.ROOT / "notebooks", folder / "notebooks", dirs_exist_ok=True)
    # Empty settings, so that the lessons are untrusted, as in a fresh clone.
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = os.environ | {name: str(folder / f".{name.lower()}") for name in places}
    settings = Path(environment["JUPYTER_CONFIG_DIR"], "lab", "user-settings", "@jupyterlab")
    (settings / "apputils-extension").mkdir(parents=True)
    (settings / "apputils-extension" / "notification.jupyterlab-settings").write_text(
        '{"fetchNews": "false", "checkForUpdates": false}', encoding="utf-8"
    )
    options = ["--no-browser", "--expose-app-in-browser"]
    command = [*program, *options, *OFFLINE]
    log = folder / ".server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        yield _wait_for(Path(environment["JUPYTER_RUNTIME_DIR"]), server, log)
    finally:
        server.terminate()
        server.wait(30)


def _wait_for(runtime, server, log):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline and server.poll() is None:
        if "is running at" in log.read_text(encoding="utf-8", errors="replace"):
            return json.loads(next(runtime.glob("jpserver-*.json")).read_text(encoding="utf-8"))
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(encoding='utf-8')}")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


class Tab:
    """A browser tab in which JupyterLab shows a notebook."""

    def __init__(self, browser, height=720):
        self.page = browser.new_page(viewport={"width": 1280, "height": height})
        self.page.set_default_timeout(60_000)

    def wait_until_ready(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def run_all(self):
        self.command("notebook:run-all-cells")

    def run_cells(self, indices):
        self.page.evaluate(
            """async indices => {
                for (const index of indices) {
                    jupyterapp.shell.currentWidget.content.activeCellIndex = index;
                    await jupyterapp.commands.execute('notebook:run-cell');
                }
            }""",
            indices,
        )

    def cell(self, text):
        """The first code cell whose source has this text, scrolled into view."""
        index = self.page.evaluate(
            """async text => {
                const notebook = jupyterapp.shell.currentWidget.content;
                const index = notebook.widgets.findIndex(
                    ({model}) => model.type === 'code' && model.sharedModel.source.includes(text));
                await notebook.scrollToItem(index, 'start');
                return index;
            }""",
            text,
        )
        return self.page.locator(
            f'.jp-Cell[data-windowed-list-index="{index}"] .jp-Cell-outputArea'
        )

    def present(self):
        """Start the slides from the top, with the toolbar's button."""
        self.page.locator(".jp-Notebook h1").click()
        self.page.locator(".jp-NotebookPanel-toolbar [data-command^='deck:']").click()
        self.page.locator(".jp-deck-mod-visible").first.wait_for()

    def open(self, path, kernel=True):
        """In the page that is loaded, which is much quicker than loading another."""
        self.page.evaluate(
            """async ([path, shouldStart]) => {
                const panel = await jupyterapp.commands.execute(
                    'docmanager:open', {path, kernelPreference: {shouldStart}});
                await panel.context.ready;
            }""",
            [path, kernel],
        )
        if kernel:
            self.wait_until_ready()

    def close_notebook(self):
        """Without saving it."""
        if self.page.locator(".jp-Deck").count():  # or the next would open as slides
            self.command("deck:stop")
        self.page.evaluate(
            """async () => {
                const panel = jupyterapp.shell.currentWidget;
                await panel.sessionContext.shutdown();
                panel.dispose();
            }"""
        )

    def close(self):
        if self.page.locator(".jp-Notebook").count():
            self.close_notebook()
        self.page.close()


class Lab(Tab):
    """One lesson from `serve`. With no name, whichever JupyterLab opens by default."""

    def __init__(self, browser, server, name=None, height=720):
        super().__init__(browser, height)
        where = f"lab/tree/notebooks/{name}.ipynb?reset&" if name else "?"
        self.page.goto(f"{server['url']}{where}token={server['token']}")
        self.wait_until_ready()
