"""A game that is small enough to list. A network is asked about all of it at once."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cfrlib.core.strategy import Strategy
from cfrlib.deep.features import Features, encode
from cfrlib.deep.layouts import ListedNetwork
from cfrlib.deep.playing import Arena, Legal, Policy
from cfrlib.engine import judge, storage, sweeps
from cfrlib.engine.arrays import Floats, Ints, SolvedStrategy, compile_game
from cfrlib.engine.survey import TERMINAL
from cfrlib.games.protocol import Game


class ListedArena(Arena):
    digits, costly = 1, False

    def __init__(self, game: Game) -> None:
        self.game, self.compiled = game, compile_game(game)
        form, tree = self.compiled.form, self.compiled.tree
        sizes, self.tree = np.diff(form.first), tree
        self.actions, self.every_row = int(sizes.max(initial=1)), np.arange(len(sizes))
        self.allowed = np.arange(self.actions) < sizes[:, None]
        self._row = np.searchsorted(form.first, tree.start)
        self._owned = {p: slice(*map(int, form.owned[p - 1 : p + 1])) for p in (1, 2)}
        payoffs = tree.payoff[tree.mover == TERMINAL]
        self.centre, self.scale = payoffs.mean(), payoffs.std() or 1.0
        # Each node's eldest sibling plus its cumulative chance rises along the whole array, so one
        # search can draw the outcomes of many nodes.
        eldest = np.zeros(len(self._row))
        eldest[tree.first_child] = tree.first_child
        self._ladder = np.maximum.accumulate(eldest) + tree.cumulative

    def roots(self, count: int, rng: np.random.Generator) -> Ints:
        return np.zeros(count, np.int64)

    def mover(self, nodes: Ints) -> Ints:
        return np.asarray(self.tree.mover[nodes])

    def first_child(self, nodes: Ints) -> Ints:
        return np.asarray(self.tree.first_child[nodes])

    def deal(self, nodes: Ints, rng: np.random.Generator) -> Ints:
        first = self.tree.first_child[nodes]
        drawn = np.searchsorted(self._ladder, first + rng.random(len(nodes)), side="right")
        return np.asarray(np.minimum(drawn, first + self.tree.children[nodes] - 1))

    def payoffs(self, nodes: Ints, player: int) -> Floats:
        return np.asarray((self.tree.payoff[nodes] - self.centre) / self.scale * (3 - 2 * player))

    def rows(self, nodes: Ints) -> Ints:
        return self._row[nodes]

    def legal(self, rows: Ints) -> Legal:
        return np.asarray(self.allowed[rows])

    def owner(self, rows: Ints) -> Ints:
        return np.where(rows < self._owned[2].start, 1, 2)

    def own(self, rows: Ints, player: int) -> Ints:
        return np.asarray(rows - self._owned[player].start)

    @cached_property
    def _features(self) -> Features:
        return encode(self.game, list(self.compiled.infosets))

    def network(self, player: int, width: int, policy: bool) -> ListedNetwork:
        rows = self._owned[player]
        features = Features(self._features.tokens[rows], self._features.bets[rows])
        return ListedNetwork(features, self.allowed[rows], width, policy)

    def prepared(self, policy: Policy) -> Policy:
        return policy(self.every_row).__getitem__

    def vector(self, table: Floats) -> Floats:
        """From a table by row and action to the engine's form."""
        return np.append([0.0, 0.0], table[self.allowed])

    def proportions(self, weights: Floats) -> Floats:
        """A table in proportion to the positive parts of a vector of the engine's."""
        table = np.zeros(self.allowed.shape)
        table[self.allowed] = sweeps.normalized(self.compiled.form, weights)[2:]
        return table

    def plan(self, table: Floats) -> Floats:
        return sweeps.realized(self.compiled.form, self.vector(table))

    def strategy(self, policy: Policy) -> Strategy:
        return SolvedStrategy(self.compiled, self.vector(policy(self.every_row)))

    def mixture(self, weighted: Sequence[tuple[float, Policy]]) -> Strategy:
        total = np.zeros(self.compiled.sequences)
        for weight, policy in weighted:
            total += weight * self.plan(policy(self.every_row))
        return self.strategy(self.proportions(total).__getitem__)

    def in_chips(self, values: Policy) -> dict[str, dict[str, float]]:
        return self.compiled.table(self.vector(values(self.every_row)) * self.scale)

    def exploitability(self, strategy: Callable[[], Strategy]) -> float:
        return judge.exploitability(self.compiled, self.compiled.vector(strategy()))

    def fingerprint(self) -> str:
        return storage.fingerprint(self.compiled)
