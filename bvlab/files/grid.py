"""From a file's cells, whatever its format, to a table with named columns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bvlab.base.errors import BvlabError, counted, listing, refuse
from bvlab.base.report import Note
from bvlab.files.header import SAMPLE, Start, could_be_header, find_start
from bvlab.files.options import Reading
from bvlab.tables.table import Table, described


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of text, padded to one width, with each row's line and its own number of cells.

    `separator` is what divided the cells of a text file.
    """

    source: str
    cells: NDArray[np.object_]
    lines: NDArray[np.intp]
    widths: NDArray[np.intp]
    separator: str = ""

    def __getitem__(self, rows: Any) -> "Grid":
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], widths=self.widths[rows]
        )

    def where(self, rows: Any) -> str:
        return Table(pd.DataFrame(), self.source, self.lines).where(rows)

    def sample(self) -> list[list[str]]:
        rows = zip(self.cells[:SAMPLE], self.widths, strict=False)
        return [[cell.strip() for cell in row[:width]] for row, width in rows]

    def blank(self, columns: slice = slice(None)) -> NDArray[np.bool_]:
        """Which rows have nothing in these columns."""
        blank = np.ones(len(self.cells), bool)
        for column in self.cells.T[columns]:
            if not blank.any():
                break
            blank[blank] = column[blank] < "!"  # a quick first sieve: spaces sort before all else
            blank[blank] = [not cell or cell.isspace() for cell in column[blank].tolist()]
        return blank

    def without_blank_rows(self) -> "Grid":
        return self[~blank] if (blank := self.blank()).any() else self


def tabulate(grid: Grid, options: Reading) -> Table:
    """`grid` has no blank rows."""
    if not len(grid.cells):
        raise BvlabError(f"{grid.source} is empty. Check that it is the right file.")
    start, notes = _start(grid, options), list[Note]()
    head = grid[start.row :].sample()
    if start.row:
        text = (
            f"Skipped {counted(start.row, 'line')} above the table: {grid.where(range(start.row))}."
        )
        like_rows = any(all(row) and len(row) == len(head[0]) for row in grid.sample()[: start.row])
        advice = " If the table starts earlier, use the reading option `header` or `names`."
        notes.append(Note(text + advice * like_rows, warning=like_rows))
    body = _without_asides(grid[start.row + start.is_header :], head[0], start, notes)
    if options.names:
        names = _given_names(grid[start.row :], head, start, options, notes)
    elif start.is_header:
        names = _with_row_names(head[0], body)
    else:
        used = max(len(row) - _empty_tail(row) for row in head)
        names = [f"column {k + 1}" for k in range(max(used, min(len(head[-1]), 3)))]
    notes += _uneven(body, len(names))
    named = [k for k, name in enumerate(names) if name not in ("", "-")]
    for k in (k for k, name in enumerate(names) if not name and not options.names):
        if not body.blank(slice(k, k + 1)).all():
            notes.append(Note(f"Left out column {k + 1} of {grid.source}: it has no name.", k > 0))
    frame = pd.DataFrame(body.cells[:, named], columns=[names[k] for k in named], dtype=object)
    has_header = start.is_header or bool(options.names)
    return Table(frame, grid.source, body.lines, has_header=has_header).noting(*notes)


def _start(grid: Grid, options: Reading) -> Start:
    if options.header is None:
        return find_start(grid.sample(), options)
    if options.header not in grid.lines:
        raise BvlabError(
            f"{grid.source} has nothing on line {options.header}. Correct the reading option "
            "`header`; the first line is 1."
        )
    return Start(int(np.searchsorted(grid.lines, options.header)), is_header=True)


def _empty_tail(row: list[str]) -> int:
    return next(k for k, cell in enumerate(reversed(row)) if cell)


def _without_asides(body: Grid, header: list[str], start: Start, notes: list[Note]) -> Grid:
    """Drop comments, rules such as -----, and the header where joined files repeat it."""
    first = body.cells[:, 0]
    aside = np.zeros(len(first), bool)
    for row in np.flatnonzero(body.widths != len(header)).tolist():
        aside[row] = first[row].startswith(("# ", "```")) or first[row] == "#"
    for row in range(min(1, len(first))):
        aside[row] |= all(len(c) > 2 and not c.strip("-= ") for c in body.cells[row] if c)
    for row in np.flatnonzero(first == header[0]).tolist() if start.is_header else ():
        aside[row] |= [cell.strip() for cell in body.cells[row, : len(header)]] == header
    if not aside.any():
        return body
    what = counted(int(aside.sum()), "comment or repeated header", "comments or repeated headers")
    notes.append(Note(f"Skipped {what}: {body.where(np.flatnonzero(aside))}."))
    return body[~aside]


def _given_names(
    grid: Grid, head: list[list[str]], start: Start, options: Reading, notes: list[Note]
) -> list[str]:
    first = f"{grid.where(0)} holds {listing(map(repr, head[0]), most=8)}"
    if not len(head[0]) - _empty_tail(head[0]) <= len(options.names) <= grid.cells.shape[1]:
        raise BvlabError(
            f"The reading option `names` gives {counted(len(options.names), 'column')}, but "
            f'{first}. Give each column a name, or "-" to leave it out.'
        )
    if start.is_header:
        notes.append(Note(f"{first}. That header was replaced by `names`."))
    elif could_be_header(head[0], head):
        advice = "If it is a header, give its line as the reading option `header`."
        notes.append(Note(f"{first}, which was read as data. {advice}", warning=True))
    return list(options.names)


def _with_row_names(header: list[str], body: Grid) -> list[str]:
    """R's write.table starts each row with its number, and gives that column no header."""
    numbered = (
        body.separator in (" ", "\t")
        and len(body.cells)
        and (body.widths == len(header) + 1).all()
        and not body.blank(slice(len(header), None)).all()
        and all(map(str.isdigit, body.cells[:, 0]))
        and pd.Index(body.cells[:, 0]).is_unique
    )
    return ["", *header] if numbered else header


def _uneven(body: Grid, width: int) -> list[Note]:
    """Refuse rows whose cells cannot be matched to columns, and warn of those that may not be."""
    wrong = ~body.blank(slice(width, None))
    remedy = f"Put quotes round a cell that holds {body.separator!r}, or name every column."
    if body.separator == " ":
        wrong |= (body.widths < width) & (body.widths > 1)
        remedy = "Between spaces, write NA for an empty cell, and put quotes round two words."
    refuse(
        described(
            np.flatnonzero(wrong),
            lambda row: (
                f"{body.where(row)}: the row of {body.cells[row, 0].strip()[:40]!r} has "
                f"{body.widths[row]} cells, and the table has {counted(width, 'column')}. {remedy}"
            ),
        )
    )
    odd = np.flatnonzero(body.widths != width)
    if not odd.size or (body.widths == max(width, body.widths[0])).all():
        return []
    text = (
        f"{body.where(odd)}: there are not {width} cells, as there should be. Those lacking were "
        "taken as empty; check that none has slipped into the wrong column."
    )
    return [Note(text, warning=True)]
