"""What the four approximate solvers share."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from cfrlib.core import variants
from cfrlib.core.protocols import Solver
from cfrlib.core.strategy import Strategy
from cfrlib.deep.memory import Reservoir
from cfrlib.deep.network import Network
from cfrlib.deep.playing import Arena, Legal, Policy
from cfrlib.engine.arrays import Floats, Ints

Rule: TypeAlias = Callable[[Floats, Legal], Floats]  # turns predictions into something else


class Approximate(Solver):
    nodes_a_call = 0  # fitting takes the time, so one iteration is enough

    def __init__(self, arena: Arena, alternating: bool, seed: int) -> None:
        self.arena, self.alternating, self.counts = arena, alternating, np.zeros(2, np.int64)
        self.rng = np.random.default_rng(seed)
        self.state: dict[str, Any] = {}  # every array that training changes
        self._average: Strategy | None = None
        self.set_up()

    @abstractmethod
    def set_up(self) -> None: ...

    @abstractmethod
    def iterate(self, t: int) -> None: ...

    @abstractmethod
    def new_average(self) -> Strategy: ...

    @abstractmethod
    def current_policy(self) -> Policy: ...

    def train(self, iterations: int) -> None:
        for _ in range(iterations):
            self.arena.touched, self._average = 0, None
            self.iterate(int(self.counts[0]) + 1)
            self.counts += 1, self.arena.touched

    def exploitability(self) -> float:
        return self.arena.exploitability(self.average)

    def average(self) -> Strategy:
        if self._average is None:
            self._average = self.new_average()
        return self._average

    def current(self) -> Strategy:
        return self.arena.strategy(self.current_policy())

    def fingerprint(self) -> str:
        return self.arena.fingerprint()

    def stored(self) -> dict[str, Any]:
        return self.state

    def restore(self, arrays: Mapping[str, Any]) -> None:
        for name, array in self.state.items():
            array[...] = arrays[name]


class Neural(Approximate):
    def __init__(
        self, arena: Arena, variant: variants.Network, alternating: bool, seed: int
    ) -> None:
        self.variant = variant
        super().__init__(arena, alternating, seed)
        if arena.costly:
            self.checkpoints_a_decade, self.first_checkpoint = 2, 10

    def networks(self, name: str, policy: bool = False) -> dict[int, Network]:
        """One for each player."""
        made = {player: self.arena.network(player, self.variant.width, policy) for player in (1, 2)}
        for player, network in made.items():
            network.reset(self.rng)
            self.state[f"{name}_network_{player}"] = network.vector
        return made

    def memories(
        self, name: str, width: int, kind: type[Reservoir] = Reservoir, size: int = 0
    ) -> dict[int, Reservoir]:
        made = {player: kind(size or self.variant.memory, width) for player in (1, 2)}
        for player, memory in made.items():
            self.state |= {f"{name}_{player}": memory.slots, f"{name}_seen_{player}": memory.seen}
        return made

    def asking(
        self, networks: dict[int, Network], rule: Rule | None = None, vectors: Sequence[Any] = ()
    ) -> Policy:
        """The networks' answers with these weights, or else with those that they have now."""
        vectors = vectors or [network.vector.copy() for network in networks.values()]
        return self.arena.prepared(partial(_ask, self.arena, networks, vectors, rule))


def _ask(
    arena: Arena,
    networks: dict[int, Network],
    vectors: Sequence[Any],
    rule: Rule | None,
    rows: Ints,
) -> Floats:
    def predicted(player: int, rows: Ints) -> Floats:
        return networks[player].predict(arena.own(rows, player), vectors[player - 1])

    owners = arena.owner(rows)
    if len(players := np.unique(owners)) == 1:
        found = predicted(players[0], rows)
    else:
        found = np.zeros((len(rows), arena.actions))
        for player in players:
            found[owners == player] = predicted(player, rows[owners == player])
    return rule(found, arena.legal(rows)) if rule else found
