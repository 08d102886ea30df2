"""A solver of turns and rivers, with boxes to type in."""

import re
import warnings
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import cfrlib
from cfrlib.core.checks import is_finite
from cfrlib.display.hands import with_symbols
from cfrlib.display.picture import Column, Picture, Text
from cfrlib.display.style import number
from cfrlib.files.numerals import numeral
from cfrlib.games import river, turn
from cfrlib.games.poker.cards import narrow, typed_cards
from cfrlib.games.poker.ranges import Range, as_text
from cfrlib.games.poker.rules import Poker, Public
from cfrlib.games.poker.streets import Bets
from cfrlib.solving.locks import expanded
from cfrlib.widgets.browsing import line_choices, view
from cfrlib.widgets.controls import button, dropdown, offer, text
from cfrlib.widgets.explorer import Explorer

ACCURACY = 0.001  # of the pot
MOST_ITERATIONS = 3000
RULES = ("board", "range1", "range2", "pot", "stack", "bets", "raises")


def _chips(name: str, typed: str) -> float:
    chips = numeral(re.sub(r"(?<=\d),(?=\d{3}\b)", "", narrow(typed).strip().lstrip("$€£")))
    if chips is None or not is_finite(chips):
        raise ValueError(f"The {name} must be a number of chips; got {typed!r}.")
    return float(chips)


def _box(given: object) -> str:
    """Cards or bets, as they would be typed."""
    if isinstance(given, Mapping):
        return "; ".join(f"{_box(label).replace(',', '')}: {_box(given[label])}" for label in given)
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    return ", ".join(map(str, given)) if listed else str(given)  # type: ignore[call-overload]


@lru_cache(maxsize=4)
def _game(board: str, pot: str, stack: str, **rules: Any) -> tuple[Poker, list[str]]:
    """With any doubts about what was typed."""
    if (count := len(typed_cards(board))) not in (4, 5):
        raise ValueError(f"The board {board!r} has {count} cards; it needs 4 or 5.")
    with warnings.catch_warnings(record=True, action="always") as caught:
        make: Any = turn if count == 4 else river
        game = make(board, pot=_chips("pot", pot), stack=_chips("stack", stack), **rules)
    return game, list(dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning))


def _solved(game: Poker, locks: tuple[tuple[str, str], ...]) -> tuple[Any, str]:
    whole, locked = 2 * game.ante, {where: {action: 1} for where, action in locks}
    effort: dict[str, Any] = {"target": ACCURACY * whole, "progress": False}
    run = cfrlib.solve(game, "discounted", MOST_ITERATIONS, locked=locked, **effort)
    share = game.ante + cfrlib.expected_value(game, run.average)
    return run.average, (
        f"On average player 1 collects {number(share, 1)} of the pot, leaving "
        f"{number(whole - share, 1)}. Exploitability{', given the locks' if locks else ''}: "
        f"{run.latest.exploitability / whole:.2%} of the pot."
    )


def river_solver(
    board: str | Iterable[str] = "Ks Th 7d 4c 2s",
    range1: Range = "any",
    range2: Range = "any",
    *,
    pot: float = 100,
    stack: float = 300,
    bets: Bets = "50%, 100%",
    raises: int = 1,
) -> Explorer:
    """Solves again whenever a box changes. The arguments are those of `games.river`, or with a
    board of four cards those of `games.turn`. Locks last until the game is changed.
    """
    solved, locks = lru_cache(maxsize=2)(_solved), dict[str, str]()
    shown: dict[str, Any] = {}  # the game and the decision on the screen

    def decision(game: Poker) -> Public:
        public = Public((offer(controls["line"], line_choices(game, ())),))
        dealt = not game.spot(public).mover
        for name in ("card", "river"):
            controls[name].layout.display = None if game.reveals else "none"
            controls[name].disabled = not dealt
        if not dealt:
            return public
        # A card that all of a range needs cannot come.
        cards = [c for c in game.deck if all(any(c not in h for h in r) for r in game.ranges)]
        card = offer(controls["card"], [(with_symbols(card), card) for card in cards])
        return public.dealt(card).after(offer(controls["river"], line_choices(game, public.lines)))

    def draw(**values: Any) -> Picture:
        game, doubts = _game(**{name: values[name] for name in RULES})
        if game != shown.get("game"):
            locks.clear()
        strategy, summary = solved(game, tuple(locks.items()))
        shown.update(game=game, public=(public := decision(game)))
        spot = game.spot(public)
        held = [h for h in game.ranges[spot.mover - 1] if not any(c in h for c in public.cards)]
        ranked = sorted(held, key=lambda hand: (game.strength(hand, public), hand), reverse=True)
        hand = offer(controls["hand"], [(with_symbols(hand), hand) for hand in ranked])
        offer(controls["action"], [(action, action) for action in spot.actions])
        controls["unlock"].disabled = not locks
        notes = [Text(f"Note: {doubt}", "lead") for doubt in doubts]
        summary += "".join(f' Locked: "{where}" to {action}.' for where, action in locks.items())
        return Column(*notes, view(strategy, public, hand), Text(summary))

    def lock() -> None:
        hands = ",".join(controls["hands"].value.replace(",", " ").split()) or "any"
        where, action = f"{hands} {shown['public']}".strip(), controls["action"].value
        expanded(shown["game"], {where: {action: 1}})  # a bad lock must not be kept
        locks.pop(where, None)
        locks[where] = action

    controls = {
        "range1": text("Player 1", as_text(range1), 760),
        "range2": text("Player 2", as_text(range2), 760),
        "board": text("Board", _box(board), 180),
        "pot": text("Pot", str(pot), 90),
        "stack": text("Stack", str(stack), 110),
        "bets": text("Bets", _box(bets), 240),
        "raises": dropdown("Raises", sorted({0, 1, 2, 3, raises}), raises),
        "line": dropdown("Betting", []),
        "card": dropdown("River", []),
        "river": dropdown("then", []),
        "hand": dropdown("Hand", []),
        "hands": text("Here, make", "any", 230),
        "action": dropdown("always", []),
        "lock": button("Lock"),
        "unlock": button("Unlock all"),
    }
    listed = list(controls.values())
    rows = listed[:1], listed[1:2], listed[2:7], listed[7:11], listed[11:]
    return Explorer(draw, controls, actions={"lock": lock, "unlock": locks.clear}, rows=rows)
