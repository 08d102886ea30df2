"""Runs a lesson's cells in this process, so that tests can look at its variables."""

import ast
import io
import math
import re
from contextlib import redirect_stdout
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PATHS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# These train for minutes. nbval runs them, and holds the table of claims in each.
TRAINING = ("15", "16", "17", "18", "19")


# Long cells that only nbval runs. Their claims are read from the outputs that it compares.
LEFT_TO_NBVAL = {
    "12": ("rivals = ", "log_plot(curves)", "needed = "),
    "13": ("rough = cfrlib", "table({cutoff"),
    "14": ("recovered = ", 'kept["CFR-D"]'),
}


def read(path):
    return nbformat.read(path, as_version=4)


def execute(source, namespace, printed=None):
    """The value of the cell's last expression."""
    body = ast.parse(source).body
    last = body.pop() if isinstance(body[-1], ast.Expr) else None
    with redirect_stdout(printed or io.StringIO()):
        exec(compile(ast.Module(body, []), "<cell>", "exec"), namespace)
        return last and eval(compile(ast.Expression(last.value), "<cell>", "eval"), namespace)


def exercises(path):
    """(name, the cell with the stub, its folded solution) for each exercise."""
    cells = read(path).cells
    for stub, after in zip(cells, cells[1:], strict=False):
        if name := re.search(r'^check\("(.+?)"', stub.source, re.MULTILINE):
            assert after.source.startswith("<details>"), f"{name[1]} has no folded solution"
            yield (
                name[1],
                stub.source,
                re.search(r"```python\n(.*?)```", after.source, re.DOTALL)[1],
            )


class Stored:
    def __init__(self, number):
        self.cells = read(PATHS[number]).cells

    def says(self, *phrases):
        for phrase in phrases:
            assert any(phrase in cell.source for cell in self.cells), phrase

    def cell(self, text):
        return next(c for c in self.cells if c.cell_type == "code" and text in c.source)

    def shown(self, text):
        return self.cell(text).outputs[0].data["text/plain"]

    def rows(self, text):
        """The numbers in each row of that cell's table, after its name."""
        lines = (re.split(r"\s{2,}", line.strip()) for line in self.shown(text).splitlines()[1:])
        return [[figure(word) for word in words[1:]] for words in lines]

    def ends(self, text):
        return [figure(n) for n in re.findall(r" (−?[\d.,]*\d)[,.](?: |$)", self.shown(text))]

    def run(self, names, *texts):
        for text in texts:
            execute(self.cell(text).source, names)
        return names


class Lesson:
    def __init__(self, path):
        cells = read(path).cells
        self.prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self.namespace, self.cells = {}, []
        for cell in cells:
            left = any(text in cell.source for text in LEFT_TO_NBVAL.get(path.name[:2], ()))
            if cell.cell_type == "code" and not left:
                result = execute(cell.source, self.namespace)
                self.cells.append((cell.source, result, dict(self.namespace)))

    def _cell(self, text):
        return next(cell for cell in self.cells if text in cell[0])

    def output(self, text):
        """What the first cell that contains `text` shows."""
        return self._cell(text)[1]

    def rows(self, text):
        """That cell's table, as {row: [cell, ...]}."""
        return {name: cells for name, *cells in self.output(text).rows}

    def after(self, text):
        """The variables as that cell left them."""
        return SimpleNamespace(**self._cell(text)[2])

    def says(self, *phrases):
        for phrase in phrases:
            assert phrase in self.prose


@cache
def lesson(number):
    return Lesson(next(path for path in PATHS if path.name.startswith(number)))


def variables(number):
    """What a lesson's exercises can use. A long lesson's need only its imports."""
    if number not in TRAINING:
        return lesson(number).namespace
    pytest.importorskip("optax")
    namespace = {}
    execute(
        next(c.source for c in read(PATHS[int(number)]).cells if c.cell_type == "code"), namespace
    )
    return namespace


def end(curve):
    return curve[max(curve)]


def slope(curve, start, end):
    """On log-log axes."""
    return math.log(curve[end] / curve[start]) / math.log(end / start)


def listed(cells):
    return f"({', '.join(cells)})"


def figure(text):
    return float(text.replace("−", "-").replace(",", ""))


def fraction(text):
    return Fraction(text.replace("−", "-"))
