"""Widgets for the work at one node."""

from fractions import Fraction
from functools import partial

import ipywidgets

from cfrlib.core.checks import expect, is_finite, whole_number
from cfrlib.display.picture import Column, Picture, Text
from cfrlib.display.style import decimal
from cfrlib.display.worksheets import GIVEN, TITLES, cells, worksheet, worksheet_step
from cfrlib.exercises.worksheet import feedback, practice_node
from cfrlib.files.cells import number
from cfrlib.textbook import Node
from cfrlib.widgets.controls import button, counter, seat, text
from cfrlib.widgets.explorer import Explorer, Frames, numbered


def parse(name: str, typed: str) -> Fraction:
    """A number as a person types it: 0.25, .25, 1/4, −1,018."""
    if (value := number(typed.strip(), ".")) is not None and is_finite(value):
        return Fraction(value)
    raise ValueError(f"{name}: {typed!r} is not a number such as 0.25, -8 or 1/3.")


def _typed(value: Fraction | float) -> str:
    """Text that parses back to the same number."""
    short = decimal(value).replace(",", "")
    exact = isinstance(value, Fraction) and Fraction(short.replace("−", "-")) != value
    return str(value) if exact else short


def reveal(node: Node) -> Explorer:
    """A node's table, one row at a time. Its inputs can be edited; its still is finished."""
    expect(node, Node, "a textbook.Node")
    actions = list(node.regret)
    weights = {
        "player": seat("Mover", node.player),
        "p1": text("p₁", _typed(node.p1)),
        "p2": text("p₂", _typed(node.p2)),
    }
    given = {
        f"{name}{index}": text(label if index == 0 else "", _typed(amount), 72 + 55 * (index == 0))
        for name, label in (("regret", "Regrets"), ("values", "Values"))
        for index, amount in enumerate(getattr(node, name).values())
    }

    def draw(player: int, p1: str, p2: str, **typed: str) -> Frames:
        regret, values = (
            {a: parse(f"{TITLES[name]}, {a}", typed[f"{name}{i}"]) for i, a in enumerate(actions)}
            for name in ("regret", "values")
        )
        edited = Node(player, parse("p₁", p1), parse("p₂", p2), regret, values)
        return numbered("step", [worksheet_step(edited, name) for name in list(TITLES)[2:]])

    rows, still = [weights.values(), given.values()], partial(worksheet, node)
    return Explorer(draw, weights | given, interval=3000, rows=rows, still=still)


class _Quiz:
    """A table with a box for each cell that the learner must work out."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.boxes, self.labels = {}, {}
        grid = [ipywidgets.Label(a, style={"font_weight": "bold"}) for a in ("", *node.regret)]
        self.heading = grid[0]
        for name, title in TITLES.items():
            grid.append(ipywidgets.Label(title))
            for action in cells(node, name):
                label = self.labels[name, action] = ipywidgets.Label()
                if name in GIVEN:
                    grid.append(label)
                else:
                    box = self.boxes[name, action] = text("")
                    box.tooltip = f"{title} {action}"
                    grid.append(ipywidgets.HBox([box, label]))
            grid += [ipywidgets.Label() for _ in range(len(node.regret) - len(cells(node, name)))]
        columns = f"190px repeat({len(node.regret)}, 120px)"
        self.grid = ipywidgets.GridBox(grid, layout={"grid_template_columns": columns})
        self.controls = {"_".join(cell).rstrip("_"): box for cell, box in self.boxes.items()}

    def restart(self, node: Node) -> None:
        self.node = node
        for box in self.boxes.values():
            box.value = ""

    def mark(self, **_: object) -> Picture:
        self.heading.value = f"Player {self.node.player}'s node"
        right, notes = 0, []
        for (name, action), label in self.labels.items():
            if name in GIVEN:
                label.value = decimal(cells(self.node, name)[action])
                continue
            typed, where = self.boxes[name, action].value, f"{TITLES[name]}, {action}".rstrip(", ")
            if not typed.strip():
                label.value = ""
                continue
            try:
                advice = feedback(self.node, name, action, parse(where, typed))
                note = advice and f"{where}: {advice}"
            except ValueError as error:
                note = str(error)
            label.value = "✗" if note else "✓"
            right += not note
            notes += [Text(f"✗ {note}")] if note else []
        if right == len(self.boxes):
            status = f"All {right} cells are right."
        else:
            status = f"Right so far: {right} of {len(self.boxes)}.\nTab checks a cell."
        return Column(Text(status, "lead"), *notes)

    def still(self) -> Picture:
        return worksheet(self.node, only=GIVEN)


def fill_in(node: Node) -> Explorer:
    """A node's table for the learner to complete, with feedback on each cell."""
    expect(node, Node, "a textbook.Node")
    quiz = _Quiz(node)
    return Explorer(quiz.mark, quiz.controls, rows=[[quiz.grid]], beside=True, still=quiz.still)


def practice(seed: int = 1) -> Explorer:
    """Fresh tables to fill in. The same number always gives the same table."""
    quiz = _Quiz(practice_node(whole_number("seed", seed)))
    table = counter("Table", seed, 0, max(seed, 10**9), width=140)

    def restart() -> None:
        quiz.restart(practice_node(table.value))

    def another() -> None:
        table.value += 1
        restart()

    controls = {"seed": table, "another": button("Next table", primary=True)}
    return Explorer(
        quiz.mark,
        controls | quiz.controls,
        actions={"seed": restart, "another": another},
        rows=[controls.values(), [quiz.grid]],
        beside=True,
        still=quiz.still,
    )
