"""A pedigree's size, depth, completeness and inbreeding."""

from typing import Any

import numpy as np
import pandas as pd

from bvlab.linalg.arrays import Values
from bvlab.pedigree.lineage import UNKNOWN, Lineage


def equivalent_generations(lineage: Lineage) -> Values:
    """Σ(½)ⁿ over each animal's known ancestors, n generations back.

    A known parent adds ½ for itself, and half of its own sum.
    """
    through = np.zeros(len(lineage) + 1)  # what a parent adds; the last place is an unknown one's
    for cohort in lineage.cohorts:
        through[cohort] = (1 + through[lineage.parents[cohort]].sum(axis=1)) / 2
    return 2 * through[:-1] - 1


def summary(lineage: Lineage, inbreeding: Values) -> "pd.Series[Any]":
    known = lineage.parents != UNKNOWN
    none, one, both = np.bincount(known.sum(axis=1), minlength=3).tolist()
    sires, dams = (len(np.unique(lineage.parents[known[:, k], k])) for k in range(2))
    figures = {
        "animals": len(lineage),
        "founders": none,
        "one parent known": one,
        "both parents known": both,
        "sires": sires,
        "dams": dams,
        "most generations of ancestors": int(lineage.generation.max()),
        "mean equivalent complete generations": float(equivalent_generations(lineage).mean()),
        "inbred animals": int(np.count_nonzero(inbreeding > 1e-12)),
        "mean inbreeding": float(inbreeding.mean()),
        "highest inbreeding": float(inbreeding.max()),
    }
    return pd.Series(figures, dtype=object, name="value").rename_axis("figure")
