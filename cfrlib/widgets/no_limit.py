"""Play no-limit hold'em against a blueprint, with bets of any size."""

from random import Random
from typing import Any

import cfrlib
from cfrlib.blueprint.strategy import METHODS, BlueprintStrategy, tidied
from cfrlib.blueprint.table import Hand, Thought
from cfrlib.core.checks import expect
from cfrlib.display.cards import Card
from cfrlib.display.hands import with_symbols
from cfrlib.display.picture import Column, Picture, Row, Text
from cfrlib.display.tables import Table
from cfrlib.games import CHANCE, river
from cfrlib.games.poker.bet_sizes import parse_bets
from cfrlib.games.poker.cards import narrow, split
from cfrlib.games.poker.no_limit import NoLimit
from cfrlib.holdem.asked import AskedStrategy
from cfrlib.widgets.controls import button, checkbox, dropdown, text
from cfrlib.widgets.explorer import Explorer

RIVER_ITERATIONS = 150


def _solved_river(*given: Any, **rules: Any) -> Any:
    game = river(*given, **rules)
    return cfrlib.solve(game, "discounted", RIVER_ITERATIONS, progress=False).average


def typed_total(hand: Hand, typed: str) -> int:
    """A bare number is chips to bet or raise to. A share of the pot comes on top of a call."""
    words = narrow(typed).lower().replace(",", "").removeprefix("raise").strip().removeprefix("to")
    if (chips := words.strip().lstrip("$€£")).isdecimal():
        return int(chips)
    top, stack = max(hand.paid), hand.game.stack
    if chips.replace(".", "", 1).isdecimal():
        raise ValueError(f"Chips are whole, so {typed!r} is no bet. For a share of the pot, add %.")
    (size, *more) = parse_bets(words, 2 * top, float("inf"), raising=top > hand.before)
    if more:
        raise ValueError(f"Give one bet, such as 350, 75% or all-in; got {typed!r}.")
    share, now = min(size.amount, stack), top - hand.before
    totals = {"chips": share * 2 * top, "times the bet": share * now}
    return min(round(totals.get(size.kind, now + share * 2 * top)), stack - hand.before)


def _reasons(bot: Any, thought: Thought) -> Picture:
    hand = thought.infoset.split()[0]
    if thought.live:
        where = "It solved this river just now, with every hand told apart."
    elif not isinstance(bot, BlueprintStrategy):
        where = f'It was at "{thought.infoset}".'
    elif thought.board:
        found = bot.abstraction
        where = (
            f"The flop is in cluster {found.cluster(thought.board)}, where its hand is now in "
            f"bucket {found.bucket(hand, thought.board)}; 0 is the weakest of {found.buckets}."
        )
    else:
        where = "Before the flop its hand has a bucket of its own."
    marks = {(0, 1 + list(thought.mix).index(thought.action)): "changed"}
    shares = ["its mix", *(f"{p:.0%}" for p in thought.mix.values())]
    return Column(Text(where), Table(["in its tree", *thought.mix], [shares], marks))


class NoLimitTable(Explorer):
    """The seats change with every deal."""

    def __init__(self, game: NoLimit, bot: Any, seed: int | None) -> None:
        expect(bot, AskedStrategy, "a blueprint's strategy, such as blueprint.train(game).average")
        if bot.game != game:
            raise ValueError(f"The strategy is for another game, {bot.game!r}.")
        self.game, self.bot, self.rng, self.results = game, bot, Random(seed), list[int]()
        self.hand: Hand | None = None
        tidy = list(METHODS) if isinstance(bot, BlueprintStrategy) else []
        controls = {
            "deal": button("Deal", primary=True),
            "fold": button("Fold", primary=True),
            "call": button("Check", primary=True),
            "bet": button("Bet", primary=True),
            "amount": text("", "50%", 110),
            "tidy": dropdown("From the next deal, the bot plays", ["as trained", *tidy]),
            "live": checkbox("and solves the river live", False),
        }
        actions = {
            "deal": self._deal,
            "fold": lambda: self._move(Hand.fold),
            "call": lambda: self._move(Hand.call),
            "bet": lambda: self._move(lambda h: h.bet(typed_total(h, controls["amount"].value))),
        }
        listed = list(controls.values())
        super().__init__(self._draw, controls, actions=actions, rows=[listed[:5], listed[5:]])

    def _deal(self) -> None:
        if not (self.hand and self.hand.mover):
            tidy, live = self.controls["tidy"].value, self.controls["live"].value
            bot = tidied(self.bot, tidy) if tidy in METHODS else self.bot
            seat = 1 + len(self.results) % 2
            self.hand = Hand(bot, seat, self.rng, _solved_river if live else None)
            self._score()

    def _move(self, move: Any) -> None:
        if self.hand and self.hand.mover:  # a quick second click may come after the hand has ended
            move(self.hand)
            self._score()

    def _score(self) -> None:
        if self.hand and not self.hand.mover:
            self.results.append(self.hand.won)

    def _draw(self, **_: Any) -> Picture:
        hand, controls = self.hand, self.controls
        playing = hand if hand and hand.mover else None
        owed, raising = playing and playing.owed, playing and max(playing.paid) > playing.before
        controls["deal"].disabled, controls["call"].disabled = bool(playing), not playing
        controls["fold"].disabled = not owed
        controls["bet"].disabled = not (playing and playing.limits)
        controls["call"].description = f"Call {owed:,}" if owed else "Check"
        controls["bet"].description = "Raise to" if raising else "Bet"
        played, won = len(self.results), sum(self.results)
        score = Text(f"Hands played: {played}. You have won {won:+,} chips.", "note")
        if not hand:
            start = f"Press Deal. You each have {self.game.stack:,} chips."
            start += " Type a bet as 350, 75% or all-in."
            return Column(Text(start, "lead"), score)
        seats = (hand.seat, "yours", split(hand.held[hand.seat - 1])), (CHANCE, "board", hand.board)
        cards = [Card(with_symbols(c), owner, name) for owner, name, held in seats for c in held]
        parts: list[Picture] = [Text(self._told(hand), "lead"), Row(*cards), score]
        if not playing and hand.thoughts:
            parts += [_reasons(self.bot, hand.thoughts[-1]), *map(Text, hand.translations[-2:])]
        return Column(*parts)

    def _told(self, hand: Hand) -> str:
        told = [f"You are the {'small' if hand.seat == 1 else 'big'} blind."]
        for who, what in hand.story:
            verb, _, size = what.partition(" ")
            moves = {CHANCE: with_symbols(what), hand.seat: f"You {what}"}
            told.append(moves.get(who, f"The bot {verb}s {size}".strip()) + ".")
        if hand.mover:
            return " ".join([*told, f"The pot is {sum(hand.paid):,}. Your move."])
        result = (
            f"You {'win' if hand.won > 0 else 'lose'} {abs(hand.won):,}." if hand.won else "A tie."
        )
        return " ".join([*told, f"The bot held {with_symbols(hand.held[2 - hand.seat])}.", result])
