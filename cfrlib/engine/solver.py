"""The tabular solvers of the sequence form: one for each kernel."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np

from cfrlib.core.protocols import Solver
from cfrlib.core.types import Profile
from cfrlib.core.variants import FORGET, Tabular
from cfrlib.engine import regrets, sampling, storage, warm_start
from cfrlib.engine.arrays import CompiledGame, Floats, SolvedStrategy, Tables, aligned_zeros
from cfrlib.engine.batches import Arrangement, arrange
from cfrlib.engine.judge import exploitability
from cfrlib.engine.lanes import WIDTH
from cfrlib.engine.sweeps import normalized, play_fictitiously, realized

STORED = ("regret", "strategy_sum", "strategy")
ARRANGED: WeakKeyDictionary[CompiledGame, Arrangement] = WeakKeyDictionary()


class SequenceSolver(Solver):
    def __init__(self, game: CompiledGame, variant: Tabular, alternating: bool, seed: int) -> None:
        self.game, self.variant, self.alternating = game, variant, alternating
        self.rng, self.counts = np.random.default_rng(seed), np.zeros(2, np.int64)
        self.place = np.arange(game.sequences)  # each sequence's entry in the tables
        self.tables = Tables(*aligned_zeros(5, self.lay_out(), np.float64))
        self._play(normalized(game.form, np.zeros(game.sequences)))
        self.train(0)  # compile now, so that a run's clock measures training alone

    def lay_out(self) -> int:
        """Prepare what the kernel needs, and return the length of its tables."""
        return self.game.sequences

    def _play(self, strategy: Floats) -> None:
        self.tables.strategy[self.place] = strategy
        self.tables.plan[self.place] = realized(self.game.form, strategy)

    def _count(self, iterations: int) -> None:
        """Each pass of these iterations went over the whole tree."""
        self.counts[0] += iterations
        self.counts[1] += 2 * iterations * len(self.game.tree.mover)

    def _average(self) -> Floats:
        return normalized(self.game.form, self.tables.strategy_sum[self.place])

    def exploitability(self) -> float:
        return exploitability(self.game, self._average())

    def average(self) -> SolvedStrategy:
        return SolvedStrategy(self.game, self._average())

    def current(self) -> SolvedStrategy:
        return SolvedStrategy(self.game, self.tables.strategy[self.place])

    def regret(self) -> dict[str, dict[str, float]]:
        return self.game.table(self.tables.regret[self.place])

    def fingerprint(self) -> str:
        return storage.fingerprint(self.game)

    def stored(self) -> dict[str, Floats]:
        order = self.place[storage.file_order(self.game)]
        return {name: getattr(self.tables, name)[order] for name in STORED}

    def restore(self, arrays: Mapping[str, Floats]) -> None:
        order = self.place[storage.file_order(self.game)]
        for name in STORED:
            getattr(self.tables, name)[order] = arrays[name]
        self._play(self.tables.strategy[self.place])


class FullWidthSolver(SequenceSolver):
    nodes_a_call = 30_000_000

    def lay_out(self) -> int:
        if self.game not in ARRANGED:
            ARRANGED[self.game] = arrange(self.game)
        self.place, self.batches, self.stripes = ARRANGED[self.game]
        return len(self.batches.parent) + WIDTH  # the last run's spare lanes

    def train(self, iterations: int) -> None:
        variant, done = self.variant, int(self.counts[0])
        exponents = float(variant.alpha), float(variant.beta), float(variant.gamma)
        rule = self.alternating, exponents, float(variant.follows == "prediction")
        regrets.train(self.batches, self.stripes, self.tables, done, iterations, *rule)
        self._count(iterations)

    def warm_start(self, strategy: Profile, iterations: int) -> None:
        plan = realized(self.game.form, self.game.vector(strategy))
        regret = iterations * warm_start.regrets_an_iteration(self.game, plan)
        self.tables.strategy_sum[self.place] = iterations * plan
        self.tables.regret[self.place] = regret
        self._play(normalized(self.game.form, regret))
        self._count(iterations)


class SampledSolver(SequenceSolver):
    def lay_out(self) -> int:
        self.frames = sampling.frames_for(self.game.tree, self.game.depth)
        return self.game.sequences

    def train(self, iterations: int) -> None:
        scheme = sampling.Scheme(
            draws_opponent=self.variant.sampling != "chance",
            draws_own=self.variant.sampling == "outcome",
            exploration=float(self.variant.exploration),
            floor=self.variant.beta == FORGET,
            total=self.game.total,
        )
        self.counts[1] += sampling.train(
            self.game.tree, self.tables, self.frames, scheme, iterations, self.alternating, self.rng
        )
        self.counts[0] += iterations


class FictitiousPlay(SequenceSolver):
    def train(self, iterations: int) -> None:
        play_fictitiously(self.game.form, self.tables, iterations, self.alternating)
        self._count(iterations)

    def regret(self) -> dict[str, dict[str, float]]:
        raise ValueError("Fictitious play keeps no regrets.")
