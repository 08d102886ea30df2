"""Many traversals, or many hands, at once.

A *node* is a number for a history, and a *row* is a number for an information set.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfrlib.core.strategy import Strategy
from cfrlib.deep.network import Network
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.engine.survey import TERMINAL
from cfrlib.games.protocol import CHANCE

ENDED = -1
Legal: TypeAlias = NDArray[np.bool_]
Policy: TypeAlias = Callable[[Ints], Floats]  # from rows to a number for each action


class Traversals(NamedTuple):
    rows: Ints  # where the traverser moved
    advantages: Floats
    met: Ints  # where the opponent did
    mixes: Floats  # and how


class Moves(NamedTuple):
    hand: Ints
    row: Ints
    action: Ints
    next_row: Ints  # the same player's next information set, or ENDED
    reward: Floats


def best(values: Floats, legal: Legal) -> Floats:
    """The best action everywhere; if several tie, each equally."""
    values = np.where(legal, values, -np.inf)
    top = values == values.max(axis=-1, keepdims=True)
    return np.asarray(top / top.sum(axis=-1, keepdims=True))


def matching(advantages: Floats, legal: Legal, greedy: bool = True) -> Floats:
    """Regret matching; but if `greedy`, the best action where no advantage is positive."""
    positive = np.maximum(advantages, 0) * legal
    total = positive.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(positive, total, best(advantages * greedy, legal), where=total > 0))


def _choose(mixes: Floats, rng: np.random.Generator) -> Ints:
    totals = mixes.cumsum(axis=1)
    return np.asarray((totals <= rng.random((len(mixes), 1)) * totals[:, -1:]).sum(axis=1))


class Arena(Protocol):
    """A game as the networks meet it: listed in full, or dealt as play goes."""

    actions: int  # the most at any information set
    digits: int  # how many of a memory's numbers a row takes
    scale: float  # chips for each unit of a payoff
    costly: bool  # to judge
    touched: int = 0

    def roots(self, count: int, rng: np.random.Generator) -> Ints: ...

    def mover(self, nodes: Ints) -> Ints: ...

    def first_child(self, nodes: Ints) -> Ints: ...

    def deal(self, nodes: Ints, rng: np.random.Generator) -> Ints:
        """A child of each of these chance nodes."""

    def payoffs(self, nodes: Ints, player: int) -> Floats:
        """Of a size near 1, which suits a network and changes no strategy."""

    def rows(self, nodes: Ints) -> Ints: ...

    def legal(self, rows: Ints) -> Legal: ...

    def owner(self, rows: Ints) -> Ints: ...

    def own(self, rows: Ints, player: int) -> Ints:
        """As the player's own networks number them."""
        return rows

    def network(self, player: int, width: int, policy: bool) -> Network: ...

    def prepared(self, policy: Policy) -> Policy:
        """The same, made ready for many questions."""
        return policy

    def strategy(self, policy: Policy) -> Strategy: ...

    def mixture(self, weighted: Sequence[tuple[float, Policy]]) -> Strategy:
        """The average of these, each weighted also by the mover's own reach."""

    def in_chips(self, values: Policy) -> Mapping[str, dict[str, float]]: ...

    def exploitability(self, strategy: Callable[[], Strategy]) -> float: ...

    def fingerprint(self) -> str: ...

    def traverse(
        self, policy: Policy, player: int, count: int, rng: np.random.Generator
    ) -> Traversals:
        """External sampling, with all the traversals going down a level together."""
        found = []

        def values(nodes: Ints) -> Floats:
            self.touched += len(nodes)
            mover, value = self.mover(nodes), self.payoffs(nodes, player)
            chance, theirs, mine = mover == CHANCE, mover == 3 - player, mover == player
            met, rows = self.rows(nodes[theirs]), self.rows(nodes[mine])
            dealt, mixes, legal = self.deal(nodes[chance], rng), policy(met), self.legal(rows)
            replies = self.first_child(nodes[theirs]) + _choose(mixes, rng)
            tried = self.first_child(nodes[mine])[:, None] + np.arange(self.actions)
            below = np.concatenate([dealt, replies, tried[legal]])
            actions, cuts = np.zeros(tried.shape), [len(dealt), len(dealt) + len(replies)]
            if len(below):
                value[chance], value[theirs], actions[legal] = np.split(values(below), cuts)
            value[mine] = (policy(rows) * actions).sum(axis=1)
            found.append((rows, (actions - value[mine, None]) * legal, met, mixes))
            return value

        values(self.roots(count, rng))
        return Traversals(*map(np.concatenate, zip(*found, strict=True)))

    def play(
        self, policies: Sequence[Policy], chosen: Ints, rng: np.random.Generator
    ) -> list[Moves]:
        """Each player's moves in whole hands. Player p uses `policies[chosen[p - 1, hand]]`."""
        nodes = self.roots(chosen.shape[1], rng)
        steps: list[list[tuple[Ints, Ints, Ints]]] = [[], []]
        while ((mover := self.mover(nodes)) != TERMINAL).any() or not steps[0]:
            self.touched += int((mover != TERMINAL).sum())
            nodes[mover == CHANCE] = self.deal(nodes[mover == CHANCE], rng)
            for side in (0, 1):
                hands = np.flatnonzero(mover == side + 1)
                rows, mixes = self.rows(nodes[hands]), np.zeros((len(hands), self.actions))
                for number, policy in enumerate(policies):
                    using = chosen[side, hands] == number
                    mixes[using] = policy(rows[using])
                actions = _choose(mixes, rng)
                nodes[hands] = self.first_child(nodes[hands]) + actions
                steps[side].append((hands, rows, actions))
        self.touched += len(nodes)
        moves = []
        for side in (0, 1):
            following, linked = np.full(len(nodes), ENDED), []
            for hands, rows, actions in reversed(steps[side]):
                reward = self.payoffs(nodes[hands], side + 1) * (following[hands] == ENDED)
                linked.append((hands, rows, actions, following[hands], reward))
                following[hands] = rows
            moves.append(Moves(*map(np.concatenate, zip(*linked, strict=True))))
        return moves
