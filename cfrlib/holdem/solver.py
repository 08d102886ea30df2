"""Training on the public tree."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from cfrlib.core.memory import check_memory
from cfrlib.core.protocols import Solver
from cfrlib.core.types import Profile
from cfrlib.core.variants import Tabular
from cfrlib.engine import regrets
from cfrlib.games.poker.rules import Poker
from cfrlib.holdem.abstraction import Abstraction
from cfrlib.holdem.kernels import LEARN, Factors
from cfrlib.holdem.locks import LockedEntries, with_room_for
from cfrlib.holdem.passes import Walker
from cfrlib.holdem.regrets import TableRegrets
from cfrlib.holdem.strategy import PokerStrategy
from cfrlib.holdem.tree import BYTES_AN_ENTRY, build


class PokerSolver(Solver):
    def __init__(
        self, game: Poker | Abstraction, rule: Tabular, alternating: bool, seed: int, locks: Profile
    ) -> None:
        self.variant, self.alternating = rule, alternating
        self.abstraction = game if isinstance(game, Abstraction) else None
        if isinstance(game, Abstraction):
            self.game: Poker = game.game
            self.tree, self.nodes = game.tree, game.nodes
        else:
            self.game = with_room_for(locks, game)
            self.tree, self.nodes = build(self.game)[1], game.size.nodes
        self.rng, self.counts = np.random.default_rng(seed), np.zeros(2, np.int64)
        check_memory(self.tree.entries * BYTES_AN_ENTRY)
        self.regrets, self.sums = self.tree.zeros(), self.tree.zeros()
        self.walker, self.locked = Walker(self.tree), LockedEntries(self.game, locks)
        self.locked.impose(self.regrets)
        self.locked.impose(self.sums)
        self._lent: set[str] = set()
        self.exploitability()  # compile now, so that a run's clock measures training alone
        self._factors(1.0)

    def _factors(self, t: float) -> Factors:
        exponents = map(float, (self.variant.alpha, self.variant.beta, self.variant.gamma))
        positive, negative, fade = map(np.float32, regrets.factors(t, *exponents))
        return positive, negative, fade

    def train(self, iterations: int) -> None:
        while self._lent:
            setattr(self, name := self._lent.pop(), self.tree.copied(getattr(self, name)))
        for _ in range(iterations):
            self.counts += 1, 2 * self.nodes
            factors = self._factors(float(self.counts[0]))
            playing = self.regrets if self.alternating else self.tree.copied(self.regrets)
            stores = self.walker.stores(playing, self.regrets, self.sums)
            for player in (1, 2):
                self.walker.run(player, LEARN, stores, factors)
                self.locked.impose(self.regrets)
            self.locked.impose(self.sums)

    def exploitability(self) -> float:
        return self.walker.exploitability(self.sums, self.locked.marks)

    def _strategy(self, name: str) -> PokerStrategy:
        """It borrows the tables, which may take gigabytes. Further training works on a copy."""
        if self.abstraction:
            return PokerStrategy(self.game, self.abstraction.mapped_back(getattr(self, name)))
        self._lent.add(name)
        return PokerStrategy(self.game, getattr(self, name))

    def average(self) -> PokerStrategy:
        return self._strategy("sums")

    def current(self) -> PokerStrategy:
        return self._strategy("regrets")

    def regret(self) -> Mapping[str, dict[str, float]]:
        if self.abstraction:
            raise ValueError("The information sets of an abstraction have no names to look up.")
        if not self.locked.marks:
            return TableRegrets(self.current())
        self.locked.fill(tables := self.tree.copied(self.regrets), 0)
        return TableRegrets(PokerStrategy(self.game, tables))

    def fingerprint(self) -> str:
        forms = [form for r in range(len(self.game.betting)) for form, _ in self.game.bettings(r)]
        betting = [[(line, spot.paid) for line, spot in form.items()] for form in forms]
        digest = hashlib.sha256(json.dumps([self.game.deck, self.game.ante, betting]).encode())
        boards, tree = build(self.game)
        digest.update(json.dumps(boards.hands.names).encode())
        digest.update(tree.prior.astype("<f4").tobytes())
        for members in self.abstraction.members if self.abstraction else ():
            digest.update(members.astype("<i8").tobytes())
        for classes in boards.classes:
            for column in (classes.first, classes.parent, classes.strength, classes.cards):
                digest.update(column.astype("<i8").tobytes())
        return digest.hexdigest()

    def stored(self) -> dict[str, Any]:
        kinds = {"regret": self.regrets, "strategy_sum": self.sums}
        return {f"{k}_{r}": table for k in kinds for r, table in enumerate(kinds[k], 1)}

    def restore(self, arrays: Mapping[str, Any]) -> None:
        for name, table in self.stored().items():
            table[:] = arrays[name]
