"""Keeping a spreadsheet from running a CSV's text as a formula, by a leading apostrophe."""

import re

# Apostrophes that a text already has count too, so that taking one off restores every text.
_FORMULA = re.compile(r"'*[=+\-@]")
_NUMBER = re.compile(r"[+-](?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?")


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
