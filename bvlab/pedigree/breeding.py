"""A closed herd of constant size, in which generations overlap."""

from math import ceil

import numpy as np
import pandas as pd
from numpy.random import RandomState

from bvlab.linalg.arrays import Positions, Values
from bvlab.pedigree.lineage import DAM, SIRE, UNKNOWN, Lineage

YEARS_IN_USE = {SIRE: 2, DAM: 4}


class Breeding:
    """Founders in year 0, and then `per_year` births a year, half of each sex.

    `sex` is SIRE for a male and DAM for a female. `in_use` holds the present sires and dams,
    oldest first, and `cohorts` the animals born in each year so far.
    """

    def __init__(
        self, random: RandomState, *, years: int, per_year: int, sires: int, litter: int
    ) -> None:
        dams = ceil(per_year / litter)
        self.random, self.per_year = random, per_year
        self.year = np.repeat(np.arange(years + 1), [sires + dams, *[per_year] * years])
        self.parents = np.full((len(self), 2), UNKNOWN)
        self.generation, self.sex = np.zeros(len(self), int), np.full(len(self), DAM)
        self.sex[:sires] = SIRE
        self.in_use = [np.arange(sires), sires + np.arange(dams)]
        self.cohorts: list[Positions] = [np.arange(sires + dams)]

    def __len__(self) -> int:
        return len(self.year)

    @property
    def lineage(self) -> Lineage:
        """Every animal born so far."""
        n = self.cohorts[-1][-1] + 1
        return Lineage(pd.RangeIndex(n), self.parents[:n], self.generation[:n])

    def mate(self) -> Positions:
        """Share the dams out among the sires at random, and return the year's births."""
        sires, dams = map(self.random.permutation, self.in_use)
        litter = np.arange(self.per_year) * len(dams) // self.per_year
        born: Positions = self.cohorts[-1][-1] + 1 + np.arange(self.per_year)
        self.parents[born] = np.column_stack([sires[litter % len(sires)], dams[litter]])
        self.generation[born] = self.generation[self.parents[born]].max(axis=1) + 1
        self.sex[born] = self.random.permutation(self.per_year) % 2
        self.cohorts.append(born)
        return born

    def replace_oldest(self, merit: Values) -> None:
        """The best of the last births, by `merit`, take the places of the oldest parents."""
        ranked = self.cohorts[-1][np.argsort(-merit, kind="stable")]
        for sex, old in enumerate(self.in_use):
            new = ranked[self.sex[ranked] == sex][: ceil(len(old) / YEARS_IN_USE[sex])]
            self.in_use[sex] = np.append(old[len(new) :], new)
