"""A pass of CFR on Kuhn poker, and the ways in which people get it wrong."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from fractions import Fraction

from cfrlib.exercises.hidden_cards import GAME
from cfrlib.games.kuhn_poker import betting
from cfrlib.games.protocol import History, Mix, Number
from cfrlib.textbook import CFR, Reach
from cfrlib.textbook.cfr import Tables

Weight = Callable[[Number, Number], Number]  # of one's own weight and the opponent's


def _own(own: Number, opponent: Number) -> Number:
    return own


def _opponent(own: Number, opponent: Number) -> Number:
    return opponent


def _both(own: Number, opponent: Number) -> Number:
    return own * opponent


def _neither(own: Number, opponent: Number) -> Number:
    return 1


@dataclass(frozen=True)
class Rules:
    """CFR's choices at a node. The defaults are right; a mistake changes one of them."""

    regret_weight: Weight = _opponent
    average_weight: Weight = _own
    best_as_value: bool = False
    at_their_nodes: Callable[..., Number] | None = None  # in place of the mean: max or min
    floor: bool = False
    forget_regret: bool = False
    forget_strategy: bool = False
    skip_unplayed: bool = False
    paid: Callable[[History, int], int] = lambda h, i: i  # whose payoff an ending returns
    flipped: str = ""  # the betting line whose payoff has the wrong sign
    update_both: bool = False
    # Of the mover and the traverser: whose weight is scaled, and whose counts as one's own.
    scaled: Callable[[int, int], int] = lambda mover, i: mover
    owner: Callable[[int, int], int] = lambda mover, i: mover

    def value(self, strategy: Mix, values: Mix) -> Number:
        if self.best_as_value:
            return max(values.values())
        return sum(strategy[a] * values[a] for a in strategy)

    def add_regret(
        self, regret: Mix, strategy: Mix, values: Mix, p_own: Number, p_opp: Number
    ) -> Mix:
        weight, mean = self.regret_weight(p_own, p_opp), self.value(strategy, values)
        new = {
            a: (0 if self.forget_regret else regret[a]) + weight * (values[a] - mean)
            for a in regret
        }
        return {a: max(r, 0) for a, r in new.items()} if self.floor else new

    def add_strategy(self, strategy_sum: Mix, strategy: Mix, p_own: Number, p_opp: Number) -> Mix:
        weight = self.average_weight(p_own, p_opp)
        return {
            a: (0 if self.forget_strategy else strategy_sum[a]) + weight * p
            for a, p in strategy.items()
        }

    def cfr(self, h: History, i: int, p1: Number, p2: Number, *tables: Tables) -> Number:
        strategy, regret, strategy_sum = tables
        if GAME.is_terminal(h):
            sign = -1 if betting(h) == self.flipped else 1
            return sign * GAME.payoff(h, self.paid(h, i))
        mover, infoset, reach = GAME.player(h), GAME.infoset(h), Reach(1, p1, p2)
        mix, scaled, owner = strategy[infoset], self.scaled(mover, i), self.owner(mover, i)
        values = dict.fromkeys(mix, 0)
        for a in mix:
            if mix[a] or not self.skip_unplayed:
                values[a] = self.cfr((*h, a), i, *reach.after(scaled, mix[a])[1:], *tables)
        if mover == i or self.update_both:
            weights = reach[owner], reach[3 - owner]
            regret[infoset].update(self.add_regret(regret[infoset], mix, values, *weights))
            strategy_sum[infoset].update(self.add_strategy(strategy_sum[infoset], mix, *weights))
        if mover == i:
            return self.value(mix, values)
        choose = self.at_their_nodes
        return choose(values.values()) if choose else Rules().value(mix, values)


BEST_CHILD = "You took the best action's value as the node's. Use the strategy's weighted mean."
PLAYER_1 = "You return player 1's payoff whoever is asking. Return player i's."
OLD_REGRET = "You replaced the old regret. Add to it."
OWN_REACH = "You weighted the regret by your own reach; use the opponent's."
BOTH_REACHES = "You weighted the regret by both players' reach; use only the opponent's."
NO_REACH = "You did not weight the regret. Multiply it by the opponent's reach."
WRONG_WAY = "You subtracted the wrong way: regret is the action's value minus the node's."
OLD_SUM = "You replaced the old strategy sum. Add to it."
SUM_BY_OPPONENT = "You weighted the strategy by the opponent's reach; use your own."
SUM_BY_BOTH = "You weighted the strategy by both players' reach; use only your own."
SUM_UNWEIGHTED = "You did not weight the strategy. Multiply it by your own reach."
NOT_NEGATED = "Your values are to whoever moves next, so negate each one on its way up."
WRONG_SCALED = "You scale player i's weight on the way down. Scale the weight of whoever moves."
SKIPPED = "You skip actions that have probability 0. They need true values too."
REGRET_MISTAKES = {
    OLD_REGRET: Rules(forget_regret=True),
    OWN_REACH: Rules(regret_weight=_own),
    BOTH_REACHES: Rules(regret_weight=_both),
    NO_REACH: Rules(regret_weight=_neither),
    "You floored the stored regrets at 0. Plain CFR keeps the negative ones.": Rules(floor=True),
    WRONG_WAY: Rules(regret_weight=lambda own, opponent: -opponent),
    BEST_CHILD: Rules(best_as_value=True),
}
AVERAGE_MISTAKES = {
    OLD_SUM: Rules(forget_strategy=True),
    SUM_BY_OPPONENT: Rules(average_weight=_opponent),
    SUM_BY_BOTH: Rules(average_weight=_both),
    SUM_UNWEIGHTED: Rules(average_weight=_neither),
}
DEAL_WEIGHT = "You multiplied the regret by the deal's 1/6. A sampled deal needs no weight."
ALWAYS_PLAYER_1 = Rules(paid=lambda h, i: 1)
BEST_EVERYWHERE = Rules(best_as_value=True, at_their_nodes=max)
PASS_MISTAKES = {
    f"{BEST_CHILD} Do so at both players' nodes.": BEST_EVERYWHERE,
    f"{BEST_CHILD} CFR is not minimax.": Rules(best_as_value=True, at_their_nodes=min),
    PLAYER_1: ALWAYS_PLAYER_1,
    NOT_NEGATED: Rules(paid=lambda h, i: GAME.player(h)),
    "You replaced the old totals. Add to them.": Rules(forget_regret=True, forget_strategy=True),
    "You update both players' tables from player i's values. Update only where i moves.": Rules(
        update_both=True
    ),
    "You update both players' tables. Update only where player i moves.": Rules(
        update_both=True, owner=lambda mover, i: i
    ),
    WRONG_SCALED: Rules(scaled=lambda mover, i: i),
    "Your weights are swapped in player 2's pass. p1 is always player 1's, whoever i is.": Rules(
        owner=lambda mover, i: 1
    ),
    "You swapped the weights: regret takes the opponent's, the strategy sum your own.": Rules(
        _own, _opponent
    ),
    SKIPPED: Rules(skip_unplayed=True),
    DEAL_WEIGHT: Rules(regret_weight=lambda own, opponent: opponent * Fraction(1, 6)),
}


BLANK = CFR(GAME, exact=True)


def textbook_pass(h: History, i: int, p1: Number, p2: Number, *tables: Tables) -> Number:
    solver = copy(BLANK)
    solver.strategy, solver.regret, solver.strategy_sum = tables
    return solver.walk(h, i, Reach(1, p1, p2))
