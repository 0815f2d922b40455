"""The gametes at a marked QTL: F, G_v and its inverse, by the same rules as P, A and A⁻¹."""

from bvlab.base.errors import BvlabError, check_choice
from bvlab.base.numbers import Number
from bvlab.linalg.engines import EXACT
from bvlab.model import Model
from bvlab.pedigree import Pedigree
from bvlab.steps.flows import ONE, FlowBoard
from bvlab.steps.herd import herd_of
from bvlab.steps.phrases import Answer, Divisor, Phrase, listed, product, say
from bvlab.steps.procedure import Cell, Procedure, Term
from bvlab.steps.subject import Animal, check_size, pedigree_of, subject_of, titled


def gametes(
    subject: Model | Pedigree,
    *,
    marker: str | None = None,
    recombination: Number | None = None,
    around: Animal | None = None,
) -> Procedure:
    """Step through F, G_v and G_v⁻¹ = (I − F)′D⁻¹(I − F), one gamete at a time.

    A model's first QTL is used unless `marker` names another's. A pedigree needs both `marker`,
    for its columns sire_N and dam_N, and `recombination`.
    """
    subject = subject_of(subject, around)
    pedigree = pedigree_of(subject)
    check_size(subject, 2 * len(pedigree), "gametes")
    marker, r = _chosen_marker(subject, marker, recombination)
    board = FlowBoard(pedigree.gametes(marker, r, EXACT), pedigree.animals)
    _write_F(board, EXACT.numbers(r).item())
    _write_covariance(board)
    _write_inverse(board)
    title = titled("Gametes at a marked QTL: F, G_v and its inverse", around)
    return board.finish(title, herd_of(subject), fractions=False)


def _chosen_marker(
    subject: Model | Pedigree, marker: str | None, r: Number | None
) -> tuple[str, Number]:
    if marker is not None and r is not None:
        return marker, r
    if not isinstance(subject, Model) or not subject.qtl:
        raise BvlabError(
            "There is no marked QTL to step through. Use a model that has one, or give both "
            "`marker` and `recombination`."
        )
    marker = subject.qtl[0].marker if marker is None else marker
    check_choice("marker", marker, [qtl.marker for qtl in subject.qtl])
    own = next(qtl.recombination for qtl in subject.qtl if qtl.marker == marker)
    return marker, own if r is None else r


def _shares(board: FlowBoard, i: int, *, secret: bool = False) -> Phrase:
    return listed(
        say("{} of {}", Answer(weight) if secret else weight, board.names[parent])
        for parent, weight in board.parents(i)
    )


def _write_F(board: FlowBoard, r: Number) -> None:
    F = board.square("F", "the chance that each row is a copy of each column")
    board.step(
        say("Each animal has two gametes: p from its sire and m from its dam."),
        say(
            "The marker tells which of a parent’s two was copied, but wrongly at the rate r = {}.",
            r,
        ),
    )
    for i, name in enumerate(board.names):
        board.add_weights(F, i)
        if not (parents := board.parents(i)):
            board.say_step(i, say("{} came from an unknown parent, so its row stays empty.", name))
            continue
        (first, x), (second, z) = parents
        told = say("points to {}", board.names[first if x > z else second])
        words = "For {} the marker {}, so it is {}."
        caption = say(
            words, name, told if x != z else ("tells nothing",), _shares(board, i, secret=True)
        )
        board.say_step(i, caption)


def _write_covariance(board: FlowBoard) -> None:
    G = board.square("G_v", "the chance that two gametes carry one allele", symmetric=True)
    board.step(say("G_v is filled in like A, but with the weights of F in place of halves."))
    for i, name in enumerate(board.names):
        sample = board.add_inherited(G, i, range(i))
        board.add(Cell(G, i, i), Term(ONE, (), board.source("{} with itself", i)))
        if board.parents(i):
            words = "The row of {} is {}, with {} on the diagonal."
            board.say_step(i, say(words, name, _shares(board, i), Answer(ONE)), sample)
        else:
            words = "{} copies no known gamete, so it has just {} on the diagonal."
            board.say_step(i, say(words, name, Answer(ONE)))


def _write_inverse(board: FlowBoard) -> None:
    inverse = board.square("G_v⁻¹", "the inverse of G_v", symmetric=True)
    board.step(
        say("G_v⁻¹ is built like A⁻¹: each gamete adds its row of I − F, times itself, times b."),
        say("b = 1 ÷ d, with d = 2r(1 − r)(1 − f), where f is the parent’s inbreeding at the QTL."),
    )
    for i, name in enumerate(board.names):
        board.add_rule(inverse, i)
        if not (parents := board.parents(i)):
            words = "{} has no known parent, so d = 1 and it adds {} to its own diagonal."
            board.say_step(i, say(words, name, Answer(ONE)))
            continue
        (first, x), (second, z) = parents
        d, f = board.flow.D[i], board.flow.inbreeding[first // 2]
        words = "For {}, d = {} × (1 − {}) = {} and b = 1 ÷ {} = {}."
        row = "Its row is 1, with {} under {} and {} under {}; each pair adds b × their product."
        board.say_step(
            i,
            say(words, name, product(2 * ONE, x, z), f, d, Divisor(d), Answer(1 / d)),
            say(row, -x, board.names[first], -z, board.names[second]),
        )
    words = "G_v⁻¹ is complete, with {} filled, and nothing had to be inverted."
    board.step(say(words, board.filled(inverse)))
