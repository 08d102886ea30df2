"""Runs a lesson's cells in this process, so that tests can look at its variables."""

import ast
import io
import math
import re
from contextlib import redirect_stdout
from fractions import Fraction
from functools import cache
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PATHS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# These train for minutes. nbval runs them, and holds the table of claims in each.
TRAINING = ("15", "16", "17", "18", "19")


# Long cells whose claims are read from the stored outputs, which nbval holds to a live run
STORED = {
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
    """A cell's stored table or plot."""

    def __init__(self, cell):
        data = cell.outputs[-1].data if cell.outputs else {}
        rows = re.findall(r'<tr><th scope="row">(.*?)</tr>', data.get("text/html", ""))
        self.rows = [
            [unescape(text) for text in re.split("</t[hd]>(?:<td>)?", r)[:-1]] for r in rows
        ]
        self.alt = data.get("text/plain", "")


class Lesson:
    def __init__(self, path):
        cells = read(path).cells
        self.prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self.namespace, self.cells = {}, []
        for cell in cells:
            if cell.cell_type == "code":
                stored = any(text in cell.source for text in STORED.get(path.name[:2], ()))
                assert not (stored and cell.metadata.get("tags")), "nbval must compare it"
                result = Stored(cell) if stored else execute(cell.source, self.namespace)
                self.cells.append((cell.source, result, dict(self.namespace)))

    def _cell(self, text):
        return next(cell for cell in self.cells if text in cell[0])

    def output(self, text):
        """What the first cell that contains `text` shows."""
        return self._cell(text)[1]

    def rows(self, text):
        """That cell's table, as {row: [cell, ...]}."""
        return {name: cells for name, *cells in self.output(text).rows}

    def ends(self, text):
        """Where the curves of that cell's plot end, to three digits."""
        return [figure(end) for end in re.findall(r" ([\d.]+)(?:, |\.$)", self.output(text).alt)]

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
