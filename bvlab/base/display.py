"""What bvlab's values have in common: they do not change, and they show themselves briefly."""

from html import escape
from typing import Any, ClassVar

import pandas as pd

from bvlab.base.numbers import number_text
from bvlab.base.report import Report

MOST_ROWS = 30


class Public:
    """A value that users meet. Tab completion leaves out what is only there for other layers."""

    _internal: ClassVar[str] = ""  # names, with spaces between them

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in self._internal.split()]


class Frozen(Public):
    """A value whose attributes are set once, by its constructor."""

    def _set(self, **attributes: Any) -> None:
        vars(self).update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} does not change; make a new one instead.")


def summary_html(title: str, table: pd.DataFrame, report: Report | None = None) -> str:
    """A title, a table that is shortened when long, and any notes. All text is escaped."""

    def cell(value: Any) -> str:
        return value if isinstance(value, str) else "" if pd.isna(value) else number_text(value)

    grid = table.to_html(
        max_rows=MOST_ROWS if len(table) <= MOST_ROWS else 10,
        formatters=[cell] * table.shape[1],
        na_rep="",
        border=0,
    )
    notes = report._repr_html_() if report else ""
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
        f"<div>{escape(title)}</div>{grid}{notes}</div>"
    )
