"""Game trees."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice, pairwise
from typing import cast

from cfrlib.core.types import Profile
from cfrlib.display.diagram import Arrow, Box, Diagram, label_size, text_size
from cfrlib.display.layout import lay_out
from cfrlib.display.style import WIDTH, clipped, number
from cfrlib.games import CHANCE, Game, histories
from cfrlib.games.protocol import History, branches, check_game, check_history, checked_payoff
from cfrlib.textbook.weights import next_move

MOST_NODES = 400
LONGEST_NAME = 14
MOST_LEAVES_ACROSS = 16


def tree(
    game: Game,
    deals: str | Sequence[str] | None = None,
    *,
    infosets: bool = False,
    strategy: Profile | None = None,
    highlight: Collection[History] | None = None,
    path: History | None = None,
    sees: Mapping[str, str] | None = None,
) -> Diagram:
    """The game's tree, or the parts that follow the opening moves in `deals`, in that order.

    `infosets` joins what a player cannot tell apart. `strategy` writes probabilities on the
    branches. `highlight` lights some histories, or `path` the way to one; the rest are dimmed.
    `sees` has words to show in place of some information sets' names.
    """
    shown = _histories(game, deals)
    for history in (*(highlight or ()), *([] if path is None else [path])):
        check_history(game, history)
    leaves = [history for history in shown if game.is_terminal(history)]
    sideways = len(leaves) > MOST_LEAVES_ACROSS
    on_path = [] if path is None else [path[:length] for length in range(len(path) + 1)]

    def box(history: History) -> Box:
        state = "plain"
        if history == path or history in (highlight or ()):
            state = "lit"
        elif (highlight is not None or path is not None) and history not in on_path:
            state = "dim"
        if game.is_terminal(history):
            return Box(number(checked_payoff(game, history, 1), signed=True), None, state)
        mover, text = game.player(history), game.history_name(history)
        text = text if len(text) <= LONGEST_NAME else ""  # the branches spell it out anyway
        if mover != CHANCE:
            note = f"player {mover}"
            if infosets:
                name = game.infoset(history)
                note = f"sees {clipped((sees or {}).get(name, name), 24)}"
            text = (": " if sideways else "\n").join(filter(None, (text, note)))
        return Box(text or "chance", mover, state)

    def arrow(history: History) -> Arrow:
        before, action = history[:-1], history[-1]
        text = clipped(str(game.action_name(before, action)), 24)
        dealt = game.player(before) == CHANCE
        if strategy is not None or dealt:
            probability = number(next_move(game, strategy or {}, before)[action])
            named_below = dealt and not before and boxes[history].text.startswith(str(action))
            text = probability if named_below else f"{text} {probability}"
        if path is None and highlight is None:
            return Arrow(text)
        followed = on_path or highlight or ()
        return Arrow(text, "path" if history in followed and before in followed else "dim")

    boxes = {history: box(history) for history in shown}
    arrows = {history: arrow(history) for history in shown if history and history[:-1] in boxes}
    members: dict[str, list[History]] = {}
    for history in shown:
        if infosets and boxes[history].mover in (1, 2):
            members.setdefault(game.infoset(history), []).append(history)
    links = [pair for found in members.values() for pair in pairwise(sorted(found, key=len))]

    def size(history: History) -> tuple[float, float]:
        # Boxes of one kind on one level share a size, so that alike deals are drawn alike.
        kind = len(history), boxes[history].mover
        peers = [text_size(box.text) for h, box in boxes.items() if (len(h), box.mover) == kind]
        width, height = max(peers)
        return width + (14 if boxes[history].mover == CHANCE else 0), height

    roomy = len(leaves) <= MOST_LEAVES_ACROSS // 2
    sizes = {history: size(history) for history in shown}
    labels = {history: label_size(arrow.text) for history, arrow in arrows.items()}
    layout = lay_out(sizes, (50.0, 44.0) if roomy else (24.0, 76.0), False, labels, links)
    xs = [x for x, _ in layout.centres.values()]
    if sideways or max(xs) - min(xs) > WIDTH:  # long names have more room one above another
        layout = lay_out(sizes, (4.0, 88.0), True, labels, links)
    starts = ", ".join(game.history_name(h) for h in shown if len(h) == 1)
    alt = f"Game tree of {starts}, with {len(leaves)} endings."
    if links:
        alt += f" Dashed lines join {', '.join(i for i in members if len(members[i]) > 1)}."
    if lit := [game.history_name(h) for h in shown if boxes[h].state == "lit"]:
        alt += f" Lit: {', '.join(lit)}."
    return Diagram(layout, boxes, arrows, alt)


def _histories(game: Game, deals: str | Sequence[str] | None) -> list[History]:
    check_game(game)
    openings = branches(game, ())
    if deals is None:
        deals = openings
    several = isinstance(deals, Iterable) and not isinstance(deals, str)
    deals = list(dict.fromkeys(deals)) if several else [cast(str, deals)]
    if openings and not deals:
        raise ValueError(f"deals is empty; choose from {openings}.")
    shown: list[History] = [()] if set(deals) == set(openings) else []
    for deal in deals:
        check_history(game, (deal,))
        shown += islice(histories(game, (deal,)), MOST_NODES + 1)
        if len(shown) > MOST_NODES:
            raise ValueError(
                f"This tree has over {MOST_NODES} nodes, too many to read. "
                "Choose a few deals, or check that the game ends."
            )
    return shown
