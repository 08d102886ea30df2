"""Every board of a game as a set of cards, numbered up to suits, round after round."""

from itertools import accumulate, permutations
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfrlib.engine.arrays import Ints
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.games.poker.no_limit import NoLimit
from cfrlib.holdem.ranking import hands_of
from cfrlib.holdem.symmetry import suit_order, with_suits

WholeDeck: TypeAlias = Holdem | NoLimit


class Index(NamedTuple):
    """A set of cards has a *place*: its position among all sets of its size, after the smaller."""

    choose: Ints  # binomial coefficients
    start: Ints  # by the size of a set: the first place
    board: NDArray[np.int32]  # by place: the number of the board that stands for it
    renaming: NDArray[np.uint8]  # by place: the change of suits that makes it that board
    renamed: NDArray[np.uint16]  # by renaming and hand: the hand that it becomes


def subsets(count: int, size: int) -> NDArray[np.int8]:
    """A row for each, rising, in the order of their places."""
    rows = np.zeros((1, 0), np.int8)
    for k in range(size):
        parts = (np.insert(rows[: comb(top, k)], k, top, axis=1) for top in range(k, count))
        rows = np.concatenate(list(parts))
    return rows


def places(index: Index, boards: Any) -> Ints:
    size = boards.shape[1]
    return np.asarray(
        index.start[size] + index.choose[np.sort(boards), 1 + np.arange(size)].sum(axis=1)
    )


def build_index(game: WholeDeck) -> tuple[Index, list[Ints]]:
    """With each round's boards, from the first deal on."""
    suits, cards, hands = len(game.suits), len(game.deck), hands_of(game)
    digits, start = suits ** np.arange(suits), np.zeros(sum(game.reveals) + 1, np.int64)
    numbers, renamings, boards = list[Any](), list[Any](), list[Ints]()
    for size in accumulate(game.reveals):
        start[size], sets = sum(map(len, numbers)), subsets(cards, size)
        new = suit_order([sets], suits)
        standard = with_suits(sets, new)
        key = (1 << 13 * (standard % suits) + standard // suits).sum(axis=1)
        _, first, number = np.unique(key, return_index=True, return_inverse=True)
        numbers.append((number + sum(map(len, boards))).astype(np.int32))
        renamings.append((new @ digits).astype(np.uint8))
        boards.append(standard[first])
    renamed = np.zeros((suits**suits, len(hands.names)), np.uint16)
    for new in map(np.array, permutations(range(suits))):
        renamed[new @ digits] = hands.holding(with_suits(hands.cards, new[None]))
    choose = np.array([[comb(n, k) for k in range(len(start))] for n in range(cards)], np.int64)
    return Index(choose, start, np.concatenate(numbers), np.concatenate(renamings), renamed), boards
