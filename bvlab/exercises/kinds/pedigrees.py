"""Relationships, inbreeding and A⁻¹."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from bvlab.base.errors import listing
from bvlab.exercises.draws import Draws
from bvlab.exercises.family import RULE_FOR_D, Family, Parents
from bvlab.exercises.inheritance import Cell
from bvlab.exercises.question import Kind, Problem
from bvlab.exercises.wording import Grid, dec, frac, result

TABULAR_RULE = (
    "The relationship of two animals is the average of the older one's relationships with the "
    "younger one's parents, where an unknown parent gives 0. An animal's relationship with "
    "itself is 1 plus half that between its parents."
)
INBRED_ANCESTOR = "A common ancestor is itself inbred, so its relationship with itself is above 1."
HENDERSONS_RULE = (
    "Each animal has a row with 1 under itself and −1/2 under each known parent. A row that has "
    f"both of the entry's labels adds the product of their numbers, divided by d. {RULE_FOR_D}"
)


@Kind
def relationship(draws: Draws) -> Problem | None:
    """The relationship between two animals."""
    family = Family.drawn(draws, draws.between(5, 7))
    genes, (i, j) = family.genes, family.pair(draws)
    a, working = genes.covariance(i, j), genes.working("a", i, j)
    if not 2 <= len(working) <= 5:
        return None
    one_side = max(genes.covariance(i, parent) for parent in genes.P[j]) / 2
    return Problem(
        [family.table(), f"What is the additive relationship between animals {i} and {j}?"],
        a,
        TABULAR_RULE,
        working,
        {
            "That is the kinship coefficient. The additive relationship is twice as large.": a / 2,
            f"That is the part that comes through one parent of {j}. Add the other's.": one_side,
            INBRED_ANCESTOR: replace(genes, inbred=False).covariance(i, j),
        },
    )


@Kind
def inbreeding(draws: Draws) -> Problem | None:
    """An animal's inbreeding."""
    family = Family.drawn(draws, draws.between(5, 7), lost_one_in=8)
    genes, animal = family.genes, family.animals[-1]
    if not (F := genes.F(animal)) or len(working := genes.working("a", *genes.P[animal])) > 5:
        return None
    return Problem(
        [family.table(), f"What is the inbreeding coefficient F of animal {animal}?"],
        F,
        f"F is half the relationship between the animal's parents. {TABULAR_RULE}",
        [
            f"The parents of {animal} are {listing(genes.P[animal])}.",
            *working,
            f"F = 1/2 × {frac(2 * F)} {result(F)}",
        ],
        {
            "That is the relationship between the parents. F is half of it.": 2 * F,
            "That is the diagonal of A, which is 1 + F.": 1 + F,
            INBRED_ANCESTOR: replace(genes, inbred=False).F(animal),
        },
    )


@Kind
def mendelian_variance(draws: Draws) -> Problem:
    """A Mendelian variance."""
    parents, variance = Parents.drawn(draws), 4 * draws.between(3, 30)
    return Problem(
        [
            f"A calf is born in a herd where σ²_u = {variance} kg². {parents.description}",
            "What is the variance of its Mendelian sampling φ, in kg²?",
        ],
        parents.d * variance,
        f"Var(φ) = dσ²_u. {RULE_FOR_D}",
        [parents.working, f"Var(φ) = {frac(parents.d)} × {variance} = {dec(parents.d * variance)}"],
        {advice: d * variance for advice, d in parents.mistaken_d.items()}
        | {
            "That is d. Multiply it by σ²_u.": parents.d,
            "That is the part that the parents explain. φ is the rest.": (1 - parents.d) * variance,
        },
    )


def cell_of_inverse(draws: Draws, family: Family) -> Cell | None:
    """A cell of A⁻¹ that two or three animals add to, and not just so as to cancel."""
    i, j = family.pair(draws)
    cell = Cell(family.genes.H, *draws.one_of([(i, j), (i, j), (j, j)]))
    if not 2 <= len(cell.rows) <= 3 or not cell.value(family.d):
        return None
    inbred = any(F for animal in cell.rows for F in family.parents(animal).F)
    return cell if inbred or draws.one_in(5) else None  # inbred parents would otherwise be rare


@Kind
def a_inverse(draws: Draws) -> Problem | None:
    """An entry of A⁻¹."""
    family = Family.drawn(draws, draws.between(5, 6))
    if not (cell := cell_of_inverse(draws, family)):
        return None
    terms, value = cell.terms(family.d), cell.value(family.d)
    return Problem(
        [
            family.table(family.inbreeding),
            f"What is the entry of A⁻¹ in row {cell.i} and column {cell.j}?",
        ],
        value,
        HENDERSONS_RULE,
        list(cell.working(family.d, family.why)),
        family.mistaken_cells(cell)
        | {f"That is what {cell.j} itself adds. Progeny add to it too.": terms.get(cell.j, value)},
    )


@Kind
def pedigree_from_inverse(draws: Draws) -> Problem | None:
    """The pedigree behind A⁻¹."""
    family = Family.drawn(draws, draws.between(5, 6), lost_one_in=4)
    genes, animals, asked = family.genes, family.animals, family.animals[-3:]
    inverse = {(i, j): Cell(genes.H, i, j).value(family.d) for i in animals for j in animals}

    def parents(guess: Callable[[str], list[str]]) -> tuple[Fraction, ...]:
        """The true parents, with any gap filled by guesses."""
        pairs = ([*dict.fromkeys([*genes.P[a], *guess(a)]), "0", "0"][:2] for a in asked)
        return tuple(x for pair in pairs for x in sorted(map(Fraction, pair)))

    def step(a: str) -> str:
        negative = f"negative entries under {listing(genes.P[a])}: its parents"
        if len(genes.P[a]) < 2:
            negative = f"one negative entry, under {listing(genes.P[a])}: its one known parent"
        own = f"Animal {a} is left with {frac(1 / family.d(a))} on the diagonal"
        if not genes.P[a]:
            return f"{own}, and nothing else in its row: its parents are unknown."
        return f"{own}, and {negative}. Take away what {a} added."

    return Problem(
        [
            "This is A⁻¹ for some animals, numbered with parents before their offspring.",
            Grid(
                [["", *animals], *([i, *(frac(inverse[i, j]) for j in animals)] for i in animals)]
            ),
            f"Give the two parents of {', then of '.join(asked)}: six numbers, with 0 for unknown.",
        ],
        parents(lambda a: []),
        "Start with the youngest. It has no progeny, so its row holds only what it added itself: "
        "1/d on the diagonal, and −1/2 of that under each parent. Take all its additions away, "
        "including the quarter of 1/d between its parents, and go on to the next.",
        [step(a) for a in reversed(asked)],
        {
            "You have taken a mate for a parent. Mates have a positive entry.": parents(
                lambda a: [b for b in animals if b < a and inverse[a, b] > 0]
            ),
            "You have taken an offspring for a parent. Parents have lower numbers.": parents(
                family.progeny
            ),
        },
        in_pairs=True,
    )
