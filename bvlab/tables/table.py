"""A table together with where each of its rows came from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bvlab.base.errors import BvlabError, listing, refuse, suggestion
from bvlab.base.report import Report

MISSING = ("", "NA", "N/A", "NaN", "nan", ".", "*")


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as the user gave them: all text if they came from a file.

    `lines` holds each row's line in the file `source`. A DataFrame has neither, and its rows
    are counted from 1.
    """

    frame: pd.DataFrame
    source: str = ""
    lines: NDArray[np.integer[Any]] | None = None
    report: Report = field(default_factory=Report)

    @classmethod
    def of(cls, data: "Table | pd.DataFrame") -> "Table":
        return data if isinstance(data, Table) else cls(pd.DataFrame(data).copy())

    def __len__(self) -> int:
        return len(self.frame)

    def place(self, row: int) -> str:
        """'line 4', or 'row 3' of a DataFrame."""
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def where(self, rows: int | Iterable[int]) -> str:
        """The start of a message, such as 'pedigree.csv, line 4 and line 7'."""
        places = listing(map(self.place, rows if isinstance(rows, Iterable) else [rows]))
        return f"{self.source}, {places}" if self.source else places.capitalize()

    def find(self, name: str) -> str | None:
        """The column that goes by `name`, if there is one."""
        return name if name in self.frame.columns else None

    def require(self, name: str) -> str:
        if (column := self.find(name)) is None:
            raise BvlabError(
                f"{self.source or 'The table'} has no column {name!r}. "
                + suggestion(name, self.frame.columns)
            )
        return column

    def text(self, name: str, missing: Collection[str] = ()) -> tuple[NDArray[np.intp], pd.Index]:
        """A column as its distinct texts, and for each row a position among them; -1 is missing."""
        codes, values = pd.factorize(self.frame[self.require(name)])
        texts = pd.Index([_spell(value) for value in values.tolist()], dtype=object)
        merged, distinct = pd.factorize(texts.where(~texts.isin([*MISSING, *missing])))
        return np.append(merged, -1)[codes], distinct

    def numbers(self, name: str, missing: Collection[str] = ()) -> NDArray[np.float64]:
        """A column as numbers, with NaN for a missing one."""
        codes, texts = self.text(name, missing)
        values = np.append(pd.to_numeric(texts, errors="coerce").to_numpy(float), np.nan)[codes]
        refuse(
            f"{self.where(row)}: {name} is {texts[codes[row]]!r}, which is not a number. "
            "Correct it, or list it under `missing`."
            for row in np.flatnonzero((codes >= 0) & ~np.isfinite(values))
        )
        return values


def _spell(value: object) -> str:
    """A cell as text. A whole number that pandas holds as 12.0 is 12."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
