"""Writing out the rule u = Pu + φ, one effect at a time: for animals and for gametes alike."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from bvlab.base.numbers import Number
from bvlab.pedigree.flow import GeneFlow
from bvlab.pedigree.lineage import UNKNOWN
from bvlab.steps.board import Board
from bvlab.steps.outer import add_rows
from bvlab.steps.phrases import Answer, Phrase, joined, product, say
from bvlab.steps.procedure import Cell, Heading, Source, Term

ONE, HALF = Fraction(1), Fraction(1, 2)


class FlowBoard(Board):
    """A board whose matrices have a row for each effect of `flow`, owned by `animals` in turn."""

    def __init__(self, flow: GeneFlow, animals: Sequence[str]) -> None:
        super().__init__()
        self.flow, each = flow, len(flow) // len(animals)
        self.names: list[str] = flow.labels.tolist()
        self.owners = [animal for animal in animals for _ in range(each)]
        self.headings = [Heading(n, n, "", a) for n, a in zip(self.names, self.owners, strict=True)]

    def square(self, name: str, meaning: str, *, symmetric: bool = False) -> int:
        """A new matrix with a column for each effect too."""
        return self.show(name, meaning, self.headings, self.headings, symmetric=symmetric)

    def parents(self, i: int) -> list[tuple[int, Number]]:
        """The known parents of an effect, with their weights."""
        both = zip(self.flow.parents[i].tolist(), self.flow.weights[i], strict=True)
        return [(parent, weight) for parent, weight in both if parent != UNKNOWN]

    def source(self, words: str, *effects: int) -> Source:
        """Words about the first effects, which light the owners of them all."""
        names = [self.names[i] for i in effects[: words.count("{}")]]
        return Source(say(words, *names), tuple(self.owners[i] for i in effects))

    def say_step(self, i: int, caption: Phrase, *arithmetic: Phrase) -> None:
        self.step(caption, *arithmetic, about=[self.owners[i]])

    def add_weights(self, panel: int, i: int) -> None:
        """Row i of P."""
        for parent, weight in self.parents(i):
            source = self.source("passed from {} to {}", parent, i)
            self.add(Cell(panel, i, parent), Term(weight, (), source))

    def add_inherited(self, panel: int, i: int, columns: Iterable[int]) -> Phrase:
        """Add the parents' rows, weighted, to row i. Returns one cell's arithmetic as a sample."""
        sources = [(p, w, self.source("through {}", p, i)) for p, w in self.parents(i)]
        best: list[Term] = []
        for j in columns:
            read = [(self.cell(panel, p, j), w, source) for p, w, source in sources]
            terms = [Term(w * self[c], product(w, self[c]), s, (c,)) for c, w, s in read if self[c]]
            for term in terms:
                self.add(self.cell(panel, i, j), term)
            if len(terms) > len(best):
                best, label = terms, self.panels[panel].columns[j].label
        if not best:
            return ()
        working = joined((term.formula for term in best), " + ")
        return say(
            "Under {} that gives {} = {}.", label, working, Answer(sum(t.value for t in best))
        )

    def add_rule(self, panel: int, i: int) -> None:
        """Row i of I − P, times itself, over its Mendelian variance."""
        row: dict[int, Number] = {}
        for parent, weight in self.parents(i):
            row[parent] = row.get(parent, 0) - weight
        source = self.source("the row of {}", i, *row)
        add_rows(self, panel, [row | {i: ONE}], [[1 / self.flow.D[i]]], source)

    def filled(self, panel: int) -> Phrase:
        """How many of a square matrix's cells are not zero."""
        n = len(self.names)
        count = sum(bool(self[self.cell(panel, i, j)]) for i in range(n) for j in range(n))
        return (f"{count:,} of its {n * n:,} cells",)
