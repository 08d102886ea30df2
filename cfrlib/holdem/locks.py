"""Locked information sets, as entries of the public tree's tables."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from cfrlib.core.types import Profile
from cfrlib.games.poker.limit_holdem import Holdem
from cfrlib.games.poker.rules import Poker
from cfrlib.holdem.tree import Tables, build


def _by_decision(locks: Profile) -> dict[str, dict[str, tuple[float, ...]]]:
    found: dict[str, dict[str, tuple[float, ...]]] = defaultdict(dict)
    for infoset, mix in locks.items():
        hand, _, public = infoset.partition(" ")
        found[public][hand] = tuple(mix.values())
    return found


def with_room_for(locks: Profile, game: Poker) -> Poker:
    """The game with its suits kept apart, if the locks may tell them apart."""
    if not (locks and isinstance(game, Holdem) and game.symmetry):
        return game
    boards = build(game)[0]
    for public, mixes in _by_decision(locks).items():
        kinds = set(zip(boards.class_of[0][0], map(mixes.get, boards.hands.names), strict=True))
        if " " in public or len(kinds) > len(boards.classes[0].parent):
            return replace(game, symmetry=False)
    return game


class LockedEntries:
    def __init__(self, game: Poker, locks: Profile) -> None:
        boards, tree = build(game)
        found: dict[int, list[Any]] = defaultdict(list)
        for name, mixes in _by_decision(locks).items():
            block, rows, line = tree.address(public := game.read(name))
            classes = boards.locate(public)[[boards.hands.number[hand] for hand in mixes]]
            entries = np.arange(rows.start, rows.stop), classes[:, None], line
            places = np.ravel_multi_index(entries, tree.shapes[block])
            found[block].append((places.ravel(), np.ravel([*mixes.values()])))
        # By block: the locked entries' places in its table, and their probabilities
        self._entries = {b: [*map(np.concatenate, zip(*found[b], strict=True))] for b in found}
        self.marks = tree.zeros() if locks else ()  # above 0 where an entry is locked
        self.fill(self.marks, 1)

    def impose(self, tables: Tables) -> None:
        """A table is played in proportion to its entries, so it need only hold the mixes."""
        for block, (places, probabilities) in self._entries.items():
            tables[block].put(places, probabilities)

    def fill(self, tables: Tables, value: float) -> None:
        for block, (places, _) in self._entries.items():
            tables[block].put(places, value)
