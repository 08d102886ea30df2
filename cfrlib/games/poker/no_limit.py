"""Heads-up no-limit Texas hold'em, with a menu of bet sizes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial

from cfrlib.core.checks import whole_number
from cfrlib.games.poker.bet_sizes import ALL_IN, Size
from cfrlib.games.poker.betting import Betting, Offers, Spot, betting_round, continuing
from cfrlib.games.poker.cards import DECK, RANKS, SUITS
from cfrlib.games.poker.menus import Menus, menu_number, parse_menus
from cfrlib.games.poker.rules import Poker
from cfrlib.games.poker.streets import Bets, no_limit_offers
from cfrlib.games.protocol import Number

STREETS = ("preflop", "flop", "turn", "river")
USUAL = "50%, 100%, all-in"


@dataclass(frozen=True)
class NoLimit(Poker):
    stack: int
    blinds: tuple[int, int]
    menus: Menus = field(repr=False)
    raises: int

    private, reveals, symmetry, ante = 2, (3, 1, 1), True, 0
    deck, ranks, suits = DECK, RANKS, SUITS

    @cached_property
    def betting(self) -> tuple[Betting, ...]:  # type: ignore[override]
        """Each round, if nobody has put in more than the big blind before it."""
        return tuple(self._street(r, self.blinds[1] * (r > 0)) for r in range(len(STREETS)))

    @cached_property
    def _known(self) -> dict[tuple[int, Number], Betting]:
        return {}

    def _street(self, street: int, before: Number) -> Betting:
        """`before` is what each has paid in the earlier rounds."""
        if (street, before) not in self._known:
            opener, blinds = (2, (0, 0)) if street else (1, self.blinds)
            self._known[street, before] = (
                betting_round(partial(self._wagers, street, before), opener, blinds)
                if before < self.stack
                else {"": Spot(0, (0, 0), {})}
            )
        return self._known[street, before]

    def _wagers(self, street: int, before: Number, bets: int, spot: Spot) -> Offers:
        sizes = self.menus[street][menu_number(spot.mover, bets > 0)]
        if bets > self.raises:
            sizes = tuple(size for size in sizes if size == Size(ALL_IN))
        scale = self.blinds[1] / (before or self.blinds[1])
        rules = self.stack - before, 2 * before, scale, len(STREETS) - street
        return no_limit_offers(sizes, spot, *rules, least=self.blinds[1], digits=0)

    def betting_after(self, earlier: tuple[str, ...]) -> Betting:
        before: Number = 0
        for street, line in enumerate(earlier):
            before += self._street(street, before)[line].paid[0]
        return self._street(len(earlier), before)

    def bettings(self, round_: int) -> list[tuple[Betting, int]]:
        paid: Counter[Number] = Counter({0: 1})
        for street in range(round_):
            earlier, paid = paid, Counter()
            for before, lines in earlier.items():
                for line in continuing(betting := self._street(street, before)):
                    paid[before + betting[line].paid[0]] += lines
        return [(self._street(round_, before), lines) for before, lines in paid.items()]


def no_limit_holdem(
    stack: int = 20_000, blinds: Iterable[int] = (50, 100), bets: Bets = USUAL, raises: int = 1
) -> NoLimit:
    """Player 1 is the small blind, and opens only the first round. Chips are whole.

    After so many `raises` in a round, only all-in is left of the menu.
    """
    listed = list(blinds) if isinstance(blinds, Iterable) and not isinstance(blinds, str) else []
    if len(listed) != 2:
        raise ValueError(f"blinds must be the small and the big, like (50, 100); got {blinds!r}.")
    small = whole_number("The small blind", listed[0], least=1)
    big = whole_number("The big blind", listed[1], least=small)
    stack = whole_number("stack, which includes the blind,", stack, least=big + 1)
    menus = parse_menus(bets, USUAL, STREETS, 2 * big, stack)
    game = NoLimit(stack, (small, big), menus, whole_number("raises", raises))
    _ = game.betting  # refuses a round that is too large
    return game
