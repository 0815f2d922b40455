"""Van Vleck's Tables 1 to 4 and his φ, against the engine on random herds."""

import re
from functools import cache
from math import prod

import numpy as np
import pandas as pd
import pytest

import bvlab as bv
from tests.support.cases import random_pedigree

SEEDS = range(6)

# As printed. The columns are in the order of the rows, and the last is the right-hand side.
TABLES = {
    1: """
    a_j   1+Dα    Dλ     1  1  -Dα/2  -Dλ/2  -Dα/2  1-Dλ/2  y
    m_i   Dλ      Dγ     0  0  -Dλ/2  -Dγ/2  -Dλ/2  -Dγ/2   0
    β     1       0      1  1  0      0      0      1       y
    p_j   1       0      1  1  0      0      0      1       y
    a_s   Dα/2    -Dλ/2  0  0  Dα/4   Dλ/4   Dα/4   1-Dλ/4  0
    m_s   -Dλ/2   Dγ/2   0  0  Dλ/4   Dγ/4   Dλ/4   Dγ/4    0
    a_j   -Dα/2   -Dλ/2  0  0  Dα/4   Dλ/4   Dα/4   Dλ/4    0
    m_j   1-Dλ/2  -Dγ/2  1  1  Dλ/4   Dγ/4   Dλ/4   1+Dγ/4  y
    """,
    2: """
    β     φ    φ    φ/2  0  φ/2  φ    φy
    p_j   φ    φ    φ/2  0  φ/2  φ    φy
    a_s   φ/2  φ/2  φ/4  0  φ/4  φ/2  φy/2
    m_s   0    0    0    0  0    0    0
    a_j   φ/2  φ/2  φ/4  0  φ/4  φ/2  φy/2
    m_j   φ    φ    φ/2  0  φ/2  φ    φy
    """,
    3: """
    β     1  1  1       0      0      0      0      1       y
    p_j   1  1  1       0      0      0      0      1       y
    a_i   1  1  1+Dα    Dλ     -Dα/2  -Dλ/2  -Dα/2  1-Dλ/2  y
    m_i   0  0  Dλ      Dγ     Dλ/2   -Dγ/2  -Dλ/2  -Dγ/2   0
    a_s   0  0  -Dα/2   -Dλ/2  Dα/4   Dλ/4   Dα/4   Dλ/4    0
    m_s   0  0  -Dλ/2   -Dγ/2  Dλ/4   Dγ/4   Dλ/4   Dγ/4    0
    a_j   0  0  -Dα/2   -Dλ/2  Dα/4   Dλ/4   Dα/4   Dλ/4    0
    m_j   1  1  1-Dλ/2  -Dγ/2  Dλ/4   Dγ/4   Dλ/4   1+Dγ/4  y
    """,
    4: """
    a_i   Dα     Dλ     -Dα/2  -Dλ/2  -Dα/2  -Dλ/2  0
    m_i   Dλ     Dγ     -Dλ/2  -Dγ/2  -Dλ/2  -Dγ/2  0
    a_s   -Dα/2  -Dλ/2  Dα/4   Dλ/4   Dα/4   Dλ/4   0
    m_s   -Dλ/2  -Dγ/2  Dλ/4   Dγ/4   Dλ/4   Dγ/4   0
    a_j   -Dα/2  -Dλ/2  Dα/4   Dλ/4   Dα/4   Dλ/4   0
    m_j   -Dλ/2  -Dγ/2  Dλ/4   Dγ/4   Dλ/4   Dγ/4   0
    """,
}
# By table, row and column; column 0 holds the row's label.
CORRECTIONS = {
    (1, 0, 0): "a_i",
    (1, 4, 1): "-Dα/2",
    (1, 5, 2): "-Dγ/2",
    (1, 4, 8): "Dλ/4",
    (3, 3, 5): "-Dλ/2",
}


def table(number, misprint=None):
    """Corrected, but for one misprint."""
    lines = [line.split() for line in TABLES[number].strip().splitlines()]
    for (which, row, column), right in CORRECTIONS.items():
        if which == number and (which, row, column) != misprint:
            lines[row][column] = right
    return lines


def value(text, symbols):
    """Of a sum of products, such as 1-Dλ/2."""
    return sum(
        int(sign + "1") * prod(symbols[letter] for letter in letters) / int(divisor or 1)
        for sign, letters, divisor in re.findall(r"([+-]?)([^-+/]+)(?:/(\d))?", text)
    )


@cache
def herd(seed):
    """Every non-parent has one record, and so do most parents."""
    rng = np.random.default_rng(seed)
    variance, covariance = rng.uniform(1, 9, 2), rng.choice([-0.8, 0.6])
    with bv.quietly():
        pedigree = bv.Pedigree(pd.DataFrame(random_pedigree(rng, 18)))
        recorded = pedigree.non_parents + [a for a in pedigree.parents if rng.random() < 0.6]
        records = pd.DataFrame({"animal": recorded})
        return bv.Model(
            pedigree,
            records.assign(k=rng.choice(["1", "2"], len(records)), y=rng.normal(size=len(records))),
            traits="y",
            fixed="k",
            genetic=bv.Genetic(
                [[variance[0], covariance], [covariance, variance[1]]], maternal="y", groups="other"
            ),
            random=bv.Random("p", column="dam", covariance=rng.uniform(1, 9)),
            residual=rng.uniform(1, 9),
        )


def animals(model):
    """For each animal: its id, the values of Van Vleck's symbols, and the equations they name."""
    (alpha, lambda_), (_, gamma) = model.residual * np.linalg.inv(model.genetic.covariance)
    records, A = model.records.set_index("animal"), model.full_pedigree.A().diagonal()
    for i in model.full_pedigree.to_frame().itertuples():
        D = 1 / (1 - (A.get(i.sire, 0) + A.get(i.dam, 0)) / 4)
        DEN = 1 / (D * (gamma + alpha * D * gamma - lambda_ * D * lambda_))
        symbols = {"0": 0, "1": 1, "D": D, "α": alpha, "λ": lambda_, "γ": gamma}
        symbols |= {"DEN": DEN, "φ": 1 - DEN * D * gamma, "y": records["y"].get(i.animal)}
        labels = {"β": ("k", "y", records["k"].get(i.animal)), "p_j": ("p", "y", i.dam)}
        for role, who, group in [
            ("i", i.animal, ""),
            ("s", i.sire, i.sire_other),
            ("j", i.dam, i.dam_other),
        ]:
            for letter, effect in [("a", "direct"), ("m", "maternal")]:
                labels[f"{letter}_{role}"] = (effect + "_group" * (not who), "y", who or group)
        yield i.animal, symbols, labels


def follows_the_rules(model, equations, non_parents_table, misprint=None):
    """Whether the tables, and δ on the diagonal of p, add up to these equations."""
    position = {label: k for k, label in enumerate(equations.C.rows)}
    delta = model.residual / model.random[0].covariance
    built = np.diag([*(delta * (label[0] == "p") for label in position), 0])[:-1]
    for animal, symbols, labels in animals(model):
        parents_table = 4 if symbols["y"] is None else 3
        number = non_parents_table if animal in model.pedigree.non_parents else parents_table
        columns = [*(position[labels[line[0]]] for line in table(number)), -1]
        for row, *cells in table(number, misprint):
            for column, text in zip(columns, cells, strict=True):
                built[position[labels[row]], column] += value(text, symbols)
    return np.allclose(built, np.hstack([equations.C, equations.rhs]), rtol=0, atol=1e-9)


def test_the_herds_have_every_kind_of_non_parent():
    herds = [herd(seed) for seed in SEEDS]
    D = {s["D"] for m in herds for animal, s, _ in animals(m) if animal in m.pedigree.non_parents}
    assert {2, 4 / 3} < D
    assert max(D) > 2


@pytest.mark.parametrize("seed", SEEDS)
def test_tables_1_3_and_4_give_the_full_equations(seed):
    assert follows_the_rules(herd(seed), herd(seed).equations(), 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_tables_2_3_and_4_give_the_absorbed_and_the_reduced_equations(seed):
    model = herd(seed)
    assert follows_the_rules(model, model.equations().absorb(), 2)
    assert follows_the_rules(model, model.rows().reduce().equations(), 2)


@pytest.mark.parametrize("misprint", CORRECTIONS)
def test_each_misprint_alone_spoils_the_equations(misprint):
    assert not follows_the_rules(herd(0), herd(0).equations(), 1, misprint)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_phi_identities_and_the_backsolution(seed):
    model = herd(seed)
    C, R = model.equations().C, model.rows().reduce().R
    with bv.quietly():
        fit = model.solve(method="full")
    for animal, symbols, labels in animals(model):
        if animal not in model.pedigree.non_parents:
            continue
        D, a, l, g, DEN = (symbols[k] for k in ("D", "α", "λ", "γ", "DEN"))  # noqa: E741
        own = [labels["a_i"], labels["m_i"]]
        starred = C[own, own].inverse().to_numpy()
        (a_, l_), (_, g_) = starred
        assert starred == pytest.approx(DEN * np.array([[D * g, -D * l], [-D * l, 1 + D * a]]))
        phi = [
            1 - a_,
            D * (a * a_ + l * l_) / 2,
            D * (l * a_ + g * l_) / 2,
            D**2 * (a * a * a_ + 2 * a * l * l_ + l * l * g_) / 4,
            D**2 * (a * l * a_ + l * l * l_ + a * g * l_ + l * g * g_) / 4,
            D**2 * (l * l * a_ + 2 * l * g * l_ + g * g * g_) / 4,
        ]
        phi_0 = 1 / R[animal, animal]
        assert phi == pytest.approx(
            [phi_0, phi_0 / 2, 0, (D * a + a_ - 1) / 4, D * l / 4, D * g / 4]
        )
        s = {name: fit[label] for name, label in labels.items()}
        parents = D / 2 * np.array([[a, l], [l, g]]) @ [s["a_s"] + s["a_j"], s["m_s"] + s["m_j"]]
        record = np.array([symbols["y"] - s["β"] - s["p_j"] - s["m_j"], 0])
        assert starred @ (record + parents) == pytest.approx([s["a_i"], s["m_i"]])
