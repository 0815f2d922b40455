"""The controls above the tabs: sliders, and the form for one animal."""

from functools import partial
from itertools import count
from typing import Any

import ipywidgets as w

from bvlab.base.errors import BvlabError, listing
from bvlab.pedigree.links import SIDES
from bvlab.views.explorer import edits
from bvlab.views.explorer.dials import Dial, dials
from bvlab.views.explorer.parts import button, field, offer, replace_children, row, visible
from bvlab.views.explorer.session import Scene, Session

MOST_LISTED = 300  # animals in the menu; a larger herd is searched, and one family is listed


class Sliders:
    """One slider for each of the model's dials."""

    def __init__(self, session: Session) -> None:
        self.session, self.widget = session, row()
        self.sliders: dict[str, Any] = {}
        session.follow(self._follow)

    def _follow(self, scene: Scene) -> None:
        self.dials = {dial.name: dial for dial in dials(scene.now.model)}
        if list(self.dials) != list(self.sliders):
            self.sliders = {name: self._slider(dial) for name, dial in self.dials.items()}
            replace_children(self.widget, self.sliders.values())
        for name, dial in self.dials.items():
            self.sliders[name].value = round(dial.value, 6)

    def _slider(self, dial: Dial) -> Any:
        scale = {"min": dial.low, "max": dial.high, "step": 0.01, "value": round(dial.value, 6)}
        slider = field(w.FloatSlider, dial.name, continuous_update=False, **scale)
        slider.observe(self.session.action(partial(self._turn, dial.name)), "value")
        return slider

    def _turn(self, name: str) -> None:
        dial, value = self.dials[name], round(self.sliders[name].value, 6)
        try:
            what = f"moved the {name} from {dial.value:z.2f} to {value:z.2f}"
            self.session.edit(what, dial.turned(value))
        except Exception:
            with self.session.following():
                self._follow(self.session.scene)
            raise


class AnimalForm:
    """Choose an animal, and change its row of the herd's table; or add or remove one."""

    def __init__(self, session: Session) -> None:
        self.session, act = session, session.action
        self.menu = field(w.Dropdown, "animal")
        self.search = field(w.Text, "find an id", continuous_update=False)
        self.name = field(w.Text, "new id")
        self.record = field(w.Dropdown, "record")
        self.fields: dict[str, Any] = {}
        self.cells, self.animal = row(), ""
        self.apply = button("Apply", act(self._apply), main=True)
        self.new = button("New animal", act(self._start_new))
        self.remove = button("Remove", act(self._remove))
        self.cancel = button("Cancel", act(self._reset))
        self.menu.observe(act(lambda: session.choose(self.menu.value)), "value")
        self.search.observe(act(self._find), "value")
        self.record.observe(act(self._fill), "value")
        choosers = self.search, self.menu, self.name, self.record
        buttons = row(self.apply, self.cancel, self.remove, self.new).add_class("bv-buttons")
        self.widget = row(*choosers, self.cells.add_class("bv-flat"), buttons).add_class("bv-form")
        session.follow(self._follow)

    def _follow(self, scene: Scene) -> None:
        now, animal = scene.now, scene.animal
        listed = now.animals
        if self._searched:
            listed = listed.intersection(now.model.full_pedigree.family(animal).animals)
        offer(self.menu, listed, animal)
        if list(now.table) != list(self.fields):
            self.fields = {
                str(name): field(w.Text, str(name), placeholder="unknown" * (name in SIDES))
                for name in now.table
            }
            replace_children(self.cells, self.fields.values())
        own = now.table.loc[[animal]]
        kept = len(own) if own.filter(now.model.traits).any(axis=None) else 0
        offer(self.record, [*((f"{k + 1} of {kept}", k) for k in range(kept)), ("new", kept)])
        if self.animal != animal:
            self.animal, self.record.value = animal, 0
        self._mode(adding=False)
        self._fill()

    @property
    def _searched(self) -> bool:
        return len(self.session.scene.now.animals) > MOST_LISTED

    def _mode(self, *, adding: bool) -> None:
        self.adding, self.apply.description = adding, "Add" if adding else "Apply"
        for widget in (self.name, self.cancel):
            visible(widget, adding)
        for widget in (self.menu, self.new, self.remove):
            visible(widget, not adding)
        visible(self.search, self._searched and not adding)
        visible(self.record, len(self.record.options) > 1 and not adding)

    def _stored(self) -> dict[str, str]:
        """What the fields held before the user typed. A new record has only the pedigree's part."""
        scene = self.session.scene
        if self.adding:
            return dict.fromkeys(self.fields, "")
        own = scene.now.table.loc[[scene.animal]]
        if self.record.value < len(own):
            return dict(zip(self.fields, own.iloc[self.record.value], strict=True))
        lasting = [*SIDES, *scene.now.model.pedigree.details.columns]
        return {name: own[name].iloc[0] if name in lasting else "" for name in self.fields}

    def _fill(self) -> None:
        for name, text in self._stored().items():
            self.fields[name].value = text

    def _find(self) -> None:
        if wanted := self.search.value.strip():
            self.session.choose(wanted)

    def _reset(self) -> None:
        with self.session.following():
            self._follow(self.session.scene)

    def _start_new(self) -> None:
        taken = self.session.scene.now.animals
        self.name.value = next(str(k) for k in count(len(taken) + 1) if str(k) not in taken)
        self._mode(adding=True)
        self._fill()

    def _apply(self) -> None:
        session, stored = self.session, self._stored()
        typed = {name: box.value.strip() for name, box in self.fields.items()}
        cells = {name: text for name, text in typed.items() if text != stored[name]}
        if self.adding:
            animal = self.name.value.strip()
            model = edits.add_animal(session.model, animal, cells)
            session.edit(f"added {animal}", model, animal=animal)
        elif cells:
            animal = session.scene.animal
            model = edits.change_animal(session.model, animal, cells, record=self.record.value)
            changes = [f"{n} from {stored[n] or 'none'} to {t or 'none'}" for n, t in cells.items()]
            session.edit(f"changed animal {animal}: {listing(changes)}", model)
        else:
            raise BvlabError("There is nothing to apply. Type a new value in one of the boxes.")

    def _remove(self) -> None:
        session, animal = self.session, self.session.scene.animal
        table = session.scene.now.table
        offspring = table.index[(table[list(SIDES)] == animal).any(axis=1)].unique(0)
        orphaned = f", which leaves {listing(offspring)} with an unknown parent"
        what = f"removed {animal}" + orphaned * bool(len(offspring))
        session.edit(what, edits.remove_animal(session.model, animal))
