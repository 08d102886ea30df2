"""Games whose rules come from elsewhere, as a tree of positions."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Protocol

from cfrlib.games.protocol import Game, History, Mix, Number


class Position(Protocol):
    actions: tuple[str, ...]  # none where the game is over
    mover: int
    infoset: str
    probabilities: tuple[Number, ...]
    payoffs: tuple[Number, Number]

    def child(self, action: str) -> "Position": ...


class StoredGame(Game):
    def __init__(self, title: str, root: Position) -> None:
        self.title = title
        self._last: tuple[History, tuple[Position, ...]] = (), (root,)

    def _find(self, history: History) -> Position:
        # A walk asks about neighbours one after another, so most of the last path can be reused.
        known, path = self._last
        if history != known:
            shared = min(len(known), len(history))
            while known[:shared] != history[:shared]:
                shared -= 1
            path = path[: shared + 1]
            for action in history[shared:]:
                path += (path[-1].child(action),)
            self._last = history, path
        return path[-1]

    def is_terminal(self, history: History) -> bool:
        return not self._find(history).actions

    def payoff(self, history: History, player: int) -> Number:
        return self._find(history).payoffs[player - 1]

    def player(self, history: History) -> int:
        return self._find(history).mover

    def actions(self, history: History) -> Sequence[str]:
        return self._find(history).actions

    def infoset(self, history: History) -> str:
        return self._find(history).infoset

    def chance(self, history: History) -> Mix:
        position = self._find(history)
        return dict(zip(position.actions, position.probabilities, strict=True))

    def __hash__(self) -> int:  # its rules never change, so it need be compiled only once
        return id(self)

    def __repr__(self) -> str:
        return f"<Game {self.title!r}>"


def distinct(labels: Iterable[str]) -> tuple[str, ...]:
    """An empty label becomes its position; a repeated one gets its position in brackets."""
    names = [label or str(place) for place, label in enumerate(labels, 1)]
    while len(counts := Counter(names)) < len(names):
        names = [f"{n} ({place})" if counts[n] > 1 else n for place, n in enumerate(names, 1)]
    return tuple(names)
