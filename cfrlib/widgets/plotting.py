"""Controls for any function that returns curves, and the race of the variants."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from time import perf_counter
from typing import Any

import ipywidgets
from IPython.display import display

import cfrlib
from cfrlib.core.checks import expect
from cfrlib.core.variants import VARIANTS, Tabular, variant_named
from cfrlib.display.curves import EXPLOITABILITY, CurvePlot, Curves, brief, title
from cfrlib.display.picture import Column, Picture, Row, Text
from cfrlib.display.tables import Table
from cfrlib.games import dudo, kuhn, leduc
from cfrlib.solving.comparison import AXES
from cfrlib.widgets.controls import checkbox, dropdown, slider, ticked
from cfrlib.widgets.explorer import Explorer, Frames

STOPS = 40
GAMES = {
    "Kuhn": kuhn(),
    "Kuhn, 13 cards": kuhn(13),
    "Leduc": leduc(),
    "Dudo, 4 faces": dudo(4),
    "Dudo": dudo(),
}
BUDGETS: dict[str, dict[str, Any]] = {
    "work": {"work": 10**7},
    "iteration": {"iterations": 3000},
    "seconds": {"seconds": 0.1},
}
SEEDS = 5


def _frames(plot: CurvePlot, times: Iterable[float] = (), beside: Picture | None = None) -> Frames:
    """The plot drawn as far as each of some of its own points, with the values there."""
    times = sorted(times or {t for curve in plot.curves.values() for t in curve})
    scale = math.log if plot.log else float
    start, length = scale(times[0]), scale(times[-1]) - scale(times[0]) or 1
    stops = {math.ceil(STOPS * (scale(t) - start) / length): t for t in times}.values()

    def frame(t: float) -> Picture:
        latest = {name: brief(value) for name, value in plot.latest(t).items()}
        rows = [[title(name), latest.get(name, "")] for name in plot.curves]
        return Row(plot.chart(t), beside or Table(["", "so far"], rows))

    return {f"{plot.x} {brief(t) if t % 1 else f'{t:,.0f}'}": frame(t) for t in stops}


def _control(name: str, given: Any) -> ipywidgets.Widget:
    label = name.replace("_", " ")
    if isinstance(given, bool):
        return checkbox(label, given)
    if isinstance(given, list) and given:
        return dropdown(label, given)
    if isinstance(given, tuple) and len(given) == 4:
        return slider(label, *given, width=255 + 7 * max(0, len(label) - 5))
    raise ValueError(
        f"The control {name} must be True or False, a list of choices, or "
        f"(start, lowest, highest, step); got {given!r}."
    )


def explore(
    function: Callable[..., Curves],
    *,
    x: str = "iteration",
    y: str = EXPLOITABILITY,
    log: bool = True,
    limits: tuple[float, float] | None = None,
    beside: Callable[..., Picture] | None = None,
    **controls: Any,
) -> Explorer:
    """Plot the curves that `function` returns, with a control for each of its arguments.

    True or False makes a checkbox, a list a menu, and (start, lowest, highest, step) a slider.
    `beside` takes the same arguments, and returns a picture to replace the table of values.
    """
    expect(function, Callable, "a function that returns curves")

    @cache
    def draw(**values: Any) -> Frames:
        plot = CurvePlot(function(**values), x, y, log=log, limits=limits)
        return _frames(plot, beside=beside(**values) if beside else None)

    made = {name: _control(name, given) for name, given in controls.items()}
    return Explorer(draw, made, unit=x, start=-1)


def watch(run: cfrlib.Run, iterations: int | None = None, *, target: float | None = None) -> None:
    """Train a run, and draw its curve as it falls. Afterwards the slider replays it."""
    expect(run, cfrlib.Run, "a run, such as cfrlib.solve(game, iterations=0)")
    run.train(0, target=target)  # refuses a bad target before anything is drawn
    opening, finished, drawn = run.latest, False, perf_counter()

    def draw() -> Picture | Frames:
        curve = {point.iteration: point.exploitability for point in run.history}
        curves = {run.variant: curve or {1: opening.exploitability}}
        # Reaching ahead to a power of ten keeps the axes still.
        ahead = 10 ** max(3, len(str(run.iterations)))
        limits = None
        if target:
            curves["target"] = dict.fromkeys([1, *curve, ahead], target)
            limits = target / 3, 3 * max(max(c.values()) for c in curves.values())
        plot = CurvePlot(curves, limits=limits)
        if finished:
            return _frames(plot, curves[run.variant])
        return Row(plot.chart(), Text(f"Solving: {run.iterations:,} iterations so far."))

    def still() -> Picture:
        picture = Column(explorer.picture)
        picture.alt = "The run's exploitability, drawn while it trains."  # the same throughout
        return picture

    def redraw(_: cfrlib.Run) -> None:
        nonlocal drawn
        if perf_counter() - drawn > 0.1:
            explorer.refresh()
            drawn = perf_counter()

    explorer = Explorer(draw, unit="iteration", still=still)
    handle = display(explorer, display_id=True)  # type: ignore[no-untyped-call]
    run.train(iterations, target=target, progress=redraw)
    finished = True
    explorer.refresh()
    explorer.screen.index = len(explorer.frames) - 1
    if handle:  # outside a notebook there is none
        handle.update(explorer)


def race(variants: Sequence[str] = ("cfr", "cfr+"), against: str = "work") -> Explorer:
    """Any variants on any of the course's games, with the same budget each."""
    variants = [variants] if isinstance(variants, str) else variants
    for name in variants:
        if not isinstance(variant_named(name), Tabular):
            raise ValueError(f"{name!r} is too slow for this race; use cfrlib.compare.")

    @cache
    def result(game: str, variant: str, axis: str) -> cfrlib.Comparison:
        return cfrlib.compare(GAMES[game], [variant], seeds=SEEDS, progress=False, **BUDGETS[axis])

    def draw(game: str, against: str, **boxes: bool) -> Frames:
        results = {v: result(game, v, against) for v in ticked(boxes)}
        budget = next(iter(results.values())).budget
        histories = {v: r.histories[v] for v, r in results.items()}
        frames = _frames(cfrlib.Comparison(histories, against, budget).curve_plot())
        return {at: Column(Text(f"Game: {game}"), frame) for at, frame in frames.items()}

    ticks = {name: checkbox(variant.title, name in variants) for name, variant in VARIANTS.items()}
    menus = {
        "game": dropdown("Game", GAMES, "Leduc"),
        "against": dropdown("Against", [(name, axis) for axis, name in AXES.items()], against),
    }
    rows = ticks.values(), menus.values()
    return Explorer(draw, ticks | menus, unit="budget", start=-1, rows=rows)
