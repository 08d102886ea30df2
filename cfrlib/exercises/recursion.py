"""Exercises of lessons 04 and 05."""

from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from functools import partial
from typing import Any

from cfrlib.exercises import mistakes
from cfrlib.exercises.checking import Question, Task
from cfrlib.exercises.hidden_cards import GAME, STRATEGIES, UNIFORM
from cfrlib.exercises.mistakes import AVERAGE_MISTAKES, PASS_MISTAKES, REGRET_MISTAKES, Rules
from cfrlib.games.protocol import History, Mix, Number
from cfrlib.textbook import Reach, value
from cfrlib.textbook.cfr import Tables


def _row(*numbers: int | str) -> Mix:
    return {f"a{n}": Fraction(number) for n, number in enumerate(numbers, 1)}


def _pass_by(regret: Number) -> Mix:
    """At an even mix, the two actions' regrets are opposite."""
    return {"pass": regret, "bet": -regret}


def _weights_below(mover: int, p1: Number, p2: Number, probability: Number) -> tuple[Number, ...]:
    return Reach(1, p1, p2).after(mover, probability)[1:]


def _old_tables() -> tuple[Tables, Tables]:
    """Tables as earlier iterations might leave them, so that overwriting shows."""
    regret = {i: {"pass": Fraction(-2), "bet": Fraction(1)} for i in UNIFORM}
    return regret, {i: {"pass": Fraction(1), "bet": Fraction(2)} for i in UNIFORM}


def _after_a_pass(cfr: Callable[..., Number], h: History, i: int, strategy: str) -> dict[str, Any]:
    regret, strategy_sum = _old_tables()
    returned = cfr(h, i, 1, 1, deepcopy(STRATEGIES[strategy]), regret, strategy_sum)
    return {"the returned value": returned, "regret": regret, "strategy_sum": strategy_sum}


def _value(h: History, i: int, strategy: Tables, rules: Rules) -> Number:
    return rules.cfr(h, i, 1, 1, deepcopy(strategy), *_old_tables())


FIFTH, QUARTER, HALF = Fraction(1, 5), Fraction(1, 4), Fraction(1, 2)
STARTS = [((deal,), i, name) for name in STRATEGIES for deal in ("QJ", "JK") for i in (1, 2)]

EXERCISES: dict[str, Question | Task] = {
    "weights below": Task(
        _weights_below,
        [(1, HALF, QUARTER, 2 * FIFTH), (2, FIFTH, HALF, 4 * FIFTH), (2, HALF, QUARTER, 0)],
        "Return a pair. Only the weight of the player who moves is multiplied.",
        {
            "You scaled both weights. Only the mover's changes.": (
                lambda mover, p1, p2, probability: (p1 * probability, p2 * probability)
            ),
            "You scaled the opponent's weight. It is the mover's that changes.": (
                lambda mover, *rest: _weights_below(3 - mover, *rest)
            ),
            "You always scale p1. At player 2's node it is p2 that changes.": (
                lambda mover, *rest: _weights_below(1, *rest)
            ),
        },
    ),
    "add regret": Task(
        Rules().add_regret,
        [
            (_row(20, -10, 30), _row("2/5", 0, "3/5"), _row(40, -8, 20), HALF, QUARTER),
            (_row(-900, 800, 200), _row(0, "4/5", "1/5"), _row(-250, 350, 300), HALF, FIFTH),
            (_row(0, 0), _row("1/2", "1/2"), _row(-1, 2), 0, HALF),
        ],
        "New regret is old regret plus a weight times (action value minus node value).",
        {hint: rules.add_regret for hint, rules in REGRET_MISTAKES.items()},
    ),
    "add strategy": Task(
        Rules().add_strategy,
        [
            (_row(1, 2, 3), _row("2/5", 0, "3/5"), HALF, QUARTER),
            (_row(0, 0, 0), _row(0, "4/5", "1/5"), HALF, FIFTH),
            (_row(3, 1), _row("1/2", "1/2"), 0, 1),
        ],
        "The new sum is the old sum plus a weight times the strategy.",
        {hint: rules.add_strategy for hint, rules in AVERAGE_MISTAKES.items()},
    ),
    "regrets on JK": Question(
        _pass_by(QUARTER),
        "At JK pb, folding loses 1 and calling loses 2. Find the node's value, then the weight.",
        {
            "Those are the action regrets. Weight them by the opponent's reach.": _pass_by(HALF),
            "Those are the regrets for QJ. With a jack against a king, a call loses 2.": (
                _pass_by(-3 / 4)
            ),
            "You weighted by both players' reach; use only the opponent's.": _pass_by(1 / 8),
            "You multiplied by the 1/6 of the deal. A sampled deal needs no weight.": (
                _pass_by(1 / 24)
            ),
            "The signs are reversed: regret is the action's value minus the node's.": (
                _pass_by(-QUARTER)
            ),
        },
    ),
    "value": Task(
        lambda h, i, strategy: value(GAME, strategy, i, h),
        STARTS,
        "At a terminal history return the payoff; elsewhere, the weighted mean of the children.",
        {
            mistakes.BEST_CHILD: partial(_value, rules=mistakes.BEST_EVERYWHERE),
            mistakes.PLAYER_1: partial(_value, rules=mistakes.ALWAYS_PLAYER_1),
            "You gave every action the same weight. Weight each by its probability.": (
                lambda h, i, strategy: value(GAME, UNIFORM, i, h)
            ),
        },
        observe=lambda function, h, i, strategy: function(h, i, deepcopy(STRATEGIES[strategy])),
    ),
    "cfr": Task(
        mistakes.textbook_pass,
        STARTS,
        "Follow the pseudocode line by line, and change the two tables in place. The check starts "
        "every row from regrets of (-2, 1) and strategy sums of (1, 2).",
        {
            hint: rules.cfr
            for hint, rules in (REGRET_MISTAKES | AVERAGE_MISTAKES | PASS_MISTAKES).items()
        },
        observe=_after_a_pass,
    ),
}
