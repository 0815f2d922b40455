"""The tabs that show what follows from the model. Each is drawn only while it is in view."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from bvlab.base.errors import BvlabError, counted
from bvlab.linalg.matrix import Matrix
from bvlab.model import Equations, Fit, Model
from bvlab.steps import PROCEDURES
from bvlab.steps.herd import draw
from bvlab.steps.subject import MOST_RECORDS, MOST_ROWS
from bvlab.views import charts
from bvlab.views.explorer.parts import (
    as_text,
    field,
    hint,
    message_html,
    offer,
    put_chart,
    row,
    visible,
)
from bvlab.views.explorer.session import Message, Scene, Session, State
from bvlab.views.explorer.tables import table_html
from bvlab.views.stepper import Stepper
from bvlab.views.stepper.pedigree import drawing_of

MOST_DRAWN = 40  # animals in the picture of the pedigree


class Pane:
    """A tab: its `menus` and a note, over a `body` that gives way to a message if it fails."""

    title = ""

    def __init__(self, session: Session) -> None:
        self.session, self.note, self.problem = session, w.HTML(), w.HTML()
        self.menus: list[Any] = []
        self.body = w.VBox(self.build()).add_class("bv-body-of-tab")
        self.widget = w.VBox([row(*self.menus, self.note), self.problem, self.body])
        self._drawn: object = None

    def build(self) -> list[Any]:
        raise NotImplementedError

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def menu(self, label: str) -> Any:
        self.menus.append(made := field(w.Dropdown, label).add_class("bv-inline"))
        made.observe(self.session.action(self.refresh), "value")
        return made

    def refresh(self) -> None:
        if self._drawn == self._subject():
            return
        self.note.value = problem = ""
        try:
            with self.session.following():
                self.draw(self.session.scene)
        except Exception as error:
            problem = message_html(Message.of(error))
        self.problem.value, self._drawn = problem, self._subject()
        visible(self.body, not problem)

    def _subject(self) -> object:
        return self.session.scene, [menu.value for menu in self.menus]

    def family_only(self, around: str | None, caution: str = "") -> None:
        if around is not None:
            self.note.value = hint(f"The herd is large, so this is {around}'s family. {caution}")


def effects_of(fit: Fit) -> list[str]:
    """The columns of the breeding values. With a QTL, the total comes first."""
    return sorted(map(str, fit.breeding_values), key=lambda name: not name.startswith("total"))


def choose_effect(menu: Any, state: State) -> str:
    effects = effects_of(state.solved)
    offer(menu, effects, menu.value if tuple(effects) == menu.options else effects[0])
    visible(menu, len(effects) > 1)
    return str(menu.value)


def picture_html(scene: Scene) -> str:
    model, whole = scene.now.model, len(scene.now.animals) <= MOST_DRAWN
    drawing = drawing_of(draw(model) if whole else draw(model.full_pedigree, around=scene.animal))
    return as_text(drawing.svg) + hint(
        f"The family of {scene.animal}. " * (not whole) + drawing.key
    )


class Ranking(Pane):
    title = "Ranking"

    def build(self) -> list[Any]:
        self.effect, self.chart, self.picture = self.menu("effect"), w.Output(), w.HTML()
        self._charted: object = None
        return [row(self.chart, self.picture.add_class("bv-picture")).add_class("bv-beside")]

    def draw(self, scene: Scene) -> None:
        now, before = scene.now, scene.before.fit if scene.before else None
        visible(self.effect, now.fit)
        effect = choose_effect(self.effect, now)
        if self._charted != (now, before, effect):  # another animal leaves the chart as it is
            put_chart(self.chart, charts.breeding_values(now.solved, effect=effect, before=before))
            self._charted = now, before, effect
        self.picture.value = picture_html(scene)


class Herd(Pane):
    title = "Herd"

    def build(self) -> list[Any]:
        self.table, self.picture = w.HTML(), w.HTML().add_class("bv-picture")
        return [row(self.table, self.picture).add_class("bv-wrapped")]

    def draw(self, scene: Scene) -> None:
        before = self._table(scene.before, scene) if scene.before else None
        self.table.value = table_html(self._table(scene.now, scene), before)
        self.picture.value = picture_html(scene)
        self.family_only(scene.around(len(scene.now.animals)))

    def _table(self, state: State, scene: Scene) -> pd.DataFrame:
        table = state.table
        if around := scene.around(len(scene.now.animals)):
            family = scene.now.model.full_pedigree.family(around).animals
            table = table[table.index.isin(family, level=0)]
        inbreeding = state.model.full_pedigree.inbreeding()[table.index.get_level_values(0)]
        table = table.assign(**{"inbreeding F": inbreeding.to_numpy()})
        return table.set_axis([f"{animal} #{k + 1}" if k else animal for animal, k in table.index])


class Explain(Pane):
    title = "Explain"

    def build(self) -> list[Any]:
        self.table, self.chart = w.HTML(), w.Output()
        return [row(self.table, self.chart).add_class("bv-wrapped")]

    def draw(self, scene: Scene) -> None:
        parts, before = scene.now.solved.explain(scene.animal), None
        if scene.before and scene.animal in scene.before.animals:
            before = scene.before.solved.explain(scene.animal).to_frame()
        self.note.value = hint(f"{parts!r}. Each source suggests a value, and gets a weight.")
        self.table.value = table_html(parts.to_frame(), before)
        put_chart(self.chart, charts.explanation(parts))


def _with_rhs(equations: Equations) -> pd.DataFrame:
    frame = equations.C.to_pandas()
    frame["=", frame.columns[0][1], "rhs"] = equations.right_hand_side
    return frame


def matrices_of(model: Model) -> dict[str, Callable[[], Matrix | pd.DataFrame]]:
    pedigree, inbreeding = model.full_pedigree, model.genetic.inbreeding
    found: dict[str, Callable[[], Matrix | pd.DataFrame]] = {}
    if model.table is not None:
        found["Mixed-model equations"] = lambda: _with_rhs(model.equations())
        found["Reduced equations"] = lambda: _with_rhs(model.rows().reduce().equations())
    found["A: relationships"] = pedigree.A
    found["A⁻¹: their inverse"] = partial(pedigree.A_inverse, inbreeding=inbreeding)
    found["P: parents"], found["T: gene flow"] = pedigree.P, pedigree.T
    found["D: Mendelian variances"] = partial(pedigree.D, inbreeding=inbreeding)
    given = model.genetic.groups
    for name in filter(None, [given] if isinstance(given, str) else given):
        found[f"Q: shares of each {name}"] = partial(pedigree.Q, name)
        found[f"A*: with each {name}"] = partial(pedigree.A_star, name)
    for qtl in model.qtl:
        at = qtl.marker, qtl.recombination
        found[f"G_v: gametes at {qtl.name}"] = partial(pedigree.G_v, *at)
        found[f"G_v⁻¹: its inverse at {qtl.name}"] = partial(pedigree.G_v_inverse, *at)
    return found


def _rows_needed(model: Model, of_equations: bool) -> int:
    """How many rows a matrix or a stepper would have to show."""
    if not of_equations:
        return len(model.full_pedigree) * (2 if model.qtl else 1)
    return max(model.design.size, len(model.design.observations) * MOST_ROWS // MOST_RECORDS)


class Matrices(Pane):
    title = "Matrices"

    def build(self) -> list[Any]:
        self.which, self.table = self.menu("matrix"), w.HTML()
        return [self.table]

    def draw(self, scene: Scene) -> None:
        offer(self.which, matrices_of(scene.now.model))
        around = scene.around(_rows_needed(scene.now.model, self.which.value.endswith("equations")))
        self.family_only(around, "Its other relatives are left out.")
        before = None
        if (scene.before and scene.animal in scene.before.animals) or (scene.before and not around):
            before = self._frame(scene.before.model, around)
        self.table.value = table_html(self._frame(scene.now.model, around), before, zero="·")

    def _frame(self, model: Model, around: str | None) -> pd.DataFrame:
        matrix = matrices_of(model if around is None else model.family(around))[self.which.value]()
        return matrix.to_pandas() if isinstance(matrix, Matrix) else matrix


class Steps(Pane):
    title = "Steps"
    OF_EQUATIONS = ("equations", "absorption", "reduced", "backsolve", "iteration")

    def build(self) -> list[Any]:
        self.which = self.menu("step through")
        self.stepper: Stepper | None = None
        self._name = ""
        return []

    def draw(self, scene: Scene) -> None:
        model = scene.now.model
        lacking = {"groups": not model.design.groups.size, "gametes": not model.qtl}
        lacking |= dict.fromkeys(self.OF_EQUATIONS, model.table is None)
        offer(self.which, [name for name in PROCEDURES if not lacking.get(name)])
        name = self.which.value
        around = scene.around(_rows_needed(model, name in ("groups", *self.OF_EQUATIONS)))
        self.family_only(around, "Alone, it has other solutions than it has in the herd.")
        procedure = PROCEDURES[name](model, around=around)
        if self.stepper is None:
            self.stepper = Stepper(procedure)
            self.body.children = [self.stepper]
        else:  # after an edit, stay at the same step, or at the end
            step, last = self.stepper.step, len(procedure.steps) - 1
            finished = step == len(self.stepper.procedure.steps) - 1
            with self.stepper.hold_sync():
                self.stepper.procedure = procedure
                self.stepper.step = (
                    0 if name != self._name else last if finished else min(step, last)
                )
        self._name = name


class Charts(Pane):
    title = "Charts"
    KINDS = ("Genetic trend", "Rank changes", "Sparsity", "Convergence")

    def build(self) -> list[Any]:
        self.which, self.effect, self.chart = self.menu("chart"), self.menu("effect"), w.Output()
        return [self.chart]

    def draw(self, scene: Scene) -> None:
        offer(self.which, self.KINDS)
        visible(self.effect, False)
        put_chart(self.chart, self._chart(self.which.value, scene.now, scene.before))

    def _chart(self, kind: str, now: State, before: State | None) -> charts.Chart:
        if kind == "Sparsity":
            return charts.sparsity(now.model)
        fit = now.solved
        if kind == "Convergence":
            return charts.convergence(fit if fit.convergence else now.model)
        effect = choose_effect(self.effect, now)
        if kind == "Genetic trend":
            fits = {"now": fit, "before the last edit": before.solved} if before else fit
            return charts.trend(fits, effect=effect)
        if before is None:
            raise BvlabError(
                f"Change something first, to see how the {counted(len(now.animals), 'animal')} "
                "change places."
            )
        return charts.rank_changes(before.solved, fit, effect=effect, labels=("before", "now"))
