"""Absorption: taking equations out, one pivot block at a time, without changing the solutions."""

from collections.abc import Iterable, Sequence

import numpy as np

from bvlab.base.errors import counted
from bvlab.linalg.engines import EXACT
from bvlab.linalg.labels import Key
from bvlab.model import Model
from bvlab.pedigree.pedigree import Animals
from bvlab.steps.board import Board
from bvlab.steps.herd import herd_of
from bvlab.steps.outer import unknown
from bvlab.steps.phrases import Answer, Divisor, Phrase, grid, listed, product, say
from bvlab.steps.procedure import Cell, Heading, Procedure, Source, Term
from bvlab.steps.rows import all_bundles, equations_panel
from bvlab.steps.subject import Animal, model_of, titled


def absorption(
    model: Model,
    *,
    animals: Animals | None = None,
    equations: Iterable[Key] | str = (),
    around: Animal | None = None,
) -> Procedure:
    """Step through C_KK − C_KN C_NN⁻¹ C_NK, taking one animal's equations N at a time.

    By default the non-parents go. `animals` chooses others, and `equations` picks any by label,
    such as ["sex", ("direct", "3")]. Non-parents go first, since their pivots are the simplest.
    """
    model = model_of(model, around)
    board, rows, design = Board(), model.rows(exact=True), model.design
    headings = equations_panel(board, rows.stage, "the mixed-model equations")
    for bundle in all_bundles(rows, headings):
        bundle.add_to(board, 0)
    chosen = rows.stage.choose(animals, equations).tolist()
    pivots: dict[int, list[int]] = {}
    for k in chosen:
        pivots.setdefault(design.owner[k] if design.owner[k] >= 0 else -1 - k, []).append(k)
    is_parent = design.pedigree.lineage.is_parent
    order = sorted(pivots, key=lambda a: (2, 0) if a < 0 else (1, -a) if is_parent[a] else (0, a))
    board.step(
        say(
            f"Of these {len(headings)} equations, {len(chosen)} will be solved for their own unknowns and put into the rest."
        ),
        say("Each cell loses (its row’s link to the pivot) × pivot⁻¹ × (its column’s link)."),
        about=[design.pedigree.animals[a] for a in order if a >= 0],
    )
    left = list(range(len(headings)))
    for pivot in (pivots[a] for a in order):
        left = [k for k in left if k not in pivot]
        if pivot[0] in rows.stage.dependent:
            words = (
                "{} repeats earlier equations, so its solution is set to 0 and it simply leaves."
            )
            board.step(
                say(words, say("The equation of {}", unknown(headings[pivot[0]]))), leaving=pivot
            )
        else:
            _absorb(board, pivot, left, headings)
    sizes = f"{counted(len(left), 'equation')} of the {len(headings)}"
    board.step(say(f"That leaves {sizes}, with the same solutions as before."))
    return board.finish(titled("Absorption", around), herd_of(model), fractions=False)


def _absorb(board: Board, pivot: list[int], left: list[int], headings: Sequence[Heading]) -> None:
    rhs = len(headings)
    cells = {j: tuple(board.cell(0, k, j) for k in pivot) for j in [*pivot, *left, rhs]}
    values = {j: [board[cell] for cell in cells[j]] for j in cells}
    block = np.array([values[k] for k in pivot])
    inverse = EXACT.block_inverse(block)
    linked = [j for j in [*left, rhs] if any(values[j])]
    solved = {j: inverse @ np.array(values[j]) for j in linked}
    owner = headings[pivot[0]].animal
    who = say("{}", owner) if owner and len(pivot) > 1 else unknown(headings[pivot[0]])
    animals = tuple(filter(None, (headings[j].animal for j in [*pivot, *linked] if j != rhs)))
    source = Source(say("absorbing {}", who), animals)
    own = tuple(dict.fromkeys(cell for k in pivot for cell in cells[k]))
    sample: Phrase = ()
    new = 0
    for i, j in ((i, j) for i in linked for j in linked if i != rhs and (j <= i or j == rhs)):
        if not (loss := sum(x * z for x, z in zip(values[i], solved[j], strict=True) if x)):
            continue
        if len(pivot) == 1:
            formula = say("{} ÷ {}", product(*values[i], *values[j]), Divisor(block.item()))
        else:
            formula = say("{} × pivot⁻¹ × {}′", grid([values[i]]), grid([values[j]]))
        cell = Cell(0, i, j)
        board.add(cell, Term(-loss, ("−", *formula), source, (*cells[i], *cells[j], *own)))
        new += board.is_empty(cell) and j != rhs
        if i == j:
            words = "The diagonal of {} becomes {} − {} = {}."
            sample = say(
                words, unknown(headings[i]), board[cell], formula, Answer(board[cell] - loss)
            )
    others = [unknown(headings[j]) for j in linked if j != rhs]
    links = listed(others) if 0 < len(others) <= 4 else (counted(len(others), "other equation"),)
    fill = f", and fills in {2 * new} that were empty" * bool(new)
    words = "Absorbing {}, {} {}, changes the cells of {}{}."
    shown = (
        (("with pivot⁻¹ =",), grid(inverse))
        if len(pivot) > 1
        else (("whose pivot is",), grid(block))
    )
    board.step(
        say(words, who, *shown, links, (fill,)),
        sample,
        about=filter(None, [owner]),
        leaving=pivot,
    )
