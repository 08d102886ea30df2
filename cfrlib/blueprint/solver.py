"""The head: it plays the first round, and averages what the clusters make of the rest."""

import hashlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from cfrlib.blueprint import kernels
from cfrlib.blueprint.abstraction import abstraction
from cfrlib.blueprint.boards import WholeDeck
from cfrlib.blueprint.kernels import Request
from cfrlib.blueprint.shards import Cluster, Shards, visits_for
from cfrlib.blueprint.strategy import BlueprintStrategy
from cfrlib.core.memory import check_memory
from cfrlib.core.protocols import Holding, Solver
from cfrlib.core.variants import Blueprint
from cfrlib.engine.arrays import Ints
from cfrlib.engine.survey import TERMINAL
from cfrlib.games.protocol import CHANCE
from cfrlib.holdem.asked import can_judge
from cfrlib.holdem.regrets import Regrets
from cfrlib.holdem.states import States, states_of

REGRET, SUM, BOTH = 0, 1, slice(2)
TOO_LOW = 5  # times the largest stake, in the latest iteration's weight: where pruning begins


def _rows(states: States) -> tuple[Ints, int, int]:
    """Each state's first row in a bucket, and how many rows the head's and a cluster's have."""
    first, ends = np.zeros(len(states.lines), np.int64), [0, 0]
    # What one player meets in one round of a traversal is then side by side.
    for round_, _, lines in sorted(zip(states.round, states.mover, states.lines, strict=True)):
        state, later = states.number[lines], int(round_ > 0)
        first[state] = ends[later]
        ends[later] += int(states.children[state] * (states.mover[state] > 0))
    return first, ends[0], ends[1]


class BlueprintSolver(Solver):
    checkpoints_a_decade, first_checkpoint = 1, 100_000  # judging needs the tables

    def __init__(self, game: WholeDeck, variant: Blueprint, seed: int) -> None:
        self.game, self.variant, self.iterations_a_call = game, variant, variant.batch
        self.rng, self.counts = np.random.default_rng(seed), np.zeros(2, np.int64)
        self.abstraction = found = abstraction(game, variant.clusters, variant.buckets, False)
        self.states = states = states_of(game)
        later, (rows, head_rows, cluster_rows) = states.round > 0, _rows(states)
        self._shape = found.buckets, cluster_rows, 2
        needed = 4 * math.prod(self._shape) * found.clusters
        check_memory(needed, "fewer clusters, buckets or sizes of bet")
        prunable = (states.mover != TERMINAL) & (states.round < len(game.reveals))
        columns = states.mover, states.first_child, states.children, states.round, states.folder
        self.tree = np.column_stack([*columns, rows, prunable]).astype(np.int32)
        self.head = np.zeros((found.starting.max() + 1, head_rows, 2), np.float32)
        self._visits = visits_for(2 * variant.batch * int((~later).sum()))
        self._judged = can_judge(game)
        self._place(None, {})
        self._batch(0)  # compile now, so that a run's clock measures training alone

    def _place(self, client: Any, tables: Mapping[int, Any]) -> dict[str, Holding]:
        shards, held = Shards(client, self.variant.clusters), dict[str, Holding]()
        shards.call(lambda shard: shard.prepare(self.game, self.tree, self.states.stake))
        for number, flops in enumerate(self.abstraction.members):
            where = list(shards.shards)[number % len(shards.shards)]
            table = tables[number] if tables else np.zeros(self._shape, np.float32)
            cluster = Cluster(flops, self.abstraction.bucket_of[number], table)
            size = shards.give(where, number, cluster)
            held[where] = Holding([*(held[where].clusters if where in held else []), number], size)
        self.shards = shards
        return held

    def move_to(self, client: Any) -> dict[str, Holding]:
        if client is not None:
            if not hasattr(client, "nthreads"):
                raise ValueError(f"Expected a Dask Client, or None; got {client!r:.80}.")
            if not client.nthreads():
                raise ValueError("The Dask client has no workers. Try client.wait_for_workers(1).")
        return self._place(client, self._tables(BOTH))

    def _tables(self, column: int | slice) -> dict[int, Any]:
        return self.shards.call(lambda shard: shard.tables(column))

    def train(self, iterations: int) -> None:
        while iterations:
            self._batch(count := min(iterations, self.variant.batch))
            iterations -= count

    def _batch(self, count: int) -> None:
        """The head's strategy stands still for a batch, so one message to each worker is enough."""
        seed = int(self.rng.integers(2**63)) if count else 0
        rng, private, visits = np.random.default_rng(seed), self.game.private, self._visits
        cards = np.empty((count, 2 * private), np.int64)
        kernels.lowest(rng.random((count, len(self.game.deck))), cards)
        hands = self.abstraction.hands.holding(cards.reshape(-1, private)).reshape(count, 2)
        buckets = self.abstraction.starting[hands].reshape(count, 2, 1)
        starts = np.zeros(2 * count + 1, np.int64)
        weight = (self.counts[0] + count) / self.variant.batch  # linear discounting
        head = self.head.copy()  # so that a lost batch leaves no trace
        work = kernels.head_out(self.tree, head, buckets, visits, starts, weight, rng)
        leaving = np.flatnonzero(self.states.mover[visits.state[: starts[-1]]] == CHANCE)
        cuts = leaving.searchsorted(starts)
        request = Request(hands.astype(np.int16), cuts.astype(np.int32), visits.state[leaving])
        too_low = -TOO_LOW * self.states.stake.max() * weight if self.variant.pruning else -math.inf
        rules = weight, too_low
        replies = self.shards.call(lambda shard: shard.train(request, seed, rules)).values()
        deal = np.arange(count).repeat(np.diff(cuts[::2]))
        total = sum(reply.values * reply.possible[deal] for reply in replies)
        visits.value[leaving] = total / np.sum([reply.possible for reply in replies], axis=0)[deal]
        kernels.head_back(self.tree, self.states.stake, head, buckets, visits, starts, weight)
        self.head = head
        self.counts += count, work + sum(reply.work for reply in replies)

    def _strategy(self, column: int) -> BlueprintStrategy:
        tables = self.head[..., column].copy(), np.array(list(self._tables(column).values()))
        return BlueprintStrategy(self.abstraction, self.tree[:, kernels.ROW], *tables)

    def average(self) -> BlueprintStrategy:
        return self._strategy(SUM)

    def current(self) -> BlueprintStrategy:
        return self._strategy(REGRET)

    def regret(self) -> Regrets:
        return Regrets(self.current())

    def exploitability(self) -> float:
        judge = self.average().own_judge(self.game) if self._judged else None
        return judge.exploitability() if judge else math.nan

    def fingerprint(self) -> str:
        game, found = self.game, self.abstraction
        digest = hashlib.sha256(repr((game.deck, game.private, game.reveals)).encode())
        for part in (self.tree, self.states.stake, found.bucket_of, *found.members):
            digest.update(part.astype("<f8").tobytes())
        return digest.hexdigest()

    def stored(self) -> dict[str, Any]:
        return {"head": self.head} | {f"cluster_{n}": t for n, t in self._tables(BOTH).items()}

    def restore(self, arrays: Mapping[str, Any]) -> None:
        self.head[:] = arrays["head"]
        self._place(None, {n: arrays[f"cluster_{n}"] for n in range(self.variant.clusters)})
