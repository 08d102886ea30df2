"""`solve`, and the run that it returns."""

import math
import sys
from bisect import bisect
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from cfrlib.core.checks import flag, is_finite, whole_number
from cfrlib.core.protocols import Holding
from cfrlib.core.strategy import Strategy
from cfrlib.core.variants import Blueprint, Network, variant_named
from cfrlib.files import runs
from cfrlib.games.protocol import Game, Profile, check_game
from cfrlib.holdem import Abstraction
from cfrlib.solving.engines import is_dealt, solver_for
from cfrlib.solving.interrupts import HeldInterrupt
from cfrlib.solving.locks import Locks, expanded
from cfrlib.solving.progress import Progress

BAD_HEADER = (AttributeError, KeyError, OverflowError, TypeError, ValueError)
Watcher: TypeAlias = bool | Callable[["Run"], object]


@cache
def _marks(a_decade: int) -> list[int]:
    return sorted({round(10 ** (step / a_decade)) for step in range(a_decade * 18)})


class Checkpoint(NamedTuple):
    iteration: int
    work: int  # nodes that a walk of the tree would have touched
    seconds: float  # of training, without compiling or measuring
    exploitability: float  # of the average strategy


def _column(field: str, kind: type) -> Any:
    return property(lambda points: np.array([getattr(point, field) for point in points], kind))


class Checkpoints(tuple[Checkpoint, ...]):
    """Checkpoints in order. Each field can also be read as a column."""

    iteration, work = _column("iteration", np.int64), _column("work", np.int64)
    seconds, exploitability = _column("seconds", float), _column("exploitability", float)


class Run:
    """A solver partway through its work. Get one from `solve`."""

    def __init__(
        self,
        game: Game | Abstraction,
        variant: str,
        seed: int = 0,
        alternating: bool = True,
        *,
        locked: Profile | None = None,
        **options: Any,
    ) -> None:
        self.locked: Locks = {}
        if not isinstance(game, Abstraction):
            check_game(game)
            self.locked = {} if locked is None else expanded(game, locked)
        elif locked:
            raise ValueError("The information sets of an abstraction have no names to lock.")
        rule, seed = variant_named(variant, is_dealt(game), **options), whole_number("seed", seed)
        self.game, self.variant, self.interrupted = game, variant, False
        if isinstance(rule, Network | Blueprint):  # even their defaults shape a saved run's arrays
            options = {name: getattr(rule, name) for name in rule.options}
        self._options, self._alternating = options, flag("alternating", alternating)
        self._rule = rule
        self._seed: int | None = seed
        self._solver = solver_for(game, rule, self._alternating, seed, self.locked)
        self._checkpoints: list[Checkpoint] = []
        self._latest: Checkpoint | None = None  # judging may take as long as many iterations
        self._seconds = 0.0

    @property
    def iterations(self) -> int:
        return int(self._solver.counts[0])

    @property
    def settings(self) -> dict[str, Any]:
        """The variant, its options and the seed. A run saved without its seed has None."""
        rule, given = self._rule, self._options
        options = {name: getattr(rule, name, given.get(name)) for name in rule.options}
        return {"variant": self.variant, **options, "seed": self._seed}

    @property
    def average(self) -> Strategy:
        """The strategy that approaches equilibrium."""
        return self._solver.average()

    @property
    def current(self) -> Strategy:
        """The strategy that the next iteration will play."""
        return self._solver.current()

    @property
    def regret(self) -> Mapping[str, dict[str, float]]:
        """The cumulative counterfactual regrets, after the variant's discounts."""
        return self._solver.regret()

    @property
    def memory(self) -> dict[str, int]:
        """The bytes of each array that training keeps."""
        return {name: array.nbytes for name, array in self._solver.stored().items()}

    @property
    def fit_error(self) -> float:
        """How far Deep CFR's networks are from a perfect fit to their memories, in chips."""
        return self._solver.fit_error()

    @property
    def latest(self) -> Checkpoint:
        """A checkpoint of the run as it stands."""
        if not self._latest or self._latest.iteration != self.iterations:
            work, gap = int(self._solver.counts[1]), self._solver.exploitability()
            self._latest = Checkpoint(self.iterations, work, self._seconds, gap)
        return self._latest

    @property
    def history(self) -> Checkpoints:
        """Log-spaced checkpoints, ending with the latest iteration."""
        recorded = self._checkpoints[-1].iteration if self._checkpoints else 0
        latest = [self.latest] if self.iterations > recorded else []
        return Checkpoints(self._checkpoints + latest)

    def train(
        self,
        iterations: int | None = None,
        *,
        target: float | None = None,
        progress: Watcher = True,
    ) -> Self:
        """Go on for `iterations` more, or until a checkpoint's exploitability is down to `target`.

        With both, whichever comes first. An interrupt stops it early, with nothing lost.
        `progress` may be a function, which is then given the run at each checkpoint.
        """
        if target is not None and not (is_finite(target) and target > 0):
            raise ValueError(f"target must be an exploitability above 0; got {target!r}.")
        if iterations is not None:
            iterations = whole_number("iterations", iterations)
        elif target is None:
            iterations = self._rule.iterations
        self.interrupted = False
        if target is not None:
            if math.isnan(gap := self.latest.exploitability):
                raise ValueError("This game is too large to judge: give iterations, not a target.")
            if gap <= target:
                return self
        start = self.iterations
        end = math.inf if iterations is None else start + iterations
        bar_wanted = bool(progress) and not callable(progress)
        with HeldInterrupt() as interrupt, Progress(self.variant, iterations, bar_wanted) as bar:
            while self.iterations < end and not interrupt.pending:
                point = self._advance(end)
                if point and callable(progress):
                    progress(self)
                if point and target is not None and point.exploitability <= target:
                    break
                gaps = [p.exploitability for p in self._checkpoints[-1:]]
                notes = [f"exploitability {gap:.3g}" for gap in gaps if not math.isnan(gap)]
                bar.update(self.iterations - start, *notes)
        if interrupt.pending:
            self.interrupted = True
            done = f"{self.iterations:,} iterations"
            print(f"Interrupted after {done}; train() goes on from there.", file=sys.stderr)
        return self

    def warm_start(self, strategy: Profile, iterations: int) -> Self:
        """Begin as if `iterations` had been done, and `strategy` were their average."""
        iterations = whole_number("iterations", iterations, least=1)
        if iterations > 10**9:
            raise ValueError(f"A warm start can claim at most 10**9 iterations; got {iterations}.")
        if self.iterations:
            raise ValueError("Only a new run can be warm started: use solve(game, iterations=0).")
        if self.variant != "cfr":
            raise ValueError(f"A warm start needs the variant cfr, not {self.variant}.")
        self._solver.warm_start(strategy, iterations)
        self._checkpoints.append(self.latest)
        return self

    def move_to(self, client: Any) -> dict[str, Holding]:
        """Put a blueprint's clusters on a Dask client's workers, or with None in this process."""
        return self._solver.move_to(client)

    def save(self, path: str | Path) -> None:
        """Write all that `load_run` needs to go on as if the run had never stopped."""
        solver = self._solver
        header = {
            "game": repr(self.game) if "0x" not in repr(self.game) else type(self.game).__name__,
            "fingerprint": solver.fingerprint(),
            "variant": self.variant,
            "options": {name: repr(float(value)) for name, value in self._options.items()},
            "alternating": self._alternating,
            "seed": self._seed,
            "counts": solver.counts.tolist(),
            "seconds": self._seconds,
            "checkpoints": self._checkpoints,
            "generator": solver.rng.bit_generator.state,
        } | ({"locked": self.locked} if self.locked else {})
        runs.write_run(path, header, solver.stored())

    def _advance(self, end: float) -> Checkpoint | None:
        """One short call to the kernel. Returns the checkpoint if it ends on one."""
        done, work = map(int, self._solver.counts)
        marks = _marks(self._solver.checkpoints_a_decade)
        mark = marks[bisect(marks, max(done, self._solver.first_checkpoint - 1))]
        longest = max(1, self._solver.nodes_a_call * done // work) if work else 1
        if step := self._solver.iterations_a_call:
            longest = step - done % step
        started = perf_counter()
        self._solver.train(int(min(mark, end, done + longest)) - done)
        self._seconds += perf_counter() - started
        if self.iterations < mark:
            return None
        self._checkpoints.append(self.latest)
        return self._checkpoints[-1]

    def __repr__(self) -> str:
        gap = self.latest.exploitability
        judged = "too large to judge" if math.isnan(gap) else f"exploitability {gap:.3g}"
        return f"<Run of {self.variant}: {self.iterations:,} iterations, {judged}>"


def load_run(path: str | Path, game: Game | Abstraction) -> Run:
    """A run that `Run.save` wrote. `game` must be the one that it was solving."""
    header = runs.read_header(path)
    try:
        options = {name: float(value) for name, value in header["options"].items()}
        variant_named(header["variant"], **options)
        alternating, locked = flag("alternating", header["alternating"]), header.get("locked")
    except BAD_HEADER as error:
        raise runs.damaged(path, repr(error)) from None
    different = ValueError(
        f"{Path(path).name} is a run of a different game, {header.get('game')}: the rules, "
        "payoffs or names differ. Load it with the game that it was solved on."
    )
    try:
        locked = locked and expanded(game, locked) if isinstance(game, Game) else locked
    except ValueError as error:
        raise different from error
    run = Run(game, header["variant"], 0, alternating, locked=locked, **options)
    if header.get("fingerprint") != run._solver.fingerprint():
        raise different
    try:
        done, work = (whole_number("a count", count) for count in header["counts"])
        run._solver.counts[:] = done, work
        run._solver.rng.bit_generator.state = header["generator"]
        run._seconds, run._seed = float(header["seconds"]), header.get("seed")
        run._checkpoints = [Checkpoint(*point) for point in header["checkpoints"]]
    except BAD_HEADER as error:
        raise runs.damaged(path, repr(error)) from None
    run._solver.restore(runs.read_arrays(path, like=run._solver.stored()))
    return run


def history_until(run: Run, column: str, budget: float) -> Checkpoints:
    """Train to the first checkpoint at which this column reaches `budget`. Interrupts raise."""
    end = budget if column == "iteration" else math.inf
    with HeldInterrupt() as interrupt:
        while run.iterations < end:
            point = run._advance(end)
            if interrupt.pending:
                raise KeyboardInterrupt
            if point and getattr(point, column) >= budget:
                break
    return run.history


def solve(
    game: Game | Abstraction,
    variant: str = "cfr+",
    iterations: int | None = None,
    *,
    target: float | None = None,
    seed: int = 0,
    alternating: bool = True,
    progress: Watcher = True,
    locked: Profile | None = None,
    **options: Any,
) -> Run:
    """Run a variant of CFR on a two-player constant-sum game.

    It stops after `iterations` or at exploitability `target`; with neither, after the variant's
    usual number. The information sets in `locked` keep the mixes given there. `options` are the
    variant's own, which docs/api.md lists.
    """
    run = Run(game, variant, seed, alternating, locked=locked, **options)
    return run.train(iterations, target=target, progress=progress)
