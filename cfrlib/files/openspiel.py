"""OpenSpiel's games behind our protocol. OpenSpiel itself is imported only when one is given."""

from typing import Any, cast

from cfrlib.engine.arrays import compile_game
from cfrlib.games.protocol import CHANCE, Game, History
from cfrlib.games.stored import StoredGame, distinct

NO_ACTION = -1


class _State:
    """A simultaneous move is split in two, with player 1's half held back in `pending`."""

    def __init__(self, state: Any, open_play: bool, pending: int | None = None) -> None:
        self.state, self.open_play, self.pending = state, open_play, pending
        self.mover, self.infoset = CHANCE, ""
        self.payoffs = tuple(state.returns()) if state.is_terminal() else (0, 0)
        outcomes = state.chance_outcomes() if state.is_chance_node() else []
        self.ids = [outcome for outcome, _ in outcomes]
        self.probabilities = tuple(probability for _, probability in outcomes)
        if not state.is_chance_node() and not state.is_terminal():
            together = state.is_simultaneous_node()
            self.mover = (1 if pending is None else 2) if together else state.current_player() + 1
            self.ids = state.legal_actions(theirs := self.mover - 1)
            seen = state.history_str() if open_play else state.information_state_string(theirs)
            self.infoset = f"P{self.mover} {' / '.join(seen.splitlines())}".strip()
        self.actions = distinct(state.action_to_string(self.mover - 1, a) for a in self.ids)
        if not self.ids and not state.is_terminal():  # sitting out a simultaneous move
            self.ids, self.actions = [NO_ACTION], ("wait",)

    def child(self, action: str) -> "_State":
        chosen = self.ids[self.actions.index(action)]
        if not self.state.is_simultaneous_node():
            return _State(self.state.child(chosen), self.open_play)
        if self.pending is None:
            return _State(self.state, self.open_play, chosen)
        after = self.state.clone()
        after.apply_actions([self.pending, chosen])
        return _State(after, self.open_play)


class SpielGame(StoredGame):
    __hash__ = StoredGame.__hash__

    def state(self, history: History) -> Any:
        return cast(_State, self._find(history)).state


def from_openspiel(game: Any) -> Game:
    """A small two-player constant-sum game from `pyspiel.load_game`, checked and ready to solve."""
    if isinstance(game, type) or not hasattr(game, "new_initial_state"):
        raise ValueError(f"Expected a game from pyspiel.load_game; got {game!r:.80}.")
    import pyspiel

    title, kind = str(game), game.get_type()
    if game.num_players() != 2:
        raise ValueError(f"{title} has {game.num_players()} players; CFR here needs two players.")
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise ValueError(f"{title} does not list chance's probabilities, so it cannot be solved.")
    open_play = kind.information != pyspiel.GameType.Information.IMPERFECT_INFORMATION
    if not open_play and not kind.provides_information_state_string:
        raise ValueError(f"{title} does not say what its players know, so it cannot be solved.")
    ours = SpielGame(title, _State(game.new_initial_state(), open_play))
    compile_game(ours)
    return ours
