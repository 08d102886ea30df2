"""A strategy that stays in the engine's tables, and is looked up on demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfrlib.core.checks import player_number
from cfrlib.core.protocols import Judge
from cfrlib.core.strategy import BestResponse, Strategy
from cfrlib.engine.arrays import Floats, Ints
from cfrlib.games.poker.cards import RANKED_SIZES, split
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.games.poker.rules import Poker, Public, UnknownInfoset
from cfrlib.games.protocol import Profile
from cfrlib.holdem.boards import BLOCKED, Boards, Singles
from cfrlib.holdem.kernels import EVALUATE, RESPOND
from cfrlib.holdem.passes import Walker
from cfrlib.holdem.tree import PublicTree, Tables, build


class Situation(NamedTuple):
    """A public state, hand by hand. It lists the hands of either range that miss the board."""

    player: int
    actions: tuple[str, ...]
    hands: list[str]
    mix: Floats  # by action and hand
    values: Floats  # likewise, in chips; nan where the opponent never comes here
    own: Floats  # the mover's range: each hand's starting weight times its realization weight
    theirs: Floats
    probability: float  # of this betting, given the board


def proportions(weights: Any) -> Any:
    """Regret matching down the first axis."""
    positive = np.maximum(weights, 0)
    total = positive.sum(axis=0)
    return np.divide(positive, total, np.full_like(positive, 1 / len(positive)), where=total > 0)


class PokerStrategy(Strategy):
    def __init__(
        self, game: Poker, weights: Tables = (), players: tuple[int, ...] = (1, 2)
    ) -> None:
        """It plays in proportion to the positive `weights`; without any, uniformly."""
        self.game, self._players = game, players
        self._weights = weights or self._tree.zeros()

    @cached_property
    def _boards(self) -> Boards:
        return build(self.game)[0]

    @cached_property
    def _tree(self) -> PublicTree:
        return build(self.game)[1]

    def __getitem__(self, infoset: str) -> dict[str, float]:
        actions, weights = self.raw(infoset)
        return dict(zip(actions, proportions(weights).tolist(), strict=True))

    def __iter__(self) -> Iterator[str]:
        for public in self.game.decisions():
            if (mover := self.game.spot(public).mover) in self._players:
                shown = set(public.cards)
                for hand in self.game.ranges[mover - 1]:
                    if shown.isdisjoint(split(hand)):
                        yield f"{hand} {public}".strip()

    def __len__(self) -> int:
        return sum(self.game.size.infosets[player - 1] for player in self._players)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PokerStrategy) and other.game == self.game:
            alike = map(np.array_equal, self.arrays(), other.arrays())
            return self._players == other._players and all(alike)
        as_long = isinstance(other, dict | Strategy) and len(other) == len(self)
        return as_long and super().__eq__(other)

    def __or__(self, other: Profile) -> Strategy:
        if not (isinstance(other, PokerStrategy) and other.game == self.game):
            return super().__or__(other)
        weights = self._tree.copied(self._weights)
        for block, mover, rows in self._tree.decisions():
            if mover in other._players:
                weights[block][rows] = other._weights[block][rows]
        return PokerStrategy(self.game, weights, tuple(sorted({*self._players, *other._players})))

    def part(self, player: int) -> "PokerStrategy":
        """One player's information sets alone, so that `a | b.part(2)` sets `a` against `b`."""
        self._needs(player := player_number(player))
        return PokerStrategy(self.game, self._weights, (player,))

    def arrays(self) -> list[Singles]:
        """For each node of each round's betting, its probabilities by (action, hand, line).

        The second axis has the classes of hands, board after board. The third has the earlier
        rounds' lines of betting.
        """
        return list(map(proportions, self.raw_arrays()))

    def raw_arrays(self) -> list[Singles]:
        return [self._weights[block][rows] for block, _, rows in self._own_decisions()]

    def with_arrays(self, arrays: Sequence[ArrayLike]) -> "PokerStrategy":
        """The strategy that plays in proportion to these, which are shaped like `arrays()`."""
        weights, decisions, arrays = self._tree.zeros(), self._own_decisions(), list(arrays)
        if len(arrays) != len(decisions):
            raise ValueError(f"Give {len(decisions)} arrays, as arrays() does; got {len(arrays)}.")
        for place, ((block, _, rows), given) in enumerate(zip(decisions, arrays, strict=True)):
            array, shape = np.asarray(given), weights[block][rows].shape
            if (got := array.shape) != shape or array.dtype.kind not in "buif":
                raise ValueError(f"Array {place} must be numbers of shape {shape}; got {got}.")
            if not 0 <= array.min() <= array.max() < 1e30:
                raise ValueError(f"Array {place} must hold finite numbers, none below 0.")
            weights[block][rows] = array
        return PokerStrategy(self.game, weights, self._players)

    def at(self, public: str = "") -> Situation:
        """How every hand plays at a public state, such as "kbc Qs b"."""
        game, hands, where = self.game, self._boards.hands, self.game.read_decision(public)
        self._needs(1, 2)
        spot, live = game.spot(where), hands.missing(where.cards) > 0
        ranges = hands.prior * live
        for seen, mover, move in game.moves(where):
            if mover:
                ranges[mover - 1] *= self.mixes(seen)[list(game.spot(seen).actions).index(move)]
        own, theirs = ranges[spot.mover - 1], ranges[2 - spot.mover]
        facing = hands.compatible(theirs)
        met = facing > 1e-6 * theirs.sum()  # anything less is rounding
        return Situation(
            spot.mover,
            tuple(spot.actions),
            list(compress(hands.names, live)),
            self.mixes(where)[:, live],
            (self._values(where) / np.where(met, facing, np.nan))[:, live],
            own[live],
            theirs[live],
            float((own * facing * met).sum() / hands.deals(hands.prior * live)),
        )

    def mixes(self, public: Public) -> Floats:
        """By action and hand, for the hands of both ranges; 0 for those that hold a card shown."""
        self._needs(self.game.spot(public).mover)
        classes = self._boards.locate(public)
        weights = self._column(self._weights, public, classes)
        return np.where(classes == BLOCKED, 0, proportions(weights))

    def last_ranges(self) -> Singles:
        """By player, class and line: the realization weights as the last round begins."""
        self._needs(1, 2)
        before, last = self._boards.classes[-2:]
        return self._walked[1].reach[-2].reshape(2, len(before.parent), -1)[:, last.parent]

    def action_values(self, infoset: str) -> dict[str, float]:
        """What each action wins in the whole hand, on average; nan where the opponent never is."""
        hand, public = self._split(infoset)
        here = self.at(str(public))
        return dict(zip(here.actions, here.values[:, here.hands.index(hand)].tolist(), strict=True))

    def ahead(self, infoset: str) -> float:
        """The share of the opponent's range that the hand beats now. A tie counts half."""
        hand, public = self._split(infoset)
        if (count := len(split(hand) + self.game.board(public))) not in RANKED_SIZES:
            raise ValueError(f"Hands of {count} cards have no ranking.")
        here, mine = self.at(str(public)), self.game.strength(hand, public)
        weights = here.theirs * [hand[:2] not in h and hand[-2:] not in h for h in here.hands]
        wins = np.sign([mine - self.game.strength(other, public) for other in here.hands])
        return float(weights @ (wins + 1) / 2 / weights.sum()) if weights.any() else np.nan

    def own_judge(self, game: object) -> Judge | None:
        # Locks may have made it keep the suits of that very game apart.
        apart = replace(game, symmetry=False) if isinstance(game, Holdem) else game
        return PokerJudge(self) if self.game in (game, apart) else None

    @cached_property
    def _walked(self) -> tuple[Tables, Walker]:
        """The action values before the last round, whose table takes no memory until it is used."""
        values, walker = self._tree.zeros(), Walker(self._tree)
        for player in (1, 2):
            walker.walk(player, EVALUATE, self._weights, values[: self._tree.rounds[-1].start])
        return values, walker

    def _values(self, public: Public) -> Floats:
        (values, walker), classes = self._walked, self._boards.locate(public)
        if len(public.board) == len(self.game.reveals):
            board = int(self._tree.classes[-1].first.searchsorted(classes.max(), "right")) - 1
            block, stores = self._tree.address(public)[0], walker.stores(self._weights, values)
            walker.one_board(self.game.spot(public).mover, stores, block, board)
        return self._column(values, public, classes)

    def _own_decisions(self) -> list[tuple[int, int, slice]]:
        return [decision for decision in self._tree.decisions() if decision[1] in self._players]

    def _needs(self, *players: int) -> None:
        if missing := set(players) - set(self._players):
            raise ValueError(f"The strategy is missing player {min(missing)}'s information sets.")

    def _split(self, infoset: str) -> tuple[str, Public]:
        hand, public = self.game.read_infoset(infoset)
        if (mover := self.game.spot(public).mover) not in self._players:
            raise UnknownInfoset(f"The strategy is missing player {mover}'s information sets.")
        return hand, public

    def _column(self, tables: Tables, public: Public, classes: Ints) -> Floats:
        block, rows, line = self._tree.address(public)
        return tables[block][rows, classes, line].astype(np.float64)

    def raw(self, infoset: str) -> tuple[tuple[str, ...], Floats]:
        """The actions, and the weights that they are played in proportion to."""
        hand, public = self._split(infoset)
        place = self._boards.locate(public)[self._boards.hands.number[hand]]
        return tuple(self.game.spot(public).actions), self._column(self._weights, public, place)


class PokerResponse(PokerStrategy, BestResponse):
    def __init__(self, strategy: PokerStrategy, player: int) -> None:
        strategy._needs(3 - player)
        tree, tables = strategy._tree, strategy._tree.zeros()
        self.value = Walker(tree).walk(player, RESPOND, strategy._weights, tables)
        for block, mover, rows in tree.decisions():
            if mover == player:
                values = tables[block][rows]
                best, open_ = values.max(axis=0), np.ones(values.shape[1:], bool)
                for row in values:  # the first of the best; argmax would copy the table twice over
                    chosen = (row == best) & open_
                    row[:], open_ = chosen, open_ & ~chosen
        super().__init__(strategy.game, tables, (player,))


class PokerJudge(Judge):
    def __init__(self, strategy: PokerStrategy) -> None:
        self.strategy = strategy

    def value(self) -> float:
        self.strategy._needs(1, 2)
        return Walker(self.strategy._tree).walk(1, EVALUATE, self.strategy._weights)

    def exploitability(self) -> float:
        self.strategy._needs(1, 2)
        return Walker(self.strategy._tree).exploitability(self.strategy._weights)

    def best_response(self, player: int) -> PokerResponse:
        return PokerResponse(self.strategy, player)

    def action_values(self, infoset: str) -> dict[str, float]:
        return self.strategy.action_values(infoset)


def checked_poker(strategy: object) -> PokerStrategy:
    if not isinstance(strategy, PokerStrategy):
        raise ValueError(
            "This needs a strategy for a hold'em game, as cfr, cfr+, linear or discounted give "
            f"it in run.average; got a {type(strategy).__name__}."
        )
    return strategy
