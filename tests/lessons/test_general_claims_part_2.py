"""What lessons 07 to 09 claim of every game, tried on random ones, and outside each restriction."""

import ast
from fractions import Fraction as F
from functools import cache
from itertools import pairwise
from math import inf, sqrt
from random import Random
from statistics import median

import pytest
from pytest import approx

import cfrlib
from cfrlib import games, textbook
from cfrlib.games import histories, infosets
from cfrlib.textbook import Reach, normalize, reach, regret_matching, value
from tests.support.lessons import PATHS, execute, exercises, read
from tests.support.random_games import RandomGame, random_strategy

ROUNDING = 1e-9
both_orders = pytest.mark.parametrize("alternating", [False, True])


@cache
def definitions(number):
    """A lesson's imports, functions, classes and folded solutions, without its experiments."""
    path, namespace = next(p for p in PATHS if p.name.startswith(number)), {}
    sources = [cell.source for cell in read(path).cells if cell.cell_type == "code"]
    for source in sources + [solution for *_, solution in exercises(path)]:
        for statement in ast.parse(source).body:
            if isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef):
                execute(ast.unparse(statement), namespace)
    return namespace


def taught(number, name, **variables):
    """A lesson's own function, with these values for the global variables that it reads."""
    definitions(number).update(variables)
    return definitions(number)[name]


def random_payoffs(rng, rows, columns):
    return [[rng.randint(-4, 4) for _ in range(columns)] for _ in range(rows)]


def random_matrix(seed):
    rng = Random(seed)
    return games.matrix_game(random_payoffs(rng, rng.randint(2, 4), rng.randint(2, 4)))


def is_small_contest(game):
    return infosets(game, 1) and infosets(game, 2) and len(list(histories(game))) < 90


MATRICES = [random_matrix(seed) for seed in range(20)]
TREES = list(filter(is_small_contest, map(RandomGame, range(15, 35))))
GAMES = MATRICES + TREES


def gap(game):
    payoffs = [game.payoff(h, 1) for h in histories(game) if game.is_terminal(h)]
    return max(payoffs) - min(payoffs)


def part(game, strategy, player):
    return {name: strategy[name] for name in infosets(game, player)}


def own_reach(game, strategy, history, player):
    return reach(game, strategy, history)[player]


class Played:
    """A run's strategies, and what each player's passes were scored on."""

    def __init__(self, game, variant, alternating, iterations):
        self.game, self.T = game, iterations
        self.solver = textbook.CFR(game, variant, alternating=alternating)
        self.past = [dict(self.solver.strategy)]
        self.past += [dict(self.solver.train(1).strategy) for _ in range(iterations)]
        moved = [now | part(game, after, 1) for now, after in pairwise(self.past)]
        self.scored = {1: self.past[:-1], 2: moved if alternating else self.past[:-1]}
        self.improvements = [
            value(game, after) - value(game, now)
            for now, after in zip(self.past, moved, strict=False)
        ]

    def overall(self, player, gamma=0):
        """Overall regret, by a best response to a random draw of a past opponent."""
        weights = [t**gamma for t in range(1, self.T + 1)]
        past = list(zip(weights, self.scored[player], strict=True))
        star = textbook.best_response(self.game, mean_strategy(self.game, past), player)
        return sum(
            w * (value(self.game, s | star, player) - value(self.game, s, player)) for w, s in past
        )

    def local(self, player):
        return taught("07", "local_bound")(part(self.game, self.solver.regret, player))


def mean_strategy(game, weighted):
    mean = {}
    for name, (first, *_) in infosets(game).items():
        shares = [(w * own_reach(game, s, first, game.player(first)), s[name]) for w, s in weighted]
        mean[name] = normalize(
            {a: sum(x * mix[a] for x, mix in shares) for a in game.actions(first)}
        )
    return mean


@cache
def runs(variant, alternating):
    return [Played(game, variant, alternating, 2 + n % 5 * 4) for n, game in enumerate(GAMES)]


def adversary(seed, update, choose=regret_matching, rounds=100):
    """Yield each round's totals before, mix, regrets and totals after. Values lie in [0, 1]."""
    rng = Random(seed)
    totals = dict.fromkeys(range(rng.randint(2, 5)), 0.0)
    for _ in range(rounds):
        mix = choose(totals)
        spiteful = {a: float(a != max(mix, key=mix.get)) for a in mix}
        v = spiteful if seed % 2 else {a: rng.choice([0, 1, rng.random()]) for a in mix}
        r = {a: v[a] - sum(mix[b] * v[b] for b in mix) for a in mix}
        before, totals = totals, update(totals, r)
        yield before, mix, r, totals


def potential(totals):
    return sum(max(total, 0) ** 2 for total in totals.values())


@pytest.mark.parametrize("rule", ["plain", "plus"])
def test_step_1_line_by_line(rule):
    for seed in range(20):
        true = {}
        for t, (before, mix, r, after) in enumerate(adversary(seed, taught("08", rule)), 1):
            true = {a: true.get(a, 0) + r[a] for a in r}
            assert abs(sum(mix[a] * r[a] for a in r)) < ROUNDING
            assert abs(sum(max(before[a], 0) * r[a] for a in r)) < ROUNDING
            assert potential(after) - potential(before) <= sum(x * x for x in r.values()) + ROUNDING
            assert max(after.values()) <= sqrt(potential(after)) <= sqrt(len(r) * t)
            assert all(true[a] <= after[a] + ROUNDING for a in r)
            assert sum(p * r[a] for a, p in regret_matching(after).items()) >= -ROUNDING


def test_step_1_fails_for_the_leader():
    for seed in range(1, 20, 2):
        *_, (*_, totals) = adversary(seed, taught("08", "plain"), taught("07", "follow_the_leader"))
        assert max(totals.values()) > sqrt(len(totals) * 100)


def test_a_switch_gains_the_counterfactual_regrets_weighted_by_its_own_reach():
    for seed, game in enumerate(TREES):
        sigma, other = random_strategy(game, seed), random_strategy(game, seed + 100)
        regrets = taught("07", "counterfactual_regrets", game=game)
        pure = {name: {max(mix, key=mix.get): 1} for name, mix in other.items()}
        for player in (1, 2):
            for star in (sigma | part(game, new, player) for new in (pure, other)):
                total = sum(
                    own_reach(game, star, members[0], player) * p * regrets(sigma, name)[a]
                    for name, members in infosets(game, player).items()
                    for a, p in star[name].items()
                )
                assert value(game, star, player) - value(game, sigma, player) == approx(total)


def largest_total_reach(game, strategy):
    return max(
        sum(reach(game, strategy, h).without(game.player(h)) for h in members)
        for members in infosets(game).values()
    )


def test_counterfactual_reaches_add_up_to_at_most_1_only_with_perfect_recall():
    for seed, game in enumerate(TREES):
        strategy = random_strategy(game, seed)
        assert largest_total_reach(game, strategy) <= 1 + ROUNDING
        for name in infosets(game):
            v = taught("07", "counterfactual_values", game=game)(strategy, name).values()
            assert max(v) - min(v) <= gap(game)
    drawers = taught("07", "Drawers")()
    assert largest_total_reach(drawers, textbook.CFR(drawers).strategy) == 2


@both_orders
def test_the_average_plays_like_a_random_past_iteration(alternating):
    for seed, run in enumerate(runs("cfr", alternating)):
        game, stranger = run.game, random_strategy(run.game, seed)
        for player in (1, 2):
            past = [value(game, stranger | part(game, s, player)) for s in run.past[:-1]]
            average = stranger | part(game, run.solver.average, player)
            assert value(game, average) == approx(sum(past) / run.T)


def test_without_perfect_recall_an_average_can_be_worse_than_all_that_it_averages():
    drawers = taught("07", "Drawers")()
    past = [dict.fromkeys(infosets(drawers), {"left": left, "right": 1 - left}) for left in (0, 1)]
    assert [value(drawers, s) for s in past] == [2, 3]
    halves = dict.fromkeys(infosets(drawers), {"left": 0.5, "right": 0.5})
    assert value(drawers, halves) == 0.75


@both_orders
def test_steps_1_and_2_hold_under_either_order(alternating):
    for run in runs("cfr", alternating):
        for row in run.solver.regret.values():
            assert max(row.values()) <= gap(run.game) * sqrt(len(row) * run.T)
        for player in (1, 2):
            assert run.overall(player) <= run.local(player) + ROUNDING
            if run.game in MATRICES:  # a player who moves only once
                assert run.overall(player) == approx(run.local(player), abs=ROUNDING)


@pytest.mark.parametrize(("variant", "gamma"), [("cfr", 0), ("cfr+", 1), ("discounted", 2)])
def test_step_3_is_exact_for_any_learner_but_only_with_simultaneous_updates(variant, gamma):
    def error(run):
        weight = sum(t**gamma for t in range(1, run.T + 1))
        regrets = (run.overall(1, gamma) + run.overall(2, gamma)) / (2 * weight)
        return abs(regrets - textbook.exploitability(run.game, run.solver.average))

    assert max(map(error, runs(variant, False)[::2])) < ROUNDING
    assert max(map(error, runs(variant, True)[::2])) > 0.01


def test_two_small_regrets_make_an_equilibrium_only_if_the_game_is_zero_sum():
    def excess(run):
        average, limit = run.solver.average, 2 * max(run.overall(1), run.overall(2)) / run.T
        gains = [
            value(run.game, average | textbook.best_response(run.game, average, i), i)
            - value(run.game, average, i)
            for i in (1, 2)
        ]
        return max(gains) - limit

    assert max(map(excess, runs("cfr", False))) < ROUNDING
    tables = [
        (random_payoffs(rng, 3, 3), random_payoffs(rng, 3, 3)) for rng in map(Random, range(30))
    ]
    general = [games.matrix_game(one, payoffs2=other) for one, other in tables]
    assert max(excess(Played(game, "cfr", False, 60)) for game in general) > 0.01


def certificate(run):
    return taught("07", "certificate")(run.regret, run.iterations)


def test_the_certificate_needs_simultaneous_updates_or_the_extra_term():
    broken = set()
    for game in GAMES:
        sizes = [len(game.actions(members[0])) for members in infosets(game).values()]
        together, in_turn = (cfrlib.solve(game, "cfr", 0, alternating=a) for a in (False, True))
        for t in (1, 2, 5, 30, 300):
            together.train(t - together.iterations)
            in_turn.train(t - in_turn.iterations)
            guarantee = len(sizes) * gap(game) * sqrt(max(sizes)) / (2 * sqrt(t))
            assert max(certificate(together), certificate(in_turn)) <= guarantee
            assert together.history[-1].exploitability <= certificate(together) + ROUNDING
            excess = in_turn.history[-1].exploitability - certificate(in_turn)
            assert excess <= gap(game) / (2 * t) + ROUNDING
            if excess > ROUNDING:
                broken.add(type(game))
    assert broken == {games.MatrixGame, RandomGame}


def test_alternation_adds_the_improvements_to_the_shifted_average():
    for run in runs("cfr", True):
        shifted = textbook.exploitability(
            run.game, taught("07", "shifted_average")(run.game, run.T)
        )
        regrets = run.overall(1) + run.overall(2)
        assert regrets == approx(2 * run.T * shifted + sum(run.improvements), abs=ROUNDING)
        assert shifted <= taught("07", "certificate")(run.solver.regret, run.T) + ROUNDING


@pytest.mark.parametrize("variant", ["cfr", "cfr+"])
def test_an_update_never_does_worse_against_the_opponent_it_learned_from(variant):
    assert min(min(run.improvements) for run in runs(variant, True)) > -ROUNDING


def test_a_learner_that_gets_worse_can_have_no_regret_and_still_be_exploitable():
    game = games.matrix_game([[1, 0], [0, 0]], "ab", "ab")

    def pure(row, column):
        return {"player 1": {row: 1}, "player 2": {column: 1}}

    # Both play a, b, a, b, ..., so player 2 always meets the row that comes next.
    for player, scored in ((1, ["aa", "bb"]), (2, ["ba", "ab"])):
        for star in "ab":
            switched = [(star, c) if player == 1 else (r, star) for r, c in scored]
            won = [sum(value(game, pure(*s), player) for s in past) for past in (switched, scored)]
            assert won[0] <= won[1]
    assert cfrlib.exploitability(game, cfrlib.uniform(game)) == 0.25


def test_sampled_tables_certify_nothing():
    sampled = [cfrlib.solve(game, "chance-sampling", 20, alternating=False) for game in TREES]
    assert any(run.history[-1].exploitability > certificate(run) + 0.01 for run in sampled)


def test_floored_totals_bound_the_linearly_weighted_regret():
    for seed in range(20):
        weighted = {}
        for t, (before, _, r, after) in enumerate(adversary(seed, taught("08", "plus")), 1):
            weighted = {a: weighted.get(a, 0) + t * r[a] for a in r}
            for a in r:
                assert r[a] <= after[a] - before[a] + ROUNDING
                assert weighted[a] <= t * after[a] + ROUNDING
                assert weighted[a] / (t * (t + 1) / 2) <= 2 * sqrt(len(r) / t)


def test_plain_regret_matching_breaks_that_bound_in_a_hole():
    def weighted_regret(rule):
        rounds = taught("08", "hole")(taught("08", rule), 500, 3000)
        total = sum(t * (-5 if t <= 500 else 1) * (1 - bold) for t, _, bold in rounds)
        return total / sum(range(3001))

    assert weighted_regret("plus") <= 2 * 6 * sqrt(2 / 3000) < weighted_regret("plain")


def test_a_floored_action_comes_back_after_one_good_round():
    for spell in Random(0).sample(range(1, 500), 10):
        *_, (_, _, before), (_, _, after) = taught("08", "hole")(
            taught("08", "plus"), spell, spell + 2
        )
        assert before == 0 < after


@both_orders
def test_cfr_plus_keeps_its_weighted_regret_under_the_bound(alternating):
    for run in runs("cfr+", alternating):
        for player in (1, 2):
            assert run.overall(player, gamma=1) <= run.T * run.local(player) + ROUNDING
        for row in run.solver.regret.values():
            assert max(row.values()) <= gap(run.game) * sqrt(len(row) * run.T)


@both_orders
def test_the_linear_average_is_safe_with_an_extra_term_for_alternation(alternating):
    for game in GAMES:
        run = cfrlib.solve(game, "cfr+", 0, alternating=alternating)
        for t in (1, 2, 5, 30, 300):
            run.train(t - run.iterations)
            floored = sum(max(row.values()) for row in run.regret.values())
            # Player 1's average and the shifted one differ in 2 / (t + 1) of their weight.
            extra = gap(game) if alternating else 0
            assert run.history[-1].exploitability <= (floored + extra) / (t + 1) + ROUNDING


@both_orders
@pytest.mark.parametrize(
    ("variant", "alpha", "beta", "gamma"),
    [("cfr", inf, inf, 0), ("cfr+", inf, -inf, 1), ("linear", 1, 1, 1), ("discounted", 1.5, 0, 2)],
)
def test_the_table_of_discounts_by_the_solution(variant, alpha, beta, gamma, alternating):
    discount = taught("08", "discount")
    for game in TREES[:4]:
        regrets = taught("07", "counterfactual_regrets", game=game)
        run = cfrlib.solve(
            game, "discounted", 0, alternating=alternating, alpha=alpha, beta=beta, gamma=gamma
        )
        for t in (1, 2, 3):
            totals, now = run.regret, dict(run.current)
            run.train(1)
            moved = now | part(game, run.current, 1) if alternating else now
            for player, scored in ((1, now), (2, moved)):
                for name in infosets(game, player):
                    added = taught("08", "plain")(totals[name], regrets(scored, name))
                    assert run.regret[name] == approx(discount(added, t, alpha, beta), abs=ROUNDING)
        assert run.average == cfrlib.solve(game, variant, 3, alternating=alternating).average


@both_orders
def test_linear_cfr_weights_each_regret_by_its_iteration(alternating):
    for game in TREES[:4]:
        run = Played(game, "linear", alternating, 5)
        regrets = taught("07", "counterfactual_regrets", game=game)
        for name, members in infosets(game).items():
            past = [regrets(s, name) for s in run.scored[game.player(members[0])]]
            weighted = {a: sum(t * r[a] for t, r in enumerate(past, 1)) / 6 for a in past[0]}
            assert run.solver.regret[name] == approx(weighted, abs=ROUNDING)


@both_orders
@pytest.mark.parametrize("variant", ["cfr+", "fictitious-play"])
def test_the_average_converges(variant, alternating):
    for game in GAMES[::2]:
        run = cfrlib.solve(game, variant, 10_000, alternating=alternating)
        assert run.history[-1].exploitability < 0.005 * gap(game)


def outcomes(game, scheme, strategy, **options):
    return list(taught("09", "every_pass")(game, scheme, strategy, **options))


def moments(passes, name, action):
    mean = sum(p * regret[name][action] for p, regret in passes)
    return mean, sum(p * (regret[name][action] - mean) ** 2 for p, regret in passes)


def bias(game, strategy, passes):
    regrets = taught("07", "counterfactual_regrets", game=game)
    return max(
        abs(moments(passes, name, a)[0] - r)
        for name in infosets(game, 1)
        for a, r in regrets(strategy, name).items()
    )


def test_every_scheme_is_unbiased_and_each_kind_of_draw_adds_variance():
    for seed, game in enumerate(TREES[:6]):
        strategy = random_strategy(game, seed)
        schemes = [outcomes(game, s, strategy) for s in ("cfr", "chance-sampling")]
        schemes.append(outcomes(game, "external-sampling", strategy))
        schemes.append(outcomes(game, "outcome-sampling", strategy, exploration=F(seed + 1, 6)))
        assert max(bias(game, strategy, passes) for passes in schemes) < ROUNDING
        for name in infosets(game, 1):
            for action in strategy[name]:
                variances = [moments(passes, name, action)[1] for passes in schemes]
                assert all(less <= more + ROUNDING for less, more in pairwise(variances))


def test_outcome_sampling_is_biased_without_exploration(monkeypatch):
    def on_policy(solver, strategy):
        action = solver.draw(strategy)
        return {action: strategy[action]}

    monkeypatch.setattr(textbook.MonteCarloCFR, "tries", on_policy)
    cases = [(game, random_strategy(game, seed)) for seed, game in enumerate(TREES[:6])]
    assert max(bias(g, s, outcomes(g, "outcome-sampling", s)) for g, s in cases) > 0.1


@pytest.mark.parametrize("scheme", ["external-sampling", "outcome-sampling"])
def test_the_opponents_sums_grow_in_proportion_to_their_own_reach(scheme, monkeypatch):
    def solver(*arguments, make=textbook.solver, **options):
        made = make(*arguments, **options)
        made.regret = made.strategy_sum  # every_pass yields this table; player 2's rows are sums
        return made

    monkeypatch.setattr(textbook, "solver", solver)
    for seed, game in enumerate(TREES[:6]):
        strategy = random_strategy(game, seed)
        passes = outcomes(game, scheme, strategy)
        for name, members in infosets(game, 2).items():
            luck = sum(reach(game, strategy, h).chance for h in members)  # the same in every pass
            for a, p in strategy[name].items():
                weight = own_reach(game, strategy, members[0], 2) * p
                assert moments(passes, name, a)[0] == approx(luck * weight, abs=ROUNDING)


def test_an_ending_contributes_through_its_own_history():
    for seed, game in enumerate(TREES):
        strategy = random_strategy(game, seed + 7)
        values = taught("07", "counterfactual_values", game=game)
        for name, members in infosets(game).items():
            i = game.player(members[0])
            for action, total in values(strategy, name).items():
                contributions = []
                for h in members:
                    for z in filter(game.is_terminal, histories(game, (*h, action))):
                        onward = Reach()
                        for k in range(len(h) + 1, len(z)):
                            mover = game.player(z[:k])
                            mix = strategy[game.infoset(z[:k])] if mover else game.chance(z[:k])
                            onward = onward.after(mover, mix[z[k]])
                        weight = reach(game, strategy, h).without(i)
                        contributions.append(game.payoff(z, i) * weight * onward.total)
                assert sum(contributions) == approx(total, abs=ROUNDING)


@both_orders
@pytest.mark.parametrize("scheme", ["chance-sampling", "external-sampling", "outcome-sampling"])
def test_sampling_keeps_the_square_root_rate(scheme, alternating):
    for game in TREES[:6]:
        field = {scheme: {"alternating": alternating}}
        early, late = (cfrlib.compare(game, field, t, seeds=3).final[scheme] for t in (100, 10_000))
        assert late <= 2 * early / sqrt(100)


def test_a_floor_usually_hurts_a_sampler():
    field = {"plain": "external-sampling", "floor": {"variant": "external-sampling", "floor": True}}
    finals = [cfrlib.compare(game, field, 10_000, seeds=3).final for game in TREES]
    assert median(final["floor"] / final["plain"] for final in finals) > 1.2
