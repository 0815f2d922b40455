"""Reading what a student typed. Nothing is evaluated."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple
from unicodedata import normalize

from bvlab.base.numbers import Number, as_fraction

TOLERANCE = Fraction(1, 200)  # which every number rounded to three significant digits meets
LONGEST = 300  # characters

_DECIMAL = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d\d?)?"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<whole>\d+) (?=\d+/))?(?P<top>{_DECIMAL})"
    rf"(?:/(?P<bottom>{_DECIMAL}))?(?P<percent> ?%)?",
    re.ASCII,
)


class Typed(NamedTuple):
    """`exact` says that it was a ratio of whole numbers, which cannot have been rounded."""

    value: Fraction
    exact: bool

    def matches(self, target: Number) -> bool:
        if self.value == target or (self.exact and isinstance(target, Fraction)):
            return self.value == target
        return abs(self.value - as_fraction(target)) < TOLERANCE * abs(as_fraction(target))

    def is_rounded_from(self, target: Number) -> bool:
        """Whether this is the target to one or two decimal places, or to three."""
        halves = (Fraction(1, 2 * 10**k) for k in (1, 2, 3) if self.value * 10**k % 1 == 0)
        error = abs(self.value - as_fraction(target))
        return self.matches(target) or (
            not self.exact and error <= next(halves, 0) < abs(self.value)
        )


def read(answer: object, count: int) -> list[Typed] | None:
    """Just `count` numbers from a text, a number or a list of them; or None."""
    several = isinstance(answer, Iterable) and not isinstance(answer, str)
    text = "; ".join(map(str, answer)) if several else str(answer)  # type: ignore[call-overload]
    if len(text) > LONGEST:
        return None
    text = _plain(text)
    # A comma between digits is a decimal mark, unless that leaves too few numbers.
    for separators in [";"] if count == 1 else [r"(?:, |[; ])+", r"[,; ]+"]:
        numbers = [_number(word) for word in re.split(separators, text)]
        if len(numbers) == count and all(numbers):
            return list(filter(None, numbers))
    return None


def _plain(text: str) -> str:
    """1¾ as 1 3/4, any dash as a minus, and no brackets or stray spaces."""
    if re.search("[⁰¹²³⁴-⁹]", text):  # normalising would turn 2² into 22
        return ""
    text = normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)).lower()
    text = " ".join(re.sub(r"[][()]", " ", re.sub("[−–—‐]", "-", text)).split())
    return re.sub(r" ?[/⁄÷] ?", "/", text).replace("- ", "-").replace(" ,", ",").strip(" ;")


def _number(word: str) -> Typed | None:
    if not (found := _NUMBER.fullmatch(word)):
        return None
    top, bottom = (Fraction((found[part] or "1").replace(",", ".")) for part in ("top", "bottom"))
    if not bottom:
        return None
    size = (int(found["whole"] or 0) + top / bottom) / (100 if found["percent"] else 1)
    exact = bool(found["bottom"]) and (found["top"] + found["bottom"]).isdigit()
    return Typed(-size if found["sign"] == "-" else size, exact)
