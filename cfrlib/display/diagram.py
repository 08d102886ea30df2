"""Draws trees with Graphviz. Every box is pinned, so decorating a tree never moves it."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import NamedTuple

import graphviz
from PIL import Image

from cfrlib.display.layout import Layout, Point
from cfrlib.display.picture import Picture
from cfrlib.display.rendering import label, render
from cfrlib.display.style import (
    FAINT,
    GREY,
    INK,
    LIT,
    PLAYER_COLOURS,
    PLAYER_TINTS,
    SCALE,
    WIDTH,
    font,
)
from cfrlib.games.protocol import CHANCE, History

POINTS = 72  # to an inch; one point is drawn as one screen pixel
TEXT = 12


class Box(NamedTuple):
    text: str
    mover: int | None  # None where the game is over
    state: str = "plain"  # or "dim", "lit"


class Arrow(NamedTuple):
    text: str
    state: str = "plain"  # or "dim", "path", "down", "up"


@lru_cache(maxsize=4096)  # a stepper measures the same words in every frame
def text_size(text: str) -> Point:
    lines = text.split("\n")
    return max(map(font(TEXT).getlength, lines)) / SCALE + 12, 14.5 * len(lines) + 7


def label_size(text: str) -> Point:
    width, height = text_size(text)
    return width - 9, height - 8.5


@dataclass(eq=False, repr=False)
class Diagram(Picture):
    """`arrows` are keyed by the history that they lead to."""

    layout: Layout
    boxes: Mapping[History, Box]
    arrows: Mapping[History, Arrow]
    alt: str

    def graph(self) -> graphviz.Digraph:
        graph = graphviz.Digraph()
        graph.graph_attr.update(outputorder="edgesfirst", pad="0.03", bgcolor="white")
        graph.node_attr.update(shape="box", fixedsize="shape", margin="0")
        graph.node_attr.update(fontname="DejaVu Sans", fontsize=str(TEXT))
        names = {history: f"n{index}" for index, history in enumerate(self.boxes)}
        corners = []
        for history, box in self.boxes.items():
            (x, y), (width, height) = self.layout.centres[history], self.layout.sizes[history]
            _place(graph, names[history], box.text, (x, y), (width, height), _box_look(box))
            corners += [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]
        for history, arrow in self.arrows.items():
            self._arrow(graph, names[history[:-1]], names[history], history, arrow)
        for (first, second), route in self.layout.routes.items():  # within an information set
            curve, (_, mover, state) = _rounded(route), self.boxes[first]
            corners += curve
            colour = PLAYER_COLOURS[mover or CHANCE]
            colour, pen = (FAINT, "1") if state == "dim" else (colour, "1.8")
            look = {"color": colour, "style": "dashed", "penwidth": pen, "dir": "none"}
            graph.edge(names[first], names[second], pos=_pos(*curve), **look)
        # Two unseen corners keep the frame the same, whatever thick borders and labels do.
        xs, ys = zip(*corners, strict=True)
        graph.node("low", "", pos=f"{min(xs) - 3},{min(ys) - 3}", shape="point", style="invis")
        graph.node("high", "", pos=f"{max(xs) + 3},{max(ys) + 3}", shape="point", style="invis")
        return graph

    def _arrow(
        self, graph: graphviz.Digraph, tail: str, head: str, history: History, arrow: Arrow
    ) -> None:
        start, end = self._edge_of(history[:-1], -1), self._edge_of(history, 1)
        moving = arrow.state in ("path", "down", "up")
        colour = FAINT if arrow.state == "dim" else INK if moving else GREY
        thickness = "3" if moving else "1.2"
        graph.edge(tail, head, pos=_pos(start, start, end, end), color=colour, penwidth=thickness)
        text = {"down": "↓ ", "up": "↑ "}.get(arrow.state, "") + arrow.text
        look = {"style": "filled", "fillcolor": LIT if moving else "white", "penwidth": "0"}
        look["fontcolor"] = "#8c8c8c" if arrow.state == "dim" else INK
        _place(graph, f"to_{head}", text, self.layout.labels[history], label_size(text), look)

    def _edge_of(self, history: History, side: int) -> Point:
        """The middle of the side that faces the root (1) or the leaves (-1)."""
        (x, y), (width, height) = self.layout.centres[history], self.layout.sizes[history]
        return (x - side * width / 2, y) if self.layout.sideways else (x, y + side * height / 2)

    def html(self) -> str:
        svg = render(self.graph(), "svg").decode()
        opening = re.search(r'<svg width="([\d.]+)pt"[^>]*?(viewBox="[^"]*")[^>]*>', svg)
        assert opening, "Graphviz always writes a size and a view box"
        body = re.sub(r'<title>.*?</title>|<!--.*?-->| id="\w+"|\n', "", svg[opening.end() :])
        body = body.replace(' font-family="DejaVu Sans"', "")
        return (
            f'<svg class="cfr-tree" role="img" aria-label="{escape(self.alt)}" '
            f'width="{opening[1]}" {opening[2]}>{body}'
        )

    def image(self, width: int = WIDTH) -> Image.Image:
        graph = self.graph()
        graph.graph_attr["dpi"] = str(POINTS * SCALE)
        return Image.open(io.BytesIO(render(graph, "png"))).convert("RGB")


def _rounded(corners: Sequence[Point]) -> list[Point]:
    """A line through these corners, as the control points of Bézier curves that round each off."""

    def towards(corner: Point, other: Point) -> Point:
        share = min(0.5, 9 / math.dist(corner, other))
        x, y = (a + share * (b - a) for a, b in zip(corner, other, strict=True))
        return x, y

    points = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        start = towards(corner, before)
        points += [points[-1], start, start, corner, corner, towards(corner, after)]
    return [*points, points[-1], corners[-1], corners[-1]]


def _pos(*points: Point) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _place(
    graph: graphviz.Digraph, name: str, text: str, at: Point, size: Point, look: dict[str, str]
) -> None:
    width, height = (f"{side / POINTS:.4f}" for side in size)
    graph.node(name, label(text), pos=_pos(at), width=width, height=height, **look)


def _box_look(box: Box) -> dict[str, str]:
    """Player 1 has round corners, player 2 square ones, chance a six-sided box."""
    look = {"style": "filled", "color": GREY, "fillcolor": "white", "penwidth": "1"}
    if box.mover is not None:
        colours = {"color": PLAYER_COLOURS[box.mover], "fillcolor": PLAYER_TINTS[box.mover]}
        look |= colours | {"penwidth": "1.6"}
    if box.mover == 1:
        look["style"] = "filled,rounded"
    if box.mover == CHANCE:
        look["shape"] = "hexagon"
    if box.state == "dim":
        look |= {"color": FAINT, "fillcolor": "white", "fontcolor": "#8c8c8c"}
    if box.state == "lit":
        look |= {"fillcolor": LIT, "penwidth": "3.5"} | ({} if box.mover else {"color": INK})
    return look
