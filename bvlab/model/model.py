"""The model as users state it, key for key as in a model file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from bvlab.base.display import Frozen, summary_html
from bvlab.base.errors import BvlabError, check_choice, counted, listing, suggestion
from bvlab.base.numbers import Number
from bvlab.base.report import Report, quietly
from bvlab.linalg.engines import DENSE, SPARSE, Engine, choose_engine
from bvlab.linalg.labels import Key, locate
from bvlab.linalg.matrix import Matrix
from bvlab.model.compile import Compiler, with_dams
from bvlab.model.components import components, variance_of_records
from bvlab.model.design import Design
from bvlab.model.equations import Equations
from bvlab.model.estimability import Estimability
from bvlab.model.fit import Fit
from bvlab.model.parts import QTL, Constraint, Covariance, Genetic, Names, Random, frozen, names
from bvlab.model.records import no_observations, observe
from bvlab.model.rows import Rows
from bvlab.model.stage import Stage
from bvlab.pedigree import Pedigree
from bvlab.tables.table import Table

METHODS = ("full", "absorbed", "reduced")
MOST_DENSE = 150  # equations; past this the sparse engine is the faster
KEYS = (
    "traits", "fixed", "covariates", "residual", "genetic", "random", "qtl", "constraint",
    "missing", "title",
)  # fmt: skip

Part = TypeVar("Part")
Columns = Names | Mapping[str, Names]


class Model(Frozen):
    """y = fixed effects + genetic effects + other random effects + residual.

    `records` has a column `animal`, and those that `traits`, `fixed`, `covariates` and `random`
    name. `fixed` and `covariates` are lists, or lists by trait; "herd:year" crosses two columns.
    A trait with no class effect gets a mean. `missing` lists further codes for a missing value.
    Without `records` and `residual`, a model still gives its pedigree's matrices and A*.
    """

    pedigree: Pedigree
    table: Table | None
    traits: tuple[str, ...]
    fixed: tuple[str, ...] | dict[str, tuple[str, ...]]
    covariates: tuple[str, ...] | dict[str, tuple[str, ...]]
    residual: Covariance | None
    genetic: Genetic
    random: tuple[Random, ...]
    qtl: tuple[QTL, ...]
    constraint: tuple[Constraint, ...]
    missing: tuple[str, ...]
    title: str
    design: Design
    report: Report
    _estimability: dict[Engine, Estimability]

    def __init__(
        self,
        pedigree: Pedigree | pd.DataFrame,
        records: pd.DataFrame | Table | None = None,
        *,
        traits: Names,
        genetic: Genetic,
        residual: Covariance | None = None,
        fixed: Columns = (),
        covariates: Columns = (),
        random: Random | Sequence[Random] = (),
        qtl: QTL | Sequence[QTL] = (),
        constraint: Constraint | Sequence[Constraint] = (),
        missing: Sequence[str | float] = (),
        title: str = "",
    ) -> None:
        if (records is None) != (residual is None):
            raise BvlabError("`records` and `residual` go together: give both, or neither.")
        self._set(
            pedigree=pedigree
            if isinstance(pedigree, Pedigree)
            else Pedigree(pedigree, missing=names(missing)),
            table=None if records is None else Table.of(records),
            traits=names(traits),
            fixed=_columns(fixed),
            covariates=_columns(covariates),
            residual=frozen(residual),
            genetic=_parts([genetic], Genetic)[0],
            random=_parts(random, Random),
            qtl=_parts(qtl, QTL),
            constraint=_parts(constraint, Constraint),
            missing=names(missing),
            title=title,
            _estimability={},
        )
        self._check_traits()
        self._set(design=self._compile())
        self._set(report=Report([*self.pedigree.report, *self.design.observations.report]))
        self.design.observations.report.warnings.announce()

    def _check_traits(self) -> None:
        if not self.traits or len(set(self.traits)) < len(self.traits):
            raise BvlabError("`traits` must name one or more different columns of the records.")
        for trait in [
            *(
                t
                for columns in (self.fixed, self.covariates)
                if isinstance(columns, dict)
                for t in columns
            ),
            *names(self.genetic.maternal),
            *(trait for random in self.random for trait in names(random.traits)),
            *(part.trait for part in (*self.qtl, *self.constraint) if part.trait is not None),
        ]:
            check_choice("trait", trait, self.traits)

    def _by_trait(
        self, columns: tuple[str, ...] | dict[str, tuple[str, ...]]
    ) -> dict[str, tuple[str, ...]]:
        return {
            t: columns.get(t, ()) if isinstance(columns, dict) else columns for t in self.traits
        }

    def _compile(self) -> Design:
        fixed, covariates = self._by_trait(self.fixed), self._by_trait(self.covariates)
        if self.table is None:
            compiler = Compiler(self.traits, no_observations(self.pedigree))
        else:
            classes = {
                trait: fixed[trait]
                + tuple(
                    r.column
                    for r in self.random
                    if r.column != "dam" and trait in (r.traits or self.traits)
                )
                for trait in self.traits
            }
            seen = observe(
                self.pedigree,
                self.table,
                traits=self.traits,
                classes=classes,
                covariates=covariates,
                missing=self.missing,
            )
            compiler = Compiler(self.traits, with_dams(seen, self.genetic))
            compiler.fixed(fixed, covariates)
        compiler.genetic(self.genetic)
        for random in self.random if self.table is not None else ():
            compiler.random(random)
        for qtl in self.qtl:
            compiler.qtl(qtl)
        residual = (
            np.eye(len(self.traits), dtype=int).tolist() if self.residual is None else self.residual
        )
        return compiler.finish(residual, self.constraint)

    @property
    def records(self) -> pd.DataFrame | None:
        """A copy of the records, with the traits and covariates as numbers."""
        if (table := self.table) is None:
            return None
        numeric = [*self.traits, *self.design.observations.covariates]
        return table.frame.assign(
            **{table.require(n): table.numbers(n, self.missing) for n in numeric}
        )

    @property
    def full_pedigree(self) -> Pedigree:
        """The pedigree with its phantom dams, and any animal known only from its records."""
        return self.design.pedigree

    @property
    def variances(self) -> "pd.Series[Any]":
        """Every variance and covariance, by name."""
        return pd.Series(
            {part.name: part.value for part in components(self.design)}, name="variance"
        )

    def replace(self, **changes: Any) -> "Model":
        """A model like this one but for the given arguments."""
        given = {"pedigree": self.pedigree, "records": self.table} | {
            k: getattr(self, k) for k in KEYS
        }
        for key in changes.keys() - given.keys():
            raise BvlabError(f"A model has no {key!r}. {suggestion(key, given)}")
        with quietly():
            model = Model(**given | changes)
        Report(note for note in model.report.warnings if note not in self.report).announce()
        return model

    def family(self, animal: str | int, *, most: int = 12) -> "Model":
        """The same model on one animal's closest relatives alone, so with other solutions."""
        relatives = (
            self.pedigree if str(animal) in self.pedigree.lineage.ids else self.full_pedigree
        )
        family, records = relatives.family(animal, most=most), None
        if self.table is not None:
            codes, ids = self.table.text("animal", self.missing)
            rows = np.flatnonzero(np.append(ids.isin(family.animals), False)[codes])
            if not np.isin(rows, self.design.observations.record).any():
                raise BvlabError(f"The family of {animal!r} has no records. Choose another animal.")
            lines = None if self.table.lines is None else self.table.lines[rows]
            records = replace(self.table, frame=self.table.frame.iloc[rows], lines=lines)
        return self.replace(pedigree=family, records=records, constraint=())

    def rows(self, *, engine: str | None = None, exact: bool = False) -> Rows:
        """The model as labelled rows, from which everything else is computed."""
        design = self.design
        chosen = choose_engine(
            engine, exact, DENSE if design.size + len(design.observations) <= MOST_DENSE else SPARSE
        )
        chosen.check_size(design.size)
        records, priors = design.records(chosen), design.priors(chosen)
        if chosen not in self._estimability:
            self._estimability[chosen] = Estimability(design, chosen, records.matrix, priors.matrix)
        return Rows(
            Stage(self._estimability[chosen], np.arange(design.size), self.report), records, priors
        )

    def equations(self, *, engine: str | None = None, exact: bool = False) -> Equations:
        """The full mixed-model equations."""
        return self.rows(engine=engine, exact=exact).equations()

    def solve(
        self,
        *,
        method: str = "reduced",
        engine: str | None = None,
        exact: bool = False,
        solver: str | None = None,
    ) -> Fit:
        """Solve the "full" equations, those with non-parents "absorbed", or the "reduced" ones.

        All three give the same answer for every animal. `engine` is "dense" or "sparse", and
        `solver` is "direct" or "iterative"; by default each is the faster one for the size.
        """
        check_choice("method", method, METHODS)
        rows = self.rows(engine=engine, exact=exact)
        if method == "reduced":
            rows = rows.reduce()
        equations = rows.equations()
        del rows  # a large herd's rows are worth freeing before the solver starts
        return (equations.absorb() if method == "absorbed" else equations).solve(solver=solver)

    def variance_of_records(self, component: str | None = None, *, exact: bool = False) -> Matrix:
        """Var(y); or the matrix, such as ZAZ′, that multiplies one of `variances` in it."""
        V = variance_of_records(self.design, choose_engine(None, exact, DENSE), component)
        labels = self.design.observations.labels(self.traits)
        return Matrix(V, labels, labels, f"Coefficients of {component}" if component else "Var(y)")

    def estimable(self, contrast: Mapping[Key, Number]) -> bool:
        """Whether a sum such as {("sex", "M"): 1, ("sex", "F"): -1} is free of the constraints."""
        function = np.zeros(self.design.size, dtype=object)
        for key, coefficient in contrast.items():
            if len(found := locate(self.design.labels, key)) > 1:
                raise BvlabError(
                    f"{key!r} picks {len(found)} unknowns. Give its trait and level too."
                )
            function[found] += coefficient
        return self.replace(constraint=()).rows().stage.estimability.estimable(function)

    def confounding(self) -> Report:
        """In words: what the records cannot tell apart, and what they can still estimate."""
        return self.replace(constraint=()).rows().stage.estimability.confounding()

    def __repr__(self) -> str:
        records = len(np.unique(self.design.observations.record))
        return (
            f"{self.title or 'Model of ' + listing(self.traits)} "
            f"({counted(len(self.pedigree), 'animal')}, {counted(records, 'record')}, "
            f"{counted(self.design.size, 'equation')})"
        )

    def _repr_html_(self) -> str:
        variances, effects = self.variances, self.design.effects
        table = pd.DataFrame(
            {
                "levels": {effect.title: len(effect.levels) for effect in effects},
                "variance": variances
                if self.table is not None
                else variances[: -len(self.traits) * (len(self.traits) + 1) // 2],
            },
        )
        order = dict.fromkeys([*(effect.title for effect in effects), *variances.index])
        return summary_html(
            repr(self), table.loc[[n for n in order if n in table.index]], self.report
        )


def _columns(given: Columns) -> tuple[str, ...] | dict[str, tuple[str, ...]]:
    return (
        {str(t): names(c) for t, c in given.items()} if isinstance(given, Mapping) else names(given)
    )


def _parts(given: Part | Sequence[Part], kind: type[Part]) -> tuple[Part, ...]:
    parts = tuple(given) if isinstance(given, list | tuple) else (given,)
    for part in parts:
        if not isinstance(part, kind):
            name = kind.__name__
            raise BvlabError(f"`{name.lower()}` takes bv.{name}(...), and was given {part!r}.")
    return parts
