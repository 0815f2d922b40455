"""The parts of a breeding value, against weights worked by hand and solutions from GLS."""

from fractions import Fraction

import numpy as np
import pytest

import bvlab as bv
from tests.support.cases import model_of, random_case
from tests.support.gls import GLS

# From tests/expected/notes-ch16.csv.
U = {"1": -0.4410385465, "2": -2.0757719563, "3": -2.1404823444, "6": -3.5007711576}
MALE = 291.637523749


def test_a_non_parent_weighs_its_parents_against_its_record():
    """11 is by 3 (F = 1/4) out of 6 (F = 3/8), so d = 1/2 − (1/4 + 3/8)/4 = 11/32.

    With α = 4 its parents weigh α/d = 128/11, against 1 for its record of 289.
    """
    parts = bv.examples.notes_ch16().solve(exact=True).explain(11)
    weights = {source: matrix["direct", "direct"] for source, matrix in parts.weights.items()}
    assert weights == {"parent average": Fraction(128, 139), "own records": Fraction(11, 139)}
    values = [(U["3"] + U["6"]) / 2, 289 - MALE]
    assert parts.values["direct"].astype(float).tolist() == pytest.approx(values)
    assert float(parts.contributions["direct"].sum()) == pytest.approx(-2.8061365854)


def test_a_parent_with_no_record_hears_from_its_progeny():
    """2 has one known parent, so α/d = 16/3. Its offspring 3 and 6 have d = 1/2 and 7/16.

    Each weighs α/4d, so 2 and 16/7, and suggests twice its own value less its other parent's.
    """
    parts = bv.examples.notes_ch16().solve(exact=True).explain("2")
    total = Fraction(16, 3) + 2 + Fraction(16, 7)
    assert list(parts.weights) == ["parent average", "progeny"]
    assert parts.weights["parent average"]["direct", "direct"] == Fraction(16, 3) / total
    progeny = np.average([2 * U["3"] - U["1"], 2 * U["6"] - U["3"]], weights=[2, 16 / 7])
    assert parts.values["direct"].astype(float).tolist() == pytest.approx([U["1"] / 2, progeny])


def test_a_dam_s_offspring_s_records_inform_her_maternal_effect_alone():
    parts = bv.examples.van_vleck_1990().solve().explain("B")
    # B's block is σ²_e G₀⁻¹ (4/3 + 1/2 + 1/3), with 1 for her record and 2 for her offspring's.
    block = 10 * np.linalg.inv([[4, 0.5], [0.5, 1]]) * 13 / 6 + np.diag([1, 2])
    expected = np.linalg.solve(block, np.diag([0, 2]))
    assert parts.weights["offspring's records"].to_numpy() == pytest.approx(expected)
    assert parts.values.loc["offspring's records"].isna().tolist() == [True, False]


@pytest.mark.parametrize("seed", range(8))
def test_the_parts_sum_to_the_solution_and_the_weights_to_one(seed):
    case = random_case(seed)
    truth = GLS(case)
    with bv.quietly():
        fit = model_of(case).solve()
    for animal in truth.ids[::3]:
        parts = fit.explain(animal)
        expected = [truth.estimate[kind, trait, animal] for kind, trait in truth.kinds]
        assert parts.contributions.sum().iloc[: len(expected)].tolist() == pytest.approx(
            expected, abs=1e-7
        )
        weights = sum(matrix.to_numpy() for matrix in parts.weights.values())
        assert weights == pytest.approx(np.eye(len(weights)), abs=1e-9)


def test_an_unknown_animal_is_refused_by_name():
    with pytest.raises(bv.BvlabError, match="no animal '99'"):
        bv.examples.notes_ch16().solve().explain(99)
