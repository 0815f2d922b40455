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
from bvlab.steps.outer import entries, written_out
from bvlab.steps.phrases import Answer, Divisor, Phrase, grid, joined, say, total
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
        say(
            "The equations start empty; every record, then every random effect, adds one row’s worth."
        ),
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
        said = joined(
            (
                say("{} = {} + e", y, written_out(row.items(), headings))
                for y, row in zip(bundle.observed, bundle.rows, strict=True)
            ),
            " and ",
        )
        if bundle.name not in absent:
            words = say("The record of {} says that {}.", bundle.name, said), _record_sum(bundle)
        else:
            caption = say(
                "{} has no progeny, so what it inherits stands in: {}.", bundle.name, said
            )
            words = caption, _enlarged_residual(bundle, full, rows)
        board.step(*words, about=[bundle.name])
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
        words = "Add {} wherever two of these unknowns meet, and {} to each one’s right-hand side."
        return say(words, weight, y)
    words = "Each pair of coefficients adds their product times the weight, {}; on the right, {} is one of the pair."
    return say(words, weight, y)


def _enlarged_residual(bundle: Bundle, full: Rows, rows: Rows) -> Phrase:
    block, start = (
        np.ix_(bundle.positions, bundle.positions),
        "Its Mendelian variance joins the residual: ",
    )
    before, after = full.records.variance[block], rows.records.variance[block]
    if len(after) > 1:
        words = start + "{} becomes {}, whose inverse is the weight."
        return say(words, grid(before), grid(after))
    design, R = full.stage.design, after.item()
    gone = [
        j - design.fixed
        for j in entries(full.records.matrix[bundle.positions[0]])
        if j not in rows.stage.kept
    ]
    parts = total([before.item(), *full.priors.variance[gone, gone]])
    words = start + "{} = {}, so the row’s weight is 1 ÷ {} = {}."
    return say(words, parts, R, Divisor(R), Answer(bundle.weights[0][0]))


def inheritance_step(
    board: Board, bundle: Bundle, term: RandomTerm, headings: Sequence[Heading]
) -> None:
    """Say what one animal's rows of H, or one gamete's, have added."""
    flow = term.flow(EXACT)
    d = flow.D[flow.labels.get_loc(bundle.name)]
    ratios = grid([[weight * d for weight in row] for row in bundle.weights])
    weights = ratios if d == 1 else say("{} ÷ {} = {}", ratios, Divisor(d), grid(bundle.weights))
    n, several = sum(map(len, bundle.rows)), len(bundle.rows) > 1
    rows = (
        say(
            "φ = {}", written_out([list(row.items())[k] for k in range(-1, len(row) - 1)], headings)
        )
        for row in bundle.rows
    )
    words = (
        f"The {'rows' if several else 'row'} of {{}} {'add' if several else 'adds'} {n} × {n} = "
        f"{counted(n * n, 'contribution')}, weighted by {{}}."
    )
    owner = headings[max(bundle.rows[0])].animal
    board.step(
        say(words, bundle.name, weights),
        say("{}, with d\N{NBSP}=\N{NBSP}{}.", joined(rows, " and "), d),
        about=filter(None, [owner]),
    )
