"""A table as HTML, with the cells that an edit changed marked."""

from html import escape
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from bvlab.base.errors import counted
from bvlab.base.numbers import decimal_text
from bvlab.linalg.labels import split_labels
from bvlab.views.explorer.parts import as_text, hint


def table_html(now: pd.DataFrame, before: pd.DataFrame | None, *, zero: str = "0") -> str:
    """Cells are matched by their labels. One that is new and empty, or zero, is not marked."""
    cells = _texts(now, zero)
    old = cells if before is None else _texts(before.reindex(now.index, columns=now.columns), zero)
    changed = (cells != old) & ~((old == "") & (cells == zero))
    (row_blocks, rows), (blocks, columns) = split_labels(now.index), split_labels(now.columns)
    ruled = [' class="bv-edge"' * (j > 0 and b != blocks[j - 1]) for j, b in enumerate(blocks)]

    corner = "<th></th>" * (1 + any(row_blocks))
    head = "".join(f"<th{r}>{escape(name)}</th>" for r, name in zip(ruled, columns, strict=True))
    head = f"<tr>{corner}{head}</tr>"
    if any(blocks):
        runs = [(escape(block), len(list(run))) for block, run in groupby(blocks)]
        tops = "".join(f'<th class="bv-edge" colspan="{n}">{block}</th>' for block, n in runs)
        head = f"<tr>{corner}{tops}</tr>{head}"
    body = []
    for i, (block, name) in enumerate(zip(row_blocks, rows, strict=True)):
        starts = i == 0 or block != row_blocks[i - 1]
        labels = f"<th>{escape(block) * starts}</th>" * any(row_blocks)
        numbers = "".join(
            f'<td{rule}><mark title="was {was or "empty"}">{text or "–"}</mark></td>'
            if new
            else f"<td{rule}>{text}</td>"
            for rule, text, was, new in zip(ruled, cells[i], old[i], changed[i], strict=True)
        )
        rule = ' class="bv-edge"' * starts
        body.append(f'<tr{rule}>{labels}<th scope="row">{escape(name)}</th>{numbers}</tr>')
    table = f'<div class="bv-table" tabindex="0"><table><thead>{head}</thead>'
    table += f"<tbody>{''.join(body)}</tbody></table></div>"
    return _summary(now, before, int(changed.sum())) + as_text(table)


def _texts(frame: pd.DataFrame, zero: str) -> Any:
    def text(value: Any) -> str:
        if isinstance(value, str):
            return escape(value)
        number = "" if pd.isna(value) else decimal_text(value, 3).replace("-", "−")
        return zero if number == "0" else number

    return np.frompyfunc(text, 1, 1)(frame.to_numpy(object))


def _summary(now: pd.DataFrame, before: pd.DataFrame | None, changed: int) -> str:
    if before is None:
        return ""
    gone = np.count_nonzero(~before.index.isin(now.index))
    return hint(
        f"The last edit changed {counted(changed, 'cell')} here"
        + f" and took out {counted(int(gone), 'row')}" * bool(gone)
        + ". Point at a boxed cell to see what it was." * bool(changed)
        + "." * (not changed)
    )
