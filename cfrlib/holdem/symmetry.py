"""Suits have no order, so boards and hands that differ only in the names of suits play alike."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import Any, TypeAlias

import numpy as np

from cfrlib.engine.arrays import Ints
from cfrlib.holdem.hands import Hands

Board: TypeAlias = tuple[tuple[int, ...], ...]  # each round's cards, as places in the deck


class Symmetry:
    """Every way to rename the suits. Of boards that are alike, the least stands for them all."""

    def __init__(self, hands: Hands) -> None:
        game, suits = hands.game, sorted({card[1] for card in hands.place})
        orders = permutations(suits) if game.symmetry else [tuple(suits)]
        swaps = [dict(zip(suits, order, strict=True)) for order in orders]
        # For each renaming, what each card becomes, and what each hand does
        self.cards = [[hands.place[c[0] + swap[c[1]]] for c in game.deck] for swap in swaps]
        self.hands = np.array([hands.holding(new[hands.cards]) for new in np.array(self.cards)])

    def least(self, board: Board) -> tuple[Board, Ints]:
        """The board that stands for this one, and what each hand becomes on it."""
        board, renaming = min((_renamed(board, new), r) for r, new in enumerate(self.cards))
        return board, self.hands[renaming]

    def twins(self, board: Board) -> Ints:
        """For each hand, the first that is just like it on this board."""
        return np.asarray(self.hands[self._keeping(board)].min(axis=0))

    def next_boards(self, boards: Iterable[Board], dealt: int) -> dict[Board, int]:
        """Each board of the next round, with how many of its parent's draws come to the same."""
        draws: dict[Board, int] = Counter()
        for board in boards:
            renamings = [self.cards[r] for r in self._keeping(board)]
            left = [card for card in range(len(self.cards[0])) if card not in sum(board, ())]
            for cards in combinations(left, dealt):
                draws[board + min(_renamed((cards,), new) for new in renamings)] += 1
        return draws

    def _keeping(self, board: Board) -> list[int]:
        """The renamings that leave this board as it is."""
        return [r for r, new in enumerate(self.cards) if _renamed(board, new) == board]


def _renamed(board: Board, new: list[int]) -> Board:
    return tuple(tuple(sorted(new[card] for card in cards)) for cards in board)


def suit_order(groups: Sequence[Any], suits: int) -> Ints:
    """New suits for each row of cards: by the ranks that they have in each group in turn.

    Deals that differ only in the names of suits come out the same. A later group only breaks ties,
    so it never changes how the earlier ones look.
    """
    new = each = np.arange(suits, dtype=np.int32)[:, None]
    for group in reversed(groups):
        held = sum((card % suits == each) << (card // suits).astype(np.int32) for card in group.T)
        key = held * suits - new
        new = (key > key[:, None]).sum(axis=1, dtype=np.int32)  # how many suits come before it
    return new.T.astype(np.int64)


def with_suits(cards: Any, new: Ints) -> Ints:
    old = cards % new.shape[1]
    return np.asarray(cards - old + np.take_along_axis(new, old, axis=1))
