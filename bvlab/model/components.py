"""A model's variance components, and what each adds to the variance of the records."""

from dataclasses import dataclass

import numpy as np

from bvlab.base.errors import check_choice
from bvlab.base.numbers import Number
from bvlab.linalg.arrays import Array
from bvlab.linalg.engines import Engine
from bvlab.linalg.memory import check_fits
from bvlab.model.design import Design, Term


@dataclass(frozen=True)
class Component:
    """Entry (row, column) of a term's covariance matrix, or of the residual one if `term` is None."""

    term: Term | None
    row: int
    column: int
    name: str
    value: Number


def components(design: Design) -> list[Component]:
    """The lower triangles, row by row. A covariance is named like "direct,maternal"."""
    residuals = ["residual" + f":{trait}" * (len(design.traits) > 1) for trait in design.traits]
    matrices = [(term, term.covariance, [e.title for e in term.effects]) for term in design.terms]
    return [
        Component(term, i, j, titles[i] if i == j else f"{titles[j]},{titles[i]}", matrix[i, j])
        for term, matrix, titles in [*matrices, (None, design.residual, residuals)]
        for i in range(len(titles))
        for j in range(i + 1)
    ]


def variance_of_records(design: Design, engine: Engine, name: str | None) -> Array:
    """Var(y) = Σ value × coefficients over the components; or one component's coefficients."""
    n, parts = len(design.observations), components(design)
    check_fits((n, n), "Var(y)", "Ask for it on one family, with model.family(animal).")
    if name is not None:
        check_choice("variance component", name, [part.name for part in parts])
        return next(_coefficients(design, engine, part) for part in parts if part.name == name)
    return sum(
        _coefficients(design, engine, part) * engine.numbers(part.value).item() for part in parts
    )


def _coefficients(design: Design, engine: Engine, part: Component) -> Array:
    """Zᵢ A Zⱼ′, and for a covariance its transpose too."""
    seen = design.observations
    if part.term is None:
        pair = np.outer(seen.trait == part.row, seen.trait == part.column)
        half = engine.convert((pair & (seen.record[:, None] == seen.record)).astype(int))
    else:
        W, flow = design.records(engine).matrix, part.term.flow(engine)
        left, right = (W[:, part.term.effects[k].span] for k in (part.row, part.column))
        half = left @ flow.covariance(engine, "The relationship matrix") @ right.T
    return half if part.row == part.column else half + half.T
