"""The blueprint: building, beside OpenSpiel, and on one and two Dask workers on loopback.

Run with: python -m tests.benchmarks.blueprint
"""

import os
import pickle
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pyspiel

from cfrlib import blueprint, games
from cfrlib.blueprint.__main__ import client_for
from cfrlib.blueprint.shards import Shard
from tests.benchmarks.holdem import seconds
from tests.support.poker import universal_no_limit

GAME, BATCHES, BATCH = games.no_limit_holdem(), 10, 2000


def each(run, count=BATCHES * BATCH):
    """Seconds an iteration."""
    return seconds(lambda: run.train(count, progress=False)) / count


def beside_openspiel():
    game = games.no_limit_holdem(bets="100%, all-in", raises=9)  # OpenSpiel's own menu
    solver = pyspiel.ExternalSamplingMCCFRSolver(universal_no_limit(game, "fcpa"))
    runs = {clusters: blueprint.train(game, BATCH, clusters, progress=False) for clusters in (1, 8)}
    turns = [
        [
            seconds(lambda: [solver.run_iteration() for _ in range(300)]) / 300,
            *map(each, runs.values()),
        ]
        for _ in range(15)
    ]
    theirs, *ours = map(median, zip(*turns, strict=True))
    for clusters, cost in zip(runs, ours, strict=True):
        print(
            f"{clusters} clusters: {cost * 1e6:.1f} us; "
            f"OpenSpiel {theirs * 1e6:.0f} us; {theirs / cost:.0f}x"
        )


def messages(run):
    """One batch's bytes out and back, and its seconds in the head and in the clusters."""
    train, seen = Shard.train, []

    def watched(shard, *given):
        replies = []
        spent = seconds(lambda: replies.append(train(shard, *given)))
        seen.append((len(pickle.dumps(given)), len(pickle.dumps(replies[0][0])), spent))
        return replies[0]

    Shard.train = watched
    whole = each(run) * BATCH
    Shard.train = train
    out, back, clusters = (sum(column) / BATCHES for column in zip(*seen, strict=True))
    print(
        f"a batch: {out / 1e3:.0f} kB to each worker, {back / 1e3:.0f} kB from each cluster; "
        f"head {(whole - clusters) * 1e3:.1f} ms; each cluster {clusters / 8 * 1e3:.1f} ms"
    )


def on_workers(here):
    """Three equal runs take turns: here, on one of the two workers, and on both."""
    one, two = (blueprint.train(GAME, here.iterations, progress=False) for _ in range(2))
    with client_for(None, 2) as client:
        with patch.object(client, "nthreads", return_value=dict([client.nthreads().popitem()])):
            assert len(one.move_to(client)) == 1
        held = two.move_to(client)
        costs = 1e6 * np.array([[each(run) for run in (here, one, two)] for _ in range(15)])
    ratios = costs[:, 1] / costs[:, 2]
    print(
        "us an iteration: here {:.0f}; one worker {:.0f}; two {:.0f}".format(*np.median(costs, 0))
    )
    print(f"{median(ratios):.2f} times, from {min(ratios):.2f} to {max(ratios):.2f}")
    print(f"MB on each: {[part.bytes // 10**6 for part in held.values()]}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ["CFRLIB_CACHE"] = folder
        blueprint.train(games.flop_holdem("JQKA"), 10, 1)  # loads the kernels
        building = seconds(lambda: blueprint.abstraction(GAME, progress=False))
        print(f"building the abstraction: {building:.0f} s")
        beside_openspiel()
        trained = blueprint.train(GAME, 20 * BATCH, progress=False)
        messages(trained)
        on_workers(trained)
        short = blueprint.train(games.flop_holdem("9TJQKA"), 1_000_000, 4, 100, progress=False)
        print(f"Flop hold'em, 9 to A: {20 * short.latest.exploitability:.0f}")
