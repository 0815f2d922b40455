"""What stands in for a stepper until its cell is run: one worked step and the final result.

It uses only tables and inline styles, which an untrusted notebook keeps, and it is the same text
on every machine, so that stored outputs can be compared.
"""

from html import escape
from itertools import groupby

from bvlab.steps.phrases import Name, Phrase, text_of
from bvlab.steps.procedure import Procedure
from bvlab.views.stepper.payload import digits_in

MOST_SHOWN = 24  # rows, and columns


def static_html(procedure: Procedure) -> str:
    steps = procedure.steps
    sample = len(steps) // 2
    lines = [
        f"<b>{escape(procedure.title)}</b>",
        f"<i>Run this cell to go through the {len(steps) - 1} steps yourself.</i>",
        *(
            f"Step {k}: {_sentence(steps[k].caption, procedure.fractions)}"
            for k in sorted({sample, len(steps) - 1})
        ),
    ]
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
        f"{'<br>'.join(lines)}{_table(procedure)}</div>"
    )


def _sentence(phrase: Phrase, fractions: bool) -> str:
    texts = ((part, escape(text_of(part, fractions=fractions))) for part in phrase)
    return "".join(f"<b>{text}</b>" if isinstance(part, Name) else text for part, text in texts)


def _table(procedure: Procedure) -> str:
    panel, frame = procedure.panels[procedure.steps[-1].shown[-1]], procedure.to_pandas()
    rows = [heading for heading in panel.rows if heading.key in frame.index]
    columns = [heading for heading in panel.columns if heading.key in frame.columns]
    title = f"{panel.name}: {panel.meaning}"
    if max(frame.shape) > MOST_SHOWN:
        title += f" (the last rows and columns of {frame.shape[0]} × {frame.shape[1]})"
        rows, columns = rows[-MOST_SHOWN // 2 :], columns[-MOST_SHOWN // 2 :]
    head = "<tr><th><th>" + "".join(f"<th>{escape(column.label)}" for column in columns)
    if any(column.block for column in columns):
        spans = ((block, len(list(run))) for block, run in groupby(c.block for c in columns))
        style = 'style="text-align:center;border-left:1px solid #888"'
        tops = "".join(f'<th colspan="{n}" {style}>{escape(block)}' for block, n in spans)
        head = f"<tr><th><th>{tops}{head}"
    body, block = [], ""
    for row, values in zip(rows, frame.to_numpy()[-len(rows) :, -len(columns) :], strict=True):
        texts = (
            text_of(v, fractions=procedure.fractions, digits=digits_in(panel, v)) for v in values
        )
        cells = "".join(f"<td>{escape(text) * (text != '0')}" for text in texts)
        body.append(
            f"<tr><th>{escape(row.block) * (row.block != block)}<th>{escape(row.label)}{cells}"
        )
        block = row.block
    return (
        f'<br>{escape(title)}<table style="white-space:nowrap;margin-left:0">'
        f"<thead>{head}<tbody>{''.join(body)}</table>"
    )
