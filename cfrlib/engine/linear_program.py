"""An equilibrium from the sequence-form linear program (Koller, Megiddo and von Stengel)."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from cfrlib.engine.arrays import CompiledGame, Floats, Ints, SequenceForm
from cfrlib.engine.survey import usual_step
from cfrlib.engine.sweeps import normalized, realized, respond

ZOOM = 30  # each attempt looks at a range of payoffs this many times narrower
CLOSE = 1e-7  # a share of what is at stake


def equilibrium(game: CompiledGame) -> Floats:
    """A strategy that best responses have shown to be an equilibrium.

    The solver's tolerances are absolute, so differences of 1 vanish beside a payoff of -1e9. If
    its answer fails, the payoffs are centred on the game's value and clipped to ever narrower
    ranges. That changes the game, so each player's half is judged in the true one.
    """
    payoffs = game.endings.payoff
    best = normalized(game.form, np.zeros(game.sequences))
    centre = 0.0
    for cap, size in _attempts(payoffs):
        clipped = np.clip(payoffs - centre, -cap, cap)
        form, true = game.paying(clipped), game.paying(payoffs - centre)
        found = best.copy()
        for player in (1, 2):
            mine = _flow(form, player)[0]
            if (plan := _solve(form, player, size)) is not None:
                found[mine] = normalized(game.form, plan)[mine]
            if respond(true, found, 3 - player)[1] <= respond(true, best, 3 - player)[1]:
                best[mine] = found[mine]
        centre += float(_reach(game, found) @ clipped)
        gap, allowed = _judged(game, best)
        if gap <= allowed / 1000:
            break
    if not gap <= allowed:
        raise ValueError(
            "The linear program's answer could not be verified: a best response still gains "
            f"{gap:.3g}. The payoffs differ too widely in size. Leave a forbidden move out of the "
            "actions in place of giving it a huge penalty, or use cfrlib.solve."
        )
    return best


def _attempts(payoffs: Floats) -> Iterator[tuple[float, float]]:
    """How far from the centre a payoff may be, and how large the solver sees the largest."""
    yield np.inf, 1
    levels = np.unique(payoffs)
    cap, steps = float(np.ptp(levels)), np.diff(levels)
    while len(steps) and cap > steps.min():
        yield cap, 1e4
        yield cap, 1e9
        # Ranges that hold no payoffs but the same few need not all be tried.
        cap = min(cap / ZOOM, 1e12 * steps[steps < cap].max())


def _reach(game: CompiledGame, strategy: Floats) -> Floats:
    plan, (one, two, chance, _) = realized(game.form, strategy), game.endings
    return np.asarray(chance * plan[one] * plan[two])


def _judged(game: CompiledGame, strategy: Floats) -> tuple[float, float]:
    """The exploitability, and how much of it to put down to rounding.

    That is a share of how far payoffs stray from the value in actual play, so neither an offset nor
    a move that nobody makes adds to it.
    """
    payoffs = game.endings.payoff
    payoffs = payoffs - _reach(game, strategy) @ payoffs
    form = game.paying(payoffs)
    high, low = (_reach(game, respond(form, strategy, player)[0]) for player in (1, 2))
    stake = float((high + low) @ np.abs(payoffs)) / 2
    finest = np.diff(np.unique(payoffs)).min(initial=np.inf)
    allowed = CLOSE * max(min(stake, 100 * usual_step(payoffs)), finest) + 1e-14 * stake
    return float((high - low) @ payoffs) / 2, allowed


def _solve(form: SequenceForm, player: int, largest: float) -> Floats | None:
    """The player's realization weights, or None if the solver gives up."""
    size = int(form.first[-1])
    scaled = form.payoff / (np.abs(form.payoff).max(initial=0) or 1.0) * largest
    payoffs = sparse.csr_array((scaled, form.versus, form.row), shape=(size, size))
    mine, my_flow = _flow(form, player)
    theirs, their_flow = _flow(form, 3 - player)
    # Unknowns: my realization weights, then a ceiling on what the opponent can win at the
    # root and at each of their information sets. Push the root's ceiling down.
    ceilings, rules = their_flow.shape[0], my_flow.shape[0]
    result = linprog(
        c=np.eye(1, len(mine) + ceilings, len(mine))[0],
        A_ub=sparse.hstack([payoffs[theirs][:, mine], -their_flow.T]),
        b_ub=np.zeros(len(theirs)),
        A_eq=sparse.hstack([my_flow, sparse.csr_array((rules, ceilings))]),
        b_eq=np.eye(1, rules)[0],
        bounds=[(0, None)] * len(mine) + [(None, None)] * ceilings,
        options={"maxiter": 1000 + 50 * size},  # badly scaled, it can go round in circles
    )
    if not result.success:
        return None
    plan = np.zeros(size)
    plan[mine] = result.x[: len(mine)]
    return plan + 0.0  # adding 0 turns the solver's -0.0 into 0.0


def _flow(form: SequenceForm, player: int) -> tuple[Ints, sparse.csr_array]:
    """The player's sequences, and the rules that their weights obey.

    The empty sequence weighs 1, and an information set's actions share their parent's weight.
    """
    low, high = int(form.owned[player - 1]), int(form.owned[player])
    rules = sparse.lil_array((1 + high - low, form.first[-1]))
    rules[0, player - 1] = 1
    for rule, i in enumerate(range(low, high), 1):
        rules[rule, form.first[i] : form.first[i + 1]] = 1
        rules[rule, form.before[form.first[i]]] = -1
    sequences = np.array([player - 1, *range(form.first[low], form.first[high])])
    return sequences, rules.tocsr()[:, sequences]
