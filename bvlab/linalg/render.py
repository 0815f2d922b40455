"""A labelled grid of numbers as text, HTML and LaTeX. Labels stay text in all three."""

from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import groupby

import numpy as np
import pandas as pd

from bvlab.base.numbers import Number, decimal_text, number_text
from bvlab.linalg.arrays import Array, to_dense
from bvlab.linalg.labels import split_labels

MOST_SHOWN, SHOWN_AT_EACH_END = 60, 6
GAP = "…"
_RULE = "1px solid #888"
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


@dataclass(frozen=True)
class _Axis:
    """The labels that are shown along one side; position −1 stands for those left out."""

    positions: list[int]
    blocks: list[str]
    names: list[str]

    @classmethod
    def of(cls, labels: pd.Index, most: float = MOST_SHOWN) -> "_Axis":
        n, end = len(labels), SHOWN_AT_EACH_END
        if n <= most:
            return cls(list(range(n)), *split_labels(labels))
        ends = [*range(end), *range(n - end, n)]
        blocks, names = split_labels(labels[ends])
        ends.insert(end, -1)
        blocks.insert(end, "")
        names.insert(end, GAP)
        return cls(ends, blocks, names)

    def starts_block(self, k: int) -> bool:
        return k > 0 and self.blocks[k] != self.blocks[k - 1]

    @property
    def texts(self) -> list[str]:
        return [f"{b} {n}".strip() for b, n in zip(self.blocks, self.names, strict=True)]


def _cells(values: Array, rows: _Axis, columns: _Axis) -> list[list[str]]:
    shown = to_dense(values[np.array(rows.positions, int)][:, np.array(columns.positions, int)])
    return [
        [
            GAP if min(i, j) < 0 else number_text(v)
            for j, v in zip(columns.positions, row, strict=True)
        ]
        for i, row in zip(rows.positions, shown, strict=True)
    ]


def as_text(title: str, values: Array, row_labels: pd.Index, column_labels: pd.Index) -> str:
    rows, columns = _Axis.of(row_labels, 20), _Axis.of(column_labels, 20)
    grid = pd.DataFrame(_cells(values, rows, columns), index=rows.texts, columns=columns.texts)
    return f"{title}\n{grid.to_string()}"


def as_html(title: str, values: Array, row_labels: pd.Index, column_labels: pd.Index) -> str:
    """Styled inline, which is all that survives in an untrusted notebook. Zeros are dots."""
    rows, columns = _Axis.of(row_labels), _Axis.of(column_labels)

    def cell(tag: str, text: str, ruled: bool = False, span: int = 0) -> str:
        """One with a span names a block, and stands over the block's first column."""
        styles = [f"border-left:{_RULE}"] * ruled + ["text-align:left"] * bool(span)
        style = f' style="{";".join(styles)}"' if styles else ""
        more = f' colspan="{span}"' if span else ""
        return f"<{tag}{style}{more}>{escape(text)}</{tag}>"

    def across(tag: str, texts: list[str]) -> str:
        return "".join(cell(tag, text, columns.starts_block(j)) for j, text in enumerate(texts))

    corner = "<th></th>" * (1 + any(rows.blocks))
    head = f"<tr>{corner}{across('th', columns.names)}</tr>"
    if any(columns.blocks):
        spans = [(block, len(list(run))) for block, run in groupby(columns.blocks)]
        tops = (cell("th", b, k > 0, n) for k, (b, n) in enumerate(spans))
        head = f"<tr>{corner}{''.join(tops)}</tr>{head}"
    body = []
    for i, texts in enumerate(_cells(values, rows, columns)):
        new = rows.starts_block(i)
        block = cell("th", rows.blocks[i] if new or i == 0 else "") if any(rows.blocks) else ""
        numbers = across("td", ["·" if text == "0" else text for text in texts])
        style = f' style="border-top:{_RULE}"' if new else ""
        body.append(f"<tr{style}>{block}{cell('th', rows.names[i])}{numbers}</tr>")
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
        f'<div>{escape(title)}</div><table style="white-space:nowrap;margin-left:0">'
        f"<thead>{head}</thead><tbody>{''.join(body)}</tbody></table></div>"
    )


def as_latex(values: Array, row_labels: pd.Index, column_labels: pd.Index, digits: int) -> str:
    """An `array` for mathematics mode, whole, with rules between the blocks."""
    rows, columns = _Axis.of(row_labels, np.inf), _Axis.of(column_labels, np.inf)

    def label(text: str) -> str:
        return r"\text{" + "".join(_LATEX.get(c, c) for c in " ".join(text.split())) + "}"

    def number(value: Number) -> str:
        if isinstance(value, Fraction) and value.denominator > 1:
            return "-" * (value < 0) + rf"\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
        return decimal_text(round(float(value), digits), digits)

    layout = "".join("|r" if columns.starts_block(j) else "r" for j in columns.positions)
    lines = [" & ".join(["", *map(label, columns.texts)])]
    for i, (text, row) in enumerate(zip(rows.texts, to_dense(values), strict=True)):
        rule = r"\hline " if i == 0 or rows.starts_block(i) else ""
        lines.append(rule + " & ".join([label(text), *map(number, row)]))
    return f"\\begin{{array}}{{l|{layout}}}\n" + " \\\\\n".join(lines) + "\n\\end{array}"
