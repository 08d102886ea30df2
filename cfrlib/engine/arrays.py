"""A game as flat arrays.

A *sequence* is one action at one information set. Every table is a vector with an entry for each
sequence. Entries 0 and 1 are the empty sequences of players 1 and 2, before they first act.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from cfrlib.core.checks import check_strategy, distribution, every_action
from cfrlib.core.strategy import Strategy
from cfrlib.engine.survey import TERMINAL, Infoset, Survey, is_built_in, usual_step
from cfrlib.games.protocol import Game, Profile

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.uint32]  # unsigned, so that numba need not allow for a[-1]


class SequenceForm(NamedTuple):
    owned: Indices  # player p owns information sets owned[p - 1]:owned[p], parents first
    backward: Indices  # the same ranges, each reversed
    first: Indices  # information set i owns sequences first[i]:first[i + 1]
    before: Indices  # the sequence that leads to each sequence
    # Sequence s earns payoff[k] times the weight of the opponent's sequence versus[k],
    # for each k in row[s]:row[s + 1]. Chance's share is already in the payoff.
    row: Indices
    versus: Indices
    payoff: Floats


class Tables(NamedTuple):
    """What a tabular solver changes."""

    regret: Floats
    strategy_sum: Floats
    strategy: Floats
    plan: Floats  # the strategy's realization weights
    values: Floats  # scratch


class Tree(NamedTuple):
    mover: NDArray[np.int8]
    first_child: NDArray[np.int32]
    children: NDArray[np.int32]
    start: NDArray[np.int32]  # the sequence of the node's first action
    cumulative: Floats  # the probability of this chance outcome or an earlier sibling
    payoff: Floats  # to player 1


class Endings(NamedTuple):
    one: Ints  # player 1's last sequence
    two: Ints
    chance: Floats
    payoff: Floats  # to player 1, less the game's offset


@dataclass(frozen=True, eq=False)
class CompiledGame:
    infosets: dict[str, Infoset]  # in the order of the arrays
    form: SequenceForm
    tree: Tree
    total: float  # what the two payoffs always add up to
    depth: int
    endings: Endings
    offset: float  # taken from every payoff in `form`, as its digits would crowd theirs out

    @property
    def sequences(self) -> int:
        return int(self.form.first[-1])

    def vector(self, strategy: Profile, players: tuple[int, ...] = (1, 2)) -> Floats:
        """Check `strategy` at the information sets of `players`, and flatten it."""
        if isinstance(strategy, SolvedStrategy) and strategy._compiled is self:
            return strategy._vector
        check_strategy(strategy)
        needed = [name for name, infoset in self.infosets.items() if infoset.player in players]
        complaints = []
        if missing := [name for name in needed if name not in strategy]:
            complaints.append(f"The strategy is missing information set {_some(missing)}.")
        if unknown := [name for name in strategy if name not in self.infosets]:
            complaints.append(f"The game has no information set {_some(unknown)}.")
        if complaints:
            raise ValueError(" ".join(complaints))
        vector = np.zeros(self.sequences)
        for start, (name, infoset) in zip(self.form.first, self.infosets.items(), strict=False):
            if infoset.player in players:
                given = distribution(f"at information set {name!r}", strategy[name])
                mix = every_action(name, given, infoset.actions)
                vector[start : start + len(mix)] = list(mix.values())
        return vector

    def paying(self, payoffs: Floats) -> SequenceForm:
        """The sequence form with these payoffs at the endings."""
        one, two, chance, _ = self.endings
        row, versus, payoff = _payoff_matrix(one, two, payoffs * chance, self.sequences)
        return self.form._replace(row=row, versus=versus, payoff=payoff)

    def table(self, vector: Floats) -> dict[str, dict[str, float]]:
        entries = iter(vector[2:].tolist())
        return {
            name: {action: next(entries) for action in infoset.actions}
            for name, infoset in self.infosets.items()
        }


class SolvedStrategy(Strategy):
    """A strategy that stays a vector until somebody reads it."""

    def __init__(self, compiled: CompiledGame, vector: Floats) -> None:
        self._compiled, self._vector = compiled, vector

    @cached_property
    def _table(self) -> dict[str, dict[str, float]]:  # type: ignore[override]
        return self._compiled.table(self._vector)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return ", ".join(map(repr, names[:6])) + more


def compile_game(game: Game) -> CompiledGame:
    # Any other game may have changed since last time. Being frozen does not stop it: its rules
    # can read a field's contents, a class attribute or a global.
    return _compile_once(game) if is_built_in(game) else _compile(game)


def indices(values: ArrayLike) -> Indices:
    return np.asarray(values).astype(np.uint32)


def aligned_zeros(rows: int, size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Each row starts on a 64-byte boundary, so that no vector load straddles two."""
    each = 64 // np.dtype(dtype).itemsize
    size += -size % each
    raw = np.zeros(rows * size + each, dtype)
    start = -raw.ctypes.data % 64 // raw.itemsize
    return raw[start : start + rows * size].reshape(rows, size)


def _compile(game: Game) -> CompiledGame:
    found = Survey(game)

    def order(name: str) -> tuple[int, int, int]:
        # Parents first; then like with like, so that the processor can predict the loops.
        infoset = found.infosets[name]
        return infoset.player, infoset.level, -len(infoset.actions)

    infosets = {name: found.infosets[name] for name in sorted(found.infosets, key=order)}
    sizes = np.array([len(infoset.actions) for infoset in infosets.values()], dtype=np.int64)
    first = np.concatenate([[2], 2 + sizes.cumsum()])
    starts = np.array([infoset.start for infoset in infosets.values()], dtype=np.int64)
    renumbered = np.arange(first[-1])
    renumbered[renumbered[2:] + np.repeat(starts - first[:-1], sizes)] = range(2, first[-1])
    parents = renumbered[[infoset.parent for infoset in infosets.values()]]
    middle = sum(infoset.player == 1 for infoset in infosets.values())

    tree = Tree(
        mover=np.array(found.mover, dtype=np.int8),
        first_child=np.array(found.first_child, dtype=np.int32),
        children=np.array(found.children, dtype=np.int32),
        start=renumbered[found.start].astype(np.int32),
        cumulative=np.array(found.cumulative),
        payoff=np.array(found.payoff),
    )
    ends = tree.mover == TERMINAL
    one, two = (renumbered[np.asarray(last)[ends]] for last in found.last)
    offset = _offset(tree.payoff[ends])
    payoffs = tree.payoff - offset
    payoffs[list(found.lost)] += list(found.lost.values())
    endings = Endings(one, two, np.array(found.chance)[ends], payoffs[ends])
    form = SequenceForm(
        indices([0, middle, len(infosets)]),
        indices([*range(middle)[::-1], *range(middle, len(infosets))[::-1]]),
        indices(first),
        indices(np.concatenate([[0, 1], np.repeat(parents, sizes)])),
        *_payoff_matrix(one, two, endings.payoff * endings.chance, first[-1]),
    )
    return CompiledGame(infosets, form, tree, found.total, found.depth, endings, offset)


def _offset(payoffs: Floats) -> float:
    """The payoff nearest 0 if it is far from 0, compared with the gaps between payoffs."""
    nearest = float(payoffs[np.abs(payoffs).argmin()])
    far = abs(nearest) > 1e4 * usual_step(payoffs) or np.ptp(payoffs) == 0
    return nearest if far else 0.0


def _payoff_matrix(one: Ints, two: Ints, won: Floats, size: int) -> tuple[Indices, Indices, Floats]:
    """Both players' rows, with endings that share a pair of sequences added together."""
    pairs, slots = np.unique(np.append(one * size + two, two * size + one), return_inverse=True)
    payoff = np.bincount(slots, np.concatenate([won, -won])).astype(np.float64)
    rows, versus = np.divmod(pairs[payoff != 0], size)
    return indices(rows.searchsorted(np.arange(size + 1))), indices(versus), payoff[payoff != 0]


_compile_once = lru_cache(maxsize=16)(_compile)
