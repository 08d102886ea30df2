"""Tables whose every cell is a number, but perhaps not the number that was meant."""

import math
import re
import warnings

from cfrlib.files.cells import Line, is_number
from cfrlib.files.matrix_layout import Sheet
from cfrlib.files.numerals import SIGNS
from cfrlib.games.matrix_forms import Matrix

PAIR = re.compile(r"\(?([-+]?\d{1,50}) ?([,/]) ?(\d{1,50})\)?")
SIGNED_PAIR = re.compile(r"[([]?[-+]?[\d.]+ ?[,/;|] ?(-?)[\d.]+[])]?")
DASH = re.compile(r"-{1,2}")


def _warn(line: Line, doubt: str) -> None:
    warnings.warn(f"line {line.number}: {doubt}", stacklevel=6)


def with_dashes_as_zeros(lines: list[Line]) -> list[Line]:
    """An accountant writes 0 as a dash, and -5 as (5). A dash among labels is left as it is."""

    def is_payoff(cell: str) -> bool:
        return bool(DASH.fullmatch(cell.translate(SIGNS))) or is_number(cell)

    def zeroed(line: Line, start: int) -> Line:
        row = ["0" if is_payoff(cell) and not is_number(cell) else cell for cell in line.cells]
        return Line(line.number, line.cells[:start] + row[start:])

    if not any(DASH.fullmatch(cell.translate(SIGNS)) for line in lines for cell in line.cells):
        return lines
    first = {n: next(c for c, cell in enumerate(row) if cell) for n, row in lines}
    body = {
        n: row[first[n]]
        for n, row in lines
        if len(row) > first[n] + 1 and all(map(is_payoff, row[first[n] + 1 :]))
        if first[n] == first[lines[-1].number]
    }
    named = not all(map(is_payoff, body.values()))
    mended = [zeroed(x, first[x.number] + named) if x.number in body else x for x in lines]
    changed = [new for new, old in zip(mended, lines, strict=True) if new != old]
    if changed and not any(re.fullmatch(r"\([\d.,]+\)", c) for line in lines for c in line.cells):
        _warn(changed[0], "a dash was read as a payoff of 0. If it marks a gap, fill that in.")
    return mended


def check_lines_for_pairs(lines: list[Line]) -> None:
    """A pair like 4,-4 is no number, so it would pass for a label beside one like -1,1."""
    for line in lines:
        pairs = [SIGNED_PAIR.fullmatch(cell.translate(SIGNS)) for cell in line.cells]
        if len(pairs) > 1 and all(pairs) and any(pair and pair[1] for pair in pairs):
            raise ValueError(
                f"line {line.number}: each cell is a pair, with both players' payoffs. "
                "Keep only player 1's."
            )


def check_cells_for_pairs(lines: list[Line], delimiter: str) -> None:
    """Textbooks write both players' payoffs in a cell, as 3,1 or (3,1) or 58/42."""
    texts = [cell for line in lines for cell in line.cells]
    pairs = [found for text in texts if (found := PAIR.fullmatch(text.translate(SIGNS)))]
    if len(pairs) < len(texts) or len(texts) < 2:
        return
    ones, twos = ([int(pair[side]) for pair in pairs] for side in (1, 3))
    both = list(zip(ones, twos, strict=True))
    if any(re.match(r"0\d", pair[3]) for pair in pairs):  # 1,05 is one number
        likely = possible = False
    elif pairs[0][2] == ",":
        likely, possible = delimiter == ",", any(ones)
    else:  # nobody writes a fraction as 4/1 or 2/2, unless over a common denominator
        likely = len(set(twos)) > 1 and any(b == 1 or a == b or a == 0 for a, b in both)
        possible = len(set(twos)) > 1 and any(abs(a) > b or math.gcd(a, b) > 1 for a, b in both)
    constant, symmetric = len(set(map(sum, both))) == 1, sorted(ones) == sorted(twos)
    doubt = f"cells like {texts[0]!r} could be both players' payoffs."
    if likely or constant or symmetric or all("(" in text for text in texts):
        raise ValueError(
            f"line {lines[0].number}: {doubt} Keep only player 1's, "
            "or give decimal= if each is one number."
        )
    if possible:
        _warn(lines[0], f"{doubt} Each was read as one number; give decimal= if that is right.")


def check_layout(sheet: Sheet, payoffs: Matrix) -> None:
    """Warn of numbers that may be labels, or player 2's."""
    top, height, width = sheet.payoffs[0], len(payoffs), len(payoffs[0])
    read = "It was read as player 1's payoffs; give labels='none' if that is right"

    def counts(cells: list[str], across: int) -> bool:
        starts = (0, 1) if len(cells) > 2 else (0,)
        runs = ([str(n + start) for n in range(len(cells))] for start in starts)
        return len(cells) > 1 and across > 2 and cells in runs

    if not sheet.columns and counts(top.cells, height):
        _warn(top, f"this could be a numbered header, as pandas writes. {read}, or 'columns'.")
    elif not sheet.rows and counts([line.cells[0] for line in sheet.payoffs], width):
        _warn(top, f"the first column could be row labels, as pandas writes. {read}, or 'rows'.")
    if not sheet.columns and width % 2 == 0 and width > 2:
        ones, twos = ([p for row in payoffs for p in row[side::2]] for side in (0, 1))
        constant = len({a + b for a, b in zip(ones, twos, strict=True)}) == 1
        if constant or (width == 2 * height and sorted(ones) == sorted(twos)):
            _warn(top, f"each pair of columns could be both players' payoffs. {read}.")
