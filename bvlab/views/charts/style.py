"""How every chart looks, and the pieces that several share.

Text and rules take the colour of the page's text, so they follow the theme as it changes. Data
goes in fields with fixed names, and the user's own words only ever appear as values and titles.
Channels are spelled out, as alt.X("x:Q"), because Altair is slow to convert a bare text.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import altair as alt
import pandas as pd
from altair.utils.schemapi import debug_mode

Function = TypeVar("Function", bound=Callable[..., Any])

INK = "currentColor"
BLUE, ORANGE, GREY = "#2b83d0", "#d9700f", "#8a8a8a"
COLOURS = [BLUE, ORANGE, "#1c9c78", "#c25fa5", GREY, "#a08c00"]  # each shows on white and on black
DASHES = [[1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 5], [12, 3]]
WIDTH, HEIGHT, ROW, COLUMN = 380, 260, 20, 68  # pixels

_WORDS = {"labelColor": INK, "titleColor": INK, "labelFontSize": 12, "titleFontSize": 12}
CONFIG: dict[str, Any] = {
    "background": "transparent",
    "font": "system-ui, sans-serif",
    "view": {"stroke": None, "continuousWidth": WIDTH, "continuousHeight": HEIGHT},
    "title": {
        "anchor": "start",
        "color": INK,
        "fontSize": 14,
        "fontWeight": 600,
        "offset": 10,
        "subtitleColor": INK,
        "subtitleFontSize": 12,
        "subtitlePadding": 5,
    },
    "axis": _WORDS
    | {
        "titleFontWeight": "normal",
        "domainColor": GREY,
        "tickColor": GREY,
        "gridColor": GREY,
        "gridOpacity": 0.2,
    },
    "legend": _WORDS | {"labelLimit": 320},
    "header": _WORDS,
    "mark": {"color": BLUE},
    "text": {"color": INK, "fontSize": 12},
    "rule": {"color": GREY},
    "range": {"category": COLOURS},
}


def unchecked(draw: Function) -> Function:
    """Altair checks each piece against its schema, which takes most of a small chart's time."""
    return debug_mode(False)(draw)


def chart_of(table: pd.DataFrame) -> alt.Chart:
    """As alt.Chart(table), but quicker: Altair redoes a table or a list for each layer."""
    rows = table.to_dict("records")
    values = ({name: None if v != v else v for name, v in row.items()} for row in rows)
    return alt.Chart({"values": tuple(values)})


def tips(*fields: str) -> list[alt.Tooltip]:
    return [alt.Tooltip(f"{field}:N") for field in fields]


def heading(title: str, *notes: str) -> alt.TitleParams:
    """A title, with a line under it for each note that is not empty."""
    return alt.TitleParams(title, subtitle=[note for note in notes if note])


def named_rows(names: Iterable[str]) -> alt.Y:
    """One row for each value of the field `name`, in this order."""
    axis = alt.Axis(title=None, ticks=False, domain=False, labelPadding=8, labelLimit=240)
    return alt.Y("name:N", scale=alt.Scale(domain=list(names)), axis=axis)


def text_columns(table: pd.DataFrame, start: int) -> list[alt.Chart]:
    """A table of texts by row name, under its titles, from `start` pixels along.

    All the columns share two layers, since drawing takes longer with each layer.
    """
    ends = {title: start + k * COLUMN for k, title in enumerate(table.columns, 1)}
    cells = pd.DataFrame(
        [(name, text, ends[title]) for title in ends for name, text in table[title].items()],
        columns=["name", "cell", "right"],
    )
    titles = pd.DataFrame({"cell": list(ends), "right": list(ends.values())})
    place: dict[str, Any] = {"align": "right", "x": alt.ExprRef("datum.right")}
    text = alt.Text("cell:N")
    return [
        chart_of(cells).mark_text(aria=False, **place).encode(y=named_rows(table.index), text=text),
        chart_of(titles).mark_text(y=-8, fontWeight=600, **place).encode(text=text),
    ]


def zero_line() -> Any:
    return chart_of(pd.DataFrame({"zero": [0]})).mark_rule(aria=False).encode(x=alt.XDatum(0))
