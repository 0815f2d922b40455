"""Seeded random models that mix every feature, as plain data and as bvlab models."""

import numpy as np
import pandas as pd

import bvlab as bv
from tests.support.gls import Case, tabular_A


def random_pedigree(rng, size):
    """Small enough to be inbred, with unknown parents, two groupings and two markers."""
    rows = []
    for i in range(size):
        row = {"animal": f"a{i}"}
        for side, first in [("sire", 0), ("dam", 1)]:
            older = range(first, min(i, size * 2 // 3), 2)
            known = len(older) > 0 and rng.random() < 0.75
            row[side] = f"a{rng.choice(older)}" if known else ""
            for name, groups in [("group", ["g1", "g2", "g3", ""]), ("other", ["h1", "h2"])]:
                row[f"{side}_{name}"] = "" if known else str(rng.choice(groups))
            for name in ("m1", "m2"):
                row[f"{side}_{name}"] = str(rng.choice(["p", "m", ""])) if known else ""
        rows.append(row)
    return rows


def random_covariance(rng, size):
    root = rng.integers(-2, 3, (size, size))
    return (root @ root.T + np.diag(rng.integers(1, 4, size))).tolist()


def some(rng, items, chance=0.5):
    return [item for item in items if rng.random() < chance]


def random_case(seed, size=12):
    rng = np.random.default_rng(seed)
    pedigree = random_pedigree(rng, size)
    traits = ["y", "z"][: rng.integers(1, 3)]
    records = [
        {
            "animal": row["animal"],
            "sex": str(rng.choice(["F", "M"])),
            "herd": str(rng.choice(["1", "2", "10"])),
            "age": int(rng.integers(1, 9)),
            **{t: float(rng.integers(0, 200)) / 10 if rng.random() < 0.8 else None for t in traits},
        }
        for row in pedigree
        for _ in range(rng.choice([0, 1, 1, 1, 2, 3]))
    ]
    records[-1] |= dict.fromkeys(traits, 7.5)
    maternal = some(rng, traits)
    effects = len(traits) + len(maternal)
    genetic = {
        "covariance": random_covariance(rng, effects),
        "maternal": maternal,
        "groups": [str(rng.choice(["group", "other", "", ""])) for _ in range(effects)],
        "inbreeding": bool(rng.random() < 0.85),
        "phantom_dams": bool(rng.random() < 0.85),
    }
    random = []
    for name, column in some(rng, [("litter", "dam"), ("permanent", "animal")], 0.4):
        chosen = some(rng, traits, 0.7) or traits
        covariance = random_covariance(rng, len(chosen))
        random.append({"name": name, "column": column, "traits": chosen, "covariance": covariance})
    qtl = [
        {
            "name": f"qtl_{marker}",
            "marker": marker,
            "recombination": float(rng.choice([0.05, 0.2, 0.5])),
            "variance": int(rng.integers(1, 4)),
            "trait": str(rng.choice(traits)),
        }
        for marker in some(rng, ["m1", "m2"], 0.3)
    ]
    fixed = {trait: some(rng, ["herd", "sex", "herd:sex"], 0.4) for trait in traits}
    covariates = {trait: some(rng, ["age"], 0.3) for trait in traits}
    residual = random_covariance(rng, len(traits))
    return Case(pedigree, records, traits, residual, genetic, fixed, covariates, random, qtl)


def genomic_case(seed, size=12):
    """A case with half its animals genotyped, its `genomic` part, and its explicit H."""
    case, rng = random_case(seed, size), np.random.default_rng(seed)
    case.genetic |= {"groups": [], "inbreeding": True}
    genotyped = [f"a{i}" for i in rng.permutation(size)[: size // 2]]
    copies = rng.integers(0, 3, (len(genotyped), 30))
    genomic = bv.Genomic(pd.DataFrame(copies).assign(animal=genotyped), blending=0.2)

    def H(pedigree):
        A, ids = tabular_A(pedigree), [row["animal"] for row in pedigree]
        two, p = [ids.index(animal) for animal in genotyped], copies.mean(axis=0) / 2
        A22, Z, varies = A[np.ix_(two, two)], copies - 2 * p, copies.std(axis=0) > 0
        G = 0.8 * Z @ Z.T / (2 * p * (1 - p))[varies].sum() + 0.2 * A22
        regression = A[:, two] @ np.linalg.inv(A22)
        return A + regression @ (G - A22) @ regression.T

    return case, genomic, H


def model_of(case, **more):
    with bv.quietly():
        return bv.Model(
            bv.Pedigree(pd.DataFrame(case.pedigree)),
            pd.DataFrame(case.records),
            traits=case.traits,
            fixed=case.fixed,
            covariates=case.covariates,
            residual=case.residual,
            genetic=bv.Genetic(**case.genetic),
            random=[bv.Random(**term) for term in case.random],
            qtl=[bv.QTL(**term) for term in case.qtl],
            constraint=[bv.Constraint(**term) for term in case.constraint],
            **more,
        )


def by_label(fit, column="estimate"):
    """One column of a fit's table, as a dictionary by (effect, trait, level)."""
    table = fit.to_frame(accuracy=column != "estimate").dropna(subset=column)
    labels = zip(table["effect"], table["trait"], table["level"], strict=True)
    return dict(zip(labels, table[column], strict=True))
