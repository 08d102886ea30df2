"""All the folds and showdowns of one board together, for hands of two cards.

A *row* has a number for each ending and line, and is moved 8 numbers at a time. Where fewer are
left, a store spills into the next place, which is always written later.
"""

from typing import Any, NamedTuple

import numpy as np

from cfrlib.engine.arrays import Ints, aligned_zeros
from cfrlib.engine.jit import helper, subroutine
from cfrlib.engine.lanes import WIDTH, if_positive, load, single_zeros, store, wide_single_zeros
from cfrlib.holdem.boards import Classes, Singles
from cfrlib.holdem.tree import Nodes

CARDS, SPAN = 52, 2 * WIDTH
index = np.uint64


class Rows(NamedTuple):
    width: int
    lines: int
    shown: int  # how many of a row's numbers are for showdowns, which come first
    reach: Singles  # the kernel's vectors, end to end
    value: Singles
    sources: Ints  # by player and ending: where the opponent's reach starts in those
    targets: Ints  # by ending: where its value does
    stakes: Singles  # a row for each player, with the sign of a fold
    showdowns: Singles  # a row of 1 for a showdown and 0 for a fold
    weights: Singles  # a row for each class: the opponent's reach
    won: Singles  # likewise
    sums: Singles  # running totals of the reach that holds each card


def rows_for(nodes: Nodes, classes: int, reach: Singles, value: Singles) -> Rows:
    """With room for so many classes on a board. With room for none, they are not used."""
    ends = np.flatnonzero((nodes.mover == 0) & (nodes.exit < 0))
    ends, lines = ends[nodes.folder[ends].argsort(kind="stable")], nodes.stake.shape[1]
    width = -(-(len(ends) * lines + -lines % WIDTH) // SPAN) * SPAN
    signs = np.where(nodes.folder[ends, None] == [[[1]], [[2]]], -1, 1)
    stakes = np.zeros((2, width), np.float32)
    stakes[:, : len(ends) * lines] = (signs * nodes.stake[ends]).reshape(2, -1)
    shown = int((nodes.folder[ends] == 0).sum()) * lines
    sizes = classes * width, classes * width, CARDS * SPAN * (classes > 0)
    return Rows(
        width,
        lines,
        shown,
        reach.ravel(),
        value.ravel(),
        np.ascontiguousarray(nodes.latest[::-1, ends] * reach.shape[1]),
        ends * value.shape[1],
        stakes,
        (np.arange(width) < shown).astype(np.float32),
        *(aligned_zeros(1, size, np.float32)[0] for size in sizes),
    )


@helper
def settle(classes: Classes, rows: Rows, player: int, low: int, high: int) -> None:
    """Linear in the number of hands: running totals stand in for comparing each with each."""
    count, lines, held = high - low, rows.lines, classes.held[low : high + 1]
    for end, source in enumerate(rows.sources[player - 1]):
        for line in range(0, lines, WIDTH):
            column = end * lines + line
            _move(rows.weights, column, rows.width, rows.reach, source + line, lines, count)
    stakes, strength = rows.stakes[player - 1], classes.strength[low:high]
    for column in range(0, len(rows.targets) * lines, SPAN):
        _tally(rows, column, stakes, strength, held, classes.cards)
    for end, target in enumerate(rows.targets):
        for line in range((lines - 1) // WIDTH * WIDTH, -1, -WIDTH):
            _move(rows.value, target + line, lines, rows.won, end * lines + line, rows.width, count)


@subroutine
def _move(
    target: Singles, to: int, step: int, source: Singles, start: int, stride: int, count: int
) -> None:
    zeros = single_zeros()
    for k in range(count):
        store(target, to + k * step, load(source, start + k * stride, zeros))


@helper
def _met(sums: Singles, total: Any, cards: Ints, hand: int) -> Any:
    """The reach counted so far that holds neither card, less the hand's own if that is counted."""
    one, two = SPAN * cards[index(hand), 0], SPAN * cards[index(hand), 1]
    return total - load(sums, one, total) - load(sums, two, total)


@subroutine
def _tally(
    rows: Rows, column: int, stakes: Singles, strength: Ints, held: Ints, cards: Ints
) -> None:
    """Some columns' values. A showdown wins from the weaker hands and loses to the stronger."""
    width, weights, won, sums = rows.width, rows.weights, rows.won, rows.sums
    total, count, first = wide_single_zeros(), len(strength), 0
    sums[:] = 0
    while first < count and column < rows.shown:  # a run of equal hands at a time
        last = first
        while last < count and strength[index(last)] == strength[index(first)]:
            store(won, last * width + column, _met(sums, total, cards, held[index(last)]))
            last += 1
        total = _count(sums, total, weights, column, width, held, cards, first, last)
        for k in range(first, last):
            at = k * width + column
            store(won, at, load(won, at, total) + _met(sums, total, cards, held[index(k)]))
        first = last
    total = _count(sums, total, weights, column, width, held, cards, first, count)
    showdown, stake = load(rows.showdowns, column, total), load(stakes, column, total)
    for k in range(count):
        at, met = k * width + column, _met(sums, total, cards, held[index(k)])
        chips = if_positive(showdown, load(won, at, total) - met, load(weights, at, total) + met)
        store(won, at, chips * stake)


@helper
def _count(
    sums: Singles,
    total: Any,
    weights: Singles,
    column: int,
    width: int,
    held: Ints,
    cards: Ints,
    first: int,
    last: int,
) -> Any:
    """Adds these classes to their cards' sums, and returns the total with them."""
    k = first
    for hand in range(held[index(first)], held[index(last)]):
        k += hand == held[index(k + 1)]  # without a branch, which the processor could not foresee
        weight = load(weights, k * width + column, total)
        one, two = SPAN * cards[index(hand), 0], SPAN * cards[index(hand), 1]
        store(sums, one, load(sums, one, total) + weight)
        store(sums, two, load(sums, two, total) + weight)
        total = total + weight
    return total
