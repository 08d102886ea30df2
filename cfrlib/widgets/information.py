"""Widgets for Kuhn poker's tree: information sets, reach probabilities and sampling."""

from cfrlib.core.variants import VARIANTS
from cfrlib.display.picture import Column, Picture, Row, Text
from cfrlib.display.style import decimal, number
from cfrlib.display.tables import Table
from cfrlib.display.trees import tree
from cfrlib.games import CHANCE, histories, infosets, kuhn, kuhn_strategy
from cfrlib.games.kuhn_poker import CARDS, DEALS
from cfrlib.textbook import visited
from cfrlib.textbook.weights import next_move, reach
from cfrlib.widgets.controls import dropdown, seat, slider
from cfrlib.widgets.explorer import Explorer, Frames, numbered

GAME = kuhn()


def what_a_player_sees() -> Explorer:
    """Pick a player and a card; see the two deals that the player cannot tell apart."""

    def draw(player: int, card: str) -> Picture:
        deals = [deal for deal in DEALS if deal[player - 1] == card]
        sets = {i: found for i, found in infosets(GAME, player).items() if i.startswith(card)}
        alike = "; ".join(
            f"{' and '.join(map(GAME.history_name, found))} both look like {infoset}"
            for infoset, found in sets.items()
        )
        lit = [history for found in sets.values() for history in found]
        lead = f"Player {player} holds {card}, so the deal is {' or '.join(deals)}.\n{alike}."
        return Column(Text(lead, "lead"), tree(GAME, deals, infosets=True, highlight=lit))

    return Explorer(draw, {"player": seat("Be"), "card": dropdown("holding", CARDS, "Q")})


def reach_shares() -> Explorer:
    """A history of the deal QJ, with its probability split three ways."""
    choices = [(GAME.history_name(history), history) for history in histories(GAME, ("QJ",))]
    picker = dropdown("History", choices, ("QJ", "pass", "bet", "bet"))
    sliders = {
        "Q": slider("Player 1 bets at Q", 0.25, step=0.05, width=380),
        "Q_pb": slider("Player 1 calls at Q pb", 0.6, step=0.05, width=380),
        "J_p": slider("Player 2 bets at J p", 0.4, step=0.05, width=380),
        "J_b": slider("Player 2 calls at J b", 0.1, step=0.05, width=380),
    }

    def draw(history: tuple[str, ...], **bets: float) -> Picture:
        strategy = kuhn_strategy({name.replace("_", " "): bet for name, bet in bets.items()})
        factors: dict[int, list[str]] = {CHANCE: [], 1: [], 2: []}
        for length, action in enumerate(history):
            before = history[:length]
            factors[GAME.player(before)].append(number(next_move(GAME, strategy, before)[action]))
        shares = reach(GAME, strategy, history)
        written = [number(shares.chance), decimal(shares.p1), decimal(shares.p2)]
        rows = [
            [name, " × ".join(factors[mover]) or "no move yet", written[mover]]
            for mover, name in enumerate(("chance", "player 1", "player 2"))
        ]
        rows.append(["reach", " × ".join(written), decimal(shares.total)])
        table = Table([GAME.history_name(history), "product", "share"], rows, {(3, 2): "changed"})
        return Row(tree(GAME, "QJ", strategy=strategy, path=history), table)

    return Explorer(draw, {"history": picker, **sliders}, rows=[[picker], sliders.values()])


def what_is_sampled() -> Explorer:
    """The nodes that one pass visits, under each way of sampling."""
    total = len(list(histories(GAME)))

    def draw(variant: str, player: int) -> Frames:
        def frame(seed: int) -> Picture:
            seen = visited(GAME, variant, player, seed)
            deals = [history[0] for history in seen if len(history) == 1]
            endings = sum(map(GAME.is_terminal, seen))
            which = f"the deal {deals[0]}" if len(deals) == 1 else "every deal"
            count = (
                f"Player {player}'s pass, in {VARIANTS[variant].title}.\nIt follows {which}, and "
                f"touches {len(seen)} of the {total} nodes. Endings reached: {endings}."
            )
            return Column(Text(count, "lead"), tree(GAME, highlight=seen))

        return numbered("draw", list(map(frame, range(12 if VARIANTS[variant].sampling else 1))))

    schemes = ["cfr", *(name for name in VARIANTS if VARIANTS[name].sampling)]
    options = [(VARIANTS[name].title, name) for name in schemes]
    scheme = dropdown("Scheme", options, "external-sampling")
    return Explorer(
        draw, {"variant": scheme, "player": seat("Pass of")}, unit="draw", interval=1200
    )
