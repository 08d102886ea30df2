"""Some clusters' tables, kept where they are trained: in this process, or on a Dask worker."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from cfrlib.blueprint import kernels
from cfrlib.blueprint.boards import WholeDeck
from cfrlib.blueprint.kernels import Cards, Request, Visits
from cfrlib.blueprint.strengths import strengths
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.holdem.ranking import hands_of

PATIENCE = 2  # seconds between looks at whether a busy worker is still there


class WorkerLost(RuntimeError):
    pass


class Cluster(NamedTuple):
    flops: Ints
    bucket_of: Ints  # by round and base bucket
    table: Any


class Reply(NamedTuple):
    values: Any  # for each of the request's entries
    possible: Any  # for each deal
    work: int


def visits_for(count: int) -> Visits:
    state, first = np.empty((2, count), np.int32)
    return Visits(state, first, *np.empty((2, count), np.float32))


def _as_bits(flops: Ints) -> tuple[Ints, Any]:
    """For each flop, a bit for each of its cards; and for each card, a bit for each such flop."""
    holding = np.zeros((52, len(flops) + -len(flops) % 64), bool)
    holding[flops, np.arange(len(flops))[:, None]] = True
    return (1 << flops).sum(axis=1), np.packbits(holding, axis=1).view(np.uint64)


def _usable(arrays: Iterable[Any]) -> list[Any]:
    """What Dask delivers may be read-only, and a kernel takes just one kind of array."""
    return [np.require(array, requirements=["C", "W", "A"]) for array in arrays]


class Shard:
    def __init__(self) -> None:
        self.clusters: dict[int, Cluster] = {}
        self._bits: dict[int, tuple[Ints, Any]] = {}

    def prepare(self, game: WholeDeck, tree: Any, stake: Floats) -> None:
        (index, (base, _)), hands = strengths(game), hands_of(game)
        cards = Cards(hands.cards, hands.codes, np.cumsum([0, *game.reveals], dtype=np.int64), base)
        self._fixed, self._visits = (tree, stake, index, hands.ranker, cards), visits_for(len(tree))

    def take(self, number: int, cluster: Cluster) -> int:
        """Returns the bytes of all the tables that it now holds."""
        self.clusters[number] = Cluster(*_usable(cluster))
        self._bits[number] = _as_bits(cluster.flops)
        return sum(cluster.table.nbytes for cluster in self.clusters.values())

    def tables(self, column: int | slice) -> dict[int, Any]:
        self._check()
        return {number: cluster.table[..., column] for number, cluster in self.clusters.items()}

    def train(self, request: Request, seed: int, rules: tuple[float, float]) -> dict[int, Reply]:
        """A cluster's draws depend on the seed and its number, and not on where it lives.

        To numpy [seed, 0] is just the seed, whose draws are the head's.
        """
        self._check()
        request, replies = Request(*_usable(request)), {}
        for number, (flops, bucket_of, table) in self.clusters.items():
            own = flops, *self._bits[number], bucket_of, table
            given = request, self._visits, rules, np.random.default_rng([seed, 1 + number])
            values = np.zeros(len(request.entries), np.float32)
            found = values, np.zeros(len(request.hands), np.int32)
            replies[number] = Reply(*found, kernels.go_on(*self._fixed, *own, *given, *found))
        return replies

    def _check(self) -> None:
        if not self.clusters:  # Dask makes a lost one again, but empty
            raise WorkerLost("A worker has lost its tables.")


class Shards:
    """One for each of the client's workers, or just one here. Each call goes to all at once."""

    def __init__(self, client: Any, most: int) -> None:
        self.client, self.shards = client, {"this process": Shard()}
        if client is not None:
            workers = sorted(client.nthreads())[:most]
            made = {w: client.submit(Shard, actor=True, workers=[w], pure=False) for w in workers}
            self._actors = made  # Dask drops an actor once nobody holds its future
            with client.as_current():  # or an actor would talk through the newest client
                self.shards = {w: self._wait(w, future) for w, future in made.items()}

    def call(self, method: Callable[[Any], Any]) -> dict[int, Any]:
        """Joins the dicts that they return."""
        started = {where: self._start(shard, method) for where, shard in self.shards.items()}
        parts = [self._wait(where, answer) for where, answer in started.items()]
        return dict(sorted(pair for part in parts for pair in (part or {}).items()))

    def give(self, where: str, number: int, cluster: Cluster) -> int:
        answer = self._start(self.shards[where], lambda shard: shard.take(number, cluster))
        return int(self._wait(where, answer))

    def _start(self, shard: Any, method: Callable[[Any], Any]) -> Any:
        try:
            return method(shard)
        except Exception as error:  # Dask has several kinds for an actor that it knows to be gone
            if self.client is None:
                raise
            raise WorkerLost(f"A worker is gone, and its tables with it ({error}).") from error

    def _wait(self, where: str, answer: Any) -> Any:
        gone = WorkerLost(f"The worker {where} is gone, and its tables with it.")
        while self.client is not None:
            try:
                return answer.result(timeout=PATIENCE)
            except TimeoutError:
                alive = self._actors[where].status in ("pending", "finished")
                if not alive or where not in self.client.nthreads():
                    raise gone from None
            except OSError as error:
                raise gone from error
        return answer
