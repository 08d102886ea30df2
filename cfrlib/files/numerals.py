"""Numbers as people type them, read exactly."""

import re
from fractions import Fraction
from functools import lru_cache

from cfrlib.core.types import Number

SIGNS = str.maketrans("−–—‐‑‒－⁄／＋．０１２３４５６７８９", "-------//+.0123456789")
# Lengths are bounded so that no number takes long to read.
NUMERAL = re.compile(
    r"([-+]?(?:\d{1,400}\.?\d{0,400}|\.\d{1,400})(?:[eE][-+]?\d{1,3})?)(?: ?/ ?(\d{1,400}))?",
    re.ASCII,
)


@lru_cache(maxsize=4096)
def numeral(text: str) -> Number | None:
    """An int or a Fraction from 3, -0.25, 1e-3 or 1/3; otherwise None."""
    found = NUMERAL.fullmatch(text.translate(SIGNS))
    if not found or not int(found[2] or 1):
        return None
    value = Fraction(found[1]) / int(found[2] or 1)
    return value.numerator if value.denominator == 1 else value
