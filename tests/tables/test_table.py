import numpy as np
import pandas as pd
import pytest

from bvlab.tables.table import Table
from tests.support.saved import refusal, table


def column(*cells, **fields):
    return Table(pd.DataFrame({"y": cells}), **fields)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12,5", "1,234"], [12.5, 1.234]),
        (["0,234", "1234,567"], [0.234, 1234.567]),
        (["1.234", "7"], [1.234, 7]),
        (["1,234.5", "1,234,567"], [1234.5, 1234567]),
        (["1.234,5", "1 234,5", "1'234"], [1234.5, 1234.5, 1234]),
        (["−2.5", " +1e3 ", ".5"], [-2.5, 1000, 0.5]),
    ],
)
def test_numbers_that_can_mean_one_thing(cells, values):
    assert column(*cells).numbers("y").tolist() == values


@pytest.mark.parametrize("cells", [["1,234", "980"], ["1,234", "12.5"], ["1.234", "12,5"]])
def test_numbers_that_can_mean_two(cells):
    message = refusal(column(*cells).numbers, "y")
    assert message.startswith(f"Row 1: y is '{cells[0]}', which could be")
    assert "`decimal`" in message


def test_the_decimal_mark_settles_them():
    assert column("1,234", decimal=",").numbers("y")[0] == 1.234
    assert column("1,234", decimal=".").numbers("y")[0] == 1234
    assert "not a number when `decimal` is ','" in refusal(column("1.5", decimal=",").numbers, "y")


def test_points_are_doubted_between_semicolons():
    assert "could be 1.234 or 1234" in refusal(table("animal;y / A;1.234 / B;980").numbers, "y")
    assert table("animal;y / A;1.234 / B;9.8").numbers("y").tolist() == [1.234, 9.8]


@pytest.mark.parametrize("cell", ["12 kg", "1_2", "inf", "1e999", "1,2,3", "-", "<5", "12 5"])
def test_what_is_no_number(cell):
    assert f"Row 2: y is {cell!r}, which is not a number" in refusal(column("1", cell).numbers, "y")


def test_floats_keep_every_digit():
    values = np.random.default_rng(0).normal(size=50) * 1e17 ** np.linspace(-1, 1, 50)
    assert column(*values).numbers("y").tolist() == values.tolist()


def test_a_flood_of_errors_is_cut_short():
    with pytest.raises(ValueError, match="101 problems") as caught:
        column(*(f"x{k}" for k in range(500))).numbers("y")
    assert "400 more" in caught.value.problems[-1]


@pytest.mark.parametrize("cell", ["1.23E+14", "1,23E+14", "8e+15", "#REF!"])
def test_ids_that_a_spreadsheet_has_spoiled(cell):
    assert "lost the exact id" in refusal(column("67E4002", cell).ids, "y")
    assert column("67E4002", cell).ids("y", [cell])[0].tolist() == [0, -1]


def test_one_text_for_each_spelling_of_a_cell():
    codes, texts = column(12, 12.0, " 12 ", None, "NA", pd.Timestamp("2020-03-01")).text("y")
    assert codes.tolist() == [0, 0, 0, -1, -1, 1]
    assert texts.tolist() == ["12", "2020-03-01"]


def test_columns_are_found_by_any_usual_name():
    herd = table("Lamb ID,Weaning Weight,y,Y,x,x / A,1,2,3,4,5")
    assert herd.find("animal") == "Lamb ID"
    assert herd.find("weaning_weight") == "Weaning Weight"
    assert herd.find("Y") == "Y"
    assert herd.find("sire") is None
    assert "two columns called 'x'" in refusal(herd.find, "x")


def test_what_a_table_can_be_made_of():
    indexed = pd.DataFrame({"y": [1]}, pd.Index(["A"], name="id"))
    assert Table.of(indexed).text("animal")[1].tolist() == ["A"]
    assert "read_pedigree" in refusal(Table.of, "herd.csv")
    assert "DataFrame" in refusal(Table.of, 5)
