"""The inputs that trip users of pedigree programs, with answers worked out independently."""

from fractions import Fraction as F
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import bvlab as bv
from tests.support.saved import family, model, pedigree, refusal, table


def test_offspring_before_parents():
    for rows in permutations(["M,S,K", "K,S,D", "D,,", "S,,"]):
        ped = pedigree(" / ".join(rows))
        inverse = ped.A_inverse(exact=True)
        assert ped.inbreeding()["M"] == 0.25
        assert [inverse[a, a] for a in "SDKM"] == [2, F(3, 2), F(5, 2), 2]


def test_a_loop_is_walked_and_its_descendant_not_blamed():
    message = refusal(pedigree, "A,,C / B,,A / C,,B / D,,C")
    walk = "'A' (line 2) has dam 'C', 'C' (line 4) has dam 'B' and 'B' (line 3) has dam 'A'"
    assert walk in message
    assert "'D'" not in message


def test_own_parent():
    assert "'E' (line 2) has sire 'E'" in refusal(pedigree, "E,E,")


def test_parents_with_no_row():
    ped = pedigree("E,, / L1,R,E / L2,R,F")
    assert len(ped) == 5
    assert ped.A()["L1", "L2"] == 0.25
    assert "Added 2 parents with no row, as founders: R and F" in str(ped.report)


def test_repeated_rows():
    merged = pedigree("S,, / T,, / S,, / K,S,")
    assert merged.animals == ["S", "T", "K"]
    assert "Merged 1 repeated row: herd.csv, line 4" in str(merged.report)
    message = refusal(pedigree, "S,, / T,, / S,, / K,S, / K,T,")
    assert "line 5 and line 6: the sire of 'K' is 'S' on one and 'T' on the other" in message


def test_selfing(capsys):
    assert pedigree("P,, / Q,P,P / R,Q,Q").inbreeding().tolist() == [0, 0.5, 0.75]
    assert "in livestock is usually a typing slip" in capsys.readouterr().err


def test_one_animal_as_sire_and_as_dam():
    ped = pedigree("P,, / Q,, / X,P,Q / Y,Q,P")
    assert ped.A()["X", "Y"] == 0.5
    assert "'P' is the sire of 'X' (herd.csv, line 4) and the dam of 'Y'" in str(
        ped.report.warnings
    )


def test_one_known_parent():
    ped = pedigree("G,, / M,,G / C,,M")
    assert ped.A()["G", "C"] == 0.25
    assert ped.D().to_numpy().diagonal().tolist() == [1, 0.75, 0.75]


def test_codes_for_unknown():
    ped = pedigree("50,20,0 / 20,0,0 / 30,NA, / 40,*,. / 60,*,0")
    assert len(ped) == 5
    assert ped.A()["50", "20"] == 0.5
    assert np.count_nonzero(ped.A().to_numpy()) == 5 + 2


@pytest.mark.parametrize("code", ["0", "NA", "*", ".", ""])
def test_an_animal_named_by_a_code_for_unknown(code):
    assert "line 3: the animal's id is empty, or is a code" in refusal(pedigree, f"A,, / {code},A,")


def test_ids_that_look_like_numbers():
    ped = pedigree("007,, / 7,, / 1e5,007, / 100000,7,")
    assert family(ped) == {"007": ("", ""), "7": ("", ""), "1e5": ("007", ""), "100000": ("7", "")}


def test_ids_from_a_dataframe_with_gaps():
    frame = pd.DataFrame({"animal": [12, 13], "sire": [np.nan, 12.0], "dam": np.nan})
    assert family(bv.Pedigree(frame)) == {"12": ("", ""), "13": ("12", "")}
    assert str(2**53 - 1) in bv.Pedigree(frame.assign(sire=[np.nan, 2.0**53 - 1])).animals
    for inexact in ([np.nan, 2.0**53], np.array([np.nan, 2**24], np.float32)):
        assert "Row 2: sire is" in refusal(bv.Pedigree, frame.assign(sire=inexact))


@pytest.mark.parametrize("kind", ["Int64", "string", "category", "float"])
def test_ids_are_not_taken_for_positions(kind):
    ids = {"animal": [1000, 4, 200, 30], "sire": [30, 30, None, None], "dam": [200, *[None] * 3]}
    frame = pd.DataFrame(ids, dtype="Int64").astype(kind).assign(y=[12, 6, 9, None])
    fit = model(frame, frame).solve(exact=True)
    assert fit["mean"] == F(3165, 359)
    assert [fit["direct", a] * 359 for a in ("1000", "4", "200", "30")] == [303, -267, 162, 24]


def test_a_record_with_no_pedigree_row():
    ped = pedigree("S,, / A,S, / B,S, / N,A,")
    joined = model(ped, "animal,y / A,12 / B,10 / U,5")
    fit = joined.solve(exact=True)
    assert "U (records.csv, line 4)" in str(joined.report.warnings)
    assert [fit["mean"], fit["direct", "U"]] == [F(329, 37), F(-48, 37)]
    assert fit["direct", "N"] == F(441, 814)
    message = refusal(model, ped, "animal,y / x1,12 / x2,10")
    assert "'x1' and 'x2'" in message
    assert "'S', 'A' and 'B'" in message


def test_a_true_zero():
    ped = pedigree("A,, / B,, / C,, / D,,")
    zero = model(ped, "animal,y / A,0 / B,3 / C,6 / D,NA")
    fit = zero.solve(exact=True)
    assert [fit["mean"], *(fit["direct", a] for a in "ABCD")] == [3, -1, 0, 1, 0]
    assert "3 records used, 1 missing" in str(zero.report)


def test_minus_999_is_data_unless_declared():
    ped, records = pedigree("A,, / B,, / C,, / D,,"), "animal,y / A,0 / B,3 / C,6 / D,-999.0"
    kept, declared = model(ped, records), model(ped, records, missing=[-999])
    assert kept.solve(exact=True)["mean"] == F(-990, 4)
    assert "records.csv, line 5: y is -999, which was used as data" in str(kept.report.warnings)
    assert declared.solve(exact=True)["mean"] == 3
    assert not declared.report.warnings


def test_confounded_groups():
    herd = table(
        "animal,sire,dam,sire_group,dam_group,y / A,,,g1,g1,10 / B,,,g2,g2,14 / C,A,B,,,13 / "
        "D,A,C,,,11"
    )
    fit = model(bv.Pedigree(herd), herd, genetic=bv.Genetic(1, groups="group")).solve(exact=True)
    assert fit["direct_group", "g2"] - fit["direct_group", "g1"] == F(197, 48)
    assert all(words in str(fit.report) for words in ("g2", "zero", "estima"))


def test_a_dense_matrix_of_a_large_pedigree():
    ped = bv.Pedigree(pd.DataFrame({"animal": np.arange(1, 200_001), "sire": "", "dam": ""}))
    message = refusal(ped.A)
    assert "320.0 GB" in message
    assert "A_inverse()" in message
