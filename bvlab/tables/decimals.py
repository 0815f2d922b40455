"""Numbers with a decimal point or a decimal comma, and those that could have either."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

MARKS = (".", ",")
_SPACES = "'’ \u00a0\u202f\u2009"
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?(?:[Ee][+-]?\d+)?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}
_BARE = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in (MARKS, MARKS[::-1])}


def number(text: str, mark: str) -> float:
    """The text's value if `mark` is the decimal mark, or else NaN."""
    text = text.replace("−", "-")
    with suppress(ValueError):
        if _WRITTEN[mark].fullmatch(text):
            return float(text.translate(_BARE[mark]))
    return np.nan


def read_numbers(
    texts: list[str], mark: str, *, doubt_points: bool
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The values, with NaN for what is no number, and which of them could be read in two ways.

    With no `mark`, 1,234 is settled by other numbers of its column that can only have a decimal
    comma. 1.234 is taken at its word, unless there is reason to doubt points.
    """
    settled = np.zeros(len(texts), bool)
    if mark == "." or not (mark or doubt_points):
        with suppress(ValueError):
            if "_" not in "".join(texts):  # Python would take 1_2 for 12
                return np.array(texts, float), settled
    if mark:
        return np.array([number(text, mark) for text in texts], float), settled
    point, comma = (np.array([number(text, m) for text in texts], float) for m in MARKS)
    points, commas = (np.isnan(comma) & ~np.isnan(point)), (np.isnan(point) & ~np.isnan(comma))
    two_ways = abs(point - comma) > 0
    has_comma = np.array(["," in text for text in texts], bool)
    trust_point = not commas.any() and (points.any() or not doubt_points)
    trust_comma = commas.any() and not points.any()
    values = np.where(commas | (two_ways & has_comma), comma, point)
    return values, two_ways & ~np.where(has_comma, trust_comma, trust_point)
