"""A poker game as the kernels see it.

Many earlier lines of betting lead to a round of the same shape, with only the stakes changed. That
is a *block*, and it is worked for all its *lines* at once. Its table has the axes (action, class of
hands, line). With fixed bets a round is one block; after a no-limit turn, the river is several.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from math import comb, factorial, prod
from typing import NamedTuple, TypeAlias

import numpy as np

from cfrlib.core.memory import check_memory
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.betting import Betting, continuing
from cfrlib.games.poker.rules import Poker, Public
from cfrlib.holdem.boards import Boards, Classes, Singles

Tables: TypeAlias = tuple[Singles, ...]  # one for each block
Lines: TypeAlias = tuple[str, ...]  # of betting, one for each round
BYTES_AN_ENTRY = 2 * 4  # a regret and a strategy sum
SMALL = 10_000_000  # entries; asking how much memory is free would take longer than a river does
BYTES_A_HAND = 64  # for each hand on each board, in Boards


class Nodes(NamedTuple):
    """A block's betting. The action that leads to node n has row n - 1 of its table."""

    mover: Ints  # 0 where the round ends
    child: Ints  # the first of them
    children: Ints
    folder: Ints
    exit: Ints  # numbers the ends that lead to another round; -1 elsewhere
    exits: int
    latest: Ints  # by player and node: the node after their latest action, or their starting row
    stake: Singles  # by node and line: what the loser would lose
    entry: int  # its first line's place among all that lead to its round
    entries: int


class PublicTree:
    """From the round that follows the lines `entering`. `classes` and `prior` begin there too."""

    def __init__(
        self,
        game: Poker,
        classes: Sequence[Classes],
        prior: Floats,
        entering: Sequence[Lines] = ((),),
    ) -> None:
        self.game, self.prior = game, prior.astype(np.float32)
        self.rounds: list[range] = []  # each round's blocks
        self.nodes: list[Nodes] = []
        self.classes: list[Classes] = []
        self.place: dict[Lines, tuple[int, int]] = {}  # the block and line that each leads to
        for round_classes in classes:
            first, following, entry = len(self.nodes), [], 0
            for _, alike in groupby(entering, lambda lines: _shape(game.betting_after(lines))):
                lines = list(alike)
                exits = _exits(game, lines[0])
                self.place |= {earlier: (len(self.nodes), n) for n, earlier in enumerate(lines)}
                self.nodes.append(_nodes(game, lines, exits, entry, len(entering)))
                self.classes.append(round_classes)
                following += [(*earlier, line) for line in exits for earlier in lines]
                entry += len(lines)
            self.rounds.append(range(first, len(self.nodes)))
            entering = following
        self.shapes = [
            (len(nodes.mover) - 1, len(c.parent), nodes.stake.shape[1])
            for nodes, c in zip(self.nodes, self.classes, strict=True)
        ]
        self.entries = sum(map(prod, self.shapes))

    def zeros(self) -> Tables:
        if self.entries > SMALL:
            check_memory(4 * self.entries)
        return tuple(np.zeros(shape, np.float32) for shape in self.shapes)

    def copied(self, tables: Tables) -> Tables:
        copies = self.zeros()
        for copy, table in zip(copies, tables, strict=True):
            copy[:] = table
        return copies

    def address(self, public: Public) -> tuple[int, slice, int]:
        """A decision's block, its rows in that block's table, and its line."""
        block, line = self.place[public.lines[:-1]]
        node = list(self.game.betting_after(public.lines[:-1])).index(public.lines[-1])
        first, count = self.nodes[block].child[node] - 1, self.nodes[block].children[node]
        return block, slice(first, first + count), line

    def decisions(self) -> list[tuple[int, int, slice]]:
        """The block, the mover and the rows of the table, for each node at which a player moves."""
        return [
            (block, int(mover), slice(child - 1, child - 1 + count))
            for block, nodes in enumerate(self.nodes)
            for mover, child, count in zip(nodes.mover, nodes.child, nodes.children, strict=True)
            if mover
        ]


def _shape(betting: Betting) -> list[tuple[int, int, int]]:
    return [(spot.mover, len(spot.actions), spot.folder) for spot in betting.values()]


def _exits(game: Poker, earlier: Lines) -> list[str]:
    """The lines that lead on to another round, with those that lead to one shape together."""
    lines = continuing(game.betting_after(earlier)) if len(earlier) < len(game.reveals) else []
    return sorted(lines, key=lambda line: _shape(game.betting_after((*earlier, line))))


def _stakes(game: Poker, earlier: Lines) -> list[float]:
    before = game.paid(Public(earlier), 1)
    return [float(before + min(spot.paid)) for spot in game.betting_after(earlier).values()]


def _nodes(game: Poker, lines: list[Lines], exits: list[str], entry: int, entries: int) -> Nodes:
    betting = game.betting_after(lines[0])
    number = {line: index for index, line in enumerate(betting)}
    latest = np.repeat([[len(betting)], [len(betting) + 1]], len(betting), axis=1)
    for line, spot in betting.items():
        for after in spot.actions.values():
            latest[:, number[after]] = latest[:, number[line]]
            latest[spot.mover - 1, number[after]] = number[after]
    spots = betting.values()
    return Nodes(
        np.array([spot.mover for spot in spots]),
        np.array([number[next(iter(spot.actions.values()), "")] for spot in spots]),
        np.array([len(spot.actions) for spot in spots]),
        np.array([spot.folder for spot in spots]),
        np.array([exits.index(line) if line in exits else -1 for line in betting]),
        len(exits),
        latest,
        np.array([_stakes(game, earlier) for earlier in lines], np.float32).T.copy(),
        entry,
        entries,
    )


def memory_needed(game: Poker) -> float:
    """About how many bytes it takes to solve the game, without building anything."""
    hands, left = len(game.ranges[0] | game.ranges[1]), len(game.deck) - game.private
    renamings = factorial(len({card[1] for card in game.deck})) if game.symmetry else 1
    # Views that a renaming leaves alone have fewer twins, so dividing errs low.
    views, total = hands / renamings * (1.4 if game.symmetry else 1), 0.0
    for round_, dealt in enumerate((*game.reveals, 0)):
        actions = sum((len(betting) - 1) * lines for betting, lines in game.bettings(round_))
        total += views * (actions * BYTES_AN_ENTRY + BYTES_A_HAND)
        views, left = views * comb(left, dealt), left - dealt
    return total


@lru_cache(maxsize=8)
def build(game: Poker) -> tuple[Boards, PublicTree]:
    check_memory(memory_needed(game))
    boards = Boards(game)
    return boards, PublicTree(game, boards.classes, boards.hands.prior)
