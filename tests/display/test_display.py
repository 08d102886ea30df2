import io
import re
import subprocess
import sys
from fractions import Fraction as F
from functools import partial
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from PIL import Image

import cfrlib
from cfrlib import display, games, textbook
from cfrlib.course.figures import figures
from cfrlib.display.diagram import label_size
from cfrlib.display.picture import Text
from cfrlib.display.steps import step_code, step_tables, step_tree
from cfrlib.display.style import SCALE, WIDTH, decimal, number
from tests.support.lessons import ROOT
from tests.support.random_games import RandomGame, random_games

AWKWARD = ["<b>", "<b>x</b>", 'a"b', "$x$", "=1+1", "a\\nb", "back\\", "&amp;", "{a|b}", "é"]


def texts(html):
    return [text.strip() for text in ElementTree.fromstring(html).itertext() if text.strip()]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (number(F(-3, 4)), "−3/4"),
        (number(F(1234)), "1,234"),
        (number(F(1, 3000)), "0.00033"),
        (number(0.5), "0.5"),
        (number(100.0), "100"),
        (number(-1e-17), "0"),
        (number(-0.0001, 2), "0.00"),
        (number(0.0001, 2, signed=True), "0.00"),
        (number(2, signed=True), "+2"),
        (decimal(F(1, 4)), "0.25"),
        (decimal(F(-1018)), "−1,018"),
    ],
)
def test_numbers(written, expected):
    assert written == expected


@pytest.mark.parametrize("label", AWKWARD)
def test_a_label_stays_text(label):
    game = games.matrix_game([[1], [2]], rows=[label, "other"], columns=["c"])
    for html in (
        display.tree(game).html(),
        display.payoff_table(game).html(),
        display.table({label: {"x": 1}}).html(),
        Text(label).html(),
        cfrlib.uniform(game)._repr_html_(),
    ):
        assert label in texts(html)
    chart = display.log_plot({label: {1: 1, 10: 0.1}})
    entry = chart.backdrop.figure.legends[0].get_texts()[0]
    assert (entry.get_text(), entry.get_parse_math()) == (label, False)
    assert label in ElementTree.fromstring(chart.html()).get("aria-label")


def test_dashed_lines_join_exactly_the_information_sets(kuhn):
    picture = display.tree(kuhn, ["KJ", "QJ", "QK"], infosets=True)
    joined = {tuple(map(kuhn.history_name, link)) for link in picture.layout.routes}
    assert joined == {("KJ p", "QJ p"), ("KJ b", "QJ b"), ("QJ", "QK"), ("QJ pb", "QK pb")}
    assert picture.html().count("stroke-dasharray") == 4
    assert display.tree(kuhn, infosets=True).html().count("stroke-dasharray") == 12


@given(random_games)
def test_boxes_never_overlap(game):
    layout = display.tree(game, "00").layout
    centres, sizes = (np.array([part[h] for h in layout.sizes]) for part in layout[:2])
    apart = (2 * abs(centres - centres[:, None]) >= sizes + sizes[:, None]).any(axis=2)
    assert (~apart).sum() == len(centres)  # each meets only itself


def test_an_information_set_can_be_shown_in_other_words(kuhn):
    shown = texts(display.tree(kuhn, "QJ", infosets=True, sees={"Q": "a queen"}).html())
    assert {"sees a queen", "sees Q pb"} <= set(shown) and "sees Q" not in shown


def test_long_action_names_turn_a_tree_on_its_side_to_fit_the_page():
    names = [f"a rather long name, no. {n}" for n in range(3)]
    picture = display.tree(games.matrix_game(np.eye(3), names, names), infosets=True)
    assert_legible(picture)
    assert picture.image().width <= WIDTH * SCALE


class Wordy(RandomGame):
    def action_name(self, history, action):
        return action * self.dice("length", history, action).choice([1, 4, 20])


class Forgetful(RandomGame):
    """Its information sets reach across levels."""

    def infoset(self, history):
        return f"{self.player(history)} {self.actions(history)}"


def rectangle(centre, size):
    return np.subtract(centre, np.divide(size, 2)), np.add(centre, np.divide(size, 2))


def meet(one, other):
    return (one[0] < other[1]).all() and (other[0] < one[1]).all()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", [RandomGame, Wordy, Forgetful])
def test_nothing_covers_a_label_and_no_dashed_line_crosses_a_box(kind, seed):
    assert_legible(display.tree(kind(seed), ["00", "01"][: 1 + seed % 3], infosets=True))


@pytest.mark.parametrize("deals", [None, ["KJ", "QJ", "QK", "JK", "JQ", "KQ"], ["KJ", "QJ", "QK"]])
def test_kuhns_trees_are_legible(kuhn, deals):
    assert_legible(display.tree(kuhn, deals, infosets=True))


def assert_legible(picture):
    layout = picture.layout
    boxes = {h: rectangle(layout.centres[h], layout.sizes[h]) for h in picture.boxes}
    labels = [rectangle(layout.labels[h], label_size(a.text)) for h, a in picture.arrows.items()]
    assert not any(meet(*pair) for pair in combinations([*labels, *boxes.values()], 2))
    for first, second in picture.layout.routes:
        route = layout.routes[first, second]
        assert meet((np.array(route[0]),) * 2, boxes[first])
        assert meet((np.array(route[-1]),) * 2, boxes[second])
        others = [*labels, *(boxes[h] for h in boxes if h not in (first, second))]
        for ends in pairwise(route):
            stretch = np.min(ends, axis=0) - 1, np.max(ends, axis=0) + 1
            assert not any(meet(stretch, other) for other in others)


def test_the_steppers_layout_never_jumps(kuhn):
    frames = set()
    for deals, exact in ((["QJ"], True), (["QJ", "JK", "KQ", "QK", "JQ"] * 20, False)):
        recording = textbook.record(kuhn, deals, 2, exact=exact)
        for index in range(len(recording.steps)):
            svg = step_tree(recording, index).html()
            names = re.findall(r' x="([-\d.]+)" y="([-\d.]+)"[^>]*>[JQK]{2}', svg)
            assert len(names) == 9
            frames.add((re.search(r'viewBox=".*?"', svg)[0], *names))
    assert len(frames) == 1


def test_a_step_lights_its_own_line_and_marks_its_own_cells(kuhn):
    recording = textbook.record(kuhn, "QJ")

    def lit(kind, history):
        code = step_code(recording, recording.index(kind, history))
        return code.lines[code.lit].strip()

    assert lit("descend", ("QJ", "bet")).startswith("if 1 moves")
    assert lit("descend", ("QJ", "bet", "bet")).startswith("if 2 moves")
    assert lit("regret", ("QJ",)).startswith("regret[I][a] +=")
    table = step_tables(recording, recording.index("average", ("QJ", "pass", "bet")))
    marked = [(table.rows[r][0], table.rows[r][c], mark) for (r, c), mark in table.marks.items()]
    assert (
        marked == [("P1 sees Q pb", "1/2", "input")] * 2 + [("P1 sees Q pb", "1/4", "changed")] * 2
    )


def test_a_live_chart_puts_its_marks_where_the_still_does():
    chart = display.log_plot({"cfr+": {1: 0.5, 300: 0.002}})
    x, y = (float(n) for n in re.search(r'cx="(.*?)" cy="(.*?)"', chart.html()).groups())
    assert chart.image().getpixel((round(x * SCALE), round(y * SCALE))) == (0, 0x9E, 0x73)


def test_a_curve_that_reaches_zero_can_still_be_drawn():
    assert "solved 0." in display.log_plot({"solved": {1: 0, 10: 0}}).alt


def test_a_long_strategy_says_how_much_it_leaves_out():
    strategy = cfrlib.Strategy({str(n): {"a": 1} for n in range(1000)})
    assert "and 960 more" in repr(strategy) and "and 960 more" in strategy._repr_html_()


@pytest.mark.slow
def test_figures_are_all_stored_and_fit_the_page(monkeypatch):
    # How far a solver gets makes no difference to a picture's size.
    solve = cfrlib.solve
    monkeypatch.setattr(cfrlib, "resolve", partial(cfrlib.resolve, iterations=5))
    monkeypatch.setattr(
        cfrlib,
        "solve",
        lambda *given, target=None, **how: solve(*given, target=target and 5, **how),
    )
    drawn = figures()
    assert set(drawn) == {path.stem for path in (ROOT / "figures").glob("*.png")}
    for picture in drawn.values():
        assert picture.image().width <= (WIDTH + 15) * SCALE


def test_trees_need_no_dot_and_print_no_warning(tmp_path):
    script = "import cfrlib; cfrlib.display.tree(cfrlib.games.kuhn(), 'QJ').save('tree.png')"
    script = f"import os; os.environ['PATH'] = ''; {script}"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert Image.open(io.BytesIO((tmp_path / "tree.png").read_bytes())).width > 400


def test_a_tree_whose_chance_outcomes_are_numbers():
    class Die(games.Game):
        def is_terminal(self, history):
            return len(history) == 2

        def payoff(self, history, player):
            return history[0] * (1 if player == 1 else -1)

        def player(self, history):
            return len(history)

        def actions(self, history):
            return ["keep", "swap"]

        def infoset(self, history):
            return f"rolled {history[0]}"

        def chance(self, history):
            return {1: 0.333, 2: 0.333, 3: 0.333}

    assert display.tree(Die()).alt == "Game tree of 1, 2, 3, with 6 endings."
    assert display.tree(Die(), 2).alt == "Game tree of 2, with 2 endings."
