"""From an Altair chart to what JupyterLab draws with its own copy of Vega-Lite.

Altair's renderers fetch their scripts from the network. Sending the specification under
JupyterLab's own mime type needs none, and leaves the user's choice of renderer alone.
"""

import json
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import altair as alt
from altair.utils import update_nested

from bvlab.base.errors import BvlabError
from bvlab.views.charts.style import CONFIG

MIME = "application/vnd.vegalite.v5+json"
SCHEMA = "https://vega.github.io/schema/vega-lite/v5.json"  # a name; nothing fetches it
EMBEDDING = {"renderer": "svg", "actions": False}  # the hidden actions open an online editor
MOST_ROWS = 20_000
DIGITS = 6
_AUTOMATIC_NAME = re.compile(
    r"\b(data-[0-9a-f]{32}|(?:param|view)_(?:[0-9a-f]{16}(?:_\d+)*|\d+))\b"
)


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """`spec` is the Vega-Lite that a notebook draws. `altair` is the chart it was made from."""

    altair: Any
    spec: dict[str, Any]

    @classmethod
    def of(cls, chart: Any, *, validate: bool = False) -> "Chart":
        with alt.theme.enable("none"), alt.data_transformers.enable("default", max_rows=MOST_ROWS):
            spec = chart.to_dict(validate=validate)
        datasets = spec.pop("datasets", {})
        names: dict[str, str] = {}

        def renamed(found: re.Match[str]) -> str:
            """Altair numbers things by the order in which cells ran, or by unrounded data."""
            return names.setdefault(found[0], f"{found[0][:4]}{len(names) + 1}")

        spec = json.loads(_AUTOMATIC_NAME.sub(renamed, json.dumps(spec, default=float)))
        columns = {name for rows in datasets.values() for row in rows[:1] for name in row}
        _escape_fields(spec, columns)
        spec["datasets"] = {names[name]: _rounded(rows) for name, rows in datasets.items()}
        defaults = {"config": CONFIG, "usermeta": {"embedOptions": EMBEDDING}}
        return cls(chart, {**update_nested(defaults, spec, copy=True), "$schema": SCHEMA})

    def __repr__(self) -> str:
        title = self.spec.get("title", "")
        text = title.get("text") if isinstance(title, dict) else title
        return f"Chart: {text}" if text else "Chart"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {MIME: self.spec, "text/plain": repr(self)}


def show(chart: alt.TopLevelMixin) -> Chart:
    """Any Altair chart in bvlab's style, drawn with no network and the same on every run."""
    if not isinstance(chart, alt.TopLevelMixin):
        raise BvlabError(f"`show` takes an Altair chart, and was given a {type(chart).__name__}.")
    try:
        return Chart.of(chart, validate=True)
    except alt.MaxRowsError:
        raise BvlabError(
            f"This chart has more than {MOST_ROWS:,} rows of data, which would all be stored in "
            "the notebook. Summarise them first, or draw a sample."
        ) from None


def _rounded(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The data without its last digits, which differ between computers."""
    rows = [dict(row) for row in rows]
    for name in rows[0] if rows else ():
        numeric = [row for row in rows if isinstance(row.get(name), float | Fraction)]
        noise = 1e-13 * max((abs(row[name]) for row in numeric), default=0)
        for row in numeric:
            value = float(row[name])
            if abs(value) <= noise:
                row[name] = 0.0
            else:
                row[name] = round(value, max(2, DIGITS - 1 - math.floor(math.log10(abs(value)))))
    return rows


def _escape_fields(part: Any, columns: set[str]) -> None:
    """Vega-Lite reads `a.b` and `a[0]` as paths into a value, even if a column has that name."""
    if isinstance(part, dict):
        if isinstance(name := part.get("field"), str) and name in columns:
            part["field"] = re.sub(r"([.\[\]])", r"\\\1", name)
            if part["field"] != name and "type" in part:
                part.setdefault("title", name)
        part = list(part.values())
    for inner in part if isinstance(part, list) else ():
        _escape_fields(inner, columns)
