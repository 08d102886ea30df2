"""Continual re-solving (Moravčík and others), carried through every hand that could be played."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfrlib.engine.arrays import Floats
from cfrlib.games.poker.rules import Poker, Public
from cfrlib.holdem.below import Values
from cfrlib.holdem.boards import BLOCKED
from cfrlib.holdem.lookahead import Lookahead, Solved
from cfrlib.holdem.tree import Lines, build


class Carried(NamedTuple):
    """All that a player keeps between moves, hand by hand."""

    range: dict[str, float]  # the chance that they hold it, as the opponent would reckon
    values: dict[str, float]  # the most that the opponent can win with it, in chips


class Continual:
    """`tables` is the strategy. One re-solve serves all boards and earlier lines together."""

    def __init__(
        self, game: Poker, values_after: Callable[[list[Lines]], Values], iterations: int
    ) -> None:
        self.game, self.iterations, (self.boards, self.tree) = game, iterations, build(game)
        self.tables = self.tree.zeros()
        self.kept: dict[tuple[int, int, str], tuple[Floats, Floats]] = {}  # by player, round, line
        lookaheads = [
            Lookahead(game, [lines for lines in self.tree.place if len(lines) == r], values_after)
            for r in range(len(game.betting))
        ]
        for player in (1, 2):
            own = np.ones((len(self.boards.classes[0].parent), 1))
            # What each hand is worth to the opponent as the cards are dealt
            worth = (
                lookaheads[0].solve("", np.array([own, own]), player, None, iterations).worth[""]
            )
            for lookahead in lookaheads:
                own, worth = self._play_round(lookahead, player, own, worth)

    def _play_round(
        self, lookahead: Lookahead, player: int, own: Floats, worth: Floats
    ) -> tuple[Floats, Floats]:
        """Returns the player's range and the opponent's values as the next round begins."""
        earlier, ends = lookahead.entering[0], {}

        def visit(line: str, own: Floats, worth: Floats, latest: Solved | None) -> None:
            self.kept[player, len(earlier), line] = own, worth
            spot = lookahead.betting[line]
            if spot.mover == player:  # our move changes both
                solved = lookahead.solve(line, np.array([own, own]), player, worth, self.iterations)
                block, rows, _ = self.tree.address(Public((*earlier, line)))
                self.tables[block][rows] = solved.mix
                for after, p in zip(spot.actions.values(), solved.mix, strict=True):
                    visit(after, own * p, solved.worth[after], solved)
            elif spot.mover:  # theirs changes neither
                for after in spot.actions.values():
                    visit(after, own, worth, latest)
            elif line in lookahead.exits and latest:  # a card changes both
                ends[line] = own[lookahead.parent], latest.beyond[line]

        visit("", own, worth, None)
        if ends:
            own, worth = np.concatenate([ends[line] for line in lookahead.exits], axis=2)
        return own, worth

    def carried(self, public: Public, player: int) -> Carried:
        classes, line = self.boards.locate(public), self.tree.place[public.lines[:-1]][1]
        live, kept = classes != BLOCKED, self.kept[player, len(public.board), public.lines[-1]]
        own, worth = (numbers[classes, line] * live for numbers in kept)
        met = self.boards.hands.compatible(own)
        chips = worth / np.where(met > 1e-9 * own.sum(), met, np.nan)
        hands = np.array(self.boards.hands.names)[live].tolist()
        shares = own / (own.sum() or np.nan)
        return Carried(*(dict(zip(hands, x[live].tolist(), strict=True)) for x in (shares, chips)))
