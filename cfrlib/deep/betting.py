"""A number for each information set of a hold'em game, and what a network is shown of it.

A *view* is the cards that a player holds and will see, packed into one number. A row is a state of
the betting, with as much of a view as has been seen there.
"""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from cfrlib.engine.arrays import Ints
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.holdem.states import States
from cfrlib.holdem.symmetry import suit_order, with_suits

CARD_BITS = 6


class BettingTree(States):
    def __init__(self, game: Holdem) -> None:
        super().__init__(game)
        self.game, self.size = game, len(self.lines)
        ends = list(accumulate((0, game.private, *game.reveals)))
        self.groups = [range(start, end) for start, end in pairwise(ends)]  # the hand, each board
        self.legal = np.arange(self.children.max()) < self.children[:, None]
        self.bets = self._bets()
        self._seen = (1 << CARD_BITS * np.array(ends[1:])[self.round]) - 1
        self._state_bits = self.size.bit_length()
        self.bits = CARD_BITS * ends[-1] + self._state_bits

    def _bets(self) -> Any:
        """For each place in each round: whether it happened, and its share of the pot."""
        longest = max(len(line) for betting in self.game.betting for line in betting)
        bets = np.zeros((self.size, len(self.groups), longest, 2), np.float32)
        for state, (lines, parent) in enumerate(zip(self.lines, self.parent, strict=True)):
            bets[state] = bets[parent]
            if line := lines[-1]:
                share = self.pot[state] / self.pot[parent] - 1
                bets[state, len(lines) - 1, len(line) - 1] = 1, share
        return bets.reshape(self.size, -1)

    def views(self, cards: Ints) -> Ints:
        """From rows of places in the deck: a hand, then the board or the start of it."""
        groups = [cards[:, group] for group in self.groups if group.stop <= cards.shape[1]]
        if self.game.symmetry:
            new = suit_order(groups, len(self.game.suits))
            groups = [with_suits(group, new) for group in groups]
        ordered = np.hstack([np.sort(group, axis=1) for group in groups])
        return np.asarray(((ordered + 1) << CARD_BITS * np.arange(cards.shape[1])).sum(axis=1))

    def rows(self, views: Ints, states: Ints) -> Ints:
        return np.asarray((views & self._seen[states]) << self._state_bits | states)

    def state_of(self, rows: Ints) -> Ints:
        return rows & (1 << self._state_bits) - 1

    def view_of(self, rows: Ints) -> Ints:
        return rows >> self._state_bits

    def cards_of(self, rows: Ints) -> list[list[Any]]:
        """By group and card: its place in the deck, or -1 if it is still to come."""

        def card(place: int) -> Any:
            shifted = rows >> self._state_bits + CARD_BITS * place
            return (shifted.astype(np.int8) & (1 << CARD_BITS) - 1) - 1

        return [[card(place) for place in group] for group in self.groups]
