"""The 36 and 9t² contributions of Cantet et al.; [A7] to [A9] of Cantet, Schaeffer and Smith."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import bvlab as bv
from tests.support.cases import random_covariance, random_pedigree

SEEDS = range(6)

# Multiples of x = 4 / (2 + unknown parents), and the cells that they go to.
THIRTY_SIX = [
    (1, "α", "ii"),
    (1, "λ", "if fi"),
    (1, "β", "ff"),
    (-0.5, "α", "ij ik ji ki"),
    (-0.5, "λ", "fj fk jf kf il im li mi"),
    (-0.5, "β", "fl fm lf mf"),
    (0.25, "α", "jj jk kj kk"),
    (0.25, "λ", "jl jm kl km lj mj lk mk"),
    (0.25, "β", "ll lm ml mm"),
]
NINE = [(1, "ii"), (-0.5, "ij ji ik ki"), (0.25, "jj jk kj kk")]


def pedigree_of(rng):
    """Every unknown parent is in a group, under both groupings."""
    frame = pd.DataFrame(random_pedigree(rng, 16))
    for side in ("sire", "dam"):
        frame.loc[(frame[side] == "") & (frame[f"{side}_group"] == ""), f"{side}_group"] = "g0"
    with bv.quietly():
        return bv.Pedigree(frame)


def equations_of(row, effect, trait, grouping):
    """Those of an animal, of its sire or the sire's group, and of its dam or the dam's group."""
    return [
        (effect, trait, row[who])
        if row[who]
        else (f"{effect}_group", trait, row[f"{who}_{grouping}"])
        for who in ("animal", "sire", "dam")
    ]


def x(row):
    return 4 / (2 + (not row["sire"]) + (not row["dam"]))


def assert_adds_up_to(A_star, contributions):
    built, position = np.zeros(A_star.shape), {label: k for k, label in enumerate(A_star.rows)}
    for row, column, amount in contributions:
        built[position[row], position[column]] += amount
    np.testing.assert_allclose(built, A_star.to_numpy(), atol=1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_36_contributions_an_animal_give_A_star(seed):
    rng = np.random.default_rng(seed)
    pedigree, residual = pedigree_of(rng), rng.uniform(1, 9)
    G0 = np.array(random_covariance(rng, 2)) + 0.25
    genetic = bv.Genetic(G0, maternal="y", groups=["group", "other"], inbreeding=False)
    records = pd.DataFrame({"animal": pedigree.animals, "y": rng.normal(size=len(pedigree))})
    with bv.quietly():
        model = bv.Model(pedigree, records, traits="y", genetic=genetic, residual=residual)
    greek = dict(zip("αλλβ", (residual * np.linalg.inv(G0)).flat, strict=True))
    contributions = []
    for row in model.full_pedigree.to_frame().to_dict("records"):
        both = equations_of(row, "direct", "y", "group") + equations_of(
            row, "maternal", "y", "other"
        )
        at = dict(zip("ijkflm", both, strict=True))
        contributions += [
            (at[r], at[c], share * x(row) * greek[symbol])
            for share, symbol, cells in THIRTY_SIX
            for r, c in cells.split()
        ]
    assert len(contributions) == 36 * len(model.full_pedigree)
    assert_adds_up_to(model.rows().A_star, contributions)


@pytest.mark.parametrize("t", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", SEEDS[:2])
def test_nine_t_squared_contributions_an_animal_give_A_star(seed, t):
    rng = np.random.default_rng([seed, t])
    pedigree, G0 = pedigree_of(rng), np.array(random_covariance(rng, t)) + 0.25
    traits, groupings = list("wxyz"[:t]), rng.choice(["group", "other"], t).tolist()
    genetic = bv.Genetic(G0, groups=groupings, inbreeding=False)
    g, contributions = np.linalg.inv(G0), []
    for row in pedigree.to_frame().to_dict("records"):
        at = [
            dict(zip("ijk", equations_of(row, "direct", trait, grouping), strict=True))
            for trait, grouping in zip(traits, groupings, strict=True)
        ]
        contributions += [
            (at[m][r], at[n][c], share * g[m, n] * x(row))
            for m, n in product(range(t), repeat=2)
            for share, cells in NINE
            for r, c in cells.split()
        ]
    assert len(contributions) == 9 * t**2 * len(pedigree)
    assert_adds_up_to(
        bv.Model(pedigree, traits=traits, genetic=genetic).rows().A_star, contributions
    )


@pytest.mark.parametrize("grouping", ["group", "other"], ids=["A7", "A8"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_non_parents_rows_of_Q_follow_from_the_parents(seed, grouping):
    pedigree = pedigree_of(np.random.default_rng(seed))
    P, N = pedigree.parents, pedigree.non_parents
    Q, flow = pedigree.Q(grouping, exact=True), pedigree.P(exact=True)
    shares = pedigree.P_b(exact=True) @ pedigree.Q_b(grouping, exact=True)
    assert Q[P, :] == pedigree.prune(P).T(exact=True)[P, P] @ shares[P, :]
    assert Q[N, :] == flow[N, P] @ Q[P, :] + shares[N, :]


@pytest.mark.parametrize("seed", SEEDS)
def test_A9_partitions_A(seed):
    pedigree = pedigree_of(np.random.default_rng(seed))
    P, N = pedigree.parents, pedigree.non_parents
    A, P_NP, P_b = pedigree.A(), pedigree.P()[N, P], pedigree.P_b()[N, :]
    A_PP = pedigree.prune(P).A()[P, P]
    # The paper's D is for parents that are not inbred. Each parent's F takes F/4 from it.
    lost = P_NP.to_numpy() @ (A_PP.diagonal() - 1) / 2
    D_NN = (P_b @ P_b.T).to_numpy() + np.diag(0.5 - lost)
    assert A[P, P].to_numpy() == pytest.approx(A_PP.to_numpy())
    assert A[N, P].to_numpy() == pytest.approx((P_NP @ A_PP).to_numpy())
    assert A[N, N].to_numpy() == pytest.approx((P_NP @ A_PP @ P_NP.T).to_numpy() + D_NN)
