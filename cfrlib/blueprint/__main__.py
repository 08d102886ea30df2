"""Train a no-limit blueprint for as long as you like: python -m cfrlib.blueprint FILE"""

import argparse
import re
import sys
from contextlib import nullcontext
from typing import Any

from cfrlib.blueprint import train
from cfrlib.blueprint.shards import WorkerLost
from cfrlib.games.poker.no_limit import USUAL, no_limit_holdem

# Dask's watch on itself takes a tenth of a core, which a small machine's workers would miss.
QUIET = {
    "worker.profile.enabled": False,
    "worker.memory.monitor-interval": "1s",
    "admin.tick.interval": "500ms",
    "admin.system-monitor.gil.enabled": False,
}


def whole(text: str) -> int:
    """Also as 1e6 or 1,000,000."""
    number = float(re.sub(r"(?<=\d),(?=\d{3}\b)", "", text))
    if not number.is_integer():
        raise ValueError(text)
    return int(number)


def client_for(scheduler: str | None, workers: int) -> Any:
    """Of a running scheduler, or else of so many new workers on this machine."""
    import dask
    from distributed import Client

    local = {"n_workers": workers, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with dask.config.set({f"distributed.{name}": value for name, value in QUIET.items()}):
        return Client(scheduler) if scheduler else Client(**local)  # type: ignore[no-untyped-call]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m cfrlib.blueprint",
        description="Train a blueprint for no-limit hold'em. Run it again to go on from FILE.",
    )
    parser.add_argument("file", help="the checkpoint, which cfrlib.load_run opens")
    counts = {"iterations": 10**7, "every": 10**6, "clusters": 8, "buckets": 50, "seed": 0}
    for name, default in (counts | {"stack": 20_000, "raises": 1}).items():
        parser.add_argument(f"--{name}", type=whole, default=default, help=f"default: {default:,}")
    parser.add_argument("--bets", default=USUAL, help="default: %(default)s")
    parser.add_argument("--pruning", action="store_true", help="skip very negative regrets")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", help="the address of a running Dask scheduler")
    where.add_argument("--workers", type=whole, default=0, help="start so many on this machine")
    given = parser.parse_args()
    try:
        game = no_limit_holdem(given.stack, bets=given.bets, raises=given.raises)
        spread = given.scheduler or given.workers
        with client_for(given.scheduler, given.workers) if spread else nullcontext() as client:
            options = {name: getattr(given, name) for name in (*counts, "pruning")}
            run = train(game, client=client, checkpoint=given.file, **options)
    except (ValueError, OSError, WorkerLost) as error:
        sys.exit(f"Could not train: {error}")
    print(f"{given.file} has {run.iterations:,} iterations.")


if __name__ == "__main__":
    main()
