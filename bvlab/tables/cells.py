"""Single cells as text, and texts that are probably two spellings of one thing."""

import re
from collections.abc import Iterable
from datetime import datetime, time
from typing import Any

import numpy as np
import pandas as pd

from bvlab.base.errors import listing

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", ".", "*")

# What is left of a long number after a spreadsheet has rounded it, or of a broken formula.
SPOILED = re.compile(
    r"-?\d(?:[.,]\d+)?(?:E\+\d|e\+[1-9])\d+|#(?:REF!|VALUE!|NAME\?|DIV/0!|NUM!|###+)"
)


def spell(value: object) -> str:
    """A cell as text. A whole number that is held as 12.0 is 12, as long as that is exact."""
    if isinstance(value, float | np.floating) and value.is_integer():
        exact = abs(value) < 2 ** (np.finfo(type(value)).nmant + 1)
        return str(int(value)) if exact else f"{value:.16E}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value).strip()


def spell_all(values: list[Any]) -> list[str]:
    kinds = {*map(type, values)}
    return list(map(str.strip if kinds == {str} else str if kinds == {int} else spell, values))


def codes_of(given: Any) -> tuple[str, ...]:
    """One code or several, as texts."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(map(spell, given if several else [given]))


def likeness(texts: Iterable[str]) -> list[str]:
    """Each text without its case, spaces, leading zeros and any closing .0."""
    return ["".join(t.casefold().split()).removesuffix(".0").lstrip("0") for t in texts]


def look_alikes(texts: pd.Index) -> str:
    """A list of the sets of texts that have one `likeness`, or "" if there are none."""
    joined = ",".join(["", *texts.tolist(), ""])
    one_case = joined in (joined.lower(), joined.upper())
    if one_case and len(joined.split()) == 1 and ",0" not in joined and ".0," not in joined:
        return ""  # the usual case, and much quicker than looking at each text
    keys = pd.Index(likeness(texts.tolist()), dtype=object)
    sets: dict[str, list[str]] = {}
    twins = keys.duplicated(keep=False)
    for key, text in zip(keys[twins], texts[twins], strict=True):
        sets.setdefault(key, []).append(repr(text))
    return listing(" / ".join(spellings[:4]) for spellings in sets.values())
