"""Judging a strategy: its value, the best response to it, and its exploitability."""

from collections.abc import Hashable
from functools import cache

from cfrlib.core.checks import check_strategy, player_number
from cfrlib.core.types import Number, Profile
from cfrlib.games.protocol import Game, History, check_rules, checked_payoff, infosets
from cfrlib.textbook.matching import normalize
from cfrlib.textbook.weights import next_move, reach


def value(game: Game, strategy: Profile, player: int = 1, history: History = ()) -> Number:
    """What `player` wins on average from `history` on, if both follow `strategy`."""
    check_rules(game, history)
    if game.is_terminal(history):
        return checked_payoff(game, history, player_number(player))
    moves = next_move(game, strategy, history)
    return sum(p * value(game, strategy, player, (*history, a)) for a, p in moves.items())


def beliefs(game: Game, strategy: Profile, infoset: str) -> dict[History, Number]:
    """How likely each history is, given that the mover finds themselves in `infoset`.

    Where the opponent never lets play arrive, all histories count equally.
    """
    members = infosets(game).get(infoset) if isinstance(infoset, Hashable) else None
    if members is None:
        raise ValueError(f"The game has no information set {infoset!r:.80}.")
    mover = game.player(members[0])
    return normalize({h: reach(game, strategy, h).without(mover) for h in members})


def action_values(game: Game, strategy: Profile, infoset: str) -> dict[str, Number]:
    """What each action is worth to the mover, who knows only the information set."""
    belief = beliefs(game, strategy, infoset)
    any_history = next(iter(belief))
    mover = game.player(any_history)
    return {
        action: sum(p * value(game, strategy, mover, (*h, action)) for h, p in belief.items())
        for action in game.actions(any_history)
    }


def best_response(game: Game, strategy: Profile, player: int) -> dict[str, dict[str, int]]:
    """The best that `player` can do against the opponent's part of `strategy`."""
    check_rules(game)
    check_strategy(strategy)
    members = infosets(game, player_number(player))
    actions = {infoset: game.actions(found[0]) for infoset, found in members.items()}
    # The player's own probabilities cancel out of every comparison, so any will do.
    profile = {**strategy, **{infoset: {actions[infoset][0]: 1} for infoset in members}}

    @cache
    def best_action(infoset: str) -> str:
        # One choice for the whole information set: the responder cannot see which history it is.
        weights = {h: reach(game, profile, h).without(player) for h in members[infoset]}
        totals = {a: sum(w * worth((*h, a)) for h, w in weights.items()) for a in actions[infoset]}
        return max(totals, key=totals.__getitem__)

    @cache
    def worth(history: History) -> Number:
        if game.is_terminal(history):
            return checked_payoff(game, history, player)
        if game.player(history) == player:
            return worth((*history, best_action(game.infoset(history))))
        return sum(p * worth((*history, a)) for a, p in next_move(game, profile, history).items())

    return {i: {a: int(a == best_action(i)) for a in actions[i]} for i in members}


def exploitability(game: Game, strategy: Profile) -> Number:
    """The mean, over the two players, of what switching to a best response would gain."""
    check_rules(game)
    check_strategy(strategy)
    gains = [
        value(game, {**strategy, **best_response(game, strategy, player)}, player)
        - value(game, strategy, player)
        for player in (1, 2)
    ]
    return sum(gains) / 2
