"""Judging a strategy on the sequence form, where it is a vector."""

from functools import cached_property

import numpy as np

from cfrlib import textbook
from cfrlib.core.checks import not_negative
from cfrlib.core.protocols import Judge
from cfrlib.core.strategy import BestResponse
from cfrlib.core.types import Profile
from cfrlib.engine.arrays import CompiledGame, Floats, SequenceForm, compile_game
from cfrlib.engine.sweeps import counterfactual, respond
from cfrlib.games.protocol import Game


class SequenceJudge(Judge):
    def __init__(self, game: Game, strategy: Profile) -> None:
        self.game, self.compiled, self.strategy = game, compile_game(game), strategy

    @cached_property
    def _vector(self) -> Floats:
        return self.compiled.vector(self.strategy)

    def value(self) -> float:
        game = self.compiled
        return float(counterfactual(game.form, self._vector, 1)[0]) + game.offset

    def exploitability(self) -> float:
        return exploitability(self.compiled, self._vector)

    def best_response(self, player: int) -> BestResponse:
        game = self.compiled
        vector, value = respond(game.form, game.vector(self.strategy, (3 - player,)), player)
        table = game.table(vector)
        own = {name: table[name] for name in table if game.infosets[name].player == player}
        return BestResponse(own, value + self._offset(player))

    def action_values(self, infoset: str) -> dict[str, float]:
        game, known = self.compiled, self.compiled.infosets[infoset]
        start = game.form.first[list(game.infosets).index(infoset)]
        won, reach = (
            counterfactual(form, self._vector, known.player)[start : start + len(known.actions)]
            for form in (game.form, self._paying_1)
        )
        if not reach.all():  # the opponent never comes here, and the textbook has a rule for that
            return textbook.action_values(self.game, self.strategy, infoset)
        values = won / abs(reach) + self._offset(known.player)
        return dict(zip(known.actions, values.tolist(), strict=True))

    @cached_property
    def _paying_1(self) -> SequenceForm:
        """In this form, a counterfactual value is the counterfactual reach, or minus that."""
        return self.compiled.paying(np.ones_like(self.compiled.endings.payoff))

    def _offset(self, player: int) -> float:
        """What the game pays the player beyond the sequence form's payoffs."""
        return self.compiled.offset if player == 1 else self.compiled.total - self.compiled.offset


def exploitability(game: CompiledGame, strategy: Floats) -> float:
    gap = (respond(game.form, strategy, 1)[1] + respond(game.form, strategy, 2)[1]) / 2
    return gap if gap > 0 else not_negative(gap, 1e-12 * np.abs(game.form.payoff).sum())
