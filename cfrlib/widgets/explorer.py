"""What every widget is made of: controls, a line for errors, and a screen."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from cfrlib.display.picture import Column, Picture, Text

Frames = Mapping[str, Picture]  # by caption
STILL_NOTE = "This is a still picture. Run the cell to get the controls."


class Screen(anywidget.AnyWidget):
    """Frames of HTML. With more than one, it offers back, next, play and a slider."""

    _esm = Path(__file__).with_name("screen.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("screen.css").read_text(encoding="utf-8")

    frames = traitlets.List(traitlets.Unicode()).tag(sync=True)
    captions = traitlets.List(traitlets.Unicode()).tag(sync=True)
    styles = traitlets.Unicode().tag(sync=True)
    index = traitlets.Int().tag(sync=True)
    busy = traitlets.Bool().tag(sync=True)
    unit = traitlets.Unicode().tag(sync=True)
    interval = traitlets.Int().tag(sync=True)  # milliseconds a frame, when playing


class Explorer:
    """Shows what `draw` makes of the controls' values, and draws again when one changes.

    `draw` returns one picture, or frames for the slider to move through. `actions` run before
    the redraw, when the control of that name is pressed or changed. `rows` arranges the
    controls, above the screen or `beside` it. `still` stands in for the screen in a stored
    notebook, where the controls are the thing to see.
    """

    def __init__(
        self,
        draw: Callable[..., Picture | Frames],
        controls: Mapping[str, ipywidgets.Widget] | None = None,
        *,
        actions: Mapping[str, Callable[[], object]] | None = None,
        unit: str = "step",
        interval: int = 150,
        start: int = 0,
        rows: Iterable[Iterable[ipywidgets.Widget]] = (),
        beside: bool = False,
        still: Callable[[], Picture] | None = None,
    ) -> None:
        self.draw, self.controls = draw, dict(controls or {})
        self._still = still or (lambda: self.picture)
        self.screen = Screen(unit=unit, interval=interval)
        self.error = ipywidgets.HTML()
        self.refresh()  # not guarded: a bad argument should stop the cell
        self.screen.index = start % len(self.frames)
        panel = ipywidgets.VBox([_row(controls) for controls in rows or [self.controls.values()]])
        below = [self.error, self.screen]
        if beside:
            right = ipywidgets.VBox(below, layout={"flex": "1 1 220px"})
            self.box = _row([panel, right], "flex-start")
        else:
            self.box = ipywidgets.VBox([panel, *below])
        for name, control in self.controls.items():
            control.add_class(f"cfr-control-{name}")
            respond = partial(self._respond, (actions or {}).get(name))
            if isinstance(control, ipywidgets.Button):
                control.on_click(respond)
            else:
                control.observe(respond, "value")

    @property
    def picture(self) -> Picture:
        """What is on the screen now."""
        return self.frames[max(0, min(self.screen.index, len(self.frames) - 1))]

    def _respond(self, action: Callable[[], object] | None, _: object) -> None:
        """Run `action`, then redraw once, however many controls it sets."""
        if self.screen.busy:
            return
        self.screen.busy = True
        try:
            if action:
                action()
            self.refresh()
            self.error.value = ""
        except Exception as error:  # a callback's error would otherwise vanish into the log
            text = str(error) if isinstance(error, ValueError) else repr(error)
            self.error.value = f'<span class="cfr-error" role="alert">{escape(text)}</span>'
        finally:
            self.screen.busy = False

    def refresh(self) -> None:
        values = {name: c.value for name, c in self.controls.items() if c.has_trait("value")}
        drawn = self.draw(**values)
        frames = {"": drawn} if isinstance(drawn, Picture) else drawn
        pages = [picture.html() for picture in frames.values()]
        at_end = 0 < self.screen.index == len(self.screen.frames) - 1
        self.frames = list(frames.values())
        with self.screen.hold_sync():
            self.screen.styles = "\n".join(sorted({r for p in self.frames for r in p.styles()}))
            self.screen.frames, self.screen.captions = pages, list(frames)
            self.screen.index = len(pages) - 1 if at_end else min(self.screen.index, len(pages) - 1)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = Column(self._still(), Text(STILL_NOTE, "note"))._repr_mimebundle_()
        return self.box._repr_mimebundle_() | data, metadata

    def __repr__(self) -> str:
        return self.picture.alt


def numbered(unit: str, pictures: list[Picture]) -> Frames:
    return {f"{unit} {n} of {len(pictures)}": picture for n, picture in enumerate(pictures, 1)}


def _row(controls: Iterable[ipywidgets.Widget], align: str = "center") -> ipywidgets.HBox:
    layout = {"flex_flow": "row wrap", "align_items": align, "grid_gap": "0 14px"}
    return ipywidgets.HBox(list(controls), layout=layout)
