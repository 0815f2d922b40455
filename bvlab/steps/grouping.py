"""Genetic groups: P_b, Q_b and Q, and then A* by Westell's rules."""

from collections.abc import Sequence

from bvlab.base.errors import BvlabError
from bvlab.linalg.engines import EXACT
from bvlab.model import Genetic, Model
from bvlab.model.design import Term as RandomTerm
from bvlab.pedigree import Pedigree
from bvlab.pedigree.groups import Grouping, unknown_parents
from bvlab.steps.building import inheritance_step
from bvlab.steps.flows import HALF, ONE, FlowBoard
from bvlab.steps.herd import herd_of
from bvlab.steps.outer import unknown
from bvlab.steps.pedigree import animal_board, parents_of
from bvlab.steps.phrases import Answer, Multiple, grid, joined, listed, say
from bvlab.steps.procedure import Cell, Heading, Procedure, Source, Term
from bvlab.steps.rows import headings_of, prior_bundles
from bvlab.steps.subject import Animal, check_size, subject_of, titled

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def groups(
    subject: Model | Pedigree,
    *,
    name: str = "group",
    symbols: bool = False,
    around: Animal | None = None,
) -> Procedure:
    """Step through P_b, Q_b and Q = T P_b Q_b, then A* = H′(G₀⁻¹ ⊗ D⁻¹)H animal by animal.

    A model brings its own groups. A pedigree's are in its columns sire_N and dam_N, for `name` N.
    `symbols=True` writes the elements of G₀⁻¹ as α, λ and β, or as α¹², α¹³… past two effects.
    """
    subject = subject_of(subject, around)
    if isinstance(subject, Model):
        model = subject.replace(random=(), qtl=(), constraint=(), genomic=None)
    else:
        model = Model(subject, traits="y", genetic=Genetic(1, groups=name))
    term = model.design.terms[0]
    check_size(model, term.span.stop, "equations")
    if not model.design.groups.size:
        raise BvlabError(
            "There are no genetic groups to step through. Name the groups of unknown parents in "
            'the pedigree columns sire_group and dam_group, and give the model groups="group".'
        )
    board = animal_board(model)
    columns = _group_columns(term)
    _write_unknown_parents(board, model.full_pedigree, columns)
    _write_Q(board, columns)
    _write_A_star(board, model, symbols)
    title = titled("Genetic groups: P_b, Q_b, Q and A*", around)
    return board.finish(title, herd_of(model), fractions=symbols or isinstance(subject, Pedigree))


Columns = Sequence[tuple[Heading, Grouping, int]]


def _group_columns(term: RandomTerm) -> Columns:
    """Each group of each effect: its heading, its grouping, and its position among the levels."""
    return [
        (
            Heading((e.name, e.trait, level), level, e.title.replace("_", " ").replace(":", " ")),
            grouping,
            k,
        )
        for grouping, e in filter(None, term.groups)
        for k, level in enumerate(grouping.levels)
    ]


def _write_unknown_parents(board: FlowBoard, pedigree: Pedigree, columns: Columns) -> None:
    animals, sides, names = unknown_parents(pedigree.lineage)
    phantoms = [Heading(n, n, "", board.names[i]) for n, i in zip(names, animals, strict=True)]
    P_b = board.panel("P_b", "genes straight from unknown parents", board.headings, phantoms)
    Q_b = board.panel("Q_b", "the group of each unknown parent", phantoms, [c[0] for c in columns])
    offspring = list(dict.fromkeys(animals.tolist()))
    board.shown = [P_b]
    board.step(say("Each unknown parent is a phantom with one offspring, to which it gives half."))
    for i in offspring:
        own = [k for k, animal in enumerate(animals) if animal == i]
        for k in own:
            board.add(Cell(P_b, i, k), Term(HALF, (), board.source("an unknown parent of {}", i)))
        words = "The row of {} gets {} under {}."
        board.say_step(i, say(words, board.names[i], Answer(HALF), listed(names[own])))
    board.shown = [Q_b]
    board.step(say("Each phantom is taken to be an average member of its group, which Q_b marks."))
    for i in offspring:
        said = []
        for k in (k for k, animal in enumerate(animals) if animal == i):
            own = [
                j for j, (_, g, level) in enumerate(columns) if g.of_parents[i, sides[k]] == level
            ]
            for j in own:
                board.add(
                    Cell(Q_b, k, j), Term(ONE, (), board.source("an unknown parent of {}", i))
                )
            where = listed(unknown(columns[j][0]) for j in own) if own else ("no group",)
            said.append(
                say(
                    "{} gets {} under {}" if own else "{}{} is in {}",
                    names[k],
                    ONE if own else (),
                    where,
                )
            )
        board.say_step(i, say("The {}.", joined(said, ", and the ")))


def _write_Q(board: FlowBoard, columns: Columns) -> None:
    Q = board.panel(
        "Q", "the share of genes from each group", board.headings, [c[0] for c in columns]
    )
    board.shown = [Q]
    board.step(say("Q = T P_b Q_b: each animal takes half of each parent’s shares of the groups."))
    for i, name in enumerate(board.names):
        sample = board.add_inherited(Q, i, range(len(columns)))
        given = []
        for side, role in enumerate(("sire", "dam")):
            own = [j for j, (_, g, level) in enumerate(columns) if g.of_parents[i, side] == level]
            source = Source(say(f"the unknown {role} of {{}}", name), (name,))
            for j in own:
                board.add(Cell(Q, i, j), Term(HALF, (), source))
            if own:
                where = listed(unknown(columns[j][0]) for j in own)
                given.append(say(f"{{}} from its unknown {role}’s {{}}", Answer(HALF), where))
        if parents := parents_of(board, i):
            given.append(say("half of each share held by {}", parents))
        taken = joined(given, ", and ") or ("nothing from any group",)
        board.say_step(i, say("{} takes {}.", name, taken), sample)


def _write_A_star(board: FlowBoard, model: Model, symbols: bool) -> None:
    rows, term = model.rows(exact=True), model.design.terms[0]
    first, t = int(model.design.groups[0]), len(term.effects)
    headings = headings_of(rows.stage)[first:]
    panel = board.panel(
        "A*", "what inheritance adds to the equations", headings, headings, symmetric=True
    )
    board.shown = [panel]
    bundles, D = list(prior_bundles(rows, headings_of(rows.stage), term)), term.flow(EXACT).D
    letters = [[Multiple(ONE, _symbol(a, b, t)) for b in range(t)] for a in range(t)]
    ratios = [[weight * D[0] for weight in row] for row in bundles[0].weights]
    meaning = "G₀⁻¹" + " times the residual variance" * (model.design.scale != 1)
    board.step(
        say("A* is built like A⁻¹, but a group takes the place of each unknown parent."),
        say(
            f"The weights are {meaning}, {{}}, divided by each animal’s d.",
            grid(letters if symbols else ratios),
        ),
    )
    for bundle, d in zip(bundles, D, strict=True):
        shifted = bundle._replace(
            rows=[{j - first: x for j, x in row.items()} for row in bundle.rows],
            weights=[[x * (1 / d) for x in row] for row in letters] if symbols else bundle.weights,
        )
        shifted.add_to(board, panel)
        inheritance_step(board, shifted, term, headings)
    board.step(say("A* is complete, and Q was never needed for it."))


def _symbol(a: int, b: int, effects: int) -> str:
    if effects <= 2:
        return "αλβ"[a + b]
    between = "˙" * (effects > 9)
    return f"α{min(a, b) + 1}{between}{max(a, b) + 1}".translate(RAISED)
