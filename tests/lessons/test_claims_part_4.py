"""The numbers that lessons 16 to 19 quote, held against their stored outputs.

These lessons train for minutes, so they are run once: nbval holds the stored outputs to that run.
"""

import re
from random import Random

import numpy as np
import pytest
from pytest import approx

import cfrlib
from cfrlib import games
from cfrlib.core.variants import variant_named
from tests.support.lessons import Stored, variables


@pytest.mark.parametrize(("number", "count"), [(16, 11), (17, 3)])
def test_every_claim_about_a_network_holds(number, count):
    lines = Stored(number).shown("claims = ").splitlines()[1:]
    assert [line.split()[-1] for line in lines] == ["yes"] * count


@pytest.mark.parametrize("number", range(16, 20))
def test_no_placeholder_is_left(number):
    assert not any(re.search(r"(?m)^@[A-Z]+$", cell.source) for cell in Stored(number).cells)


def test_16():
    it = Stored(16)
    it.says("10 billion nodes", "4 trillion", "a score of 1,500", "twice as bad", "about 23 nodes")
    (_, short, _), (_, full, _) = it.rows("decks = ")
    assert (short // 1e9, full // 1e12) == (10, 4) and short > games.rhode_island().size.nodes
    assert it.rows("def score")[0][0] == approx(2 * (50 + 100) * 10, rel=0.02)
    assert it.rows("def at_random")[0][0] // 1000 == 23
    it.says("level off near 300", "ends near 100", "Deep CFR ends near 250")
    assert it.ends('y="score", limits')[3] == approx(250, rel=0.15)
    few, more, many = it.ends("def against")
    assert few == approx(300, rel=0.2) and more == approx(100, rel=0.1) and more < many < few
    it.says(
        "600 steps of 512", "130 times less", "32, about 27,000", "That is 73,549", "30% larger"
    )
    usual = variant_named("deep", True)
    assert (usual.steps, usual.batch, usual.width, usual.traversals) == (600, 512, 32, 10_000)
    assert round(4000 * 10_000 / (600 * 512)) == 130
    *buckets, deep, _, exact = it.rows("def megabytes")
    assert deep[1] * 1e6 / 4 / 2 == approx(27_000, rel=0.01)
    assert deep[0] > max(row[0] for row in (*buckets, exact)) and deep[1] < exact[1] / 10
    first, second = (len(betting) - 1 for betting in games.flop_holdem().betting)
    assert (first, second, (len(games.holdem(most_bets=4).betting[1]) - 1) / second) == (
        21,
        20,
        1.3,
    )
    it.says("About a fifth of the probability", "by 25% to 60%")
    assert 12 <= int(re.search(r"moved: (\d+)%", it.shown("hand_grids(differences)"))[1]) <= 28
    both, *without = map(np.mean, it.rows("choices = "))
    assert all(1.25 < each / both < 1.6 for each in without)


def test_17():
    it = Stored(17)
    it.says("They are all 0", "is worth −1", "loses 1/3 a game", "whose value is −0.086")
    assert it.rows("fixed = ") == [[0, 0, 0]] and it.rows("def below")[0][0] == -1
    fixed, ranged = it.ends("log_plot(searches")
    assert fixed == 0.333 and ranged < 0.01 and it.rows("stack = ") == [[0.001], [-0.086]]
    it.says("to about 0.03", "a twentieth of the pot", "2.85 down to 2.24", "only half as much")
    assert it.rows("def with_network")[-1] == approx([0.05, 0.03], abs=0.007)
    (rough, unsafe, safe), (good, harmed, helped) = it.rows("def three_ways")
    assert (rough, safe) == (2.85, 2.24) and (rough - unsafe) / (rough - safe) == approx(
        0.5, abs=0.06
    )
    assert helped < good < harmed
    it.says("it loses a chip a hand", "Risking 5.2 to gain 0.6")
    losses = it.rows("menus = ")
    assert losses[0][0] == approx(1, abs=0.02) and max(row[1] for row in losses) < 0.003
    calls, gain, risk = np.diff(it.rows("results = "), axis=0)[0]
    assert calls < 0 and (round(gain, 1), round(risk, 1)) == (0.6, -5.2)


def test_17_the_stepper():
    Stored(17).says(
        "two thirds of our range is jacks", "leaves mostly queens", "king leaps in value"
    )
    stack = cfrlib.resolve(games.leduc())
    checked, called, dealt = (stack.carried(public, 1) for public in ("k", "kbc", "kbc Ks"))
    assert 2 * checked.range["Js"] == approx(2 / 3, abs=0.02) and 2 * called.range["Qs"] > 0.6
    assert dealt.values["Kh"] > called.values["Kh"] + 3


@pytest.mark.parametrize("seed", range(5))
def test_17_values_of_the_range_solve_any_matrix_game(seed):
    rng, names = Random(seed), variables("17")
    Stored(17).run(names, "rps = ", "def worth", "def below", "def search")
    payoffs = [[rng.uniform(-1, 1) for _ in "RPS"] for _ in "RPS"]
    game = names["rps"] = games.matrix_game(payoffs, list("RPS"), list("RPS"))
    value = cfrlib.expected_value(game, cfrlib.solve_lp(game))
    assert names["search"](names["below"], 2000)[2000] == approx(-value, abs=0.02)


def test_18():
    it = Stored(18)
    it.says("over a quadrillion, five times", "Turning the 7 into an 8 changes little")
    assert it.rows("game = games.no")[0][0] == approx(5 * 3e14, rel=0.05)
    near, *far = (row[0] for row in it.rows("shrunk = "))
    assert near < 0.15 and min(far) > 0.7
    it.says("one cluster has collected flops with a pair, and another those of one suit")
    clusters = [
        re.findall(r"(?:\w[cdhs]){3}", line) for line in it.shown("def described").splitlines()[1:]
    ]
    assert sum(all(len(set(flop[::2])) == 2 for flop in flops) for flops in clusters) == 1
    assert sum(all(len(set(flop[1::2])) == 1 for flop in flops) for flops in clusters) == 1
    it.says(
        "add up to Leduc's 288", "With 16 of them it scores about 100", "almost never opens all-in"
    )
    *kept, exploitability = (row[0] for row in it.rows("sets kept"))
    assert sum(kept) == 288 and exploitability < 0.1
    one, four, sixteen = it.ends("log_plot(scores")
    assert one > four > sixteen == approx(100, rel=0.05) and "20000: 0%" in it.shown(
        "hand_grid(chart"
    )
    it.says("by five standard errors or more", "over half a big blind a hand")
    won, _, ratios = zip(*it.rows("matches = "), strict=True)
    assert min(ratios) >= 5 and 50 < won[-1] == min(won) < 100


def test_19():
    it = Stored(19)
    it.says("it wins all five", "one match in four", "larger than the edge", "the true 0.062")
    ((edge,),), ((lost,), (error,)) = it.rows("strong, weak = "), it.rows("means = ")
    assert min(it.ends("def running_total")) > 0 and lost == 25 and error > edge == 0.062
    it.says("The mean has not moved, and the spread has", "a little over 2", "worth about 70")
    (mean, spread), (same, less) = it.rows("def spread")
    assert mean == same and less < spread / 2
    means, errors, worths = np.array(it.rows("in_leduc = ")).T
    assert (abs(means - edge) < 2 * errors).all() and worths == approx([1, 2.3, 70], rel=0.05)
    it.says(
        "by about 180 chips a hand", "2 to 4 chips", "nearly three times", "smaller than its own"
    )
    assert it.rows("in_holdem = ")[2][0] == approx(180, abs=5)
    wins, gaps = np.array(it.rows("def both_sides")).T
    assert min(wins[1:]) > 2 and max(wins) == wins[2] < 4 and min(gaps) == gaps[0] > gaps[3] / 3
    ((gain, error),) = it.rows("gain = ")
    assert 0 < gain < error
    it.says("much of what there is", "too noisy to prove much", "loses about 340 chips")
    assert all(abs(found - true) < error for found, error, true in it.rows("def probed"))
    *noisy, (tidied, error) = it.rows("probes = ")
    assert all(won < 3 * error for won, error in noisy) and 5 * error < tidied == approx(340, abs=5)
