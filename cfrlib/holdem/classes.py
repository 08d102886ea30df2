"""The hands of a hold'em game as the engine keeps them, with how strong each is."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from cfrlib.core.checks import expect, whole_number
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.cards import joined
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.holdem.boards import BLOCKED, Boards
from cfrlib.holdem.tree import build


class HandClasses(NamedTuple):
    """One round's classes. Strength is the share of the pot won against a random hand."""

    names: list[tuple[str, ...]]  # one member: the hand, then each round's cards
    chance: Floats  # of holding a member
    parent: Ints  # its class a round earlier; 0 in the first round
    strength: Floats  # expected, over the cards to come
    outlook: Floats  # by class and bin: the distribution of its final strength


def checked_boards(game: Holdem) -> Boards:
    expect(game, Holdem, "a game from games.holdem or rhode_island")
    return build(game)[0]


def meetings(boards: Boards, round_: int) -> Iterator[tuple[Ints, Ints, int]]:
    """For each board: both classes in every deal, and how many real boards it stands for."""
    cards = boards.hands.cards
    apart = (cards[:, None, :, None] != cards[None, :, None, :]).all(axis=(2, 3))
    for classes, copies in zip(boards.class_of[round_], boards.copies[round_], strict=True):
        live = classes != BLOCKED
        one, two = np.nonzero(apart & live & live[:, None])
        yield classes[one], classes[two], copies


def _showdowns(boards: Boards) -> tuple[Floats, Floats]:
    """For each final class, the deals that it wins, with a tie as half, and all of its deals."""
    levels, twice = boards.classes[-1].strength, boards.game.private - 1
    won, deals = np.zeros((2, len(levels)))
    for classes, copies in zip(boards.class_of[-1], boards.copies[-1], strict=True):
        cards, classes = boards.hands.cards[classes != BLOCKED], classes[classes != BLOCKED]
        level = np.unique(levels[classes], return_inverse=True)[1]
        holding = np.zeros((len(boards.game.deck), level.max() + 1))  # hands by card and level
        np.add.at(holding, (cards, level[:, None]), 1)
        met = np.bincount(level) - holding[cards].sum(axis=1)  # by hand and the other's level
        met[np.arange(len(level)), level] += twice  # this very hand was taken out for each card
        shares = (1 + np.sign(level[:, None] - np.arange(met.shape[1]))) / 2
        np.add.at(won, classes, copies * (met * shares).sum(axis=1))
        np.add.at(deals, classes, copies * met.sum(axis=1))
    return won, deals


def hand_classes(game: Holdem, bins: int = 20) -> list[HandClasses]:
    """For each round, in the order of the second axis of a strategy's `arrays()`."""
    boards, bins = checked_boards(game), whole_number("bins", bins, least=1)
    won, deals = _showdowns(boards)
    spread = np.eye(bins)[np.minimum((bins * won // deals).astype(int), bins - 1)] * deals[:, None]
    totals, found = np.column_stack([deals, won, spread]), []
    named = cache(lambda cards: joined(game.deck[card] for card in cards))
    for round_, classes in reversed(list(enumerate(boards.classes))):
        board_of = np.repeat(range(len(classes.first) - 1), np.diff(classes.first))
        hands = map(tuple, classes.cards[classes.held[:-1]].tolist())
        shown = [tuple(map(named, board)) for board in boards.index[round_]]
        names = [(named(hand), *shown[board]) for hand, board in zip(hands, board_of, strict=True)]
        means, parent = totals / totals[:, :1], classes.parent * (round_ > 0)
        chance = totals[:, 0] / deals.sum()
        found.append(HandClasses(names, chance, parent, means[:, 1], means[:, 2:]))
        above = np.zeros((parent.max() + 1, totals.shape[1]))
        np.add.at(above, parent, totals)
        totals = above
    return found[::-1]
