"""Does ahead of time what a lesson would wait for. By hand: python -m cfrlib.course.warm_up"""

import compileall
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL
from threading import Thread

import psutil

import cfrlib
from cfrlib import games, solve


def warm_up() -> bool:
    """Fills the caches in the order in which the lessons need them, if kernels can be kept."""
    if not import_module("cfrlib.engine.sweeps").normalized.stats.cache_path:
        return False
    import_module("cfrlib.widgets")  # matplotlib lists the computer's fonts
    kuhn = games.kuhn()
    cfrlib.expected_value(kuhn, solve(kuhn, "cfr+", 1, progress=False).average)
    for variant in ("external-sampling", "fictitious-play"):
        solve(kuhn, variant, 1, progress=False)
    solve(kuhn, "cfr", 0, progress=False).warm_start(cfrlib.uniform(kuhn), 1)
    solve(games.rhode_island("JQK"), "cfr+", 1, progress=False)
    compileall.compile_dir(Path(cfrlib.__file__).parent, quiet=2)
    return True


def start() -> None:
    """Warm up in a silent process that gives way to all others, and ends when this one does."""
    command = [sys.executable, "-P", "-m", "cfrlib.course.warm_up", str(os.getpid())]
    with suppress(OSError, psutil.Error):  # the lessons work without it
        process = psutil.Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
        Thread(target=process.wait, daemon=True).start()
        process.nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))


def _end_with(server: int) -> None:
    with suppress(psutil.NoSuchProcess):
        psutil.Process(server).wait()
    os._exit(0)


if __name__ == "__main__":
    if sys.argv[1:]:
        if len(sys.argv) > 2 or not sys.argv[1].isdecimal():
            sys.exit("Usage: python -m cfrlib.course.warm_up [ID OF A PROCESS TO END WITH]")
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Jupyter asks before it obeys Ctrl-C
        Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    if not warm_up():
        sys.exit("There is nowhere to keep the kernels. Set NUMBA_CACHE_DIR to a writable folder.")
