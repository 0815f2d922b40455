"""Covariances between chosen relatives, without the whole relationship matrix.

Inbreeding needs only the covariance between each pair of mates. Both methods here work on any
effects that follow u = Pu + φ, animals or gametes, one generation after another.
"""

from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy import sparse

from bvlab.linalg.arrays import Array, Positions, Values
from bvlab.pedigree.lineage import UNKNOWN, renumbered

COLUMNS_AT_ONCE = 32
TABULAR_CELLS_PER_EFFECT = 3000  # past this much work for each effect, Colleau's method is faster
MOST_TABULAR_ROWS = 4000


class Kinship(Protocol):
    def between(self, x: Positions, y: Positions) -> Values:
        """Cov(x[i], y[i]) for parents of the next generation; 0 where one is unknown."""

    def add(self, born: Positions, variances: Values) -> None:
        """Take in the next generation, with the variances of its residuals φ."""


def kinship(parents: Positions, weights: Values, generation: Positions) -> Kinship:
    """The tabular method where few parents are alive at a time, and otherwise Colleau's."""
    last_offspring = np.full(len(parents) + 1, -1)
    np.maximum.at(last_offspring, parents, generation[:, None])
    used, depth = np.flatnonzero(last_offspring[:-1] >= 0), generation.max() + 1
    arrivals = np.bincount(generation[used], minlength=depth)
    alive = np.cumsum(arrivals - np.bincount(last_offspring[used], minlength=depth))
    budget = TABULAR_CELLS_PER_EFFECT * len(parents) * (depth / 50) ** 2
    narrow = alive.max() <= MOST_TABULAR_ROWS and np.sum(alive**2) <= max(budget, 1e6)
    if narrow or weights.dtype == object:
        return Tabular(parents, weights, generation, last_offspring)
    return Colleau(parents, weights, generation)


class Tabular:
    """The textbook's tabular method, keeping only those who still have offspring to come.

    A new row of the table is the weighted sum of its parents' rows. Row 0 is all zeros, and
    stands for every unknown parent.
    """

    def __init__(
        self, parents: Positions, weights: Values, generation: Positions, last_offspring: Positions
    ) -> None:
        self.parents, self.weights = parents, weights
        self.generation, self.last_offspring = generation, last_offspring
        self.alive: Positions = np.array([UNKNOWN])
        self.row = np.zeros(len(parents) + 1, int)
        self.table = 0 * weights[:1, :1]

    def between(self, x: Positions, y: Positions) -> Values:
        return self.table[self.row[x], self.row[y]]

    def add(self, born: Positions, variances: Values) -> None:
        now = self.generation[born[0]]
        stay = np.append(0, 1 + np.flatnonzero(self.last_offspring[self.alive[1:]] > now))
        breeds = self.last_offspring[born] > now
        (a, b), (wa, wb) = self.row[self.parents[born[breeds]]].T, self.weights[born[breeds]].T
        new = wa[:, None] * self.table[a] + wb[:, None] * self.table[b]
        among = new[:, a] * wa + new[:, b] * wb
        among[np.diag_indices(len(a))] += variances[breeds]
        self.table = np.block([[self.table[stay][:, stay], new[:, stay].T], [new[:, stay], among]])
        self.alive = np.append(self.alive[stay], born[breeds])
        self.row[self.alive] = np.arange(len(self.alive))


class Colleau:
    """Columns of A = TDT′ for a few sires at a time (Colleau, 2002).

    T′ passes each sire's unit vector up to his ancestors, D weights it, and T passes it down to
    his mates. Nobody but those ancestors and the mates' ancestors takes part.
    """

    def __init__(self, parents: Positions, weights: Values, generation: Positions) -> None:
        order = np.unique(parents[parents != UNKNOWN])
        order = order[np.argsort(generation[order], kind="stable")]
        self.position = np.full(len(parents) + 1, UNKNOWN)
        self.position[order] = np.arange(len(order))
        self.parents = renumbered(parents, order)
        self.weights = np.where(self.parents == UNKNOWN, 0, weights[order])
        self.bounds = np.append(0, np.cumsum(np.bincount(generation[order])))
        self.variances = np.zeros(len(order) + 1)

    def add(self, born: Positions, variances: Values) -> None:
        self.variances[self.position[born]] = variances

    def between(self, x: Positions, y: Positions) -> Values:
        covariances = np.zeros(len(x))
        pairs = np.flatnonzero((x != UNKNOWN) & (y != UNKNOWN))
        x, y = self.position[x], self.position[y]
        if len(np.unique(y[pairs])) < len(np.unique(x[pairs])):
            x, y = y, x
        pairs = pairs[np.argsort(x[pairs], kind="stable")]
        firsts = np.flatnonzero(np.diff(x[pairs], prepend=UNKNOWN))
        for start, end in pairwise([*firsts[::COLUMNS_AT_ONCE], len(pairs)]):
            batch = pairs[start:end]
            covariances[batch] = self._columns(x[batch], y[batch])
        return covariances

    def _columns(self, x: Positions, y: Positions) -> Values:
        sires, column = np.unique(x, return_inverse=True)
        above, row, P, levels = self._ancestry(sires)
        shares = np.zeros((len(above), len(sires)))
        shares[row[sires], np.arange(len(sires))] = 1
        upward = P.T.tocsr()
        for level in reversed(levels):
            shares[level] += upward[level] @ shares
        below, row, P, levels = self._ancestry(y)
        common = row[above] != UNKNOWN
        columns = np.zeros((len(below), len(sires)))
        columns[row[above[common]]] = self.variances[above[common], None] * shares[common]
        for level in levels:
            columns[level] += P[level] @ columns
        return columns[row[y], column]

    def _ancestry(self, effects: Positions) -> tuple[Positions, Positions, Array, list[slice]]:
        """These and their ancestors; each one's row among them; their P; their generations."""
        marks = np.zeros(len(self.parents) + 1, bool)
        marks[effects] = True
        bounds = self.bounds[: np.searchsorted(self.bounds, effects.max(), side="right") + 1]
        for start, end in reversed(list(pairwise(bounds))):
            marks[self.parents[start + np.flatnonzero(marks[start:end])]] = True
        members = np.flatnonzero(marks[:-1])
        n = len(members)
        row = np.full(len(marks), UNKNOWN, np.int32)
        row[members] = np.arange(n)
        columns = np.maximum(row[self.parents[members]], 0).ravel()  # an unknown parent weighs 0
        starts = np.arange(0, 2 * n + 1, 2, dtype=np.int32)
        P = sparse.csr_array((self.weights[members].ravel(), columns, starts), shape=(n, n))
        return (
            members,
            row,
            P,
            [slice(*ends) for ends in pairwise(np.searchsorted(members, bounds))],
        )
