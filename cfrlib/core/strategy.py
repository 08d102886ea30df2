"""What to do at each information set."""

import csv
import io
from collections.abc import Iterator, Mapping
from html import escape
from itertools import islice
from pathlib import Path

from cfrlib.core.checks import check_strategy, distribution
from cfrlib.core.disk import replacing
from cfrlib.core.protocols import Judge
from cfrlib.core.types import Profile

SHOWN = 40
MOST_LISTED = 3_000_000


def listed(strategy: Profile) -> Profile:
    check_strategy(strategy)
    if isinstance(strategy, Strategy) and len(strategy) > MOST_LISTED:
        raise ValueError(
            f"This strategy has {len(strategy):,} information sets, and at most {MOST_LISTED:,} "
            "can be listed. Look them up one at a time, or use at(), arrays() and with_arrays()."
        )
    return strategy


def _as_text(label: object) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = str(label)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


class Strategy(Mapping[str, dict[str, float]]):
    """A read-only mapping: information set -> {action: probability}.

    `a | b` is `a` with `b`'s information sets swapped in.
    """

    def __init__(self, table: Profile) -> None:
        for infoset, mix in listed(table).items():
            distribution(f"at information set {infoset!r}", mix)
        self._table = {infoset: dict(mix) for infoset, mix in table.items()}

    def __getitem__(self, infoset: str) -> dict[str, float]:
        return dict(self._table[infoset])

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __or__(self, other: Profile) -> "Strategy":
        return Strategy({**listed(self), **listed(other)})

    def __ror__(self, other: Profile) -> "Strategy":
        return Strategy({**listed(other), **listed(self)})

    def own_judge(self, game: object) -> Judge | None:
        """A strategy that is still in an engine's tables for this game is judged there."""
        return None

    def to_csv(self, path: str | Path) -> None:
        """Write a row for each action of each information set."""
        writer = csv.writer(text := io.StringIO())
        writer.writerow(["information set", "action", "probability"])
        for infoset, mix in listed(self).items():
            writer.writerows([_as_text(infoset), _as_text(a), float(p)] for a, p in mix.items())
        with replacing(path) as file:
            file.write(text.getvalue().encode("utf-8-sig"))  # Excel needs the mark to see UTF-8

    def _cells(self) -> list[list[str]]:
        shown = dict(islice(self.items(), SHOWN))
        actions = list(dict.fromkeys(action for mix in shown.values() for action in mix))
        if len(actions) > 8:  # too wide for a column each
            rows = [["information set", "action", "probability"]]
            rows += [[i, a, f"{float(p):.3f}"] for i, mix in shown.items() for a, p in mix.items()]
        else:
            rows = [["information set", *actions]]
            for infoset, mix in shown.items():
                rows += [[infoset, *(f"{float(mix[a]):.3f}" if a in mix else "" for a in actions)]]
        if len(self) > SHOWN:
            rows += [[f"and {len(self) - SHOWN:,} more", *[""] * (len(rows[0]) - 1)]]
        return [[str(cell) for cell in row] for row in rows]

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        head, *body = ([escape(cell) for cell in row] for row in self._cells())
        rows = "".join(
            f"<tr><th>{name}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
            for name, *cells in body
        )
        heading = "".join(f"<th>{cell}</th>" for cell in head)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{heading}</tr></thead>'
            f"<tbody>{rows}</tbody></table>"
        )


class BestResponse(Strategy):
    """One player's information sets only. `value` is what that player wins with it."""

    def __init__(self, table: Profile, value: float) -> None:
        super().__init__(table)
        self.value = value
