"""Appendix B of Cantet and Smith, against the engine's full equations on random herds."""

import numpy as np
import pandas as pd
import pytest

import bvlab as bv
from tests.support.cases import random_pedigree

SEEDS = range(5)


def herd(seed, m):
    """One record for every animal, and m marked QTL."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(random_pedigree(rng, 18))
    qtl = [
        bv.QTL(name, marker=name, recombination=rng.uniform(0.02, 0.4), variance=rng.uniform(1, 5))
        for name in ["m1", "m2"][:m]
    ]
    records = frame[["animal"]].assign(y=rng.normal(50, 10, len(frame)))
    genetic, residual = bv.Genetic(rng.uniform(5, 20)), rng.uniform(25, 50)
    with bv.quietly():
        return bv.Model(frame, records, traits="y", genetic=genetic, residual=residual, qtl=qtl)


def non_parents(model):
    """For each: y*, the variances of φ and of each ε over σ²_e, and the engine's φ̂ and ε̂."""
    pedigree, fit = model.pedigree, model.solve(method="full")
    a, u, y = pedigree.A().diagonal(), fit["direct"], model.records.set_index("animal")["y"]
    f = {q.name: pedigree.qtl_inbreeding(q.marker, q.recombination) for q in model.qtl}
    for animal, row in pedigree.to_frame().set_index("animal").loc[pedigree.non_parents].iterrows():
        parents = [parent for parent in row[["sire", "dam"]] if parent]
        variances = [(1 - a[parents].sum() / 4) * model.genetic.covariance]
        inherited, own = [u[parents].sum() / 2], [u[animal]]
        for qtl in model.qtl:
            v = fit[qtl.name]
            for side, gamete in [("sire", "p"), ("dam", "m")]:
                parent, marked = row[side], row[f"{side}_{qtl.marker}"]
                r = qtl.recombination if marked else 0.5
                b = [r, 1 - r] if marked == "m" else [1 - r, r]
                G = 2 * r * (1 - r) * (1 - f[qtl.name][parent]) if parent else 1
                variances.append(G * qtl.variance)
                inherited.append(v[[f"{parent}:p", f"{parent}:m"]] @ b if parent else 0)
                own.append(v[f"{animal}:{gamete}"])
        y_star = y[animal] - fit["mean"] - sum(inherited)
        yield animal, y_star, np.array(variances) / model.residual, np.subtract(own, inherited)


def b2_and_b3(y_star, d_A, G, alpha_A, alpha_v):
    d_o = alpha_A / (alpha_A + d_A)
    epsilon = np.linalg.solve(d_o + np.diag(alpha_v / G), [d_o * y_star] * 2)
    return [d_A / (d_A + alpha_A) * (y_star - epsilon.sum()), *epsilon]


def b5(S, terms):
    return np.diag(S) - np.outer(S, S) / (1 + S[:terms].sum())


@pytest.mark.parametrize("seed", SEEDS)
def test_B2_and_B3_backsolve_with_alpha_as_residual_over_genetic_variance(seed):
    model = herd(seed, 1)
    alpha_A = model.residual / model.genetic.covariance
    alpha_v = model.residual / model.qtl[0].variance
    for _, y_star, S, residuals in non_parents(model):
        terms = y_star, S[0] * alpha_A, S[1:] * alpha_v
        assert b2_and_b3(*terms, alpha_A, alpha_v) == pytest.approx(residuals)
        assert b2_and_b3(*terms, 1 / alpha_A, 1 / alpha_v) != pytest.approx(residuals, rel=0.01)


@pytest.mark.parametrize("m", [1, 2])
@pytest.mark.parametrize("seed", SEEDS)
def test_B4_and_B5_invert_a_non_parents_block(seed, m):
    model = herd(seed, m)
    C = model.rows().as_mendelian().equations().C
    for animal, y_star, S, residuals in non_parents(model):
        own = [("direct_mendelian", animal)]
        own += [(f"{q.name}_mendelian", f"{animal}:{g}") for q in model.qtl for g in "pm"]
        block, j = C[own, own].to_numpy(), np.ones((2 * m + 1, 1))
        inverse, S_inverse = np.linalg.inv(block), np.linalg.inv(block - j @ j.T)
        b4 = S_inverse - S_inverse @ j @ j.T @ S_inverse / (j.T @ S_inverse @ j + 1)
        assert S_inverse == pytest.approx(np.diag(S))
        assert b4 == pytest.approx(inverse)
        assert b5(S, 2 * m + 1) == pytest.approx(inverse)
        assert b5(S, 2 * m + 1).sum(axis=1) * y_star == pytest.approx(residuals)
        assert b5(S, 2 * m) != pytest.approx(inverse)  # g as printed
        assert b5(1 / S, 2 * m + 1) != pytest.approx(inverse)  # S as in (B.4)
