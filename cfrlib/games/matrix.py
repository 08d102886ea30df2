"""Games in which both players choose once, at the same time."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, pairwise
from math import comb
from typing import Any

from cfrlib.core.checks import check_size, finite_number, whole_number
from cfrlib.games.matrix_forms import Matrix, Table, as_table
from cfrlib.games.protocol import Game, History, Number


@dataclass(frozen=True, repr=False)
class MatrixGame(Game):
    """Player 1 picks a row; player 2 picks a column without seeing it. Build with `matrix_game`."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    payoffs: tuple[Matrix, Matrix]

    def __post_init__(self) -> None:
        try:  # tuples, so that nobody can edit a game that has been compiled
            rows, columns = tuple(self.rows), tuple(self.columns)
            payoffs = tuple(tuple(map(tuple, matrix)) for matrix in self.payoffs)
            lengths = [list(map(len, matrix)) for matrix in payoffs]
            fits = lengths == [[len(columns)] * len(rows)] * 2
        except TypeError:
            fits = False
        if not fits:
            raise ValueError(
                "A MatrixGame holds a matrix for each player, with a payoff for every row and "
                "column. Build one with matrix_game."
            )
        vars(self).update(rows=rows, columns=columns, payoffs=payoffs)

    def is_terminal(self, history: History) -> bool:
        return len(history) == 2

    def payoff(self, history: History, player: int) -> Number:
        rows, columns = self._places
        return self.payoffs[player - 1][rows[history[0]]][columns[history[1]]]

    @cached_property
    def _places(self) -> list[dict[str, int]]:
        return [{name: n for n, name in enumerate(names)} for names in (self.rows, self.columns)]

    def player(self, history: History) -> int:
        return len(history) + 1

    def actions(self, history: History) -> tuple[str, ...]:
        return self.columns if history else self.rows

    def infoset(self, history: History) -> str:
        return f"player {self.player(history)}"

    def __repr__(self) -> str:
        return f"<{len(self.rows)} by {len(self.columns)} matrix game>"


def matrix_game(
    payoffs: Any,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    payoffs2: Any = None,
) -> MatrixGame:
    """A game from player 1's payoffs. It is zero-sum unless `payoffs2` gives player 2's.

    Each is a list of rows, an array, a DataFrame, {row: {column: payoff}}, or an array's print.
    """
    table = as_table("payoffs", payoffs)
    height, width = table.shape
    _check_not_payoffs(table, rows, columns)
    rows = _labels("row", table.rows if rows is None else rows, height)
    columns = _labels("column", table.columns if columns is None else columns, width)
    first = table.arranged(rows, columns)
    if payoffs2 is None:
        return MatrixGame(rows, columns, (first, tuple(tuple(-p for p in row) for row in first)))
    other = as_table("payoffs2", payoffs2)
    if other.shape != table.shape:
        raise ValueError(f"payoffs2 must be {height} by {width}, as payoffs is.")
    for own, theirs in ((table.rows, other.rows), (table.columns, other.columns)):
        if own and theirs and sorted(own) != sorted(theirs):
            raise ValueError(f"payoffs2 has the labels {list(theirs)}, but payoffs {list(own)}.")
    # Cell by cell with the first, and then through the same change of order.
    matched = other.arranged(table.rows or rows, table.columns or columns)
    second = table._replace(numbers=matched).arranged(rows, columns)
    return MatrixGame(rows, columns, (first, second))


def _check_not_payoffs(table: Table, rows: Any, columns: Any) -> None:
    """Other libraries take player 2's matrix next, where this one takes labels."""

    def fits(given: Any) -> bool:
        try:  # an iterator would be used up
            sized = hasattr(given, "__len__")
            return sized and sorted(as_table("labels", given).shape) == sorted(table.shape)
        except ValueError:
            return False

    if len(matrices := list(filter(fits, (rows, columns)))) == 1:
        doubt = "The labels look like a second matrix. Give player 2's payoffs as payoffs2=."
        if not isinstance(matrices[0], list | tuple) or not isinstance(matrices[0][0], tuple):
            raise ValueError(doubt)
        warnings.warn(f"{doubt} They were read as labels.", stacklevel=3)  # tuples can name plans


def _labels(kind: str, given: Any, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{kind} {number}" for number in range(1, count + 1))
    if not isinstance(given, Iterable) or isinstance(given, set | frozenset):
        raise ValueError(f"The {kind} labels must be a list, in order; got {given!r:.80}.")
    labels = tuple(map(str, given))
    if len(labels) != count or len(set(labels)) != count:
        raise ValueError(f"The matrix needs {count} different {kind} labels; got {list(labels)}.")
    return labels


def rock_paper_scissors(rock_wins: Number = 1) -> MatrixGame:
    """`rock_wins` is what changes hands when rock beats scissors; the other wins pay 1."""
    finite_number("rock_wins", rock_wins)
    actions = ("rock", "paper", "scissors")
    return matrix_game([[0, -1, rock_wins], [1, 0, -1], [-rock_wins, 1, 0]], actions, actions)


def blotto(soldiers: int = 5, fields: int = 3) -> MatrixGame:
    """Split soldiers over fields. More soldiers take a field; more fields win 1."""
    soldiers = whole_number("soldiers", soldiers)
    fields = whole_number("fields", fields, least=1)
    count = comb(min(soldiers + fields - 1, 10**4), fields - 1)
    check_size("This Blotto", max(soldiers, fields, count**2))
    cuts = combinations_with_replacement(range(soldiers + 1), fields - 1)
    plans = [tuple(b - a for a, b in pairwise((0, *cut, soldiers))) for cut in cuts]

    def battle(mine: tuple[int, ...], theirs: tuple[int, ...]) -> int:
        lead = sum((a > b) - (a < b) for a, b in zip(mine, theirs, strict=True))
        return (lead > 0) - (lead < 0)

    names = ["-".join(map(str, plan)) for plan in plans]
    return matrix_game([[battle(a, b) for b in plans] for a in plans], names, names)


def shapley() -> MatrixGame:
    """Rock-paper-scissors in which a win pays 1 and neither a loss nor a tie costs anything."""
    actions = ("rock", "paper", "scissors")
    wins = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
    return matrix_game(wins, actions, actions, payoffs2=zip(*wins, strict=True))
