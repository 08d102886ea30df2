"""Tables, with cells that can be marked."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import accumulate
from typing import Any

from PIL import Image

from cfrlib.core.checks import expect
from cfrlib.display.picture import Picture, blank
from cfrlib.display.style import (
    BLUE,
    FAINT,
    INK,
    LIT,
    PLAYER_TINTS,
    SCALE,
    WIDTH,
    decimal,
    font,
    number,
)
from cfrlib.games import MatrixGame
from cfrlib.games.protocol import Number

# "changed" is bold in a heavy frame; "input" is in a light one. A cell is (row, column).
Marks = Mapping[tuple[int, int], str]


class Table(Picture):
    """The first column names the rows. `groups` gives (title, span) for a line above the header.

    A row with a name and just one cell spreads it over all the columns.
    """

    def __init__(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        marks: Marks | None = None,
        groups: Sequence[tuple[str, int]] = (),
        cell_width: int = 0,
    ) -> None:
        self.spread = {r for r, row in enumerate(rows) if len(row) == 2 < len(header)}
        rows = [[*row, *[""] * (len(header) - len(row))] for row in rows]
        self.header, self.rows, self.marks = header, rows, marks or {}
        self.groups, self.cell_width = groups, cell_width
        titles = [title for title, span in groups for _ in range(span)] or [""] * len(header)
        names = [f"{title} {name}".strip() for title, name in zip(titles, header, strict=True)]
        widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]
        self.alt = "\n".join(
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in (names, *rows)
        )

    def html(self) -> str:
        def cell(r: int, c: int, text: str) -> str:
            tag = "td" if c else 'th scope="row"'
            if c and r in self.spread:
                if c > 1:
                    return ""
                tag += f' colspan="{len(self.header) - 1}" style="text-align: center"'
            mark = f' class="cfr-{self.marks[r, c]}"' if (r, c) in self.marks else ""
            return f"<{tag}{mark}>{escape(text)}</{tag[:2]}>"

        groups = "".join(f'<th colspan="{n}">{escape(title)}</th>' for title, n in self.groups)
        head = f'<tr class="cfr-groups">{groups}</tr>' if groups else ""
        head += f"<tr>{''.join(f'<th>{escape(name)}</th>' for name in self.header)}</tr>"
        body = "".join(
            f"<tr>{''.join(cell(r, c, text) for c, text in enumerate(row))}</tr>"
            for r, row in enumerate(self.rows)
        )
        room = f' style="--cfr-cell: {self.cell_width}px"' if self.cell_width else ""
        # The ignore classes stop JupyterLab from reading a label's dollar signs as a formula.
        return (
            f'<table class="cfr-table tex2jax_ignore mathjax_ignore"{room}>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>"
        )

    def image(self, width: int = WIDTH) -> Image.Image:
        plain, bold = font(12), font(12, "DejaVuSans-Bold")
        height, pad = 22 * SCALE, 7 * SCALE
        widths = [
            max(self.cell_width * SCALE, *map(bold.getlength, column)) + 2 * pad
            for column in zip(self.header, *self.rows, strict=True)
        ]
        ends = accumulate(span for _, span in self.groups)
        for (title, span), end in zip(self.groups, ends, strict=True):
            lacking = bold.getlength(title) + 2 * pad - sum(widths[end - span : end])
            widths[end - 1] += max(0, lacking)
        edges = [0, *accumulate(widths)]
        head = 2 if self.groups else 1
        image, draw = blank(edges[-1] + 2, (head + len(self.rows)) * height + 2)
        start = 0
        for title, span in self.groups:
            middle = (edges[start] + edges[start + span]) / 2
            draw.text((middle, height / 2), title, INK, bold, "mm")
            if start:
                draw.line((edges[start], 0, edges[start], height), FAINT, 2)
            start += span
        for r, row in enumerate((self.header, *self.rows), -1):
            top = (head + r) * height
            draw.line((0, top + height, image.width, top + height), FAINT if r >= 0 else INK, 1)
            for c, text in enumerate(row):
                mark, spread = self.marks.get((r, c)), c == 1 and r in self.spread
                box = (edges[c] + 1, top + 2, edges[-1 if spread else c + 1] - 1, top + height - 1)
                if mark == "changed":
                    draw.rectangle(box, LIT, INK, 3)
                elif mark == "input":
                    draw.rectangle(box, PLAYER_TINTS[1], BLUE, 1)
                x, anchor = (edges[c + 1] - pad, "rm") if c else (pad, "lm")
                if spread:
                    x, anchor = (box[0] + box[2]) / 2, "mm"
                face = bold if r < 0 or mark == "changed" else plain
                draw.text((x, top + height / 2), text, INK, face, anchor)
        return image

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {"text/html": self.html(), "text/plain": self.alt}, {}


def table(
    rows: Mapping[Any, Any],
    digits: int | None = None,
    corner: str = "",
    write: Callable[[Any], str] | None = None,
) -> Table:
    """A table from {row: {column: number}}. A row that is one number fills the first column.

    Fractions stay fractions unless `digits` asks for decimals; `write` replaces both rules.
    """

    def text(value: Any) -> str:
        if isinstance(value, str):
            return value
        return write(value) if write else number(value, digits)

    expect(rows, Mapping, "a dict of rows, as in {'row': {'a': 1}}")
    named = (column for row in rows.values() if isinstance(row, Mapping) for column in row)
    columns = list(dict.fromkeys(named)) or ["value"]
    body = []
    for name, row in rows.items():
        cells = row if isinstance(row, Mapping) else {columns[0]: row}
        body.append([str(name), *(text(cells.get(column, "")) for column in columns)])
    return Table([corner, *map(str, columns)], body)


def payoff_table(game: MatrixGame) -> Table:
    """Each cell holds player 1's payoff, then player 2's."""
    if not isinstance(game, MatrixGame):
        raise ValueError(f"payoff_table needs a matrix game; for {game!r:.80}, use tree.")

    def written(payoff: Number) -> str:
        return decimal(payoff) if payoff * 1000 % 1 == 0 else number(payoff)

    rows = [
        [row, *(", ".join(written(game.payoff((row, c), p)) for p in (1, 2)) for c in game.columns)]
        for row in game.rows
    ]
    groups = [("", 1), ("player 2", len(game.columns))]
    return Table(["player 1", *game.columns], rows, groups=groups)
