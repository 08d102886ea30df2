"""The bug finder's answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cfrlib.exercises.checking import Verdict

Site = tuple[str, int]  # a file and a line
FAILED = "The bug finder itself failed, with {:.300}. That says nothing against your program."
NO_REPORT = "I saw no report, so check that yours is of the average."
UNSOLVED = "No single known mistake explains this. Work that row by hand, as in lesson 04."


@dataclass(frozen=True, repr=False)
class Diagnosis(Verdict):
    """Where a program first goes wrong, if it does, and the mistake that explains it, if one does.

    The status "cannot read" is false like "not yet", but says nothing against the program.
    """

    iteration: int | None = None
    infoset: str | None = None
    mistake: str | None = None
    line: int | None = None


class Unreadable(ValueError):
    """The program cannot be judged, and the message says why."""


@dataclass
class Fault(Exception):
    """The program is wrong. `clue` tells `reruns.py` what to look for."""

    message: str
    mistake: str | None = None
    clue: str = ""
    iteration: int | None = None
    infoset: str | None = None
    line: int | None = None

    def diagnosis(self, pointer: str = "") -> Diagnosis:
        cause = f"Likely mistake: {self.mistake}" if self.mistake else self.infoset and UNSOLVED
        words = "\n".join(filter(None, [self.message, cause, pointer]))
        return Diagnosis("not yet", words, self.iteration, self.infoset, self.mistake, self.line)


def answer(judge: Callable[..., Diagnosis], *arguments: Any) -> Diagnosis:
    """Whatever the judge returns or raises. A program's own errors only come here as faults."""
    try:
        return judge(*arguments)
    except Fault as fault:
        return fault.diagnosis()
    except Unreadable as doubt:
        return Diagnosis("cannot read", str(doubt))
    except Exception as error:
        return Diagnosis("cannot read", FAILED.format(repr(error)))
