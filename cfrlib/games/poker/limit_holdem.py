"""Hold'em with fixed bets, from Kuhn poker's size to Rhode Island's and beyond."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cfrlib.core.checks import amount, flag, is_finite, whole_number
from cfrlib.games.poker.betting import Betting, limit_round
from cfrlib.games.poker.cards import RANKED_SIZES, RANKS, SUITS
from cfrlib.games.poker.rules import Poker
from cfrlib.games.protocol import Number


@dataclass(frozen=True)
class Holdem(Poker):
    ranks: str
    suits: str
    private: int
    reveals: tuple[int, ...]
    ante: Number
    bets: tuple[Number, ...]
    most_bets: int | tuple[int, ...]
    symmetry: bool
    blinds: tuple[Number, Number]
    openers: tuple[int, ...]

    @cached_property
    def deck(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(rank + suit for rank in self.ranks for suit in self.suits)

    @cached_property
    def betting(self) -> tuple[Betting, ...]:  # type: ignore[override]
        limits = self.most_bets
        limits = limits if isinstance(limits, tuple) else (limits,) * len(self.bets)
        blinds = [self.blinds, *[(0, 0)] * len(self.reveals)]
        return tuple(map(limit_round, self.bets, limits, self.openers, blinds))


def _letters(name: str, given: Any, allowed: str) -> str:
    if not (isinstance(given, str) and 0 < len(set(given) & set(allowed)) == len(given)):
        raise ValueError(f"{name} must be different letters from {allowed!r}; got {given!r}.")
    return "".join(letter for letter in allowed if letter in given)


def _listed(name: str, given: Any) -> tuple[Any, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ValueError(f"{name} must be a list of numbers; got {given!r}.")
    return tuple(given)


def _forced(name: str, chips: Any) -> Any:
    return 0 if is_finite(chips) and chips == 0 else amount(f"{name}, unless it is 0,", chips)


def holdem(
    *,
    ranks: str = RANKS,
    suits: str = SUITS,
    private: int = 1,
    reveals: Iterable[int] = (1, 1),
    ante: Number = 5,
    bets: Iterable[Number] = (10, 20, 20),
    most_bets: int | Iterable[int] = 3,
    symmetry: bool = True,
    blinds: Iterable[Number] = (0, 0),
    openers: Iterable[int] | None = None,
) -> Holdem:
    """Each player pays the ante and their blind, and gets `private` cards. `reveals` has the number
    of cards turned up between rounds. `bets` has each round's size of bet, `openers` its first
    player, and `most_bets` its limit on bets and raises together. The defaults are Rhode Island's.
    """
    if isinstance(private, bool) or private not in (1, 2):
        raise ValueError(f"private must be 1 or 2 cards; got {private!r}.")
    reveals = tuple(whole_number("each of reveals", n, 1) for n in _listed("reveals", reveals))

    def by_round(name: str, given: Any, things: str) -> tuple[Any, ...]:
        if len(listed := _listed(name, given)) != len(reveals) + 1:
            raise ValueError(
                f"reveals={reveals} makes {len(reveals) + 1} rounds, so {name} needs that many "
                f"{things}; got {listed}."
            )
        return listed

    blinds = tuple(_forced("each of blinds", blind) for blind in _listed("blinds", blinds))
    if len(blinds) != 2:
        raise ValueError(f"blinds must be player 1's and player 2's, like (50, 100); got {blinds}.")
    first = by_round("openers", [1] * (len(reveals) + 1) if openers is None else openers, "players")
    if any(isinstance(player, bool) or player not in (1, 2) for player in first):
        raise ValueError(f"Each of openers must be player 1 or 2; got {first}.")
    game = Holdem(
        _letters("ranks", ranks, RANKS),
        _letters("suits", suits, SUITS),
        int(private),
        reveals,
        _forced("ante", ante) if any(blinds) else amount("ante", ante),
        tuple(amount("each of bets", size) for size in by_round("bets", bets, "sizes")),
        tuple(whole_number("most_bets", n, 1) for n in by_round("most_bets", most_bets, "limits"))
        if isinstance(most_bets, Iterable) and not isinstance(most_bets, str)
        else whole_number("most_bets", most_bets, least=1),
        flag("symmetry", symmetry),
        blinds,
        tuple(map(int, first)),
    )
    shown = game.private + sum(game.reveals)
    if shown not in RANKED_SIZES:
        raise ValueError(f"A showdown here has {shown} cards; it must have one of {RANKED_SIZES}.")
    if shown + game.private > len(game.deck):
        raise ValueError(f"A hand uses {shown + game.private} cards of a deck of {len(game.deck)}.")
    return game


def rhode_island(ranks: str = RANKS, suits: str = SUITS, symmetry: bool = True) -> Holdem:
    """One card each, two on the board and three rounds. Fewer ranks or suits shorten the deck."""
    return holdem(ranks=ranks, suits=suits, symmetry=symmetry)


def flop_holdem(ranks: str = RANKS, suits: str = SUITS) -> Holdem:
    """Limit Texas hold'em that ends after the flop. Player 1 is the small blind."""
    return holdem(
        ranks=ranks,
        suits=suits,
        private=2,
        reveals=(3,),
        ante=0,
        blinds=(50, 100),
        openers=(1, 2),
        bets=(100, 100),
    )


# `games.leduc()` again, with the same names, for what needs a game of this family
LEDUC = holdem(ranks="JQK", suits="hs", reveals=(1,), ante=1, bets=(2, 4), most_bets=2)
