"""Compares a learner's answer with the right one, and with the usual wrong ones."""

import dis
import inspect
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from cfrlib.games import MatrixGame

Function: TypeAlias = Callable[..., Any]
SIGNS = {"correct": "✓", "not yet": "✗", "not attempted": "○", "cannot read": "?"}
HOW_TO_ASK = "Still stuck? Add reveal=True to the call of check, to see the right result."


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right."""

    status: Literal["correct", "not yet", "not attempted", "cannot read"]
    message: str = ""

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        return f"{self._heading()} {self.message}".strip()

    def _heading(self) -> str:
        return f"{SIGNS[self.status]} {self.status.capitalize()}."

    def _repr_html_(self) -> str:
        colour = {"correct": "#009e73", "not yet": "#d55e00"}.get(self.status, "#999")
        lines = escape(self.message).replace("\n", "<br>")
        return (
            f'<div class="tex2jax_ignore mathjax_ignore" style="border-left: 5px solid {colour}; '
            f'padding: 4px 10px"><b>{self._heading()}</b> {lines}</div>'
        )


@dataclass(frozen=True)
class Question:
    """An exercise whose answer is a value. `mistakes` maps a hint to the answer that earns it."""

    answer: Any
    hint: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)

    def judge(self, given: Any, reveal: bool = False) -> Verdict:
        if _has_blank(given):
            advice = "Replace each ... with your answer, then run the cell."
            return Verdict("not attempted", _shown(self.answer) if reveal else advice)
        if isinstance(given, str):
            given = given.strip().upper()  # the only answers in words are the letters of lines
        tolerance = 0.0051  # two decimals will do for a number worked out by hand
        if same(given, self.answer, tolerance):
            return Verdict("correct")
        named = (hint for hint, wrong in self.mistakes.items() if same(given, wrong, tolerance))
        hint = next(named, None) or _wrong_shape(given, self.answer) or self.hint
        return _not_yet(f"You answered {written(given)}.", hint, reveal, self.answer)


@dataclass(frozen=True)
class Task:
    """An exercise whose answer is a function. `mistakes` maps a hint to a function that earns it.

    `observe`, if given, takes a function and a case, and returns what is to be compared.
    `errors` has a hint for each kind of exception that a known mistake raises.
    """

    solution: Function
    cases: Sequence[tuple[Any, ...]]
    hint: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    observe: Function | None = None
    errors: Mapping[type[Exception], str] = field(default_factory=dict)

    def judge(self, given: Any, reveal: bool = False) -> Verdict:
        if given is ... or given is None or is_stub(given):
            return Verdict("not attempted", "Replace the ... with your code, then run the cell.")
        if not callable(given):
            return Verdict("not yet", "Give check the function itself, without calling it.")
        results = []
        for case in self.cases:
            try:
                results.append(self._run(given, case))
            except Exception as error:  # the learner's bug must not stop Run All
                problem = f"{type(error).__name__}: {error}"
                hint = "Is a return missing?" if "NoneType" in problem else self.hint
                hint = self.errors.get(type(error), hint)
                found = f"{self._opening(case)} code raised {problem}"
                return _not_yet(found, hint, reveal, self._run(self.solution, case))
        for case, got in zip(self.cases, results, strict=True):
            wanted = self._run(self.solution, case)
            if not same(got, wanted):
                where, got_there, wanted_there = _first_difference(got, wanted)
                hint = self._diagnose(results) or _wrong_shape(got_there, wanted_there) or self.hint
                found = f"{self._opening(case)} result is {where}{written(got_there)}"
                return _not_yet(f"{found}, which is not right.", hint, reveal, wanted_there, where)
        return Verdict("correct", f"All {len(results)} cases pass." if results[1:] else "")

    def _run(self, function: Function, case: tuple[Any, ...]) -> Any:
        case = deepcopy(case)
        return self.observe(function, *case) if self.observe else function(*case)

    def _diagnose(self, results: list[Any]) -> str | None:
        """Name a mistake only if it explains every result."""
        for hint, mistake in self.mistakes.items():
            if same(results, [self._run(mistake, case) for case in self.cases]):
                return hint
        return None

    def _opening(self, case: tuple[Any, ...]) -> str:
        names = list(inspect.signature(self.observe or self.solution).parameters)
        names = names[1:] if self.observe else names
        given = ", ".join(f"{n} = {written(value)}" for n, value in zip(names, case, strict=False))
        return f"For {given}\nyour" if given else "Your"


@dataclass(frozen=True)
class Search:
    """An exercise whose answer is a poker strategy and an information set that was found in it.

    `objection` says what is wrong with the find, or nothing.
    """

    objection: Callable[[Any, str], str]
    mistakes: Mapping[str, Any] = field(default_factory=dict)

    def judge(self, given: Any, reveal: bool = False) -> Verdict:
        if not (isinstance(given, tuple) and len(given) == 2 and isinstance(given[0], Mapping)):
            return Verdict("not yet", "Give check a pair: the solution, and an information set.")
        if _has_blank(given[1]):
            return Verdict("not attempted", "Replace the ... with a name, then run the cell.")
        try:
            objection = self.objection(*given)
        except ValueError as error:
            objection = str(error)
        if objection and reveal:
            objection += "\nMany answers are right, so there is no one result to reveal."
        return Verdict("not yet", objection) if objection else Verdict("correct")


Exercise: TypeAlias = Question | Task | Search


def same(got: Any, wanted: Any, tolerance: float = 1e-9) -> bool:
    if isinstance(wanted, Mapping):
        return _same_keys(got, wanted) and all(same(got[k], wanted[k], tolerance) for k in wanted)
    if isinstance(wanted, list | tuple):
        got = got.tolist() if isinstance(got, np.ndarray) else got
        as_long = isinstance(got, list | tuple) and len(got) == len(wanted)
        return as_long and all(same(a, b, tolerance) for a, b in zip(got, wanted, strict=True))
    if isinstance(wanted, Real):
        return isinstance(got, Real) and _near(got, float(wanted), tolerance)
    return isinstance(got, type(wanted)) and bool(got == wanted)


def _same_keys(got: Any, wanted: Mapping[Any, Any]) -> bool:
    return isinstance(got, Mapping) and set(got) == set(wanted)


def _near(got: Any, wanted: float, tolerance: float) -> bool:
    return bool(wanted - tolerance <= got <= wanted + tolerance)


def written(value: Any) -> str:
    """Like repr, but with readable fractions, and a matrix game's payoffs."""
    if isinstance(value, MatrixGame):
        rows = (", ".join(map(written, row)) for row in value.payoffs[0])
        return f"<player 1 wins [{'], ['.join(rows)}]>"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{written(k)}: {written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(written, value)) + ("," if len(value) == 1 else "") + ")"
    if isinstance(value, float) or (isinstance(value, Fraction) and value.denominator > 100):
        return f"{float(value):.6g}"
    return str(value) if isinstance(value, Fraction) else repr(value)


def _shown(wanted: Any, where: str = "") -> str:
    return f"The right result is {where}{written(wanted)}."


def _not_yet(found: str, hint: str, reveal: bool, wanted: Any, where: str = "") -> Verdict:
    return Verdict("not yet", f"{found}\n{hint}\n{_shown(wanted, where) if reveal else HOW_TO_ASK}")


def _first_difference(got: Any, wanted: Any, where: str = "") -> tuple[str, Any, Any]:
    """Narrow a large nested result down to the part that is wrong."""
    nested = isinstance(wanted, Mapping) and any(isinstance(v, Mapping) for v in wanted.values())
    if nested and _same_keys(got, wanted):
        key = next(key for key in wanted if not same(got[key], wanted[key]))
        return _first_difference(got[key], wanted[key], f"{where}[{key!r}]" if where else str(key))
    return (f"{where} = " if where else ""), got, wanted


def _wrong_shape(got: Any, wanted: Any) -> str | None:
    if got is None:
        return "Is a return missing?"
    if isinstance(wanted, Mapping) and not _same_keys(got, wanted):
        return f"The answer should be a dict with the keys {', '.join(map(written, wanted))}."
    if isinstance(wanted, Real) and not isinstance(got, Real):
        return "The answer should be one number."
    return None


def _has_blank(value: Any) -> bool:
    if isinstance(value, Mapping):
        return any(map(_has_blank, value.values()))
    return value is ... or value is None


def is_stub(function: Any) -> bool:
    """A body of nothing but a docstring and `...`, unlike one that only forgets to return."""
    if not inspect.isfunction(function):
        return False
    return all(
        step.opname in ("RESUME", "NOP", "RETURN_VALUE")
        or (step.opname in ("LOAD_CONST", "RETURN_CONST") and step.argval in (None, ...))
        for step in dis.get_instructions(function)
    )
