"""Lessons, widgets and a small engine that show how breeding values are computed."""

from importlib import import_module

from bvlab import steps
from bvlab.base import drawing
from bvlab.base.errors import BvlabError
from bvlab.base.report import quietly
from bvlab.course.check import check
from bvlab.model import QTL, Constraint, Genetic, Genomic, Model, Random
from bvlab.pedigree import Pedigree
from bvlab.pedigree.genotypes import Genotypes
from bvlab.steps.herd import draw

__all__ = [
    "QTL",
    "BvlabError",
    "Constraint",
    "Genetic",
    "Genomic",
    "Genotypes",
    "Model",
    "Pedigree",
    "Random",
    "check",
    "draw",
    "quietly",
    "steps",
]

drawing.load_views_with(lambda: import_module("bvlab.views"))
