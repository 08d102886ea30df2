"""The last one or two rounds of no-limit Texas hold'em, from a board and two ranges."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar

from cfrlib.core.checks import amount, whole_number
from cfrlib.core.memory import check_memory
from cfrlib.games.poker.bet_sizes import ALL_IN, Size
from cfrlib.games.poker.betting import Betting, Offers, Spot, betting_round, continuing
from cfrlib.games.poker.cards import DECK, joined, split, typed_cards, unblocked
from cfrlib.games.poker.menus import Menus, menu_number, parse_menus
from cfrlib.games.poker.ranges import Range, parse_range
from cfrlib.games.poker.rules import Poker
from cfrlib.games.protocol import Number

Weights = tuple[tuple[str, float], ...]
Bets: TypeAlias = str | Iterable[float | str] | Mapping[Any, Any] | None


def no_limit_offers(
    sizes: Iterable[Size],
    spot: Spot,
    behind: Number,
    pot: Number,
    scale: float,
    rounds: int,
    least: Number = 0,
    digits: int = 2,
) -> Offers:
    """`behind` and `pot` are as the round began, and `scale` is the first pot over that one."""
    top, offers = max(spot.paid), {}
    totals, called = [], pot + 2 * top
    for share, kind in sizes if top < behind else ():
        if kind == "geometric" and rounds > 1:  # the same share in each round ends all-in
            share = ((1 + 2 * (behind - top) / called) ** (1 / rounds) - 1) / 2
        added = share * called * (scale if kind == "chips" else 1)
        added = top * (share - 1) if kind == "times the bet" else added
        # A raise is at least the bet that it faces, and nobody bets more than they have.
        totals.append(min(round(top + max(added, top - min(spot.paid), least), digits), behind))
    for total in sorted(totals):
        total = total if digits else int(total)
        chips = f"{total:.2f}".rstrip("0").rstrip(".")
        name, letter = ("raise to", "r") if top else ("bet", "b")
        offers[f"{name} {chips}"] = letter + chips, total
    return offers


@dataclass(frozen=True)
class River(Poker):
    showing: tuple[str, ...] = field()
    weights: tuple[Weights, Weights] = field(repr=False)
    ante: Number  # half the pot, so that the game is zero-sum
    stack: Number
    menus: Menus = field(repr=False)
    raises: int

    private, reveals, symmetry = 2, tuple[int, ...](), False

    @cached_property
    def deck(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(card for card in DECK if card not in self.showing)

    @cached_property
    def ranges(self) -> tuple[dict[str, Number], dict[str, Number]]:
        return dict(self.weights[0]), dict(self.weights[1])

    @property
    def sizes(self) -> tuple[float, ...]:
        """Player 1's opening bets, as shares of the pot."""
        return tuple(size.amount for size in self.menus[0][0])

    @cached_property
    def betting(self) -> tuple[Betting, ...]:  # type: ignore[override]
        """Each round, if nothing has been bet before it."""
        return tuple(self._street(street, 0) for street in range(len(self.menus)))

    def _street(self, street: int, before: Number) -> Betting:
        if before >= self.stack:
            return {"": Spot(0, (0, 0), {})}
        return betting_round(partial(self._wagers, street, before))

    def _wagers(self, street: int, before: Number, bets: int, spot: Spot) -> Offers:
        sizes = self.menus[street][menu_number(spot.mover, bets > 0)] if bets <= self.raises else ()
        behind, half = round(self.stack - before, 2), self.ante + before
        rounds = len(self.menus) - street
        return no_limit_offers(sizes, spot, behind, 2 * half, float(self.ante / half), rounds)


@dataclass(frozen=True)
class Turn(River):
    reveals = (1,)

    @cached_property
    def _rivers(self) -> dict[Number, tuple[Betting, int]]:
        """By what each player paid on the turn: the river's betting, and how many lines pay so."""
        turn, rivers, actions = self.betting[0], {}, 0
        views = len(self.ranges[0] | self.ranges[1]) * (len(self.deck) - 2)
        for paid, lines in Counter(turn[line].paid[0] for line in continuing(turn)).items():
            rivers[paid] = self._street(1, paid), lines
            actions += lines * len(rivers[paid][0])
            if actions * views > 1e7:  # as it goes, since even listing a huge tree takes long
                check_memory(8 * actions * views, "fewer sizes, fewer raises or smaller ranges")
        return rivers

    def betting_after(self, earlier: tuple[str, ...]) -> Betting:
        turn = self.betting[0]
        return self._rivers[turn[earlier[0]].paid[0]][0] if earlier else turn

    def bettings(self, round_: int) -> list[tuple[Betting, int]]:
        return list(self._rivers.values()) if round_ else super().bettings(0)


Street = TypeVar("Street", bound=River)


def _meeting(mine: dict[str, float], theirs: dict[str, float]) -> Weights:
    """My hands that leave the opponent something to hold, in a fixed order."""
    opponents = unblocked(mine, dict.fromkeys(theirs, 1))
    return tuple((hand, mine[hand]) for hand in sorted(mine) if opponents[hand])


def _overlap(one: dict[str, float], two: dict[str, float]) -> float:
    """The probability that hands drawn from each share a card."""
    apart = sum(one[hand] * weight for hand, weight in unblocked(one, two).items())
    return float(1 - apart / sum(one.values()) / sum(two.values()))


def river(
    board: str | Iterable[str],
    range1: Range = "any",
    range2: Range = "any",
    *,
    pot: Number = 100,
    stack: Number = 300,
    bets: Bets = None,
    raises: int = 1,
) -> River:
    """Player 1 acts first. `stack` is what each has left to bet, and `bets` are shares of the pot.

    A raise adds the same shares of the pot after calling. `raises` is how many there may be.
    The usual bets are half the pot and the pot, or all-in if that is less.
    """
    return _made(River, ("river",), board, (range1, range2), pot, stack, bets, raises)


def turn(
    board: str | Iterable[str],
    range1: Range = "any",
    range2: Range = "any",
    pot: Number = 100,
    stack: Number = 400,
    bets: Bets = "100%",
    raises: int = 0,
) -> Turn:
    """As `river`, from four cards: a round of betting, the last card, and another round."""
    return _made(Turn, ("turn", "river"), board, (range1, range2), pot, stack, bets, raises)


def _made(
    kind: type[Street],
    streets: tuple[str, ...],
    board: str | Iterable[str],
    typed: tuple[Range, Range],
    pot: Number,
    stack: Number,
    bets: Bets,
    raises: int,
) -> Street:
    cards, needed = typed_cards(board), 6 - len(streets)
    if len(cards) != needed:
        raise ValueError(
            f"The board {board!r} has {len(cards)} cards; on the {streets[0]} it needs {needed}."
        )
    ranges = []
    for player, text in enumerate(typed, 1):
        try:
            ranges.append(parse_range(text, cards))
        except ValueError as error:
            raise ValueError(f"Player {player}: {error}") from None
    weights = _meeting(*ranges), _meeting(*reversed(ranges))
    if not weights[0]:
        shared = set(split(next(iter(ranges[0])))) & set(split(next(iter(ranges[1]))))
        raise ValueError(f"The two ranges cannot be dealt together: both need {joined(shared)}.")
    # Single precision finds the hands that can meet by subtraction, so they must not be too few.
    if _overlap(*ranges) > 0.99:
        raise ValueError(
            "By their weights, the two ranges need the same card over 99% of the time. "
            "Leave out the hands that hold it, or give the others more weight."
        )
    pot, stack = amount("pot", pot), round(amount("stack", stack), 2)
    if not stack:
        raise ValueError("stack must be at least 0.01 chips.")
    usual = [size if size * pot <= stack else ALL_IN for size in (0.5, 1)]
    game = kind(
        tuple(split(joined(cards))),
        weights,
        amount("pot", pot / 2),
        stack,
        parse_menus(bets, usual, streets, pot, stack),
        whole_number("raises", raises),
    )
    game.bettings(len(streets) - 1)  # refuses a tree that is too large
    return game
