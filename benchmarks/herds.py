"""Seeded herds to measure on: an ordinary one, and some of awkward shape.

The records only need realistic structure and spread here, so true values are not kept.
"""

from pathlib import Path

import numpy as np
import pandas as pd

COHORTS = 20
G0 = [[30, -5], [-5, 15]]
RESIDUAL = 60


def breed(cohorts, size, sires_share, *, overlap=3, lost=(0.05, 0.03), seed=1):
    """Parents by position, or −1. Even positions are male; parents come from recent cohorts."""
    rng, n = np.random.default_rng(seed), cohorts * size
    parents = np.full((n, 2), -1)
    chosen = [
        start + 2 * rng.choice(size // 2, max(1, round(sires_share * size)), replace=False)
        for start in range(0, n, size)
    ]
    for cohort in range(1, cohorts):
        first, born = max(0, cohort - overlap), slice(cohort * size, (cohort + 1) * size)
        parents[born, 0] = rng.choice(np.concatenate(chosen[first:cohort]), size)
        parents[born, 1] = 2 * rng.integers(first * size // 2, cohort * size // 2, size) + 1
    parents[rng.random((n, 2)) < lost] = -1
    return parents


def ordinary(n):
    """20 overlapping cohorts, 1.5% of each used as sires, 5% of sires and 3% of dams unknown."""
    return breed(COHORTS, n // COHORTS, 0.015)


def closed_line(generations=200, size=500):
    return breed(generations, size, 0.04, overlap=1, lost=(0, 0))


def wild(n=100_000):
    """Any male may breed, so most sires have one or two offspring."""
    return breed(COHORTS, n // COHORTS, 0.5)


def chain(generations=5000):
    """Each animal is the only offspring of the last one and of a new founder."""
    parents = np.full((2 * generations, 2), -1)
    parents[2::2] = np.arange(2 * generations - 2).reshape(-1, 2)
    return parents


def tables(parents, *, groups=False, group_size=50, seed=2):
    """A pedigree and its records. Every animal with a known parent has one."""
    rng, n = np.random.default_rng(seed), len(parents)
    ids = np.append(np.arange(1, n + 1), 0)
    pedigree = pd.DataFrame(
        {"animal": ids[:-1], "sire": ids[parents[:, 0]], "dam": ids[parents[:, 1]]}
    )
    period = np.arange(n) / n
    for k, side in enumerate(["sire", "dam"]):
        known = parents[:, k] >= 0
        pedigree[f"{side}_marker"] = np.where(known, rng.choice(["p", "m"], n), "")
        pedigree[f"{side}_group"] = np.where(
            known, "", np.char.add(side, (15 * period).astype(int).astype(str))
        )
        pedigree[f"{side}_mgroup"] = np.where(known, "", (5 * period).astype(int).astype(str))
    values = np.zeros((n + 1, 2))
    variance = 1 - (parents >= 0).sum(axis=1, keepdims=True) / 4
    residuals = rng.multivariate_normal([0, 0], G0, n) * np.sqrt(variance)
    start = 0
    while start < n:  # as many at a time as have all their parents behind them
        waiting = np.flatnonzero(parents[start:].max(axis=1) >= start)
        end = start + waiting[0] if waiting.size else n
        values[start:end] = values[parents[start:end]].mean(axis=1) + residuals[start:end]
        start = end
    group = np.arange(n) // group_size
    y = 200 + rng.normal(0, 10, n)[group] + values[:-1, 0] + values[parents[:, 1], 1]
    y += rng.normal(0, np.sqrt(RESIDUAL), n)
    records = pd.DataFrame({"animal": ids[:-1], "contemporaries": group, "weight": y.round(1)})
    # Each barn holds 20 contemporary groups, in one pen or mixed over four.
    barn = group // 20
    records["pen"] = 4 * barn + barn % 2 * rng.integers(0, 4, n)
    columns = pedigree.columns if groups else ["animal", "sire", "dam"]
    return pedigree[columns], records[(parents >= 0).any(axis=1)]


def write(folder, parents, *, groups=False):
    """The herd as a direct and maternal model on disk; the path of its model file."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    pedigree, records = tables(parents, groups=groups)
    pedigree.filter(regex="^(?!.*marker)").to_csv(folder / "pedigree.csv", index=False)
    records.drop(columns="pen").to_csv(folder / "records.csv", index=False)
    (folder / "model.toml").write_text(
        'format = 1\npedigree = "pedigree.csv"\nrecords = "records.csv"\ntraits = ["weight"]\n'
        f'fixed = ["contemporaries"]\nresidual = {RESIDUAL}\n\n'
        f'[genetic]\nmaternal = ["weight"]\ncovariance = {G0}\n'
        + 'groups = ["group", "mgroup"]\n'
        * groups
    )
    return folder / "model.toml"
