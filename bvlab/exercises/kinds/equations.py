"""The animal model: shrinkage, its equations, accuracy, absorption and the reduced model."""

from fractions import Fraction
from math import sqrt

from bvlab.base.errors import counted
from bvlab.exercises.draws import Draws
from bvlab.exercises.family import RULE_FOR_D, UPSIDE_DOWN, Family, Parents
from bvlab.exercises.inheritance import ZERO, Cell
from bvlab.exercises.kinds.pedigrees import HENDERSONS_RULE, cell_of_inverse
from bvlab.exercises.question import Kind, Problem
from bvlab.exercises.wording import Grid, added, dec, divisor, factor, frac, result

RECORDS_IGNORED = "That is for a single record. More records earn more trust."


def variances_text(genetic: Fraction, residual: Fraction) -> str:
    return f"σ²_u = {genetic} and σ²_e = {residual}"


def _ratio(genetic: Fraction, residual: Fraction) -> str:
    return f"α = {residual}/{genetic} = {frac(residual / genetic)}"


def _records(n: int, mean: int) -> str:
    return f"one record of {mean} kg" if n == 1 else f"{n} records that average {mean} kg"


@Kind
def shrinkage(draws: Draws) -> Problem:
    """A breeding value from an animal's own records."""
    (genetic, residual), n = draws.variances(), draws.one_of([1, 1, 2, 3, 4, 5])
    mean, lead = 10 * draws.between(20, 30), draws.one_of([-2, 2, 2]) * draws.between(2, 12)
    alpha = residual / genetic
    w = n / (n + alpha)
    return Problem(
        [
            f"An animal with no known relatives has {_records(n, mean + lead)}. The herd's mean is "
            f"known to be {mean} kg. The variances are {variances_text(genetic, residual)}."
            + " Its records share nothing but its breeding value."
            * (n > 1),
            "What is its predicted breeding value, in kg?",
        ],
        w * lead,
        "Take the animal's distance from the mean, and shrink it by n/(n + α) for n records, "
        "where α = σ²_e/σ²_u. With one record, that share is the heritability.",
        [
            _ratio(genetic, residual),
            f"The share that counts is {n}/({n} + {frac(alpha)}) = {frac(w)}.",
            f"û = {frac(w)} × ({mean + lead} − {mean}) {result(w * lead)}",
        ],
        {
            UPSIDE_DOWN: n / (n + 1 / alpha) * lead,
            RECORDS_IGNORED: lead / (1 + alpha),
            "That is the whole distance from the mean. Part of it is luck, so shrink it.": lead,
            "A breeding value is a deviation. Do not add the mean back.": mean + w * lead,
        },
    )


@Kind
def equation_cell(draws: Draws) -> Problem | None:
    """A cell of the mixed-model equations."""
    family, (genetic, residual) = Family.drawn(draws, 5), draws.variances()
    records = {animal: draws.one_of([0, 1, 1, 2]) for animal in family.animals}
    if not (cell := cell_of_inverse(draws, family)) or not records[cell.j]:
        return None
    alpha, a, n = residual / genetic, cell.value(family.d), records[cell.j] * (cell.i == cell.j)
    why = f"animal {cell.j} has {counted(n, 'record')}" if n else "no record is of two animals"
    return Problem(
        [
            family.table(family.inbreeding | {"records": list(records.values())}),
            f"An animal model has a mean, with {variances_text(genetic, residual)}. Its "
            "equations are multiplied through by σ²_e, as usual.",
            f"What is the coefficient in the row of animal {cell.i} and the column of animal "
            f"{cell.j}?",
        ],
        n + alpha * a,
        "The animals' block is Z′Z + αA⁻¹, where α = σ²_e/σ²_u, and Z′Z has each animal's number "
        f"of records on its diagonal. Now for A⁻¹. {HENDERSONS_RULE}",
        [
            "Start with the entry of A⁻¹.",
            *cell.working(family.d, family.why),
            f"Z′Z has {n} here, because {why}, and {_ratio(genetic, residual)}.",
            f"The coefficient is {n} + {frac(alpha)} × {factor(frac(a))} {result(n + alpha * a)}.",
        ],
        {advice: n + alpha * wrong for advice, wrong in family.mistaken_cells(cell).items()}
        | {
            UPSIDE_DOWN: n + a / alpha,
            "A⁻¹ must be multiplied by α.": n + a,
            "That is αA⁻¹ alone. The animal's records add to its diagonal.": alpha * a,
        },
    )


@Kind
def accuracy(draws: Draws) -> Problem:
    """Accuracy from a prediction error variance."""
    genetic, F = 8 * draws.between(3, 12), draws.fraction("0 1/8 1/4")
    pev, prior = draws.between(genetic // 8, genetic * 7 // 8), (1 + F) * genetic
    reliability = 1 - pev / prior
    return Problem(
        [
            f"A bull's breeding value has a prediction error variance (PEV) of {pev} kg². "
            f"His inbreeding is F = {frac(F)}, and σ²_u = {genetic} kg².",
            "What is the accuracy of his breeding value?",
        ],
        sqrt(reliability),
        "Before any records, his breeding value had the variance (1 + F)σ²_u. The accuracy is "
        "the square root of the share of that which the records have removed.",
        [
            f"The variance before any records is (1 + {frac(F)}) × {genetic} = {prior}.",
            f"The share removed is 1 − {pev}/{prior} {result(reliability)}.",
            f"The accuracy is its square root {result(sqrt(reliability))}.",
        ],
        {
            "That is the reliability. The accuracy is its square root.": float(reliability),
            "You have ignored inbreeding: the variance to start from is (1 + F)σ²_u.": sqrt(
                1 - Fraction(pev, genetic)
            ),
            "You have used the share that is left. Take it from 1 first.": sqrt(pev / prior),
        },
    )


@Kind
def absorption(draws: Draws) -> Problem | None:
    """A coefficient after absorption."""
    family, alpha = Family.drawn(draws, 4), draws.between(2, 6)
    records = {animal: draws.one_of([0, 1, 1, 2]) for animal in family.animals}
    out, labels = family.animals[-1], ["mean", *family.animals]
    records[out] = draws.between(1, 3)

    def C(i: str, j: str) -> Fraction:
        shared = sum(n for animal, n in records.items() if {i, j} <= {"mean", animal})
        return shared + alpha * Cell(family.genes.H, i, j).value(family.d)

    i, j = (draws.one_of(["mean", *family.genes.P[out]]) for _ in range(2))
    old, links, pivot = C(i, j), C(i, out) * C(out, j), C(out, out)
    if not (new := old - links / pivot):
        return None
    return Problem(
        [
            f"These are the coefficients of an animal model, in which {out} is a non-parent.",
            Grid([["", *labels], *([a, *(frac(C(a, b)) for b in labels)] for a in labels)]),
            f"Absorb the equation of animal {out}. What is the new coefficient in row {i} and "
            f"column {j}?",
        ],
        new,
        f"The pivot is the diagonal of animal {out}. A cell loses its row's entry under {out}, "
        f"times its column's entry in row {out}, divided by the pivot.",
        [
            f"The pivot is {frac(pivot)}. Row {i} has {frac(C(i, out))} under {out}, and row {out} "
            f"has {frac(C(out, j))} under {j}.",
            f"The cell loses {frac(C(i, out))} × {factor(frac(C(out, j)))} ÷ {divisor(pivot)} = "
            f"{frac(links / pivot)}.",
            f"That leaves {frac(old)} − {factor(frac(links / pivot))} {result(new)}.",
        ],
        {
            "You have added the correction. Subtract it, and mind its sign.": old + links / pivot,
            "The product of the two links must be divided by the pivot.": old - links,
            "That is what the cell loses. Take it from the old coefficient.": links / pivot,
            f"That is the old coefficient. Absorbing {out} changes it.": old,
        },
    )


@Kind
def reduced_residual(draws: Draws) -> Problem:
    """A residual variance in the reduced model."""
    parents, (genetic, residual) = Parents.drawn(draws), draws.variances()
    variance = residual + parents.d * genetic
    return Problem(
        [
            f"A non-parent has one record. {parents.description} The variances, in kg², are "
            f"{variances_text(genetic, residual)}.",
            "What is the residual variance of that record in the reduced model, in kg²?",
        ],
        variance,
        "The record now points at the parents, so the animal's Mendelian sampling joins its "
        f"residual, and brings the variance dσ²_u. {RULE_FOR_D}",
        [
            parents.working,
            f"σ²_e + dσ²_u = {residual} + {frac(parents.d)} × {genetic} = {dec(variance)}",
        ],
        {advice: residual + d * genetic for advice, d in parents.mistaken_d.items()}
        | {
            "That is σ²_e alone. The Mendelian sampling joins the residual.": residual,
            "You have added all of σ²_u, but the parents explain a part.": residual + genetic,
            "That is the variance relative to σ²_e. Multiply it by σ²_e.": variance / residual,
        },
    )


@Kind
def backsolve(draws: Draws) -> Problem | None:
    """Backsolving for a non-parent."""
    parents, (genetic, residual) = Parents.drawn(draws), draws.variances()
    solutions = [Fraction(draws.between(-6, 9)) for _ in parents.F]
    n, mean, lead = draws.one_of([1, 1, 2]), 10 * draws.between(20, 30), draws.between(-20, 25)
    alpha, d, average = residual / genetic, parents.d, sum(solutions, ZERO) / 2

    def u(
        d: Fraction = d, alpha: Fraction = alpha, n: int = n, start: Fraction = average
    ) -> Fraction:
        return start + n * d / (n * d + alpha) * (lead - start)

    if not (average and u() and lead != average):
        return None
    w = n * d / (n * d + alpha)
    known = (
        f"{dec(x)} for its {side}" for x, side in zip(solutions, ["sire", "dam"], strict=False)
    )
    return Problem(
        [
            f"A non-parent has {_records(n, mean + lead)}. {parents.description} The variances "
            f"are {variances_text(genetic, residual)}.",
            f"The reduced equations give {mean} for the mean, and {' and '.join(known)}.",
            "What is its predicted breeding value, in kg?",
        ],
        u(),
        "Start from the parent average, in which an unknown parent counts as 0. Add the share "
        "w = nd/(nd + α) of what the mean and the parent average leave of its n records' average. "
        f"Here α = σ²_e/σ²_u. {RULE_FOR_D}",
        [
            f"The parent average is ({added(map(dec, [*solutions, ZERO][:2]))})/2 "
            f"= {dec(average)}.",
            f"{parents.working} and {_ratio(genetic, residual)}, so with nd = {frac(n * d)}, "
            f"w = nd/(nd + α) = {frac(w)}.",
            f"That leaves {mean + lead} − {mean} − {factor(dec(average))} = {dec(lead - average)} "
            "unexplained.",
            f"û = {dec(average)} + {frac(w)} × {factor(dec(lead - average))} {result(u())}",
        ],
        {advice: u(d=wrong) for advice, wrong in parents.mistaken_d.items()}
        | {
            UPSIDE_DOWN: u(alpha=1 / alpha),
            RECORDS_IGNORED: u(n=1),
            "That is the Mendelian sampling alone. Add the parent average.": u() - average,
            "Take the parent average off the record before shrinking it.": average + w * lead,
            "The parent average has half of each parent, even if only one is known.": u(
                start=2 * average
            ),
        },
    )
