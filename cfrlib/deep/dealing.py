"""A hold'em game of any size. Cards are dealt, and a network is asked only where play goes."""

import hashlib
import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from cfrlib.core.checks import expect
from cfrlib.core.strategy import Strategy
from cfrlib.deep.betting import BettingTree
from cfrlib.deep.layouts import CardNetwork
from cfrlib.deep.memory import DIGIT_BITS
from cfrlib.deep.playing import Arena, Legal, Policy
from cfrlib.deep.strategy import NetworkStrategy, mixed, plain
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.holdem.asked import can_judge
from cfrlib.holdem.boards import BLOCKED
from cfrlib.holdem.ranking import hands_of, rank_each
from cfrlib.holdem.regrets import Regrets
from cfrlib.holdem.tree import build


class Dealer(Arena):
    """Node n is state `n % states` of the betting, in deal `n // states` of the latest batch."""

    costly = True

    def __init__(self, game: Holdem) -> None:
        expect(game, Holdem, "a game from games.holdem or flop_holdem")
        self.game, self.tree = game, BettingTree(game)
        self.actions, self.digits = self.tree.legal.shape[1], -(-self.tree.bits // DIGIT_BITS)
        self.states, self.scale = self.tree.size, float(self.tree.stake.max()) / 2
        self.judged = can_judge(game)

    def roots(self, count: int, rng: np.random.Generator) -> Ints:
        """Deals each hand's cards, the board's too. A row shows only those turned up so far."""
        hands, private = hands_of(self.game), self.game.private
        cards = rng.random((count, len(hands.place))).argsort(axis=1)
        seen = cards[:, private : private + self.tree.groups[-1].stop]
        both = np.vstack([seen, np.hstack([cards[:, :private], seen[:, private:]])])
        one, two = rank_each(hands.ranker, hands.codes.take(both)).reshape(2, count)
        self._views, self._wins = self.tree.views(both).reshape(2, count), np.sign(one - two)
        return np.arange(count) * self.states

    def mover(self, nodes: Ints) -> Ints:
        return np.asarray(self.tree.mover[nodes % self.states])

    def first_child(self, nodes: Ints) -> Ints:
        states = nodes % self.states
        return np.asarray(nodes - states + self.tree.first_child[states])

    def deal(self, nodes: Ints, rng: np.random.Generator) -> Ints:
        return self.first_child(nodes)

    def payoffs(self, nodes: Ints, player: int) -> Floats:
        deals, states = np.divmod(nodes, self.states)
        folder = self.tree.folder[states]
        wins = np.where(folder, 2 * folder - 3, self._wins[deals]) * (3 - 2 * player)
        return np.asarray(wins * self.tree.stake[states] / self.scale)

    def rows(self, nodes: Ints) -> Ints:
        deals, states = np.divmod(nodes, self.states)
        return self.tree.rows(self._views[self.tree.mover[states] - 1, deals], states)

    def _shared_states(self, rows: Ints) -> Ints:
        return self.state(rows[:1] if rows.ndim == 2 else rows)  # a grid's hands have the same

    def legal(self, rows: Ints) -> Legal:
        return np.asarray(self.tree.legal[self._shared_states(rows)])

    def owner(self, rows: Ints) -> Ints:
        return np.asarray(self.tree.mover[self._shared_states(rows)])

    def state(self, rows: Ints) -> Ints:
        """The betting so far, as a number below `states`."""
        return self.tree.state_of(rows)

    def hand_class(self, rows: Ints) -> Ints:
        """The cards so far, as a place in `hand_classes(game)` with its rounds laid end to end."""
        views, classes = self._classes
        return np.asarray(classes[views.searchsorted(self.tree.view_of(rows))])

    @cached_property
    def _classes(self) -> tuple[Ints, Ints]:
        boards, views, classes, earlier = build(self.game)[0], [], [], 0
        for shown, class_of in zip(boards.cards_shown, boards.class_of, strict=True):
            board, hand = np.nonzero(class_of != BLOCKED)
            views.append(self.tree.views(np.hstack([boards.hands.cards[hand], shown[board]])))
            classes.append(earlier + class_of[board, hand])
            earlier += class_of.max() + 1
        ordered, first = np.unique(np.concatenate(views), return_index=True)
        return ordered, np.concatenate(classes)[first]

    def network(self, player: int, width: int, policy: bool) -> CardNetwork:
        return CardNetwork(self.tree, width, policy)

    def strategy(self, policy: Policy) -> Strategy:
        return NetworkStrategy(self.tree, partial(plain, self.tree, policy))

    def mixture(self, weighted: Sequence[tuple[float, Policy]]) -> Strategy:
        return NetworkStrategy(self.tree, partial(mixed, self.tree, weighted))

    def in_chips(self, values: Policy) -> Regrets:
        weights = partial(plain, self.tree, values)
        return Regrets(NetworkStrategy(self.tree, weights), self.scale)

    def exploitability(self, strategy: Callable[[], Strategy]) -> float:
        judge = strategy().own_judge(self.game) if self.judged else None
        return judge.exploitability() if judge else math.nan

    def fingerprint(self) -> str:
        game = self.game
        betting = [[(line, spot.paid) for line, spot in r.items()] for r in game.betting]
        rules = "dealt", game.deck, game.private, game.reveals, game.ante, game.symmetry, betting
        return hashlib.sha256(repr(rules).encode()).hexdigest()
