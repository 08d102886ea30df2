"""Neural fictitious self-play (Heinrich and Silver).

One network learns a best response by Q-learning, and another imitates all of those so far.
"""

from functools import partial
from typing import Any, NoReturn

import numpy as np

from cfrlib.core.strategy import Strategy
from cfrlib.deep.base import Neural
from cfrlib.deep.memory import Window, from_digits, to_digits
from cfrlib.deep.network import Examples
from cfrlib.deep.playing import ENDED, Legal, Policy, best
from cfrlib.engine.arrays import Floats

ANTICIPATION = 0.1  # how often a player uses the best response, and not the average
EXPLORATION = 0.06  # at first; it falls with the square root of the iteration
RECENT = 10  # the memory of moves holds about this many iterations


def _exploring(values: Floats, legal: Legal, share: float) -> Floats:
    return (1 - share) * best(values, legal) + share * best(0 * values, legal)


def _prospect(values: Floats, legal: Legal) -> Floats:
    return np.asarray(np.where(legal, values, -np.inf).max(axis=1))


class FictitiousSelfPlay(Neural):
    """A move is kept as its row, action, next row and reward; a response as the first two."""

    def set_up(self) -> None:
        self.value, self.imitator = self.networks("value"), self.networks("average", policy=True)
        pair = self.arena.digits + 1
        self.moves = self.memories("moves", 2 * pair, Window, RECENT * self.variant.traversals)
        self.responses = self.memories("responses", pair)

    def iterate(self, t: int) -> None:
        arena, variant, rng, digits = self.arena, self.variant, self.rng, self.arena.digits
        greedy = self.asking(self.value, partial(_exploring, share=EXPLORATION / t**0.5))
        responding = (rng.random((2, variant.traversals)) < ANTICIPATION).astype(np.int64)
        played = arena.play([self.asking(self.imitator), greedy], responding, rng)
        # With the weights from before any training: the role of the usual target network.
        prospect = self.asking(self.value, _prospect)
        one_hot, effort = np.eye(arena.actions), (variant.steps, variant.batch, variant.rate)
        for player, moves in enumerate(played, 1):
            made = np.column_stack([to_digits(arena.own(moves.row, player), digits), moves.action])
            after = to_digits(moves.next_row, digits)
            self.moves[player].add(np.column_stack([made, after, moves.reward]), rng)
            self.responses[player].add(made[responding[player - 1, moves.hand] == 1], rng)

            recent: Any = self.moves[player].samples
            rows = from_digits(recent[:, :digits])
            following = from_digits(recent[:, digits + 1 : -1])
            taken, worth = one_hot[recent[:, digits].astype(np.int64)], recent[:, -1].astype(float)
            worth[following != ENDED] += prospect(following[following != ENDED])
            self.value[player].train(Examples(rows, worth[:, None] * taken, taken), *effort, rng)
            chosen: Any = self.responses[player].samples
            rows, taken = from_digits(chosen[:, :-1]), one_hot[chosen[:, -1].astype(np.int64)]
            self.imitator[player].train(Examples(rows, taken, np.ones(len(rows))), *effort, rng)

    def current_policy(self) -> Policy:
        return self.asking(self.value, best)

    def new_average(self) -> Strategy:
        return self.arena.strategy(self.asking(self.imitator))

    def regret(self) -> NoReturn:
        raise ValueError("Neural fictitious self-play keeps no regrets.")
