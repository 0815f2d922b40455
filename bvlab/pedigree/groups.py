"""Genetic groups: an unknown parent hands its half to the mean of its group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bvlab.linalg.arrays import Array, Positions
from bvlab.linalg.engines import Cells, Engine
from bvlab.pedigree.lineage import UNKNOWN, Lineage


@dataclass(frozen=True, eq=False)
class Grouping:
    """`of_parents[i]` holds the groups of i's sire and dam, as positions in `levels`.

    It is −1 for a known parent, and for an unknown one from the base population.
    """

    levels: pd.Index
    of_parents: Positions

    def cells(self, row: int = 0, column: int = 0) -> Cells:
        """The cells of −P_b Q_b, placed with their top left corner at (row, column)."""
        columns = np.where(self.of_parents == UNKNOWN, UNKNOWN, column + self.of_parents)
        return -0.5, row + np.arange(len(columns))[:, None], columns

    def shares(self, engine: Engine) -> Array:
        """P_b Q_b: what each animal takes from the groups directly."""
        return -engine.matrix((len(self.of_parents), len(self.levels)), self.cells())


def unknown_parents(lineage: Lineage) -> tuple[Positions, Positions, pd.Index]:
    """Each unknown parent's one offspring, its side (0 for a sire, 1 for a dam) and its name."""
    animals, sides = np.nonzero(lineage.parents == UNKNOWN)
    names = [
        f"{('sire', 'dam')[side]} of {animal}"
        for animal, side in zip(lineage.ids[animals], sides, strict=True)
    ]
    return animals, sides, pd.Index(names, dtype=object, name="unknown parent")
