"""The boards of each round, and the classes of hands that play alike on each.

A class takes one row of the tables. A hand that shares a card with a board has no class there.
"""

from collections.abc import Sequence
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.cards import split, strengths
from cfrlib.games.poker.rules import Poker, Public
from cfrlib.holdem.hands import Hands
from cfrlib.holdem.symmetry import Board, Symmetry

Singles: TypeAlias = NDArray[np.float32]
BLOCKED = -1


class Classes(NamedTuple):
    """One round's classes, board after board. On a final board they go from weakest to best."""

    first: Ints  # board b has the classes first[b]:first[b + 1]
    parent: Ints  # the class that it was a round earlier; in the first round, one of its hands
    share: Singles  # how much its value counts in its parent's
    strength: Ints
    held: Ints  # class k is the hands cards[held[k]:held[k + 1]]
    cards: Ints  # a row for each hand
    # An abstraction has no cards to go by. It gives, for each pair of classes, the probability that
    # they meet and the share of the stake that the first wins at a showdown.
    odds: Singles = np.zeros((2, 0, 0), np.float32)


class Boards:
    def __init__(self, game: Poker) -> None:
        self.game, self.hands = game, Hands(game)
        self.deals, self.symmetry = self.hands.deals(self.hands.prior), Symmetry(self.hands)
        # These five have an entry for each round.
        self.cards_shown: list[Ints] = []  # by board
        self.index: list[dict[Board, int]] = []  # each board's number
        self.copies: list[Ints] = []  # by board: how many real boards it stands for
        self.class_of: list[Ints] = []  # by board and hand
        self.classes: list[Classes] = []
        self._add_round({(): 1})
        for dealt in game.reveals:
            self._add_round(self.symmetry.next_boards(self.index[-1], dealt))

    def locate(self, public: Public) -> Ints:
        """Each hand's class on this real board."""
        real = tuple(tuple(self.hands.places(split(cards)).tolist()) for cards in public.board)
        board, hands = self.symmetry.least(real)
        return np.asarray(self.class_of[len(board)][self.index[len(board)][board], hands])

    def chance(self, round_: int) -> float:
        """The probability of one board, given both hands."""
        left, ways = len(self.game.deck) - 2 * self.game.private, 1
        for dealt in self.game.reveals[:round_]:
            left, ways = left - dealt, ways * comb(left, dealt)
        return 1 / ways

    def _add_round(self, draws: dict[Board, int]) -> None:
        """`draws` has the round's boards, each with how many of its parent's draws come to it."""
        class_of = np.full((len(draws), len(self.hands.names)), BLOCKED)
        first, by_board = [0], []
        for row, board in enumerate(draws):
            live = self._hands_that_miss(board)
            strength = self._strengths(board, live)
            parent, label = self._parents_and_labels(board, live)
            own_class, example, size = _group(strength, label)
            class_of[row, live] = first[-1] + own_class
            first.append(first[-1] + len(size))
            # From here on, one hand of each class speaks for it.
            parent, strength = parent[example], strength[example]
            share = size * self._hand_shares(board, draws[board], parent)
            members = self.hands.cards[live[np.argsort(own_class, kind="stable")]]
            by_board.append((parent, share, strength, size, members))
        self.classes.append(_end_to_end(first, by_board))
        self.class_of.append(class_of)
        self.cards_shown.append(np.array([sum(board, ()) for board in draws], np.int64))
        self.copies.append(np.array([n * self._copies_of_parent(b) for b, n in draws.items()]))
        self.index.append({board: row for row, board in enumerate(draws)})

    def _hands_that_miss(self, board: Board) -> Ints:
        return np.flatnonzero(~np.isin(self.hands.cards, sum(board, ())).any(axis=1))

    def _strengths(self, board: Board, live: Ints) -> Ints:
        """What each hand is worth at the showdown; 0 while there are cards to come."""
        if len(board) < len(self.game.reveals):
            return np.zeros_like(live)
        names = (*self.game.deck, *self.game.showing)
        table = np.array([*sum(board, ()), *range(len(self.game.deck), len(names))], np.int64)
        held = self.hands.cards[live]
        return strengths(names, np.hstack([held, np.tile(table, (len(live), 1))]))

    def _parents_and_labels(self, board: Board, live: Ints) -> tuple[Ints, Ints]:
        """Each hand's class a round earlier, and a label that it shares with the hands like it."""
        twin = self.symmetry.twins(board)[live]
        if not board:
            return twin, twin
        parent = self.class_of[-1][self.index[-1][board[:-1]], live]
        # At the end, single cards of the same past and strength block each other alike too.
        suits_matter = self.game.private > 1 or len(board) < len(self.game.reveals)
        return parent, twin if suits_matter else parent

    def _hand_shares(self, board: Board, draws: int, parent: Ints) -> Floats:
        """How much one hand's value on this board counts in its parent class's, which is a mean."""
        if not board:
            return np.full(len(parent), 1 / self.deals)
        held, chance = self.classes[-1].held, self.chance(len(board)) / self.chance(len(board) - 1)
        return np.asarray(draws / (held[parent + 1] - held[parent]) * chance)

    def _copies_of_parent(self, board: Board) -> int:
        return int(self.copies[-1][self.index[-1][board[:-1]]]) if board else 1


def _group(strength: Ints, label: Ints) -> tuple[Ints, Ints, Ints]:
    """Hands of equal strength and label make a class. Saved runs rely on the classes' order.

    Returns each hand's class, one hand of each class, and each class's size.
    """
    key = strength * (label.max() + 1) + label
    _, example, own_class = np.unique(key, return_index=True, return_inverse=True)
    return own_class, example, np.bincount(own_class)


def _end_to_end(first: list[int], by_board: Sequence[tuple[NDArray[Any], ...]]) -> Classes:
    parent, share, strength, size, members = map(np.concatenate, zip(*by_board, strict=True))
    held = np.append(0, size.cumsum())
    return Classes(np.array(first), parent, share.astype(np.float32), strength, held, members)
