"""A CSV file's cells, and the numbers in them."""

import csv
import io
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from cfrlib.core.checks import MAX_NODES
from cfrlib.files.numerals import SIGNS, numeral
from cfrlib.games.protocol import Number

DELIMITERS = "\t;|,"  # the comma last, as it may be a decimal mark
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")


class Line(NamedTuple):
    number: int
    cells: list[str]


class Typed(str):
    """A cell that a workbook stores as a number, so that no decimal mark is in doubt."""


def split(text: str, delimiter: str | None) -> tuple[list[Line], str]:
    """The lines that are not blank, without empty cells at their ends; and the delimiter."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = delimiter or _delimiter(text)
    if max(text.count(delimiter), text.count("\n")) > 2 * MAX_NODES:
        raise ValueError(f"the file has far more cells than the limit of {MAX_NODES:,} nodes.")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    lines = []
    try:
        for row in reader:
            cells = [cell.strip().strip("\u200b") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                lines.append(Line(reader.line_num, cells))
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: the quotes are broken ({error}).") from None
    return lines, delimiter


def _delimiter(text: str) -> str:
    """The first that is in at least half of the lines, outside quotes."""
    lines = [line.strip(" ") for line in re.sub(r'"[^"]*"', "x", text[-100_000:]).split("\n")]
    lines = [line.rstrip("\t") for line in lines if line.strip()]
    return next((d for d in DELIMITERS if 2 * sum(d in line for line in lines) >= len(lines)), " ")


def _tidy(cell: str) -> str:
    cell = re.sub(r"\s", " ", cell.translate(SIGNS))
    return re.sub(r"^\((\d.*)\)$|^- (?=\d)(.*)", r"-\1\2", cell)  # an accountant's (5) is -5


def number(cell: str, mark: str) -> Number | None:
    """The cell's value if `mark` is the decimal mark, or None if it is then no number."""
    if isinstance(cell, Typed):
        return numeral(cell)
    if cell.endswith("%"):
        whole = number(cell[:-1].strip(), mark) if cell.count("%") == 1 else None
        return None if whole is None else Fraction(whole, 100)
    cell, grouped = _tidy(cell), GROUPED.fullmatch(_tidy(cell))
    if grouped and grouped[1] != mark and grouped[2] in (None, mark):
        cell = cell.replace(grouped[1], "")
    return None if mark == "," and "." in cell else numeral(cell.replace(mark, "."))


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def decimal_mark(lines: Iterable[Line], delimiter: str) -> str:
    """The mark that the cells prove, since one file keeps to one convention."""
    proof: dict[str, tuple[int, str]] = {}
    doubt = None
    for line in lines:
        for cell in line.cells:
            point, comma = number(cell, "."), number(cell, ",")
            if point is None or comma is None:
                proof.setdefault("." if comma is None else ",", (line.number, cell))
            elif point != comma and (delimiter != "," or "," in cell):
                doubt = doubt or (line.number, cell, point, comma)
    if len(proof) > 1:
        (first, point_cell), (second, comma_cell) = proof["."], proof[","]
        raise ValueError(
            f"line {first} has {point_cell!r} and line {second} has {comma_cell!r}: "
            "the decimal mark cannot be both a point and a comma."
        )
    if doubt and not proof:
        where, cell, point, comma = doubt
        raise ValueError(
            f"line {where}: {cell!r} could be {float(point):g} or {float(comma):g}. "
            "Give decimal='.' or decimal=','."
        )
    return next(iter(proof), ".")
