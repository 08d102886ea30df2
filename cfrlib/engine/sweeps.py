"""Plain sweeps over the sequence form: values, best responses and fictitious play."""

import numpy as np

from cfrlib.engine.arrays import Floats, SequenceForm, Tables
from cfrlib.engine.jit import helper, kernel


@helper
def sequences(form: SequenceForm, player: int) -> range:
    """All of the player's but the empty one, parents first."""
    return range(form.first[form.owned[player - 1]], form.first[form.owned[player]])


@kernel
def normalized(form: SequenceForm, weights: Floats) -> Floats:
    """The strategy that plays in proportion to the positive weights."""
    strategy = np.zeros(len(weights))
    for i in range(form.owned[0], form.owned[2]):
        start, stop, total = form.first[i], form.first[i + 1], 0.0
        for s in range(start, stop):
            total += max(weights[s], 0.0)
        for s in range(start, stop):
            strategy[s] = max(weights[s], 0.0) / total if total > 0 else 1 / (stop - start)
    return strategy


@helper
def realize(form: SequenceForm, player: int, strategy: Floats, plan: Floats) -> None:
    """Fill in the player's realization weight for each of their sequences."""
    plan[player - 1] = 1.0
    for s in sequences(form, player):
        plan[s] = plan[form.before[s]] * strategy[s]


@kernel
def realized(form: SequenceForm, strategy: Floats) -> Floats:
    """Both players' realization weights."""
    plan = np.zeros(len(strategy))
    for player in range(1, 3):
        realize(form, player, strategy, plan)
    return plan


@helper
def earned(form: SequenceForm, player: int, plan: Floats, values: Floats) -> Floats:
    """`values`, filled with what the player's sequences earn with no further choice of theirs.

    It goes by the opponent's sequences, so as to skip the many that are never played.
    """
    values[:] = 0.0
    _charge(form, 2 - player, plan, values)
    for s in sequences(form, 3 - player):
        _charge(form, s, plan, values)
    return values


@helper
def _charge(form: SequenceForm, theirs: int, plan: Floats, values: Floats) -> None:
    weight = plan[theirs]
    if weight:
        for k in range(form.row[theirs], form.row[theirs + 1]):
            values[form.versus[k]] -= form.payoff[k] * weight


@helper
def _earned_against(form: SequenceForm, strategy: Floats, player: int) -> Floats:
    plan = np.empty_like(strategy)
    realize(form, 3 - player, strategy, plan)
    return earned(form, player, plan, np.empty_like(strategy))


@helper
def choose_best(form: SequenceForm, player: int, values: Floats, strategy: Floats) -> None:
    """From the last choices back to the first."""
    for i in form.backward[form.owned[player - 1] : form.owned[player]]:
        top = form.first[i]
        for s in range(form.first[i], form.first[i + 1]):
            strategy[s] = 0.0
            top = s if values[s] > values[top] else top
        strategy[top] = 1.0
        values[form.before[top]] += values[top]


@kernel
def respond(form: SequenceForm, strategy: Floats, player: int) -> tuple[Floats, float]:
    """`strategy` with the player's part replaced by a best response, and what that wins."""
    response, values = strategy.copy(), _earned_against(form, strategy, player)
    choose_best(form, player, values, response)
    return response, values[player - 1]


@kernel
def counterfactual(form: SequenceForm, strategy: Floats, player: int) -> Floats:
    """The counterfactual value of each of the player's sequences; 0 for the opponent's."""
    values = _earned_against(form, strategy, player)
    for i in form.backward[form.owned[player - 1] : form.owned[player]]:
        value = 0.0
        for s in range(form.first[i], form.first[i + 1]):
            value += strategy[s] * values[s]
        values[form.before[form.first[i]]] += value
    return values


@kernel
def play_fictitiously(
    form: SequenceForm, tables: Tables, iterations: int, alternating: bool
) -> None:
    """In place of regrets, it keeps all that each sequence has earned so far."""
    so_far, strategy_sum, strategy, plan, values = tables
    for _ in range(iterations):
        for player in range(1, 3):
            earned(form, player, plan, values)
            for s in sequences(form, player):
                strategy_sum[s] += plan[s]
                so_far[s] += values[s]
                values[s] = so_far[s]
            choose_best(form, player, values, strategy)
            if alternating or player == 2:
                for moved in range(player if alternating else 1, player + 1):
                    realize(form, moved, strategy, plan)
