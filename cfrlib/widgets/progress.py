"""Widgets that follow a solver as it converges."""

from functools import cache

import cfrlib
from cfrlib.core.checks import whole_number
from cfrlib.core.variants import VARIANTS
from cfrlib.display.curves import CurvePlot
from cfrlib.display.picture import Column, Picture, Row, Text
from cfrlib.display.plots import kuhn_plot
from cfrlib.display.style import number
from cfrlib.display.tables import Table, table
from cfrlib.games import Game, kuhn, kuhn_equilibrium
from cfrlib.widgets.controls import checkbox, dropdown, log_steps, ticked, updates
from cfrlib.widgets.explorer import Explorer, Frames

OFFERED = {v: VARIANTS[v] for v in ("cfr", "cfr+", "linear", "discounted", "chance-sampling")}


def trail(
    game: Game, variant: str, alternating: bool, iterations: int
) -> dict[str, dict[int, cfrlib.Strategy]]:
    """The average and the current strategy at every stop of the iteration slider."""
    run, average, current = cfrlib.solve(game, variant, 0, alternating=alternating), {}, {}
    for t in log_steps(whole_number("iterations", iterations, least=1)):
        run.train(t - run.iterations, progress=False)
        average[t], current[t] = run.average, run.current
    return {"average": average, "current": current}


def convergence(game: Game, iterations: int = 100_000) -> Explorer:
    """Exploitability against iterations, for a choice of variants."""

    @cache
    def curves(variant: str, alternating: bool) -> list[dict[int, float]]:
        return [
            {t: cfrlib.exploitability(game, strategy) for t, strategy in snapshots.items()}
            for snapshots in trail(game, variant, alternating, iterations).values()
        ]

    def draw(alternating: bool, current: bool, **boxes: bool) -> Frames:
        chosen = ticked(boxes)
        averages, currents = ({v: curves(v, alternating)[k] for v in chosen} for k in (0, 1))
        plot = CurvePlot(averages, current=currents if current else None)

        def frame(t: int) -> Picture:
            kinds = {"average": averages} | ({"current": currents} if current else {})
            rows = [
                [VARIANTS[v].title, *(number(kind[v][t], 7) for kind in kinds.values())]
                for v in chosen
            ]
            groups = [("", 1), ("exploitability", len(kinds))]
            return Row(plot.chart(t), Table([f"iteration {t:,}", *kinds], rows, groups=groups))

        return {f"iteration {t:,}": frame(t) for t in averages[chosen[0]]}

    ticks = {name: checkbox(variant.title, True) for name, variant in OFFERED.items()}
    options = {"alternating": updates(True), "current": checkbox("Show current strategies", False)}
    rows = ticks.values(), options.values()
    return Explorer(draw, ticks | options, unit="iteration", start=-1, rows=rows)


def kuhn_family(iterations: int = 100_000) -> Explorer:
    """A solver's strategy at all 12 information sets, beside Kuhn's family of equilibria."""
    game, trail_once = kuhn(), cache(trail)

    def draw(variant: str, kind: str, alternating: bool) -> Frames:
        def frame(strategy: cfrlib.Strategy) -> Picture:
            alpha = min(strategy["J"]["bet"], 1 / 3)
            member = kuhn_equilibrium(alpha)
            rows = {i: {"found": strategy[i]["bet"], "same α": member[i]["bet"]} for i in member}
            summary = (
                f"α = {alpha:.3f}\nExploitability: {cfrlib.exploitability(game, strategy):.6f}\n"
                f"Value to player 1: {number(cfrlib.expected_value(game, strategy), 6)}"
            )
            numbers = Column(table(rows, 3, "bet or call at"), Text(summary))
            return Row(kuhn_plot(strategy, member), numbers)

        snapshots = trail_once(game, variant, alternating, iterations)[kind]
        return {f"iteration {t:,}": frame(strategy) for t, strategy in snapshots.items()}

    controls = {
        "variant": dropdown("Variant", [(v.title, name) for name, v in OFFERED.items()]),
        "kind": dropdown("Strategy", ["average", "current"]),
        "alternating": updates(True),
    }
    return Explorer(draw, controls, unit="iteration", start=-1)
