"""One player's pass over one block of betting, on some boards.

A *vector* has an entry for each class of the board and each line, with the line changing fastest.
Nearly every loop runs straight along vectors, so the compiler can work on 8 or 16 entries at once.
None of those loops sums along a vector, so the results are the same on every processor.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from cfrlib.engine.jit import helper, kernel, subroutine
from cfrlib.engine.lanes import load, store, wide_single_zeros
from cfrlib.holdem.boards import Classes, Singles
from cfrlib.holdem.pairs import SPAN, Rows, settle
from cfrlib.holdem.tree import Nodes

DESCEND, LEARN, EVALUATE, RESPOND = range(4)
ZERO, ONE = np.float32(0), np.float32(1)
# A regret that is halved again and again would sink to where arithmetic is very slow.
NEGLIGIBLE = np.float32(1e-30)
index = np.uint64  # unsigned, so that numba need not allow for a[-1]
# What multiplies the positive regrets, the negative ones and the strategy sums
Factors: TypeAlias = tuple[np.float32, np.float32, np.float32]


class Stores(NamedTuple):
    """A block's tables, each with a row for each action."""

    weights: Singles  # the strategy is in proportion to their positive parts
    regret: Singles  # outside LEARN, it takes the action values, if it has room
    total: Singles  # the strategy sums; in RESPOND, if it has room, the marks of locked entries


class Borders(NamedTuple):
    """What passes between rounds. Each is ordered by class; reaches have a row a player."""

    reach_in: Singles  # by the classes of the round before
    reach_out: Singles
    value_in: Singles  # from the round after
    value_out: Singles


class Scratch(NamedTuple):
    mix: Singles  # a vector for each node: the probability of the action that leads to it
    reach: Singles  # the weight of the player who took that action; then two starting rows
    value: Singles
    sums: Singles  # running totals of the opponent's reach
    rows: Rows  # empty, unless hands have two cards


@kernel
def sweep(
    nodes: Nodes,
    classes: Classes,
    stores: Stores,
    borders: Borders,
    scratch: Scratch,
    player: int,
    task: int,
    factors: Factors,
    first_board: int,
    last_board: int,
) -> None:
    lines = nodes.stake.shape[1]
    for board in range(first_board, last_board):
        low, high = classes.first[board], classes.first[board + 1]
        start, size = low * lines, (high - low) * lines
        _descend(nodes, classes, stores.weights, borders.reach_in, scratch, low, high)
        if task == DESCEND:
            _hand_on(nodes, borders.reach_out, scratch.reach, low, high)
            continue
        if len(scratch.rows.sums):
            settle(classes, scratch.rows, player, low, high)
        for node in range(len(nodes.mover) - 1, -1, -1):
            value = scratch.value[node, :size]
            if not nodes.mover[node]:
                if nodes.exit[node] >= 0 or not len(scratch.rows.sums):
                    _end(nodes, classes, borders.value_in, scratch, player, node, low, high)
                continue
            children = nodes.child[node], nodes.child[node] + nodes.children[node]
            _combine(scratch, value, children, nodes.mover[node] == player, task == RESPOND)
            if nodes.mover[node] == player and task == RESPOND and stores.total.shape[1]:
                _obey(scratch, value, children, stores.total[children[0] - 1, start : start + size])
            if nodes.mover[node] == player and stores.regret.shape[1]:
                for child in range(children[0], children[1]):
                    regret = stores.regret[child - 1, start : start + size]
                    if task == LEARN:
                        total = stores.total[child - 1, start : start + size]
                        _learn(regret, scratch.value[child], value, factors[0], factors[1])
                        _average(total, scratch.reach[child], factors[2])
                    else:
                        _copy(regret, 0, scratch.value[child], 0, size)
        _copy(borders.value_out, start, scratch.value[0], 0, size)


@helper
def _copy(target: Singles, to: int, source: Singles, start: int, size: int) -> None:
    for i in range(index(size)):
        target[index(to) + i] = source[index(start) + i]


@subroutine
def _descend(
    nodes: Nodes,
    classes: Classes,
    weights: Singles,
    reach_in: Singles,
    scratch: Scratch,
    low: int,
    high: int,
) -> None:
    """Regret matching at every node, and both players' reaches."""
    lines, count = nodes.stake.shape[1], len(nodes.mover)
    start, size = low * lines, (high - low) * lines
    for side in range(2):
        row, given = scratch.reach[count + side], reach_in[side]
        for k in range(low, high):
            to, at = (k - low) * lines, classes.parent[k] * nodes.entries + nodes.entry
            _copy(row, to, given, at, lines)
    total = scratch.value[0]
    for node in range(count):
        if not nodes.mover[node]:
            continue
        first, actions = nodes.child[node], nodes.children[node]
        # Two rows at once, as they come from main memory sooner that way.
        one = weights[first - 1, start : start + size]
        two = weights[first - 1 + min(1, actions - 1), start : start + size]
        for i in range(size):
            total[i] = max(one[i], ZERO) + (max(two[i], ZERO) if actions > 1 else ZERO)
        for child in range(first + 2, first + actions):
            weight = weights[child - 1, start : start + size]
            for i in range(size):
                total[i] += max(weight[i], ZERO)
        before = scratch.reach[nodes.latest[nodes.mover[node] - 1, node]]
        even = ONE / np.float32(actions)
        for child in range(first, first + actions):
            weight = weights[child - 1, start : start + size]
            mix, reach = scratch.mix[child], scratch.reach[child]
            for i in range(size):
                share = max(weight[i], ZERO) / total[i]
                mix[i] = share if total[i] > ZERO else even
                reach[i] = before[i] * mix[i]


@subroutine
def _hand_on(nodes: Nodes, reach_out: Singles, reach: Singles, low: int, high: int) -> None:
    lines, exits = nodes.stake.shape[1], nodes.exits
    for node in range(len(nodes.mover)):
        if nodes.exit[node] >= 0:
            for side in range(2):
                row = reach[nodes.latest[side, node]]
                for k in range(low, high):
                    to = (k * exits + nodes.exit[node]) * lines
                    _copy(reach_out[side], to, row, (k - low) * lines, lines)


@helper
def _combine(
    scratch: Scratch, value: Singles, children: tuple[int, int], mine: bool, best: bool
) -> None:
    """The opponent's probabilities are already in the values, so theirs are simply added."""
    for child in range(children[0], children[1]):
        below, mix, later = scratch.value[child], scratch.mix[child], child > children[0]
        if mine and best:
            for i in range(len(value)):
                value[i] = max(value[i], below[i]) if later else below[i]
        elif mine:
            for i in range(len(value)):
                value[i] = (value[i] if later else ZERO) + mix[i] * below[i]
        else:
            for i in range(len(value)):
                value[i] = (value[i] if later else ZERO) + below[i]


@helper
def _obey(scratch: Scratch, value: Singles, children: tuple[int, int], locked: Singles) -> None:
    """Where the player is locked, the best response must follow their mix."""
    for i in range(len(value)):
        if locked[i] > ZERO:
            value[i] = ZERO
            for child in range(children[0], children[1]):
                value[i] += scratch.mix[child, i] * scratch.value[child, i]


@helper
def _learn(
    regret: Singles, action: Singles, node: Singles, positive: np.float32, negative: np.float32
) -> None:
    for i in range(len(regret)):
        summed = regret[i] + (action[i] - node[i])
        kept = summed * (positive if summed > ZERO else negative)
        regret[i] = kept if abs(kept) > NEGLIGIBLE else ZERO


@helper
def _average(total: Singles, reach: Singles, fade: np.float32) -> None:
    for i in range(len(total)):
        total[i] = total[i] * fade + reach[i]


@subroutine
def _end(
    nodes: Nodes,
    classes: Classes,
    value_in: Singles,
    scratch: Scratch,
    player: int,
    node: int,
    low: int,
    high: int,
) -> None:
    """The counterfactual values where the round's betting ends."""
    stake, value, folder = nodes.stake[node], scratch.value[node], nodes.folder[node]
    lines, theirs = len(stake), scratch.reach[nodes.latest[2 - player, node]]
    if nodes.exit[node] >= 0:
        exits = nodes.exits
        for k in range(low, high):
            _copy(value, (k - low) * lines, value_in, (k * exits + nodes.exit[node]) * lines, lines)
        return
    sign = -ONE if folder == player else ONE
    value[: (high - low) * lines] = ZERO
    if classes.odds.shape[1]:
        _by_odds(classes.odds[0 if folder else 1], theirs, value, stake, sign)
    else:
        _by_cards(classes, scratch.sums, theirs, value, stake, sign, folder, low, high)


@helper
def _by_odds(
    odds: Singles, theirs: Singles, value: Singles, stake: Singles, sign: np.float32
) -> None:
    """SPAN lines at a time. Spare lanes spill into the next class's, which are written later."""
    lines = len(stake)
    for mine in range(len(odds)):
        for line in range(0, lines, SPAN):
            total = wide_single_zeros()
            for other in range(len(odds)):
                total = total + load(theirs, other * lines + line, total) * odds[mine, other]
            store(value, mine * lines + line, total)
        for i in range(lines):
            value[mine * lines + i] *= sign * stake[i]


@helper
def _by_cards(
    classes: Classes,
    sums: Singles,
    theirs: Singles,
    value: Singles,
    stake: Singles,
    sign: np.float32,
    folder: int,
    low: int,
    high: int,
) -> None:
    """Linear in the number of hands: running totals stand in for comparing each with each."""
    lines, strength = index(len(stake)), classes.strength
    for step in (1, -1):  # upward to win from the weaker hands, then downward to pay the stronger
        sums[:lines] = ZERO
        counted, factor = low if step == 1 else high - 1, sign if folder else np.float32(step)
        for k in range(counted, high if step == 1 else low - 1, step):
            # After a fold all hands count, whatever their strength.
            while (counted < high) if folder else (strength[counted] != strength[k]):
                members = np.float32(classes.held[counted + 1] - classes.held[counted])
                at = index(counted - low) * lines
                for i in range(lines):
                    sums[i] += members * theirs[at + i]
                counted += step
            at = index(k - low) * lines
            for i in range(lines):
                value[at + i] += factor * stake[i] * sums[i]
            if folder:  # nobody else holds this very card
                for i in range(lines):
                    value[at + i] -= sign * stake[i] * theirs[at + i]
        if folder:
            return


@kernel
def gather(nodes: Nodes, classes: Classes, values: Singles, above: Singles) -> None:
    """Add up each class's values over the next round's boards, always in the same order."""
    lines = nodes.stake.shape[1]
    for k in range(len(classes.parent)):
        to = index(classes.parent[k] * nodes.entries + nodes.entry)
        start, share = index(k * lines), classes.share[k]
        for i in range(index(lines)):
            above[to + i] += share * values[start + i]
