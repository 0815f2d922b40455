"""The pedigree's own matrices: P and T, A by the tabular method, and A⁻¹ by Henderson's rules."""

from bvlab.linalg.engines import EXACT
from bvlab.model import Model
from bvlab.pedigree import Pedigree
from bvlab.steps.flows import HALF, ONE, FlowBoard
from bvlab.steps.herd import herd_of
from bvlab.steps.phrases import Answer, Divisor, Phrase, listed, product, say, total
from bvlab.steps.procedure import Cell, Procedure, Term
from bvlab.steps.subject import Animal, pedigree_of, subject_of, titled


def animal_board(subject: Model | Pedigree, *, inbreeding: bool = True) -> FlowBoard:
    pedigree = pedigree_of(subject)
    return FlowBoard(pedigree.flow(EXACT, inbreeding=inbreeding), pedigree.animals)


def parents_of(board: FlowBoard, i: int) -> Phrase:
    """'its sire 1 and its dam 2', or nothing for a founder."""
    sides = zip(("sire", "dam"), board.flow.parents[i], strict=True)
    known = [say(f"its {side} {{}}", board.names[k]) for side, k in sides if k >= 0]
    return listed(known) if known else ()


def gene_flow(subject: Model | Pedigree, *, around: Animal | None = None) -> Procedure:
    """Step through P, one generation of gene flow, and then T = I + PT, all of them.

    Like every procedure, it takes `around="animal"` to work on that animal's family alone.
    """
    subject = subject_of(subject, around)
    board = animal_board(subject)
    P = board.square("P", "the share of each row’s genes that comes straight from each column")
    board.step(say("Each animal gets half of its genes from each parent, and P writes that down."))
    for i, name in enumerate(board.names):
        board.add_weights(P, i)
        if parents := parents_of(board, i):
            board.say_step(i, say("The row of {} gets {} under {}.", name, Answer(HALF), parents))
        else:
            board.say_step(i, say("No parent of {} is known, so its row stays empty.", name))
    T = board.square("T", "the share of each row’s genes that came through each column")
    board.step(say("P covers one generation, and T = I + PT follows the genes through them all."))
    for i, name in enumerate(board.names):
        sample = board.add_inherited(T, i, range(i))
        board.add(Cell(T, i, i), Term(ONE, (), board.source("all of the genes of {}", i)))
        if parents := parents_of(board, i):
            words = "{} takes half of each share held by {}, and has {} under itself."
            board.say_step(i, say(words, name, parents, Answer(ONE)), sample)
        else:
            board.say_step(i, say("{} is a founder, with just {} under itself.", name, Answer(ONE)))
    board.step(say("T is complete, and is (I − P)⁻¹: each row traces an animal to its ancestors."))
    return board.finish(titled("Gene flow: P, then T", around), herd_of(subject))


def relationships(subject: Model | Pedigree, *, around: Animal | None = None) -> Procedure:
    """Step through A by the tabular method: a_ij = ½(a_sj + a_dj), and a_ii = 1 + ½a_sd."""
    subject = subject_of(subject, around)
    board = animal_board(subject)
    A = board.square("A", "the additive relationships", symmetric=True)
    board.step(say("A is filled in from the oldest animal down, each from its parents’ rows."))
    for i, name in enumerate(board.names):
        sample, parents = board.add_inherited(A, i, range(i)), [p for p, _ in board.parents(i)]
        board.add(Cell(A, i, i), Term(ONE, (), board.source("{} with itself", i)))
        diagonal = say("{}", Answer(ONE))
        if len(parents) == 2:
            mates = board.cell(A, *parents)
            F = Term(
                HALF * board[mates],
                product(HALF, board[mates]),
                board.source("inbreeding, from how {} and {} are related", *parents, i),
                (mates,),
            )
            board.add(Cell(A, i, i), F)
            diagonal = say("{} + {} = {}", ONE, F.formula, Answer(1 + HALF * board[mates]))
        if parents:
            words = "{} takes half of each relationship of {}, and its own diagonal is {}."
            board.say_step(i, say(words, name, parents_of(board, i), diagonal), sample)
        else:
            words = "{} is a founder, so it is related to no earlier animal and its diagonal is {}."
            board.say_step(i, say(words, name, diagonal))
    board.step(
        say("A is complete, and whatever a diagonal has above 1 is that animal’s inbreeding.")
    )
    return board.finish(titled("Relationships by the tabular method", around), herd_of(subject))


def a_inverse(
    subject: Model | Pedigree, *, inbreeding: bool | None = None, around: Animal | None = None
) -> Procedure:
    """Step through Henderson's rules: A⁻¹ = (I − P)′D⁻¹(I − P), one animal's row at a time.

    `inbreeding=False` leaves inbreeding out of D. By default it is in, unless a model says not.
    """
    subject = subject_of(subject, around)
    if inbreeding is None:
        inbreeding = not isinstance(subject, Model) or subject.genetic.inbreeding
    board, true_D = animal_board(subject, inbreeding=inbreeding), animal_board(subject).flow.D
    inverse = board.square("A⁻¹", "the inverse of the relationship matrix", symmetric=True)
    board.step(
        say("A⁻¹ starts empty, and each animal adds to the cells of itself and its parents."),
        say("Its weight is b = 1 ÷ d, where d is the variance that its parents leave unexplained."),
    )
    for i, name in enumerate(board.names):
        board.add_rule(inverse, i)
        d, parents = board.flow.D[i], [p for p, _ in board.parents(i)]
        known = ("No parent of {} is", "One parent of {} is", "Both parents of {} are")[
            len(parents)
        ]
        F = [board.flow.inbreeding[p] for p in parents if inbreeding]
        working = say("{} − ({}) ÷ 4 = ", 1 - ONE * len(parents) / 4, total(F)) if any(F) else ()
        words = known + " known, so d = {}{} and b = 1 ÷ {} = {}."
        remark: Phrase = ()
        if any(F):
            inbred = listed(
                say("{} for {}", f, board.names[p]) for p, f in zip(parents, F, strict=True)
            )
            remark = say("Inbred parents leave less to chance: F is {}.", inbred)
        elif d != true_D[i]:
            remark = say("Inbreeding is being ignored: with it, d would be {}.", true_D[i])
        caption = say(words, name, working, d, Divisor(d), Answer(1 / d))
        board.say_step(i, caption, _hendersons_rule(board, i), remark)
    exact = all(true_D == board.flow.D)
    words = "A⁻¹ is complete, with {} filled, and A itself was never needed."
    wrong = "The matrix has {} filled, but with inbreeding ignored it is not the inverse of A."
    board.step(say(words if exact else wrong, board.filled(inverse)))
    title = "A⁻¹ by Henderson’s rules" + ", with inbreeding ignored" * (not inbreeding)
    return board.finish(titled(title, around), herd_of(subject))


def _hendersons_rule(board: FlowBoard, i: int) -> Phrase:
    b, parents = 1 / board.flow.D[i], [board.names[p] for p, _ in board.parents(i)]
    own = say("Add b = {} on its diagonal", Answer(b))
    if not parents:
        return (*own, ".")
    among = "on the diagonal of" if len(parents) == 1 else "among"
    words = f"{{}}, −b/2 = {{}} with each parent, and b/4 = {{}} {among} {{}}."
    return say(words, own, Answer(-b / 2), Answer(b / 4), listed(parents))
