"""Re-solving and warm starts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import cfrlib
from cfrlib import games, textbook
from cfrlib.games import Gadget, Subgame, Trunk
from tests.support.lessons import lesson

KUHN, LEDUC = games.kuhn(), games.leduc(merge_suits=True)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.01, 0.3, 1]), st.sampled_from([0.05, 1]))
@pytest.mark.slow
def test_safe_resolving_never_harms_a_random_blueprint(seed, noise, evenness):
    rng, exact = np.random.default_rng(seed), cfrlib.solve_lp(LEDUC)
    blueprint = cfrlib.Strategy(
        {
            infoset: {
                a: (1 - noise) * p + noise * q
                for (a, p), q in zip(mix.items(), rng.dirichlet([evenness] * len(mix)), strict=True)
            }
            for infoset, mix in exact.items()
        }
    )
    resolved = blueprint | lesson("14").namespace["safe"](blueprint)
    assert resolved != blueprint
    for player in (1, 2):
        before, after = (
            cfrlib.best_response(LEDUC, s, player).value for s in (blueprint, resolved)
        )
        assert after <= before + 1e-3


def test_a_subgame_is_worth_the_average_of_its_roots():
    weights, strategy = {("QJ", "bet"): 3, ("JK", "bet"): 1}, games.kuhn_equilibrium()
    part = Subgame(KUHN, weights)
    inside = {infoset: strategy[infoset] for infoset in games.infosets(part)}
    assert cfrlib.expected_value(part, inside) == approx((3 * 1 + 1 * -2) / 4)


def test_a_gadget_keeps_a_constant_sum():
    game = games.matrix_game([[3, 0], [0, 1]], payoffs2=[[1, 4], [4, 3]])
    weights = {(row,): 1 for row in game.rows}
    gadget = Gadget(game, weights, 1, {r: r[0] for r in weights}, dict.fromkeys(game.rows, 0.75))
    assert list(cfrlib.solve_lp(gadget)["player 2"].values()) == approx([1 / 4, 3 / 4])


def test_a_trunk_takes_its_roots_from_any_iterable():
    trunk = Trunk(KUHN, (h for h in games.histories(KUHN) if len(h) == 2))
    assert sorted(games.infosets(trunk)) == ["J", "K", "Q"]


def test_bad_parts_are_refused():
    for attempt, message in [
        (lambda: Subgame(KUHN, {("QQ",): 1}), "cannot follow"),
        (lambda: Trunk(KUHN, [("QJ", "raise")]), "cannot follow"),
        (lambda: Trunk(KUHN, None), "list of histories"),
        (lambda: Subgame(KUHN, [("QJ",)]), "weights as a dict"),
        (lambda: Subgame(KUHN, {("QJ",): 0}), "not all 0"),
        (lambda: Subgame(KUHN, {("QJ",): -1, ("QK",): 2}), "0 or more"),
        (lambda: Gadget(KUHN, {("QJ",): 1}, 1, {("QJ",): "Q"}, {}), "needs a view"),
        (lambda: cfrlib.solve(KUHN, "cfr", 1).warm_start(cfrlib.uniform(KUHN), 5), "Only a new"),
        (lambda: cfrlib.solve(KUHN, "cfr+", 0).warm_start(cfrlib.uniform(KUHN), 5), "variant cfr"),
        (lambda: cfrlib.solve(KUHN, "cfr", 0).warm_start({}, 5), "missing information set"),
    ]:
        with pytest.raises(ValueError, match=message):
            attempt()


@pytest.mark.parametrize("game", [KUHN, LEDUC, games.dudo(3)], ids=["kuhn", "leduc", "dudo"])
def test_a_warm_start_from_a_runs_average_goes_on_as_well_as_the_run(game):
    cold = cfrlib.solve(game, "cfr", 200, alternating=False)
    warm = cfrlib.solve(game, "cfr", 0, alternating=False).warm_start(cold.average, 200)
    assert warm.iterations == 200 and warm.history[-1].exploitability == approx(
        cold.history[-1].exploitability
    )
    assert warm.history[-1].work == cold.history[-1].work
    ends = [run.train(200).history[-1].exploitability for run in (warm, cold)]
    assert ends[0] < 1.25 * ends[1]


def test_a_warm_start_in_a_matrix_game_worked_by_hand():
    game = games.rock_paper_scissors()
    mix = textbook.normalize({"rock": 2, "paper": 1, "scissors": 1})
    run = cfrlib.solve(game, "cfr", 0).warm_start({"player 1": mix, "player 2": mix}, 100)
    # By symmetry each substitute value is 0, so the regrets are 100 times the action values.
    assert run.regret["player 1"] == approx({"rock": 0, "paper": 25, "scissors": -25}, abs=1e-6)
