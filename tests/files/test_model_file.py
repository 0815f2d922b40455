import numpy as np
import pandas as pd
import pytest

import bvlab as bv
from tests.support.cases import model_of, random_case
from tests.support.saved import family, model, pedigree, refusal, table, workbook

MODEL = """format = 1
pedigree = "pedigree.csv"
records = "records.csv"
traits = ["y"]
residual = 2

[genetic]
covariance = 1
"""
FILES = {
    "pedigree.csv": "animal,sire,dam\nA,,\nB,,\nC,A,B\nD,A,X\n",
    "records.csv": "animal,y\nA,8\nB,10\nC,13\nD,9\n",
    "model.toml": MODEL,
}


@pytest.fixture
def read(tmp_path):
    def read(old="", new="", **files):
        named = {name.replace("_", "."): content for name, content in files.items()}
        for name, content in (FILES | {"model.toml": MODEL.replace(old, new)} | named).items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return bv.read_model(tmp_path / "model.toml")

    return read


def test_the_report_is_announced_once(read, capsys):
    read(records_csv="animal,y\nA,8\nU,3\n")
    told = capsys.readouterr().err
    assert told.count("Added 1 parent") == told.count("Added 1 recorded animal") == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("residual", "residul", "Did you mean 'residual'"),
        ("covariance = 1", "covariance = 1\ninbreding = false", "Did you mean 'inbreeding'"),
        ("covariance = 1", 'covariance = 1\nfixed = ["sex"]', "belongs at the top"),
        ("covariance = 1", 'covariance = 1\ninbreeding = "no"', "Give true or false"),
        ("residual = 2", 'residual = "2"', "Give a number"),
        ("residual = 2", "residual = 2,5", "line 5"),
        ("residual = 2", "residual = nan", "finite"),
        ("format = 1", "format = 2\nnovelty = 1", "Upgrade bvlab"),
        ("format = 1", "", "`format` is needed"),
        ("covariance = 1", 'covariance = 1\n[[random]]\nname = "pen"', "`column` is needed"),
        ('"records.csv"', '{ file = "records.csv", decimals = "," }', "Did you mean 'decimal'"),
        ('"records.csv"', '"record.csv"', "Did you mean 'records.csv'"),
    ],
)
def test_mistakes_are_named(read, old, new, words):
    assert words in refusal(read, old, new)


def test_the_errors_of_both_tables_come_together(read):
    message = refusal(read, pedigree_csv="animal,sire,dam\nE,E,\n", records_csv="animal,y\nA,1,2\n")
    assert "'E' is its own ancestor" in message
    assert "records.csv, line 2" in message


def test_a_message_shows_where_an_option_goes(read):
    records = 'animal,y\nA,"1,234"\nB,980\n'
    assert '{ file = "…", option = value }' in refusal(read, records_csv=records)
    settled = read('"records.csv"', '{ file = "records.csv", decimal = "." }', records_csv=records)
    assert settled.records.y.tolist() == [1234, 980]


def test_one_workbook_serves_for_both_tables(read):
    rows = [["Nr", "Vater", "dam", "born", "y"], ["A", "G", None, 2001, 8], ["B", "A", 0, 2007, 9]]
    herd = read(
        model_toml=MODEL.replace('"records.csv"', '"herd.xlsx"').replace(
            '"pedigree.csv"',
            '{ file = "herd.xlsx", columns = { animal = "Nr", sire = "Vater" }, '
            'group_codes = ["G"], group_years = 5 }',
        ),
        herd_xlsx=workbook(herd=rows),
    )
    assert family(herd.pedigree) == {"A": ("", ""), "B": ("A", "")}
    assert list(herd.pedigree.Q().columns) == ["G", "dam 2001 to 2004", "dam 2005 to 2007"]
    assert herd.records.y.tolist() == [8, 9]


@pytest.mark.parametrize(
    "genotypes",
    ["id,1,2,3\nA,0,1,2\nB,1,1,0\nC,2,0,1\nD,1,2,9\n", "A 012\nB 110\nC 201\nD 129\n"],
)
def test_genotypes(read, tmp_path, genotypes):
    section = '[genomic]\ngenotypes = "snp.txt"\nblending = 0.05\nmissing = [9]\nfrequencies = 0.5'
    genomic = read("[genetic]", f"{section}\n[genetic]", snp_txt=genotypes).genomic
    Z = np.array([[-1, 0, 1], [0, 0, -1], [1, -1, 0], [0, 1, 0]])
    assert genomic.blending == 0.05
    assert genomic.genotypes.G().to_numpy() == pytest.approx(Z @ Z.T / 1.5)
    alone = bv.read_genotypes(tmp_path / "snp.txt", missing=[9], frequencies=0.5)
    assert alone.Z().to_numpy().tolist() == Z.tolist()
    same_after_writing(bv.read_model(tmp_path / "model.toml"), tmp_path)
    assert "'D' has '9'" in refusal(bv.read_genotypes, tmp_path / "snp.txt")


def same_after_writing(original, tmp_path):
    bv.write_model(original, tmp_path / "herd.toml")
    solutions = [m.solve().to_frame() for m in (original, bv.read_model(tmp_path / "herd.toml"))]
    pd.testing.assert_frame_equal(*solutions, rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_random_models_read_back_the_same(seed, tmp_path):
    same_after_writing(model_of(random_case(seed)), tmp_path)


def test_a_written_model_needs_no_reading_option(tmp_path):
    options = {"columns": {"animal": "Tier"}, "decimal": ",", "missing": ["?"]}
    records = table("Tier;id;y / =A;1;1.234,5 / B;2;? / C;3;0,1234567890123456", **options)
    same_after_writing(model(pedigree("=A,, / B,, / C,=A,B"), records), tmp_path)
