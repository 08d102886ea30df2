"""A hold'em run's regrets, which are looked up on demand."""

from collections.abc import Iterator, Mapping

from cfrlib.holdem.boards import Singles
from cfrlib.holdem.strategy import PokerStrategy
from cfrlib.holdem.tree import build


class Regrets(Mapping[str, dict[str, float]]):
    """What the current strategy is in proportion to, times a scale."""

    def __init__(self, current: PokerStrategy, scale: float = 1) -> None:
        self._current, self._scale = current, scale

    def __getitem__(self, infoset: str) -> dict[str, float]:
        actions, weights = self._current.raw(infoset)
        return dict(zip(actions, (weights * self._scale).tolist(), strict=True))

    def __iter__(self) -> Iterator[str]:
        return iter(self._current)

    def __len__(self) -> int:
        return len(self._current)

    def __repr__(self) -> str:
        return f"<The regrets of {len(self):,} information sets: look one up by name>"


class TableRegrets(Regrets):
    """The tables leave out chance's share of the reach, which is the same for a set's actions."""

    def __getitem__(self, infoset: str) -> dict[str, float]:
        game, boards = self._current.game, build(self._current.game)[0]
        hand, public = game.read_infoset(infoset)
        weight = boards.hands.prior[game.spot(public).mover - 1, boards.hands.number[hand]]
        chance = float(weight / boards.deals * boards.chance(len(public.board)))
        return {action: r * chance for action, r in super().__getitem__(infoset).items()}

    def arrays(self) -> list[Singles]:
        """Shaped like a strategy's, in chips, as if each of the opponent's hands had chance 1."""
        return [array.copy() for array in self._current.raw_arrays()]
