"""From a table of animals, sires and dams to a lineage, or to the reasons why not."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bvlab.base.errors import BvlabError, counted, listing, refuse
from bvlab.base.report import Note, Report
from bvlab.linalg.arrays import Positions
from bvlab.pedigree.lineage import UNKNOWN, Lineage, generations, parents_first, renumbered
from bvlab.tables.table import Table

SIDES = ("sire", "dam")


@dataclass(frozen=True, eq=False)
class Parsed:
    """`animal_of_row` gives the position in the lineage of the animal on each row."""

    lineage: Lineage
    animal_of_row: Positions
    report: Report


def parse(table: Table, missing: Collection[str]) -> Parsed:
    if not len(table):
        raise BvlabError(f"{table.source or 'The pedigree'} has no animals. Give each one a row.")
    columns = [table.text("animal", missing), *(table.text(s, [*missing, "0"]) for s in SIDES)]
    merged, distinct = pd.factorize(
        np.concatenate([texts.to_numpy(object) for _, texts in columns])
    )
    ids = pd.Index(distinct, dtype=object, name="animal")
    offsets = np.cumsum([0, *(len(texts) for _, texts in columns)])
    animal, *sides = (
        np.append(merged[start : start + len(texts)], UNKNOWN)[codes]
        for (codes, texts), start in zip(columns, offsets, strict=False)
    )
    given = np.column_stack(sides)
    nameless = (animal == UNKNOWN) | np.append(ids == "0", False)[animal]
    named = np.flatnonzero(~nameless)
    first_row = np.full(len(ids), UNKNOWN)
    first_row[animal[named[::-1]]] = named[::-1]
    parents = np.where(first_row[:, None] == UNKNOWN, UNKNOWN, given[first_row])
    generation = generations(parents)
    refuse(
        [
            *(
                f"{table.where(row)}: the animal's id is empty, or is a code for unknown. "
                "Give it an id of its own, or delete the row."
                for row in np.flatnonzero(nameless)
            ),
            *_conflicts(table, ids, named, animal, given, first_row),
            *(_loops(table, ids, parents, first_row) if generation.min(initial=0) < 0 else ()),
        ]
    )
    added = np.flatnonzero(first_row == UNKNOWN)
    order = np.concatenate([added, np.flatnonzero(first_row != UNKNOWN)])
    order = order[parents_first(renumbered(parents, order), generation[order])]
    notes = []
    if (repeats := np.flatnonzero(first_row[animal] != np.arange(len(table)))).size:
        notes.append(
            Note(f"Merged {counted(len(repeats), 'repeated row')}: {table.where(repeats)}.")
        )
    if added.size:
        what = counted(len(added), "parent")
        notes.append(Note(f"Added {what} with no row, as founders: {listing(ids[added])}."))
    lineage = Lineage(ids[order], renumbered(parents, order), generation[order])
    return Parsed(lineage, np.argsort(order)[animal], Report(notes))


def _conflicts(
    table: Table,
    ids: pd.Index,
    rows: Positions,
    animal: Positions,
    given: Positions,
    first_row: Positions,
) -> Iterator[str]:
    firsts = first_row[animal[rows]]
    for k, side in np.argwhere(given[rows] != given[firsts]):
        pair = [firsts[k], rows[k]]
        one, other = ("unknown" if p == UNKNOWN else repr(ids[p]) for p in given[pair, side])
        yield (
            f"{table.where(pair)}: the {SIDES[side]} of {ids[animal[rows[k]]]!r} is {one} on one "
            f"and {other} on the other. Keep the right row, or give two animals different ids."
        )


def _loops(table: Table, ids: pd.Index, parents: Positions, first_row: Positions) -> Iterator[str]:
    """One walk round each set of animals that are their own ancestors."""
    child, side = np.nonzero(parents != UNKNOWN)
    parent = parents[child, side]
    graph = sparse.csr_array((np.ones(len(child)), (child, parent)), shape=(len(ids), len(ids)))
    _, knot = connected_components(graph, connection="strong")
    inside = knot[child] == knot[parent]
    step = dict(zip(child[inside], zip(parent[inside], side[inside], strict=True), strict=True))
    _, starts = np.unique(knot[child[inside]], return_index=True)
    for animal in np.sort(child[inside][starts]):
        walk: dict[int, str] = {}
        while animal not in walk:
            older, role = step[animal]
            place = table.place(first_row[animal])
            walk[animal] = f"{ids[animal]!r} ({place}) has {SIDES[role]} {ids[older]!r}"
            animal = older
        links = list(walk.values())[list(walk).index(animal) :]
        yield (
            f"{table.source or 'The pedigree'}: {ids[animal]!r} is its own ancestor: "
            f"{listing(links, most=12)}. Correct one of these parents, or make it unknown."
        )
