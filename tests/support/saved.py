"""Small tables written as 'row / row', and herds saved in the many forms that users bring."""

import io

import openpyxl
import pytest

import bvlab as bv
from bvlab.files import read_table


def table(rows, name="herd.csv", **options):
    return read_table(name, data=rows.replace(" / ", "\n").encode(), **options)


def pedigree(rows, header="animal,sire,dam", **arguments):
    return bv.Pedigree(table(f"{header} / {rows}"), **arguments)


def model(ped, records, **arguments):
    """A mean only, with a genetic variance of 1 and a residual variance of 2."""
    records = table(records, "records.csv") if isinstance(records, str) else records
    usual = {"traits": "y", "genetic": bv.Genetic(1), "residual": 2}
    return bv.Model(ped, records, **usual | arguments)


def family(ped):
    """{animal: (sire, dam)}, with "" for an unknown parent."""
    return {row.animal: (row.sire, row.dam) for row in ped.to_frame().itertuples()}


def refusal(action, *arguments, **options):
    with pytest.raises(bv.BvlabError) as caught:
        action(*arguments, **options)
    return str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
