"""Parts of a game, as games in their own right. A *root* is a history at which a subgame starts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cfrlib.core.checks import expect, finite_number, player_number
from cfrlib.core.types import Mix, Number
from cfrlib.games.protocol import CHANCE, Game, History, branches, check_game, check_history


class _Part(Game):
    """Answers every question by asking the whole game."""

    def __init__(self, game: Game) -> None:
        check_game(game)
        self.game = game

    def whole(self, history: History) -> History:
        return history

    def is_terminal(self, history: History) -> bool:
        return self.game.is_terminal(self.whole(history))

    def payoff(self, history: History, player: int) -> Number:
        return self.game.payoff(self.whole(history), player)

    def player(self, history: History) -> int:
        return self.game.player(self.whole(history))

    def actions(self, history: History) -> Sequence[str]:
        return self.game.actions(self.whole(history))

    def infoset(self, history: History) -> str:
        return self.game.infoset(self.whole(history))

    def chance(self, history: History) -> Mix:
        return self.game.chance(self.whole(history))


class Trunk(_Part):
    """The game as far as the roots. There it ends, and pays player p `values[p][root]`."""

    def __init__(self, game: Game, roots: Iterable[History]) -> None:
        super().__init__(game)
        expect(roots, Iterable, "roots as a list of histories")
        roots = list(roots)
        for root in roots:
            check_history(game, root)
        self.values: dict[int, Mapping[History, Any]] = {p: dict.fromkeys(roots, 0) for p in (1, 2)}

    def is_terminal(self, history: History) -> bool:
        return history in self.values[1] or super().is_terminal(history)

    def payoff(self, history: History, player: int) -> Number:
        if history in self.values[player]:
            return self.values[player][history]
        return super().payoff(history, player)


class Locked(_Part):
    """The game in which chance moves at some information sets, with the mixes given."""

    def __init__(self, game: Game, mixes: Mapping[str, Mix]) -> None:
        super().__init__(game)
        self.mixes = mixes

    def player(self, history: History) -> int:
        mover = self.game.player(history)
        return CHANCE if mover != CHANCE and self.infoset(history) in self.mixes else mover

    def chance(self, history: History) -> Mix:
        dealt = self.game.player(history) == CHANCE
        return self.game.chance(history) if dealt else self.mixes[self.infoset(history)]


class Subgame(_Part):
    """Chance picks a root in proportion to its weight, and play goes on from there."""

    opening = 1  # moves before the whole game takes over

    def __init__(self, game: Game, weights: Mapping[History, Number]) -> None:
        super().__init__(game)
        expect(weights, Mapping, "weights as a dict, from roots to numbers")
        for root, weight in weights.items():
            check_history(game, root)
            finite_number(f"The weight of {root!r}", weight)
        if min(weights.values(), default=0) < 0 or not (total := sum(weights.values())):
            raise ValueError("The roots' weights must be 0 or more, and not all 0.")
        self.roots = {" ".join(root) or "start": root for root in weights}
        if len(self.roots) < len(weights):
            raise ValueError("Two roots read the same once their moves are joined with spaces.")
        self.odds = {name: weights[root] / total for name, root in self.roots.items()}

    def whole(self, history: History) -> History:
        return self.roots[history[0]] + history[self.opening :]

    def is_terminal(self, history: History) -> bool:
        return len(history) >= self.opening and super().is_terminal(history)

    def player(self, history: History) -> int:
        return super().player(history) if history else CHANCE

    def chance(self, history: History) -> Mix:
        return super().chance(history) if history else self.odds


class Gadget(Subgame):
    """A subgame in which `opponent` may first leave, and take an offer in place of playing.

    `views[root]` names what the opponent knows there, and `offers[view]` is what leaving pays them.
    Re-solving is safe only if two roots share a view just when the opponent cannot tell them apart.
    """

    opening = 2

    def __init__(
        self,
        game: Game,
        weights: Mapping[History, Number],
        opponent: int,
        views: Mapping[History, str],
        offers: Mapping[str, Number],
    ) -> None:
        super().__init__(game, weights)
        expect(views, Mapping, "views as a dict, from roots to names")
        expect(offers, Mapping, "offers as a dict, from views to payoffs")
        self.opponent, self.views, self.offers = player_number(opponent), views, offers
        for root in weights:
            if root not in views or views[root] not in offers:
                raise ValueError(f"The root {root!r} needs a view, and that view an offer.")
        ending = next(iter(weights))
        while not game.is_terminal(ending):
            ending += (branches(game, ending)[0],)
        self.total = game.payoff(ending, 1) + game.payoff(ending, 2)

    def is_terminal(self, history: History) -> bool:
        return history[1:] == ("leave",) or super().is_terminal(history)

    def payoff(self, history: History, player: int) -> Number:
        if history[1] != "leave":
            return super().payoff(history, player)
        offer = self.offers[self.views[self.whole(history)]]
        return offer if player == self.opponent else self.total - offer

    def player(self, history: History) -> int:
        return self.opponent if len(history) == 1 else super().player(history)

    def actions(self, history: History) -> Sequence[str]:
        return ("leave", "play") if len(history) == 1 else super().actions(history)

    def infoset(self, history: History) -> str:
        if len(history) == 1:
            return f"offer: {self.views[self.whole(history)]}"
        return super().infoset(history)
