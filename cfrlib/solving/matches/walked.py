"""Hands of a game small enough to walk. AIVAT's values are those of `one` against itself."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np

from cfrlib.engine.arrays import compile_game
from cfrlib.games.kuhn_poker import Kuhn
from cfrlib.games.leduc_poker import Leduc
from cfrlib.games.poker.rules import Poker
from cfrlib.games.protocol import CHANCE, Game, History, Mix, Profile, checked_chance
from cfrlib.textbook.matching import sample

Weights = dict[History, float]


class WalkedMatch:
    def __init__(self, game: Game, one: Profile, other: Profile, corrected: bool) -> None:
        compiled = compile_game(game)
        self.game, self.corrected = game, corrected
        self.one, self.other = (compiled.table(compiled.vector(s)) for s in (one, other))
        self._chance = cache(lambda h: {a: float(p) for a, p in checked_chance(game, h).items()})
        self._value: Callable[[History, int], float] = cache(self._self_play)
        self._known_turn = cache(self._turn)
        self._result = cache(self._aivat if corrected else game.payoff)

    def _mix(self, history: History, strategy: Profile) -> dict[str, float]:
        dealing = self.game.player(history) == CHANCE
        return self._chance(history) if dealing else strategy[self.game.infoset(history)]  # type: ignore[return-value]

    def _turn(self, history: History, seat: int) -> tuple[bool, Mix] | None:
        """Whether chance moves, and the mix of whoever does; None at an ending."""
        if self.game.is_terminal(history):
            return None
        mover = self.game.player(history)
        return mover == CHANCE, self._mix(history, self.one if mover == seat else self.other)

    def play(self, seat: int, cards: np.random.Generator, moves: np.random.Generator) -> float:
        history: History = ()
        while turn := self._known_turn(history, seat):
            dealing, mix = turn
            history += (sample(mix, (cards if dealing else moves).random()),)
        return float(self._result(history, seat))

    def _self_play(self, history: History, seat: int) -> float:
        if self.game.is_terminal(history):
            return float(self.game.payoff(history, seat))
        mix = self._mix(history, self.one)
        return sum(p * self._value((*history, a), seat) for a, p in mix.items() if p)

    def _alike(self, first: str, seat: int) -> Weights:
        """The deals that give the opponent the same cards, which they must play in the same way."""
        game, deals = self.game, self._chance(())
        if not isinstance(game, Kuhn | Leduc | Poker):
            return {(first,): deals[first]}

        def theirs(deal: str) -> str:
            return (parts if len(parts := re.split("[ v]", deal)) == 2 else deal)[2 - seat]

        return {(deal,): p for deal, p in deals.items() if theirs(deal) == theirs(first)}

    def _aivat(self, ending: History, seat: int) -> float:
        """The mean payoff over the cards that we might have held, less each known draw's luck."""

        def mean(weights: Weights) -> float:
            total = sum(weight * self._value(h, seat) for h, weight in weights.items())
            return total / sum(weights.values())

        weights, luck, moves = {History(): 1.0}, 0.0, ending
        if ending and self.game.player(()) == CHANCE:
            weights, moves = self._alike(ending[0], seat), ending[1:]
            luck = mean(weights) - self._value((), seat)
        for move in moves:
            known = self.game.player(next(iter(weights))) != 3 - seat
            after = {
                (*h, move): weight * (self._mix(h, self.one).get(move, 0) if known else 1)
                for h, weight in weights.items()
            }
            after = {history: weight for history, weight in after.items() if weight}
            luck += mean(after) - mean(weights) if known else 0
            weights = after
        return mean(weights) - luck
