"""Watches the textbook algorithm at work and writes down every step, for the stepper."""

from collections.abc import Hashable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

from cfrlib.core.checks import player_number
from cfrlib.games.protocol import CHANCE, Game, History, Mix, Number, check_history, check_rules
from cfrlib.textbook.cfr import CFR, Tables
from cfrlib.textbook.weights import Reach

MOST_NODES = 60
Kind = Literal[
    "start", "deal", "look up", "descend", "payoff", "value", "regret", "average", "return", "match"
]


@dataclass(frozen=True)
class Step:
    """The state of a pass just after one line has run."""

    kind: Kind
    history: History
    reach: dict[History, Reach]  # of every history entered so far
    values: dict[History, Number]  # of every history whose value is known so far
    regret: Tables
    strategy_sum: Tables
    strategy: Tables


@dataclass(frozen=True)
class Recording:
    game: Game
    traverser: int
    iteration: int
    alternating: bool
    steps: tuple[Step, ...]

    def index(self, kind: Kind, history: History = ()) -> int:
        """Where in `steps` the line of this kind ran at this history."""
        for index, step in enumerate(self.steps):
            if (step.kind, step.history) == (kind, history):
                return index
        kinds = [step.kind for step in self.steps if step.history == history]
        raise ValueError(f"This pass has no {kind!r} step at {history!r}. There it has: {kinds}.")


class _Watched(CFR):
    """Overrides add notes and stack the deck. All arithmetic is the parent's."""

    def __init__(self, game: Game, deals: Sequence[str | None], player: int, **how: Any) -> None:
        super().__init__(game, "chance-sampling", **how)
        self.deals, self.watched = deals, (len(deals), player)
        self.reach: dict[History, Reach] = {}
        self.values: dict[History, Number] = {}
        self.steps: list[Step] = []

    def note(self, kind: Kind, history: History, **earlier: Tables) -> None:
        tables = {name: getattr(self, name) for name in ("regret", "strategy_sum", "strategy")}
        tables = deepcopy(tables | earlier)
        self.steps.append(Step(kind, history, dict(self.reach), dict(self.values), **tables))

    def outcomes(self, history: History) -> Mix:
        deal = None if history else self.deals[self.iteration - 1]
        return super().outcomes(history) if deal is None else {deal: 1}

    def walk(self, history: History, traverser: int, reach: Reach) -> Number:
        if (self.iteration, traverser) != self.watched:
            return super().walk(history, traverser, reach)
        self.reach[history] = reach
        if len(self.reach) > MOST_NODES:
            raise ValueError(
                f"A pass of this game has over {MOST_NODES} nodes, too many to follow."
            )
        if not history:
            self.note("start", history)
        else:
            self.note("deal" if self.game.player(history[:-1]) == CHANCE else "descend", history)
        decides = not self.game.is_terminal(history) and self.game.player(history) != CHANCE
        if decides:
            self.note("look up", history)

        value = self.values[history] = super().walk(history, traverser, reach)

        if self.game.is_terminal(history):
            self.note("payoff", history)
        elif decides:
            # The last note was taken in the last child, before this node touched the tables.
            before = self.steps[-1]
            self.note("value", history, regret=before.regret, strategy_sum=before.strategy_sum)
            if self.game.player(history) == traverser:
                self.note("regret", history, strategy_sum=before.strategy_sum)
                self.note("average", history)
            self.note("return", history)
        return value

    def update_strategy(self, player: int) -> None:
        super().update_strategy(player)
        if (self.iteration, player) == self.watched:
            # The other player's tables stay as this pass left them.
            last = self.steps[-1]
            strategy = last.strategy | {i: self.strategy[i] for i in self.infosets[player]}
            self.note(
                "match", (), regret=last.regret, strategy_sum=last.strategy_sum, strategy=strategy
            )


def record(
    game: Game,
    deals: str | Sequence[str | None] | None = None,
    player: int = 1,
    *,
    alternating: bool = True,
    exact: bool = True,
) -> Recording:
    """Run chance-sampled CFR, one iteration for each deal, and record `player`'s last pass.

    A deal is an outcome of the game's opening chance move. Both passes of an iteration share it.
    None, as for a game that opens with a player's move, leaves everything to the draw.
    """
    check_rules(game)
    deals = [deals] if isinstance(deals, str) or not isinstance(deals, Iterable) else list(deals)
    if not deals:
        raise ValueError("record needs at least one deal.")
    if not all(isinstance(deal, Hashable) for deal in deals):
        raise ValueError(f"A deal is an outcome of chance, such as 'QJ'; got {deals!r:.80}.")
    for deal in {deal for deal in deals if deal is not None}:
        if game.player(()) != CHANCE:
            raise ValueError(f"This game does not open with a chance move, so {deal!r} is no deal.")
        check_history(game, (deal,))
    solver = _Watched(game, deals, player_number(player), alternating=alternating, exact=exact)
    return Recording(game, player, len(deals), alternating, tuple(solver.train(len(deals)).steps))
