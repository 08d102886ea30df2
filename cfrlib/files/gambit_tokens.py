"""The words, numbers, strings and braces of a Gambit file."""

import re
from collections.abc import Callable
from typing import NoReturn, TypeVar

from cfrlib.files.numerals import numeral
from cfrlib.games.protocol import Number

# Commas are optional wherever they appear, so they count as space. So do # and // comments.
TOKEN = re.compile(
    r'(?:[\s,]++|(?:#|//)[^\n]*+)*+("(?:[^"\\]++|\\.)*+"|[{}]|[^\s,{}"]++|"|\Z)', re.DOTALL
)
Item = TypeVar("Item")


class Tokens:
    def __init__(self, text: str) -> None:
        self.text, self._matches = text, TOKEN.finditer(text)
        self.next, self.position = "", 0  # `next` is empty at the end of the file
        self.take()

    def take(self) -> str:
        taken = self.next
        if found := next(self._matches, None):
            self.next, self.position = found[1], found.start(1)
        return taken

    def fail(self, problem: str, position: int | None = None) -> NoReturn:
        line = self.text.count("\n", 0, self.position if position is None else position) + 1
        raise ValueError(f"line {line}: {problem}")

    def expected(self, what: str) -> NoReturn:
        special = {"": "the end of the file", '"': "a quote that is never closed"}
        self.fail(f"expected {what}, but found {special.get(self.next, repr(self.next[:40]))}.")

    def word(self, *choices: str) -> str:
        if self.next.upper() not in map(str.upper, choices):
            self.expected(" or ".join(choices))
        return self.take().lower()

    @property
    def at_string(self) -> bool:
        return len(self.next) > 1 and self.next[0] == '"'

    def string(self) -> str:
        if not self.at_string:
            self.expected("a label in double quotes")
        return re.sub(r'\\(["\\])|\\u0022', lambda escape: escape[1] or '"', self.take()[1:-1])

    def optional_string(self) -> str:
        return self.string() if self.at_string else ""

    def number(self) -> Number:
        if (value := numeral(self.next)) is None:
            self.expected("a number")
        self.take()
        return value

    def whole(self, what: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", self.next):
            self.expected(what)
        return int(self.take())

    def braced(self, item: Callable[[], Item]) -> list[Item]:
        self.word("{")
        items = []
        while self.next != "}":
            items.append(item())
        self.take()
        return items

    def header(self) -> str:
        """What follows EFG or NFG. Returns the title."""
        self.whole("the format's version")
        self.word("R", "D")
        title = self.string()
        if len(names := self.braced(self.string)) != 2:
            raise ValueError(f"the game's players are {names}; CFR here needs exactly two players.")
        return title

    def two_payoffs(self, payoffs: list[Number], position: int) -> tuple[Number, Number]:
        if len(payoffs) != 2:
            self.fail(
                f"an outcome needs one payoff for each of the 2 sides, not {len(payoffs)}. "
                "Write decimals with a point, and thousands with no separator.",
                position,
            )
        return payoffs[0], payoffs[1]
