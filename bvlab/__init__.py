"""Lessons, widgets and a small engine that show how breeding values are computed."""

from importlib import import_module
from typing import Any

from bvlab import exercises, steps
from bvlab.base import drawing
from bvlab.base.errors import BvlabError
from bvlab.base.report import quietly
from bvlab.course.check import check
from bvlab.files import (
    read_genotypes,
    read_model,
    read_pedigree,
    read_records,
    write_model,
    write_table,
)
from bvlab.model import QTL, Constraint, Genetic, Genomic, Model, Random
from bvlab.model.simulation import simulate
from bvlab.pedigree import Pedigree
from bvlab.pedigree.genotypes import Genotypes
from bvlab.published import agrees, examples, printed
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
    "agrees",
    "check",
    "draw",
    "examples",
    "exercises",
    "printed",
    "quietly",
    "read_genotypes",
    "read_model",
    "read_pedigree",
    "read_records",
    "simulate",
    "steps",
    "write_model",
    "write_table",
]

drawing.load_views_with(lambda: import_module("bvlab.views"))


def __getattr__(name: str) -> Any:
    """`charts` and `explore` load Altair and ipywidgets, so they wait until they are used."""
    if name == "charts":
        return import_module("bvlab.views.charts")
    if name == "explore":
        return import_module("bvlab.views.explorer").explore
    raise AttributeError(f"module 'bvlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "charts", "explore"]
