"""Deep CFR (Brown, Lerer, Gross and Sandholm) and Single Deep CFR (Steinberger).

A sample is an information set's row, its iteration's weight, and a number for each action.
"""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from cfrlib.core.strategy import Strategy
from cfrlib.deep.base import Neural
from cfrlib.deep.memory import Reservoir, from_digits, to_digits
from cfrlib.deep.network import Examples, Network
from cfrlib.deep.playing import Policy, matching
from cfrlib.engine.arrays import Floats, Ints

AVERAGE_STEPS = 2  # times an advantage network's, as its errors are never corrected


class Advantages(Neural):
    """The part that the two methods have in common."""

    def set_up(self) -> None:
        self.sample_size = self.arena.digits + 1 + self.arena.actions
        self.advantage = self.networks("advantage")
        self.advantages = self.memories("advantages", self.sample_size)

    def iterate(self, t: int) -> None:
        variant, weight = self.variant, t**self.variant.gamma
        for turn in [(1,), (2,)] if self.alternating else [(1, 2)]:
            policy = self.current_policy()
            for player in turn:
                found = self.arena.traverse(policy, player, variant.traversals, self.rng)
                self.remember(self.advantages[player], player, found.rows, weight, found.advantages)
                self.opponent_played(3 - player, found.met, weight, found.mixes)
                if variant.restart:
                    self.advantage[player].reset(self.rng)
                self.fit(self.advantage[player], self.advantages[player], variant.steps, self.rng)

    def opponent_played(self, player: int, rows: Ints, weight: float, mixes: Floats) -> None:
        pass

    def remember(
        self, memory: Reservoir, player: int, rows: Ints, weight: float, numbers: Floats
    ) -> None:
        own = to_digits(self.arena.own(rows, player), self.arena.digits)
        memory.add(np.column_stack([own, np.full(len(rows), weight), numbers]), self.rng)

    def examples(self, memory: Reservoir) -> Examples:
        samples: Any = memory.samples
        rows, weights, numbers = np.hsplit(samples, [self.arena.digits, self.arena.digits + 1])
        return Examples(from_digits(rows), numbers, weights)

    def fit(
        self, network: Network, memory: Reservoir, steps: int, rng: np.random.Generator
    ) -> None:
        network.train(self.examples(memory), steps, self.variant.batch, self.variant.rate, rng)

    def fit_error(self) -> float:
        """The root of the paper's epsilon: the loss, less that of each set's own weighted mean."""
        excess = []
        for player, network in self.advantage.items():
            rows, targets, weights = self.examples(self.advantages[player])
            if len(rows):
                rows, places = np.unique(rows, return_inverse=True)
                mass = np.bincount(places, weights[:, 0])
                means = np.array([np.bincount(places, x) / mass for x in (weights * targets).T])
                errors = network.predict(rows, network.vector) - means.T
                excess.append(np.average((errors**2).sum(axis=1), weights=mass))
        return float(np.sqrt(max(excess, default=0)) * self.arena.scale)

    def current_policy(self, vectors: Sequence[Any] = ()) -> Policy:
        return self.asking(self.advantage, partial(matching, greedy=self.variant.greedy), vectors)

    def regret(self) -> Mapping[str, dict[str, float]]:
        return self.arena.in_chips(self.asking(self.advantage))


class DeepCFR(Advantages):
    checkpoints_a_decade = 10  # it must train a network to find out what its average is

    def set_up(self) -> None:
        super().set_up()
        self.imitator = self.networks("average", policy=True)
        self.strategies = self.memories("strategies", self.sample_size)

    def opponent_played(self, player: int, rows: Ints, weight: float, mixes: Floats) -> None:
        self.remember(self.strategies[player], player, rows, weight, mixes)

    def new_average(self) -> Strategy:
        rng = deepcopy(self.rng)  # so that looking at a run does not change its course
        for player, network in self.imitator.items():
            effort = AVERAGE_STEPS
            if self.variant.restart:
                network.reset(rng)
            else:  # it takes over what the advantage network has learned of the cards, and keeps up
                network.vector[:] = self.advantage[player].vector
                effort += int(self.counts[0]) // 4
            self.fit(network, self.strategies[player], effort * self.variant.steps, rng)
        return self.arena.strategy(self.asking(self.imitator))


class SingleDeepCFR(Advantages):
    def set_up(self) -> None:
        super().set_up()
        self.kept: dict[int, list[Any]] = {1: [], 2: []}

    def iterate(self, t: int) -> None:
        super().iterate(t)
        for player, network in self.advantage.items():
            self.kept[player].append(network.vector.copy())

    def new_average(self) -> Strategy:
        pairs = enumerate(zip(*self.kept.values(), strict=True), 1)
        gamma = self.variant.gamma
        return self.arena.mixture([(t**gamma, self.current_policy(pair)) for t, pair in pairs])

    def stored(self) -> dict[str, Any]:
        # A run that is being loaded has its count, but not yet its networks.
        return self.state | {
            f"kept_{player}": np.array(self.kept[player])
            if self.kept[player]
            else np.broadcast_to(network.vector, (self.counts[0], len(network.vector)))
            for player, network in self.advantage.items()
        }

    def restore(self, arrays: Mapping[str, Any]) -> None:
        super().restore(arrays)
        self.kept = {player: list(arrays[f"kept_{player}"]) for player in (1, 2)}
