"""A model's rows, its equations, and their solution."""

from bvlab.model.equations import Equations
from bvlab.model.explain import Explanation
from bvlab.model.fit import Fit
from bvlab.model.model import Model
from bvlab.model.parts import QTL, Constraint, Genetic, Genomic, Random
from bvlab.model.rows import Rows

__all__ = [
    "QTL",
    "Constraint",
    "Equations",
    "Explanation",
    "Fit",
    "Genetic",
    "Genomic",
    "Model",
    "Random",
    "Rows",
]
