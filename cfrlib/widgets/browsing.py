"""Look through a poker strategy, one public state at a time."""

import math
from typing import TYPE_CHECKING, Any

import ipywidgets

from cfrlib.display.hands import HandGrid, with_symbols
from cfrlib.display.picture import Column, Picture, Row, Text
from cfrlib.display.style import number, worth
from cfrlib.display.tables import Table
from cfrlib.games.poker.betting import continuing
from cfrlib.games.poker.cards import RANKED_SIZES, joined, kind, split, typed_cards
from cfrlib.games.poker.rules import Poker, Public
from cfrlib.widgets.controls import dropdown, offer, text
from cfrlib.widgets.explorer import Explorer

if TYPE_CHECKING:
    from cfrlib.holdem.strategy import PokerStrategy

RARE = 1e-3


def line_choices(game: Poker, earlier: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each line of the next round at which somebody moves, or will after a card, in words."""
    betting, last = game.betting_after(earlier), len(earlier) == len(game.reveals)
    words: dict[str, list[str]] = {"": []}
    for line, spot in betting.items():
        words |= {after: [*words[line], action] for action, after in spot.actions.items()}
    return [
        (f"{', '.join(words[line]) or 'start'} {'…' if spot.mover else '→'}", line)
        for line, spot in sorted(betting.items(), key=lambda pair: not pair[1].mover)
        if spot.mover
        or not (last or spot.folder)
        and game.betting_after((*earlier, line))[""].mover
    ]


def view(strategy: "PokerStrategy", public: Public, hand: str) -> Picture:
    """The mover's whole range, and one hand's choices if it is in that range."""
    game, here = strategy.game, strategy.at(str(public))
    board = " ".join(map(with_symbols, game.board(public))) or "none yet"
    lead = f"Player {here.player} to act. Pot: {number(game.pot(public))}. Board: {board}."
    if public.lines[0]:
        lead += f" On this board, the betting goes this way in {here.probability:.1%} of hands."
    grid = HandGrid(here.hands, here.actions, here.mix, here.own, hand)
    infoset = f"{hand} {public}".strip()
    if infoset not in strategy:
        details = Column(Text(f"Player {here.player} cannot hold {with_symbols(hand)} here."))
    else:
        column = here.hands.index(hand)
        choices = zip(here.actions, here.mix[:, column], here.values[:, column], strict=True)
        rows = [[action, f"{p:.0%}", worth(value)] for action, p, value in choices]
        notes, cards = [f'Information set "{infoset}".'], [*split(hand), *game.board(public)]
        if len(cards) in RANKED_SIZES and not math.isnan(ahead := strategy.ahead(infoset)):
            notes += [f"Its hand ({kind(cards)}) is ahead of {ahead:.0%} of the opponent's range."]
        if min(here.probability, here.own[column]) < RARE:
            notes.append("Play hardly ever comes here, so these numbers are rough.")
        table = Table([with_symbols(hand), "played", "worth"], rows)
        details = Column(table, Text("\n".join(notes)))
    return Column(Text(lead, "lead"), Row(grid, details))


def _cards_control(game: Poker, label: str, cards: str) -> ipywidgets.Widget:
    if len(cards) > 2:
        return text(label, cards, 130 + 9 * len(cards))
    return dropdown(label, [(with_symbols(card), card) for card in game.deck[::-1]], cards)


def browse(strategy: Any, start: str | None = None) -> Explorer:
    """Any hand, board and line of betting. `start` is the information set to open on."""
    from cfrlib.holdem.strategy import checked_poker  # it brings numba

    game = checked_poker(strategy).game
    hand, public = game.read_infoset(start or list(game.ranges[0])[-1])
    spare = [card for card in game.deck if card not in hand + "".join(public.board)]
    controls = {"hand": _cards_control(game, "Hand", hand)}
    lines = public.lines + ("",) * len(game.reveals)
    earlier: tuple[str, ...] = ()
    for r in range(len(game.betting)):
        if r:
            unseen = "".join(spare.pop(len(spare) // (r + 1)) for _ in range(game.reveals[r - 1]))
            cards = public.board[r - 1] if r <= len(public.board) else unseen
            controls[f"board_{r}"] = _cards_control(game, f"Board {r}", cards)
        controls[f"line_{r}"] = dropdown(f"Round {r + 1}", line_choices(game, earlier), lines[r])
        ends = continuing(game.betting_after(earlier))
        earlier += (lines[r] if r < len(public.board) else ends[0],)

    def draw(hand: str, **chosen: Any) -> Picture:
        here = Public((chosen["line_0"],))
        while not game.spot(here).mover:
            r = len(here.lines)
            line = offer(controls[f"line_{r}"], line_choices(game, here.lines))
            here = here.dealt(joined(typed_cards(chosen[f"board_{r}"]))).after(line)
        for name in chosen:
            controls[name].disabled = int(name.split("_")[1]) > len(here.board)
        hand = joined(typed_cards(hand))
        game.check_cards(hand, game.private, game.board(here))
        return view(strategy, game.read(str(here)), hand)

    listed = list(controls.values())
    return Explorer(draw, controls, rows=[listed[::2], listed[1::2]])
