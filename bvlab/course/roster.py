"""The students in a class list, which may be a bare list of names or a registry's export."""

import re
from collections.abc import Sequence
from typing import Any

from bvlab.base.errors import BvlabError, refuse
from bvlab.base.report import Note, Report
from bvlab.base.seeds import seed_text
from bvlab.files import read_table
from bvlab.files.disk import AnyPath
from bvlab.tables.headers import plain
from bvlab.tables.table import Table

NAME = re.compile(r"(first|given|fore|last|sur|family|full|student)?names?|students?")
NUMBER = re.compile(r"(student)?(id|number|idnumber)|username|email(address)?")


def read_roster(path: AnyPath, **options: Any) -> tuple[list[str], Report]:
    """Each student as one text: the name, followed by the first id or address there is.

    In a list with no header that is known, every row is a student. `columns` picks the columns.
    """
    options = {name: value for name, value in options.items() if value is not None}
    options.setdefault("separator", _separator(path, options))
    table = read_table(path, **options)
    rows, notes = _rows(table), list(table.report)
    if table.columns:
        start, columns = 1, [list(table.frame).index(name) for name in table.columns.values()]
    else:
        start = next((k + 1 for k, row in enumerate(rows) if _columns(row)), 0)
        columns = _columns(rows[start - 1]) if start else list(range(len(rows[0])))
    if not start:
        notes.append(
            Note(f"{table.source} has no header such as 'name', so each row is a student.")
        )
    elif start > 1:
        notes.append(Note(f"Skipped what is above the header of {table.source}."))
    students = [
        seed_text(" ".join(" ".join(row[k] for k in columns).split())) for row in rows[start:]
    ]
    first = len(table) - len(students)
    refuse(
        f"{table.where(first + k)}: this student has no name. Give one, or delete the row."
        for k, student in enumerate(students)
        if not student
    )
    if not students:
        raise BvlabError(f"{table.source} lists no students. Put one on each line.")
    return students, Report(notes)


def _separator(path: AnyPath, options: dict[str, Any]) -> str:
    """Names hold spaces, and even commas, so only a header can show what divides the cells."""
    lines = read_table(
        path, separator="tab", encoding=options.get("encoding"), sheet=options.get("sheet")
    )
    chosen = {plain(header) for header in options.get("columns", {}).values()}
    for row in _rows(lines):
        for separator in ",;":
            cells = row[0].replace('"', "").split(separator)
            if len(cells) > 1 and (_columns(cells) or chosen & {*map(plain, cells)}):
                return separator
    return "," if len(options.get("names", ())) > lines.frame.shape[1] else "tab"


def _rows(table: Table) -> list[list[str]]:
    """Every row, since what the reader takes for a header may be the first student."""
    return [list(table.frame)] * table.has_header + table.frame.to_numpy().tolist()  # type: ignore[no-any-return]


def _columns(header: Sequence[str]) -> list[int]:
    names, numbers = (
        [k for k, cell in enumerate(header) if kind.fullmatch(plain(cell))]
        for kind in (NAME, NUMBER)
    )
    return names + numbers[:1]
