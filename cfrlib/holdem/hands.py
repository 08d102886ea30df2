"""The private hands of a hold'em game, as arrays."""

from collections.abc import Sequence

import numpy as np

from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.cards import split
from cfrlib.games.poker.rules import Poker


class Hands:
    """Every hand of either range. `cards` has their places in the game's deck."""

    def __init__(self, game: Poker) -> None:
        self.game, self.names = game, list(game.ranges[0] | game.ranges[1])
        self.number = {name: index for index, name in enumerate(self.names)}
        self.prior = np.array([[float(r.get(h, 0)) for h in self.names] for r in game.ranges])
        self.prior /= self.prior.max(axis=1, keepdims=True)
        self.place = {card: index for index, card in enumerate(game.deck)}
        self.cards = np.array([[self.place[card] for card in split(h)] for h in self.names])
        self._by_cards = np.zeros((len(self.place),) * 2, np.int64)
        one, two = self.cards.T[[0, -1]]
        self._by_cards[one, two] = self._by_cards[two, one] = np.arange(len(self.names))

    def places(self, cards: Sequence[str]) -> Ints:
        return np.array([self.place[card] for card in cards], np.int64)

    def holding(self, cards: Ints) -> Ints:
        """The number of the hand in each row of places."""
        return np.asarray(self._by_cards[cards[:, 0], cards[:, -1]])

    def missing(self, cards: Sequence[str]) -> Floats:
        """1 for each hand that holds none of these, and 0 for the rest."""
        free = np.ones(len(self.place))
        free[self.places(cards)] = 0
        return np.asarray(free[self.cards[:, 0]] * free[self.cards[:, -1]])

    def compatible(self, weights: Floats) -> Floats:
        """For each hand, the total weight of the hands that share no card with it."""
        holding = np.bincount(self.cards.flat, weights.repeat(self.game.private), len(self.place))
        overlap = holding[self.cards].sum(axis=1) - (self.game.private - 1) * weights
        return np.asarray(weights.sum() - overlap)

    def deals(self, ranges: Floats) -> float:
        """The total weight of the pairs of hands that two ranges can hold together."""
        return float((ranges[0] * self.compatible(ranges[1])).sum())
