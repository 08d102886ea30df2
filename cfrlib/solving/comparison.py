"""Races variants over many seeds."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from cfrlib.core import forks
from cfrlib.core.checks import expect, is_finite, whole_number
from cfrlib.core.variants import Network, Variant, variant_named
from cfrlib.games.protocol import Game, check_game
from cfrlib.holdem import Abstraction
from cfrlib.solving.judging import uniform
from cfrlib.solving.progress import Progress
from cfrlib.solving.run import Checkpoints, Run, history_until

if TYPE_CHECKING:
    from cfrlib.display.curves import CurvePlot
    from cfrlib.display.picture import Picture

AXES = {"iteration": "iteration", "work": "nodes touched", "seconds": "seconds"}
BAND = (10, 90)  # percentiles


class Comparison:
    """`histories[name]` has a run's history for each seed. It displays as its plot."""

    def __init__(self, histories: dict[str, list[Checkpoints]], axis: str, budget: float) -> None:
        self.histories, self.axis, self.budget = histories, axis, budget

    def percentile(
        self, percent: float = 50, against: str | None = None
    ) -> dict[str, dict[float, float]]:
        """For each variant, that percentile over the seeds of exploitability, as {x: y}.

        Seeds reach their checkpoints at different costs, so each is interpolated on log-log axes.
        """
        axis = against or self.axis
        if axis not in AXES:
            raise ValueError(f"against must be one of {list(AXES)}; got {against!r}.")
        curves = {}
        for name, histories in self.histories.items():
            columns = [getattr(history, axis) for history in histories]
            start = max(column[0] for column in columns)
            end = min(column[-1] for column in columns)
            if axis == self.axis:
                end = min(end, self.budget)
            end = max(start, end)  # a budget may be less than one iteration
            grid = np.unique([start, *columns[0][(start < columns[0]) & (columns[0] < end)], end])
            logs = [
                np.interp(np.log(grid), np.log(column), np.log(history.exploitability + 1e-300))
                for column, history in zip(columns, histories, strict=True)
            ]
            heights = np.percentile(np.exp(logs), percent, axis=0)
            curves[name] = dict(zip(grid.tolist(), heights.tolist(), strict=True))
        return curves

    @property
    def final(self) -> dict[str, float]:
        """Each variant's median exploitability when the budget ran out."""
        return {name: curve[max(curve)] for name, curve in self.percentile().items()}

    def curve_plot(self, against: str | None = None) -> "CurvePlot":
        from cfrlib.display.curves import CurvePlot

        low, median, high = (self.percentile(p, against) for p in (BAND[0], 50, BAND[1]))
        # A sampler's first thousands of nodes change nothing, and would fill half the plot.
        start = max(min(curve) for curve in median.values()) / 10
        for curves in (low, median, high):
            for name, curve in curves.items():
                curves[name] = {x: y for x, y in curve.items() if x >= min(start, max(curve))}
        bands = {name: (low[name], high[name]) for name in median}
        return CurvePlot(median, AXES[against or self.axis], "exploitability", bands=bands)

    def plot(self, against: str | None = None) -> "Picture":
        """Medians, in bands from the 10th to the 90th percentile."""
        return self.curve_plot(against).chart()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.plot()._repr_mimebundle_()

    def __repr__(self) -> str:
        ends = ", ".join(f"{name} {value:.3g}" for name, value in self.final.items())
        return f"<Comparison at {self.axis} {self.budget:g}: {ends}>"


def compare(
    game: Game | Abstraction,
    variants: Iterable[str] | Mapping[str, str | Mapping[str, Any]],
    iterations: int | None = None,
    *,
    work: float | None = None,
    seconds: float | None = None,
    seeds: int | Iterable[int] = 5,
    executor: Executor | None = None,
    progress: bool = True,
) -> Comparison:
    """Give each variant the same budget: of `iterations`, nodes touched (`work`) or `seconds`.

    `variants` lists names, or maps labels to `solve`'s arguments, as in
    {"floored": {"variant": "external-sampling", "floor": True}}.
    """
    if not isinstance(game, Abstraction):
        check_game(game)
    axis, budget = _budget(iterations, work, seconds)
    listed = seeds if isinstance(seeds, Iterable) else range(whole_number("seeds", seeds, least=1))
    seeds = [whole_number("seed", seed) for seed in listed]
    entrants = _entrants(variants)
    if not entrants or not seeds:
        raise ValueError("compare needs at least one variant and one seed.")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise ValueError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4) in "
            f"place of multiprocessing.Pool(4); got {executor!r:.80}."
        )
    if executor and not isinstance(game, Abstraction):
        uniform(game)  # so that a bad game is refused here, and not in a worker
    jobs = [
        (name, (game, settings, seed, axis, budget))
        for name, settings in entrants.items()
        # A variant that draws nothing gives the same run for every seed, apart from its timing.
        for seed in (seeds if variant_named(settings["variant"]).sampling or seconds else seeds[:1])
    ]
    histories: dict[str, list[Checkpoints]] = {name: [] for name in entrants}
    futures = [executor.submit(_history, *job) for _, job in jobs] if executor else []
    try:
        with Progress("runs", len(jobs), progress) as bar:
            for index, (name, job) in enumerate(jobs):
                history = futures[index].result() if futures else None
                if history is None:
                    history = _history(*job)
                    if history is None:
                        raise ValueError(forks.ADVICE)
                    if futures and not histories[name]:
                        message = f"{name!r} was run here, not in the pool. {forks.ADVICE}"
                        warnings.warn(message, stacklevel=2)
                histories[name].append(history)
                bar.update(index + 1)
    finally:
        for future in futures:
            future.cancel()
    return Comparison(histories, axis, budget)


def _history(
    game: Game | Abstraction, settings: dict[str, Any], seed: int, axis: str, budget: float
) -> Checkpoints | None:
    """None if the run would hang in this process."""
    if forks.jax_is_broken and isinstance(variant_named(settings["variant"]), Network):
        return None
    return history_until(Run(game, seed=seed, **settings), axis, budget)


def _budget(iterations: Any, work: Any, seconds: Any) -> tuple[str, float]:
    given = {
        axis: b for axis, b in zip(AXES, (iterations, work, seconds), strict=True) if b is not None
    }
    if len(given) > 1:
        raise ValueError("Give one budget: iterations, work or seconds.")
    axis, budget = next(iter(given.items()), ("iteration", Variant.iterations))
    if axis == "iteration":
        return axis, whole_number("iterations", budget, least=1)
    if not (is_finite(budget) and budget > 0):
        raise ValueError(f"{axis} must be a number above 0; got {budget!r}.")
    return axis, budget


def _entrants(variants: Any) -> dict[str, dict[str, Any]]:
    expect(variants, Iterable, "a list of variants, such as ['cfr', 'cfr+']")
    if not isinstance(variants, Mapping):
        names = [variants] if isinstance(variants, str) else list(variants)
        if not all(isinstance(name, str) for name in names):
            raise ValueError("List variants by name, or give each a label: {'label': {...}}.")
        variants = {name: name for name in names}
    entrants = {}
    for label, given in variants.items():
        settings = {"variant": label, **given} if isinstance(given, Mapping) else {"variant": given}
        options = {k: v for k, v in settings.items() if k not in ("variant", "alternating")}
        variant_named(settings["variant"], **options)  # before any time is spent
        entrants[label] = settings
    return entrants
