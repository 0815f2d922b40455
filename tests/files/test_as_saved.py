"""Real files, as their authors saved them."""

import csv

import pytest

import bvlab as bv
from tests.support.data import outside
from tests.support.saved import family, refusal


def rows(name, delimiter=","):
    """A plain reading by the standard library, to compare with."""
    with outside(name).open() as file:
        cells = list(csv.reader(file, delimiter=delimiter))[1:]
    return [["" if cell == "NA" else cell.strip() for cell in row] for row in cells]


def test_red_deer():
    ped = bv.read_pedigree(outside("as-saved/RD_Gauzere.txt"))
    assert len(ped) == 5353
    assert family(ped) == {a: (s, d) for a, s, d in rows("as-saved/RD_Gauzere.txt", delimiter="\t")}


def test_gryphons_with_the_dam_first():
    ped = bv.read_pedigree(outside("as-saved/gryphonped.csv"))
    assert family(ped) == {a: (s, d) for a, s, d in rows("gryphon/pedigree.csv")}


def test_gryphon_records_with_bare_carriage_returns():
    records = bv.read_records(outside("as-saved/gryphonRM.txt"))
    clean = rows("gryphon/records_repeated.csv")
    assert records.numbers("laydate").tolist() == [float(row[4]) for row in clean]
    assert records.frame[records.require("animal")].tolist() == [row[0] for row in clean]


def test_merinos_after_one_message():
    path = outside("as-saved/merino.csv")
    assert "`drop_unidentified`" in refusal(bv.read_pedigree, path)
    read = family(bv.read_pedigree(path, drop_unidentified=True))
    clean = {a: (s, d) for a, s, d in rows("merino/pedigree.csv")}
    assert read.items() >= clean.items()
    assert read.keys() - clean.keys() == {"55-   -"}  # a placeholder that is used only once


@pytest.mark.parametrize("names", ["animal,-,-,sire,dam", "animal,sire,dam,sire_group,dam_group"])
def test_blupf90_after_one_message(names):
    path, data = outside("as-saved/rawpedigree9c.txt"), outside("as-saved/rawdata9.txt")
    assert "Name its 5 columns" in refusal(bv.read_pedigree, path)
    assert "Name its 6 columns" in refusal(bv.read_records, data)
    ped = bv.read_pedigree(path, names=names)
    assert len(ped) == 15
    assert family(ped)["ID015"] == ("ID011", "ID010")
    shares = {"-1": 0, "-2": 0.5, "-3": 0.25, "-4": 0.25}  # ID002 is −2 × −3, and ID005 −2 × −4
    assert ped.Q().to_pandas().loc["ID007"].to_dict() == shares
    records = bv.read_records(data, names=["animal", "a", "b", "x", "y", "z"])
    assert records.numbers("z")[:4].tolist() == [4.5, 7.5, 3.5, -0.5]
