"""Plots that are quick to animate.

Matplotlib paints what stays put (axes, labels, legend) once. What moves is a list of marks, which
a live widget lays over that backdrop as SVG and a still picture hands to matplotlib.
"""

import base64
import hashlib
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike
from PIL import Image

from cfrlib.display.picture import Picture, png
from cfrlib.display.style import SCALE, WIDTH, Pen

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
DPI = 72  # so that matplotlib's points are screen pixels
LOOK = {
    "font.size": 13,
    "legend.fontsize": 12,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "text.parse_math": False,  # a label with dollar signs stays text
}


class Mark(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    pen: Pen
    shape: Literal["line", "dots", "rings", "band"] = "line"
    size: float = 2.5  # a line's width or a dot's diameter
    opacity: float = 1

    def artist(self, label: str = "") -> Line2D | Polygon:
        look: dict[str, Any] = {"color": self.pen.colour, "alpha": self.opacity, "label": label}
        if self.shape == "band":
            return Polygon(np.column_stack([self.x, self.y]), linewidth=0, **look)
        if self.shape == "line":
            dashes = (0, self.pen.dashes) if self.pen.dashes else "-"
            look |= {"linewidth": self.size, "linestyle": dashes, "solid_capstyle": "butt"}
        else:
            look |= {"linestyle": "", "marker": "o", "markersize": self.size}
            ring = self.shape == "rings"
            look |= {"markeredgewidth": 2 * ring, "fillstyle": "none" if ring else "full"}
        return Line2D(self.x, self.y, **look)

    def svg(self, pixels: Sequence[Sequence[float]]) -> str:
        colour, opacity = self.pen.colour, f'opacity="{self.opacity}"'
        points = " ".join(f"{x:g},{y:g}" for x, y in pixels)
        if self.shape == "band":
            return f'<polygon points="{points}" fill="{colour}" {opacity}/>'
        if self.shape == "line":
            dashes = " ".join(f"{dash * self.size:g}" for dash in self.pen.dashes) or "none"
            return (
                f'<polyline points="{points}" fill="none" stroke="{colour}" {opacity} '
                f'stroke-width="{self.size}" stroke-dasharray="{dashes}" stroke-linejoin="round"/>'
            )
        ring = f'fill="none" stroke="{colour}" stroke-width="2"'
        paint = ring if self.shape == "rings" else f'fill="{colour}"'
        return "".join(
            f'<circle cx="{x:g}" cy="{y:g}" r="{self.size / 2}" {paint} {opacity}/>'
            for x, y in pixels
        )


def key(label: str, pen: Pen, **look: Any) -> Line2D | Polygon:
    """A legend's entry for marks that look like this."""
    return Mark([], [], pen, **look).artist(label)


def log_axis(axis: Axis, name: str, low: float, high: float) -> None:
    """A logarithmic axis with its powers of ten written out, where they are short enough."""
    side = "x" if isinstance(axis, XAxis) else "y"
    axis.axes.set(**{f"{side}scale": "log", f"{side}label": name})
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    powers = powers[:: -(-len(powers) // 9) or 1]
    crowded = side == "x" and len(powers) > 6
    names = [
        f"{10.0**p:,.{max(0, -p)}f}"
        if -7 <= p <= 6 and not (crowded and abs(p) > 3)
        else "10" + str(p).translate(SUPERSCRIPTS)
        for p in powers
    ]
    ticks = [10.0**p for p in powers]
    if high / low < 30:  # too narrow for powers of ten alone
        near = (m * 10.0**p for p in range(math.floor(math.log10(low)), 20) for m in (1, 2, 5))
        ticks = [tick for tick in near if low <= tick <= high]
        names = [f"{tick:,g}" for tick in ticks]
    axis.set_ticks(ticks, names)
    axis.set_minor_locator(NullLocator())
    axis.axes.set(**{f"{side}lim": (low, high)})


def house_style() -> Any:
    return matplotlib.style.context(["default", LOOK])


class Backdrop:
    """`paint` must fix the limits of the axes."""

    def __init__(self, width: int, height: int, paint: Callable[[Axes], None]) -> None:
        self.width, self.height = width, height
        with house_style():
            self.figure = Figure((width / DPI, height / DPI), DPI * SCALE, layout="constrained")
            self.canvas = FigureCanvasAgg(self.figure)
            self.axes = self.figure.add_subplot()
            paint(self.axes)
        self.empty = self.render()
        self.figure.set_layout_engine("none")

    def render(self, marks: Sequence[Mark] = ()) -> Image.Image:
        with house_style():
            lines = [self.axes.add_artist(mark.artist()) for mark in marks]
            self.canvas.draw()  # type: ignore[no-untyped-call]
        for line in lines:
            line.remove()
        pixels = np.asarray(self.canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        return Image.fromarray(pixels).convert("RGB")

    def pixels(self, mark: Mark) -> list[list[float]]:
        points = self.axes.transData.transform(np.column_stack([mark.x, mark.y])) / SCALE
        points[:, 1] = self.height - points[:, 1]
        points = points[np.isfinite(points).all(axis=1)].round(1)
        if len(points) > 200:  # drop those that stay on the pixel of the one before
            moved = np.diff(points.round(), axis=0, append=[[np.inf, np.inf]]).any(axis=1)
            points = points[moved]
        return points.tolist()  # type: ignore[no-any-return]

    @cached_property
    def css(self) -> tuple[str, str]:
        """A class name, and the rule that gives it this backdrop."""
        data = png(self.empty)
        name = f"cfr-{hashlib.sha256(data).hexdigest()[:12]}"
        address = f"data:image/png;base64,{base64.b64encode(data).decode()}"
        return name, f".{name} {{background: url({address}) 0 0 / 100% 100%}}"


class Chart(Picture):
    def __init__(self, backdrop: Backdrop, marks: Sequence[Mark], alt: str) -> None:
        self.backdrop, self.marks, self.alt = backdrop, marks, alt

    def html(self) -> str:
        backdrop = self.backdrop
        left, bottom, width, height = (side / SCALE for side in backdrop.axes.bbox.bounds)
        top = backdrop.height - bottom - height
        marks = "".join(mark.svg(backdrop.pixels(mark)) for mark in self.marks)
        # The inner svg clips the marks to the axes.
        return (
            f'<svg class="{backdrop.css[0]}" role="img" aria-label="{escape(self.alt)}" '
            f'width="{backdrop.width}" viewBox="0 0 {backdrop.width} {backdrop.height}">'
            f'<svg x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}">{marks}</svg></svg>'
        )

    def styles(self) -> set[str]:
        return {self.backdrop.css[1]}

    def image(self, width: int = WIDTH) -> Image.Image:
        return self.backdrop.render(self.marks)
