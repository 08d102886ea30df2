"""Each number that the prose of lessons 12 to 15 quotes, held against what their cells compute."""

import numpy as np
from pytest import approx

import cfrlib
from cfrlib import games
from cfrlib.core.variants import variant_named
from cfrlib.course.warm_up import warm_up
from cfrlib.games.poker.cards import shorthand
from tests.support.kernels import kernels
from tests.support.lessons import PATHS, TRAINING, Stored, execute, figure, lesson, read, variables

DEEP = variant_named("deep")


def column(rows, index=0):
    return [figure(cells[index]) for cells in rows.values()]


def test_12_the_sizes():
    it = lesson("12")
    it.says("Of the 22,100 hands, the rarer kind always wins", "6.7 billion", "half a day")
    counts = column(it.rows("counts = "))
    assert counts == sorted(counts) and sum(counts) == 22_100
    assert column(it.rows("nodes = game"))[:3] == approx([6.7e9, 52e6, 12], rel=0.1)
    it.says("2,652 boards are really 325", "From 130 million entries to under 8 million")
    assert it.rows("def renamed")["full boards"] == ["2,652", "325"]
    assert column(it.rows("savings = ")) == [7969, 130_320_320, 7_855_380, 31]
    it.says("the 2♥ and the 2♦ were alike", "The 2♠ makes that hand too")
    heart, diamond, spade = (it.namespace["solution"][f"2{s} kk Ks kk 7h"] for s in "hds")
    assert heart == diamond != spade


def test_12_the_public_tree_and_the_showdown():
    it = lesson("12")
    it.says("it has 9 nodes, where the game tree has 55", "The total is −1/18", "a third as often")
    assert len(list(games.histories(games.kuhn()))) == 55
    assert len(list(games.histories(games.kuhn(), ("QJ",)))) == 9
    jack, queen, king = it.namespace["ranges"]["after betting"]
    assert (3 * jack, queen, it.namespace["by_card"].sum()) == approx((king, 0, -1 / 18))
    it.says("A king is best, and the two ways agree")
    fast = it.namespace["fast"]
    assert fast == approx(it.namespace["slow"]) and max(fast, key=fast.get)[0] == "K"


def test_12_the_solution():
    it = lesson("12")
    it.says(
        "After 355 iterations", "between −0.670 and −0.650", "about 0.66 chips", "under 0.01 chips"
    )
    floor, value, ceiling, gap, iterations = it.namespace["bracket"].values()
    assert (
        (round(floor, 3), round(ceiling, 3)) == (-0.67, -0.65)
        and floor < value < ceiling
        and round(value, 2) == -0.66
    )
    assert ceiling - floor == approx(2 * gap) and gap < 0.01 and iterations == "355"
    solution = it.namespace["solution"]
    it.says("An 8 nearly always", "The 4♠ bets again almost always, and the 4♦ far less often")
    assert min(solution["8d"]["check"], solution["Ad kb"]["raise"]) > 0.95
    assert solution["4s bc Ks"]["bet"] > 0.95 and solution["4d bc Ks"]["bet"] < 0.3
    it.says("the low spades bet, and so do the best cards, while the middle cards check")
    bets = {card: solution[f"{card} bc Ks"]["bet"] for card in games.rhode_island().deck[:-5]}
    assert all(bets[f"{rank}s"] > 0.9 for rank in "23456") and bets["Kd"] > 0.7
    assert all(bets[rank + suit] < 0.01 for rank in "89TJ" for suit in "ds")


def test_12_cepheus():
    it = lesson("12")
    it.says(
        "61 million hands",
        "over 99% of the table",
        "from 0.010 to 0.017",
        "end as about 3",
        "made that 3.5",
    )
    assert column(it.rows("lifetime = ")) == approx([61e6, 1], rel=0.06)
    arrays = it.namespace["solution"].arrays()
    assert sum(p.size for p in arrays[-8:]) > 0.99 * sum(p.size for p in arrays)
    costs = column(it.rows("def rounded"))
    assert costs[0] == 0.017 and all(np.diff(costs) > 0.02)
    for index in (0, 1):
        plain, shuffled, ordered = column(it.rows("shuffled = "), index)
        assert plain / 2 < ordered < plain < shuffled
    plain, _, ordered = column(it.rows("shuffled = "))
    assert (plain, round(ordered)) == (3.5, 3)


def test_12_cfr_against_cfr_plus():
    it = lesson("12")
    it.says("8 times less exploitable", "still loses over 3 chips", "ends a little behind it")
    average, current, plus_average, plus_current = Stored(12).ends("log_plot(curves)")
    assert round(average / plus_average) == 8 and 3 < current < 4
    assert plus_average < plus_current < 1.5 * plus_average
    it.says("5 bits a regret against nearly 10", "half of its bits", "saves it less than a bit")
    plain, plus, positive = Stored(12).rows("needed = ")
    assert round(plus[1]) == 5 and 9.5 < plain[1] < 10 and 0 < plus[0] - plus[1] < 1
    assert positive[1] == approx(plain[1] / 2, rel=0.1) and positive[1] <= plus[1]


def test_13_lossless_and_buckets():
    it = lesson("13")
    it.says("1,326 starting hands are really 169", "22,100 flops are 1,755", "nearly 300 times")
    assert list(it.rows("def canonical").values()) == [["1,326", "169"], ["22,100", "1,755"]]
    entries, own, real = column(it.rows("verdict = "))
    assert 280 < 7_855_380 / entries < 300 and own == 0.01 and 2.8 < real < 3
    it.says(
        "almost 3 chips",
        "Uniform play loses 28",
        "about the same strength",
        "from 0.5 to 0.8",
        "near one half",
    )
    assert int(it.namespace["curves"]["strength", 1]["in the real game"][1]) == 28
    assert np.ptp(column(it.rows("examples = "))[1:3]) < 0.02
    draw, queen = (np.array(list(o.values())) for o in it.namespace["outlooks"].values())
    assert draw[8:11].sum() + draw[15:].sum() == approx(1) and queen[10:16].sum() > 0.85


def test_13_plateaus_and_the_pathology():
    it = lesson("13")
    it.says("from 2.01 at iteration 35 to 2.22 at 300", "The abstract figure falls, whatever")
    opening = it.namespace["figures"](4, "strength")["in the real game"]
    assert (round(opening[35], 2), round(opening[300], 2)) == (2.01, 2.22)
    it.says("Often it even *rises*")
    both = [tuple(curves.values()) for curves in it.namespace["curves"].values()]
    assert all(own[300] < 0.02 for _, own in both)
    assert sum(real[300] > real[35] for real, _ in both) >= 12
    it.says("outlooks lose with two and three buckets, and win from four up", "does better still")
    plateaus = np.array([list(map(figure, row)) for row in it.rows("plateaus = ").values()])
    strength, control, outlook = plateaus
    assert list(np.sign(control - outlook)) == [0, -1, -1, 1, 1, 1] and plateaus.min() > 1
    assert control[2] < outlook[2] < strength[2]
    it.says("over a hundred times as exploitable as lesson 12's solution, at 0.01")
    it.says("five buckets did worse than four", "from 3.15 to 3.49, and even eight")
    _, two, four, eight = column(it.rows("refinements = "))
    assert strength[4] > strength[3] and (two, four) == (3.15, 3.49) and eight > two
    coarse, fine = (it.namespace["abstraction"]([2, 3, k]).members[-1] for k in (2, 4))
    assert len(set(zip(coarse, fine, strict=True))) == len(set(fine))  # it only splits


def test_13_translation_and_thresholding():
    it = lesson("13")
    it.says(
        "invites a bet of 10", "only two sizes does better than the nearest-size rule with five"
    )
    nearest, harmonic = map(it.namespace["gains"], it.namespace["RULES"].values())
    assert max(nearest, key=nearest.get) == 10 and max(harmonic.values()) < nearest[10] / 10
    losses = it.rows("losses = ")
    assert column(losses, 1)[0] < column(losses, 0)[-1]
    it.says("the one mix of them", "more than doubles the exploitability, and yet halves")
    p = it.namespace["pseudo_harmonic"](0.8, 0.5, 2)
    assert p / 1.5 + (1 - p) / 3 == approx(1 / 1.8)
    exploitable, winnings = zip(*Stored(13).rows("table({cutoff"), strict=True)
    assert exploitable[-1] > 2 * exploitable[0] and winnings[-1] == approx(
        winnings[0] / 2, rel=0.05
    )


def test_14_resolving():
    it = lesson("14")
    assert it.rows("candidates = ")["always rock"] == ["0.00", "1.00"]
    labels = [box.text for box in it.output("tree(gadget").boxes.values()]
    assert sum("sees nothing" in text for text in labels) == 3 and "offer" not in "".join(labels)
    assert it.rows("solve_lp(gadget)")["in the gadget"] == ["0.333"] * 3
    it.says("There are 15", "at 0.0003, into a strategy that loses 0.10", "it adds 0.0002")
    assert len({root[1:] for root in it.namespace["roots"]}) == 15
    before, unsafe, safe = (np.array(column(it.rows("outcomes = "), n)) for n in range(3))
    assert (before[-1], unsafe[-1], safe[-1]) == (0.0003, approx(0.1, abs=0.005), 0.0005)
    assert all(unsafe[:2] < safe[:2] / 3) and all(safe[:3] < before[:3])
    it.says("about 0.02 after 150 iterations", "ahead at first", "about twice that")
    gadget, plain = Stored(14).ends("recovered = ")
    assert round(gadget, 2) == 0.02 and plain == approx(2 * gadget, rel=0.1)
    names = it.after("def decompose")
    *_, (_, first, worth) = names.decompose(3)
    second = names.resolve(first, 1, worth[1]) | names.resolve(first, 2, worth[2])
    plain, gadget = (
        cfrlib.exploitability(names.leduc, first | s) for s in (names.unsafe(first), second)
    )
    assert plain < gadget


def test_14_the_warm_start_and_the_river():
    it = lesson("14")
    it.says("169 iterations where a cold one needs 298", "It saves about $T$", "saves nothing")
    cold, once, third, natural, many = column(it.rows("starts = "))
    assert (cold, natural) == (298, 169) and cold - natural == approx(it.namespace["T"], rel=0.05)
    assert third < natural < cold < once < many / 3
    assert column(it.rows("polar = ")) == [0.333, 0.5]
    it.says("such as TT and 77", "such as 98s", "such as QQ and JJ, bet small", "yet bets small")
    boxes = {
        name: c.value
        for name, c in it.output("river_solver").controls.items()
        if c.has_trait("value")
    }

    def bets(range2, sizes):
        game = games.river(boxes["board"], boxes["range1"], range2, bets=sizes)
        return cfrlib.solve(game, "discounted", target=0.1).average.at()

    here = bets(boxes["range2"], boxes["bets"])
    kinds = np.array([shorthand(hand) for hand in here.hands])
    for action, hands in ((2, "TT 77 98s"), (1, "QQ JJ KK")):
        assert all(here.mix[action, kinds == kind].mean() > 0.5 for kind in hands.split())
    it.says("`99-88, QTs, JTs`", "all-in with nearly everything")
    here = bets("99-88, QTs, JTs", boxes["bets"] + ", all-in")
    assert here.mix[-1] @ here.own > 0.9 * here.own.sum()


def test_15():
    """nbval holds the stored table of claims to a live training; the rest needs none."""
    cells = [cell for cell in read(PATHS[15]).cells if cell.cell_type == "code"]
    prose = "".join(cell.source for cell in read(PATHS[15]).cells)
    (claims,) = (c.outputs[0].data["text/plain"] for c in cells if "claims = " in c.source)
    assert [line.split()[-1] for line in claims.splitlines()[1:]] == ["yes"] * 10
    names = variables("15")
    for text in ("def advantages", "class Reservoir", "def held"):
        execute(next(cell.source for cell in cells if text in cell.source), names)
    assert "worth 6.3" in prose and "table of 2,184" in prose and "the last few iterations" in prose
    worked = names["advantages"](names["mix"], names["values"])
    assert list(worked.values()) == approx([3 - 6.3, 5 - 6.3, 8 - 6.3])
    reservoir, queue = (list(counts.values()) for counts in names["held"](2000, 50).values())
    assert 20 < min(reservoir) < max(reservoir) < 60 and queue == [0] * 40 + [200] * 10
    run = cfrlib.solve(games.leduc(), "deep", 0)
    assert sum(map(len, run.average.values())) == 2184 < len(run._solver.advantage[1].vector)
    assert all(
        f"| {ours} | {theirs:,} |" in prose
        for ours, theirs in (("300", DEEP.traversals), ("5,000", DEEP.memory), ("200", DEEP.steps))
    )
    assert "traversals=300, capacity=5000" in prose and "steps=200" in prose


def test_the_lessons_call_each_kernel_as_the_warm_up_does():
    """A second signature would be compiled in class, and could spoil numba's cache."""
    for path in PATHS:
        if not path.name.startswith(TRAINING):
            lesson(path.name[:2])
    assert warm_up()
    assert [name for name, kernel in kernels().items() if len(kernel.signatures) > 1] == []
