"""Regression CFR (Waugh, Morrill, Bagnell and Bowling), with least squares as the regressor."""

import numpy as np

from cfrlib.core.strategy import Strategy
from cfrlib.deep.base import Approximate
from cfrlib.deep.features import hand_made, is_poker
from cfrlib.deep.listing import ListedArena
from cfrlib.deep.playing import Policy
from cfrlib.engine.arrays import Floats
from cfrlib.engine.sweeps import counterfactual


class RegressionCFR(Approximate):
    """Each line of betting has coefficients of its own, which all hands and boards share.

    A least-squares fit to a sum is the sum of the fits, so the regrets need never be stored.
    """

    arena: ListedArena

    def set_up(self) -> None:
        if not is_poker(self.arena.game):
            raise ValueError("Regression CFR has hand-made features only for the poker games.")
        names = list(self.arena.compiled.infosets)
        lines = [f"{len(words)} {words[1::2]}" for words in map(str.split, names)]
        self.features = hand_made(self.arena.game, names)
        self.line = np.unique(lines, return_inverse=True)[1]
        self.inverse = np.linalg.pinv(self._by_line(self.features), 1e-9, hermitian=True)
        self.coefficients = self._by_line(np.zeros(self.arena.allowed.shape))
        self.total = np.zeros(self.arena.compiled.sequences)
        self.state = {"coefficients": self.coefficients, "strategy_sum": self.total}

    def _by_line(self, columns: Floats) -> Floats:
        """For each line, the features' products with these columns, added over its sets."""
        sums = np.zeros((self.line.max() + 1, self.features.shape[1], columns.shape[1]))
        np.add.at(sums, self.line, self.features[:, :, None] * columns[:, None])
        return sums

    def _estimates(self) -> Floats:
        coefficients = self.coefficients[self.line]
        return self.arena.vector(np.einsum("if,ifa->ia", self.features, coefficients))

    def iterate(self, t: int) -> None:
        form = self.arena.compiled.form
        for turn in [(1,), (2,)] if self.alternating else [(1, 2)]:
            policy, values = self._mixes(), np.zeros(self.arena.allowed.shape)
            strategy, plan = self.arena.vector(policy), self.arena.plan(policy)
            for player in turn:
                own = slice(*form.first[form.owned[player - 1 : player + 1]])
                self.total[own] += plan[own]
                values[self.arena.allowed] += counterfactual(form, strategy, player)[2:]
                self.arena.touched += len(self.arena.compiled.tree.mover)
            regrets = (values - (policy * values).sum(axis=1, keepdims=True)) * self.arena.allowed
            self.coefficients += self.inverse @ self._by_line(regrets)

    def _mixes(self) -> Floats:
        # Rounded, so that the fit's last digits do not choose the action where all regrets are 0.
        return self.arena.proportions((self._estimates() / self.arena.scale).round(11))

    def current_policy(self) -> Policy:
        return self._mixes().__getitem__

    def new_average(self) -> Strategy:
        return self.arena.strategy(self.arena.proportions(self.total).__getitem__)

    def regret(self) -> dict[str, dict[str, float]]:
        return self.arena.compiled.table(self._estimates())
