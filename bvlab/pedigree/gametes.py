"""The two alleles that an animal carries at a marked QTL (Fernando and Grossman, 1989)."""

from numbers import Real

import numpy as np
import pandas as pd

from bvlab.base.errors import BvlabError
from bvlab.base.numbers import Number
from bvlab.linalg.arrays import Positions
from bvlab.linalg.engines import Engine
from bvlab.pedigree.flow import GeneFlow
from bvlab.pedigree.kinship import Matings
from bvlab.pedigree.lineage import UNKNOWN, Lineage, members

ALLELES = ("p", "m")


def check_recombination(rate: Number) -> None:
    if not isinstance(rate, Real) or not 0 < rate <= 0.5:
        raise BvlabError(
            f"The recombination rate is {rate!r}, and must be above 0 and at most 0.5. At 0 a "
            "gamete is a copy of its parent's and G_v has no inverse, so use a small rate such "
            "as 0.001; 0.5 means that the marker is not linked at all."
        )


def gamete_flow(lineage: Lineage, passed: Positions, rate: Number, engine: Engine) -> GeneFlow:
    """A gamete is 1 − r of the parent's allele that the marker points to, and r of the other.

    Animal i owns gametes 2i (from its sire) and 2i + 1 (from its dam). `passed[i]` says which
    marker allele each parent passed on: 0 for its paternal one, 1 for its maternal one, and −1
    if unknown, when r is ½. The residual variance is 2r(1 − r)(1 − f), where f is the parent's
    inbreeding at the QTL: the covariance between its two gametes.
    """
    check_recombination(rate)
    n, r, half = len(lineage), engine.numbers(rate).item(), engine.numbers(0.5).item()
    donor = lineage.parents.ravel()
    parents = np.where(donor[:, None] == UNKNOWN, UNKNOWN, 2 * donor[:, None] + [0, 1])
    weights = np.array([[1 - r, r], [r, 1 - r], [half, half]])[passed.ravel()]
    # Either of the sire's two gametes can meet either of the dam's.
    x, y = np.repeat(parents[::2], 2, axis=1), np.tile(parents[1::2], 2)
    chances = np.repeat(weights[::2], 2, axis=1) * np.tile(weights[1::2], 2)
    relatives = Matings(parents, weights, np.repeat(lineage.latest_generation, 2), x, y).kinship()
    ones = engine.zeros(2 * n) + 1
    D, f = ones.copy(), engine.zeros(n)
    for born in members(lineage.latest_generation):
        gametes = np.concatenate([2 * born, 2 * born + 1])
        known = gametes[donor[gametes] != UNKNOWN]
        D[known] = 2 * weights[known].prod(axis=1) * (1 - f[donor[known]])
        f[born] = (chances[born] * relatives.between_parents(born)).sum(axis=1)
        relatives.add(gametes, D[gametes])
    return GeneFlow(gamete_labels(lineage), parents, weights, D, ones, f)


def gamete_labels(lineage: Lineage) -> pd.Index:
    labels = [f"{animal}:{allele}" for animal in lineage.ids.tolist() for allele in ALLELES]
    return pd.Index(labels, dtype=object, name="gamete")
