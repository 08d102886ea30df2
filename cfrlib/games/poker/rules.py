"""What all games of the hold'em family share: hidden hands, a public board, rounds of betting."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from math import comb, prod
from typing import NamedTuple

from cfrlib.games.poker.betting import Betting, Spot, continuing
from cfrlib.games.poker.cards import joined, split, strength, typed_cards, unblocked
from cfrlib.games.protocol import CHANCE, Game, History, Mix, Number


class Size(NamedTuple):
    nodes: int
    infosets: tuple[int, int]  # each player's
    sequences: tuple[int, int]  # likewise, with the empty one


class UnknownInfoset(KeyError, ValueError):
    __str__ = ValueError.__str__  # a KeyError would put the message in quotes


class Public(NamedTuple):
    """All that both players have seen: a line for each round begun, and the cards between them."""

    lines: tuple[str, ...] = ("",)
    board: tuple[str, ...] = ()

    @property
    def cards(self) -> list[str]:
        return split("".join(self.board))

    def after(self, line: str) -> "Public":
        return Public((*self.lines[:-1], line), self.board)

    def dealt(self, cards: str) -> "Public":
        return Public((*self.lines, ""), (*self.board, cards))

    def __str__(self) -> str:
        later = (word for pair in zip(self.board, self.lines[1:], strict=True) for word in pair)
        return " ".join((self.lines[0], *later)).strip()


class Poker(Game):
    """A history looks like ("Ks Jh", "check", "bet", "call", "Qs", "bet"), and an information set
    like "Jh kbc Qs b": a hand, then what is public.
    """

    private: int  # cards in a hand
    reveals: tuple[int, ...]  # cards turned up before each round after the first
    showing: tuple[str, ...] = ()  # cards on the table from the start, which are not in the deck
    ante: Number
    symmetry: bool  # whether hands that differ only in the names of suits may be merged
    deck: tuple[str, ...]
    betting: tuple[Betting, ...]

    @cached_property
    def ranges(self) -> tuple[dict[str, Number], dict[str, Number]]:
        """Each player's hands, and their weights."""
        hands = {joined(cards): 1 for cards in combinations(self.deck, self.private)}
        return hands, hands

    def board(self, public: Public) -> list[str]:
        """The cards on the table."""
        return [*self.showing, *public.cards]

    def strength(self, hand: str, public: Public) -> int:
        """Higher wins at a showdown."""
        return strength([*split(hand), *self.board(public)])

    def public(self, history: History) -> Public:
        seen = Public()
        for move in history[1:]:
            spot = self.spot(seen)
            seen = seen.after(spot.actions[move]) if spot.mover else seen.dealt(move)
        return seen

    def moves(self, end: Public) -> Iterator[tuple[Public, int, str]]:
        """Each public state before `end`, who moves there (0 for chance), and their move."""
        here = Public()
        for line, cards in zip(end.lines, (*end.board, ""), strict=True):
            while here.lines[-1] != line:
                mover, _, actions, _ = self.spot(here)
                # Of "b5" and "b50", only the longer can be on the way to "b50c".
                _, move = max((after, a) for a, after in actions.items() if line.startswith(after))
                yield here, mover, move
                here = here.after(actions[move])
            if cards:
                yield here, CHANCE, cards
                here = here.dealt(cards)

    def betting_after(self, earlier: tuple[str, ...]) -> Betting:
        """The round that follows these lines. With fixed bets, they make no difference to it."""
        return self.betting[len(earlier)]

    def bettings(self, round_: int) -> list[tuple[Betting, int]]:
        """Each form that a round can take, and how many earlier lines lead to it."""
        return [(self.betting[round_], prod(len(continuing(b)) for b in self.betting[:round_]))]

    def spot(self, public: Public) -> Spot:
        return self.betting_after(public.lines[:-1])[public.lines[-1]]

    def paid(self, public: Public, player: int) -> Number:
        """What the player has put in the pot."""
        spots = (self.betting_after(public.lines[:r])[x] for r, x in enumerate(public.lines))
        return self.ante + sum(spot.paid[player - 1] for spot in spots)

    def pot(self, public: Public) -> Number:
        return self.paid(public, 1) + self.paid(public, 2)

    def is_terminal(self, history: History) -> bool:
        return self.is_over(self.public(history))

    def is_over(self, public: Public) -> bool:
        spot = self.spot(public)
        return not spot.mover and bool(spot.folder or len(public.board) == len(self.reveals))

    def payoff(self, history: History, player: int) -> Number:
        return self.result(history[0].split(), self.public(history), player)

    def result(self, hands: Sequence[str], public: Public, player: int) -> Number:
        """What the player wins when the hand has ended like this."""
        if folder := self.spot(public).folder:
            return self.paid(public, folder) * (-1 if player == folder else 1)
        mine, theirs = (self.strength(hands[p - 1], public) for p in (player, 3 - player))
        return self.paid(public, player) * ((mine > theirs) - (mine < theirs))

    def player(self, history: History) -> int:
        return self.spot(self.public(history)).mover if history else CHANCE

    def actions(self, history: History) -> tuple[str, ...]:
        return tuple(self.spot(self.public(history)).actions)

    def infoset(self, history: History) -> str:
        public = self.public(history)
        return f"{history[0].split()[self.spot(public).mover - 1]} {public}".strip()

    def chance(self, history: History) -> Mix:
        weights: dict[str, Number]
        if history:
            draws = self.draws(self.public(history), split(history[0].replace(" ", "")))
            weights = dict.fromkeys(draws, 1)
        else:
            weights = {
                f"{one} {two}": first * second
                for one, first in self.ranges[0].items()
                for two, second in self.ranges[1].items()
                if one[:2] not in two and one[-2:] not in two
            }
        total = Fraction(sum(weights.values()))
        return {draw: weight / total for draw, weight in weights.items()}

    def draws(self, public: Public, hidden: Sequence[str] = ()) -> list[str]:
        """What can be turned up next."""
        gone = {*public.cards, *hidden}
        left = [card for card in self.deck if card not in gone]
        return [joined(cards) for cards in combinations(left, self.reveals[len(public.board)])]

    def history_name(self, history: History) -> str:
        return f"{history[0]} {self.public(history)}".strip() if history else "deal"

    def decisions(self, public: Public | None = None) -> Iterator[Public]:
        """Every public state at which a player moves, from the start of `public`'s round on."""
        public = public or Public()
        betting = self.betting_after(public.lines[:-1])
        yield from (public.after(line) for line in betting if betting[line].mover)
        if len(public.board) < len(self.reveals):
            for line in continuing(betting):
                for cards in self.draws(public):
                    yield from self.decisions(public.after(line).dealt(cards))

    def read(self, text: str) -> Public:
        """The public state with this name, such as "kbc Qs b"."""
        public = Public()
        for place, word in enumerate(str(text).split()):
            betting, spot = self.betting_after(public.lines[:-1]), self.spot(public)
            if place % 2 == 0:
                if word not in betting:
                    choices = ", ".join(list(betting)[1:]) or "none, as both players are all-in"
                    raise ValueError(f"{word!r} is not a line of betting; choose from {choices}.")
                public = public.after(word)
            elif spot.mover or spot.folder or len(public.board) == len(self.reveals):
                raise ValueError(f"No card is dealt after {str(public)!r}; got {word!r}.")
            else:
                cards = joined(typed_cards(word))
                self.check_cards(cards, self.reveals[len(public.board)], public.cards)
                public = public.dealt(cards)
        return public

    def read_infoset(self, text: str) -> tuple[str, Public]:
        """The hand and the public state of the information set with this name."""
        try:
            cards, _, rest = str(text).strip().partition(" ")
            public, hand = self.read_decision(rest), joined(typed_cards(cards))
            self.check_cards(hand, self.private, public.cards)
            if hand not in self.ranges[(mover := self.spot(public).mover) - 1]:
                raise ValueError(f"{hand} is not in player {mover}'s range.")
        except ValueError as error:
            raise UnknownInfoset(f"There is no information set {text!r}. {error}") from None
        return hand, public

    def read_decision(self, text: str) -> Public:
        if not self.spot(public := self.read(text)).mover:
            raise ValueError(f"Nobody moves after {text!r}: the round is over.")
        return public

    def check_cards(self, cards: str, count: int, gone: Sequence[str] = ()) -> None:
        listed = split(cards)
        for place, card in enumerate(listed):
            if card in (*gone, *self.showing, *listed[:place]):
                raise ValueError(f"The card {card} is used twice.")
        if len(listed) != count or not set(listed) <= set(self.deck):
            like = joined(self.deck[-count:])
            raise ValueError(f"Expected {count} of the deck's cards, like {like}; got {cards!r}.")

    @cached_property
    def size(self) -> Size:
        """Counted without walking the tree."""
        one, two = self.ranges
        deals = sum(unblocked(one, dict.fromkeys(two, 1)).values())
        nodes, infosets, sequences = 1, [0, 0], [1, 1]
        views, left = [len(one), len(two)], len(self.deck) - self.private
        for round_, dealt in enumerate((*self.reveals, 0)):
            for betting, lines in self.bettings(round_):
                nodes += deals * lines * len(betting)
                for mover, _, actions, _ in betting.values():
                    if mover:
                        infosets[mover - 1] += views[mover - 1] * lines
                        sequences[mover - 1] += views[mover - 1] * lines * len(actions)
            deals *= comb(left - self.private, dealt)
            views, left = [count * comb(left, dealt) for count in views], left - dealt
        return Size(nodes, (infosets[0], infosets[1]), (sequences[0], sequences[1]))
