"""The mixed-model equations, full or reduced, as a sum over the model's rows."""

from collections.abc import Sequence

import numpy as np

from bvlab.base.errors import counted
from bvlab.linalg.engines import EXACT
from bvlab.model import Model
from bvlab.model.design import Term as RandomTerm
from bvlab.model.rows import Rows
from bvlab.steps.board import Board
from bvlab.steps.herd import herd_of
from bvlab.steps.outer import animals_of, written_out
from bvlab.steps.phrases import Answer, Divisor, Phrase, grid, listed, say, total
from bvlab.steps.procedure import Heading, Procedure
from bvlab.steps.rows import (
    Bundle,
    equations_panel,
    genomic_bundles,
    prior_bundles,
    record_bundles,
    taken_out,
)
from bvlab.steps.subject import Animal, model_of, titled


def equations(model: Model, *, around: Animal | None = None) -> Procedure:
    """Step through C = W′R⁻¹W + H′Φ⁻¹H and W′R⁻¹y: record by record, then animal by animal."""
    model = model_of(model, around)
    board, rows = Board(), model.rows(exact=True)
    headings = equations_panel(board, rows.stage, "the mixed-model equations")
    board.step(
        say("The equations start empty, and each record, then each random effect, adds its row."),
        say("Each pair of entries in a row adds their product, times the row’s weight."),
    )
    _add_all(board, rows, rows, headings)
    board.step(say(f"All {len(headings)} equations are complete, and ready to be solved."))
    title = titled("The mixed-model equations", around)
    return board.finish(title, herd_of(model), fractions=False)


def reduced(model: Model, *, around: Animal | None = None) -> Procedure:
    """Step through the reduced model, in which a non-parent's records point at its parents.

    W* = W_K + W_N P and R* = R + W_N Φ_N W_N′, for the non-parents N and the others K.
    """
    model = model_of(model, around)
    board, full = Board(), model.rows(exact=True)
    rows = full.reduce()
    headings = equations_panel(board, rows.stage, "the equations of the reduced model")
    board.step(
        say("Non-parents get no equations: each is written as its parent average plus φ."),
        say("Its records then count for its parents, and φ joins their residual."),
        about=taken_out(rows.stage),
    )
    _add_all(board, full, rows, headings)
    sizes = f"{counted(len(headings), 'equation')} in place of {model.design.size}"
    board.step(say(f"The reduced model is complete, with {sizes} and the same solutions."))
    return board.finish(titled("The reduced animal model", around), herd_of(model), fractions=False)


def _add_all(board: Board, full: Rows, rows: Rows, headings: Sequence[Heading]) -> None:
    absent = taken_out(rows.stage)
    for bundle in record_bundles(rows, headings):
        bundle.add_to(board, 0)
        sums = zip(bundle.observed, bundle.rows, strict=True)
        said = listed(say("{} = {} + e", y, written_out(row, headings)) for y, row in sums)
        if bundle.name in absent:
            words = "{} has no progeny, so what it inherits stands in: {}."
            working = _enlarged_residual(bundle, full, rows)
        else:
            words, working = "The record of {} says that {}.", _record_sum(bundle)
        board.step(say(words, bundle.name, said), working, about=[bundle.name])
    for term in rows.stage.design.terms:
        bundles = list(prior_bundles(rows, headings, term))
        for bundle in bundles:
            bundle.add_to(board, 0)
            if term.per_animal:
                inheritance_step(board, bundle, term, headings)
        if not term.per_animal:
            words = "The levels of {} are unrelated, so each adds {} to its own diagonal."
            board.step(say(words, (term.name.replace("_", " "),), grid(bundles[0].weights)))
    for bundle in genomic_bundles(rows, headings):
        bundle.add_to(board, 0)
        count = counted(len(bundle.source.animals), "genotyped animal")
        board.step(
            say(f"The markers correct the relationships among {count}."),
            say("Their cells gain G⁻¹ − A₂₂⁻¹, weighted as A⁻¹ was, which turns A⁻¹ into H⁻¹."),
        )


def _record_sum(bundle: Bundle) -> Phrase:
    if len(bundle.rows) > 1:
        return say("Its traits are weighted together, by R⁻¹ = {}.", grid(bundle.weights))
    weight, (y,) = bundle.weights[0][0], bundle.observed
    if weight == 1 and set(bundle.rows[0].values()) == {1}:
        words = "Add {} wherever their rows and columns cross, and {} to each right-hand side."
        return say(words, weight, y)
    words = "Cells gain {} × one coefficient × another, and right-hand sides {} × {} × one."
    return say(words, weight, weight, y)


def _enlarged_residual(bundle: Bundle, full: Rows, rows: Rows) -> Phrase:
    start = "Its Mendelian variance joins the residual: "
    block = np.ix_(bundle.positions, bundle.positions)
    before, after = full.records.variance[block], rows.records.variance[block]
    if len(after) > 1:
        words = start + "{} becomes {}, whose inverse is the weight."
        return say(words, grid(before), grid(after))
    mentioned = np.flatnonzero(full.records.matrix[bundle.positions[0]])
    own = np.setdiff1d(mentioned, rows.stage.kept) - full.stage.design.fixed
    parts, R = total([before.item(), *full.priors.variance[own, own]]), after.item()
    words = start + "{} = {}, so the row’s weight is 1 ÷ {} = {}."
    return say(words, parts, R, Divisor(R), Answer(bundle.weights[0][0]))


def inheritance_step(
    board: Board, bundle: Bundle, term: RandomTerm, headings: Sequence[Heading]
) -> None:
    """Say what one animal's rows of H, or one gamete's, have added."""
    flow = term.flow(EXACT)
    d = flow.D.item(flow.labels.tolist().index(bundle.name))
    ratios = grid([[weight * d for weight in row] for row in bundle.weights])
    weights = ratios if d == 1 else say("{} ÷ {} = {}", ratios, Divisor(d), grid(bundle.weights))
    own_first = ({max(row): row[max(row)], **row} for row in bundle.rows)
    sums = listed(say("φ = {}", written_out(row, headings)) for row in own_first)
    adds = "The rows of {} add" if len(bundle.rows) > 1 else "The row of {} adds"
    n = sum(map(len, bundle.rows))
    count = f"{n} × {n} = {counted(n * n, 'contribution')}"
    board.step(
        say(f"{adds} {count}, weighted by {{}}.", bundle.name, weights),
        say("{}, with d\N{NBSP}=\N{NBSP}{}.", sums, d),
        about=animals_of(headings, [max(bundle.rows[0])]),
    )
