"""Where each animal stands in a drawing: by generation, with few crossing lines.

This is Sugiyama's method. A line that skips generations gets a waypoint in each, which all the
lines from one parent share. Each generation is ordered by where its neighbours stand, and then
drawn as close to them as its members' widths allow.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

SWEEPS = 8
WAYPOINT_WIDTH = 16

Spot = tuple[str, int]
"""An animal and a level: its own, or a lower one that the lines to its offspring pass."""

Neighbours = Mapping[Spot, Sequence[Spot]]


@dataclass(frozen=True)
class Layout:
    level: Mapping[str, int]
    x: Mapping[Spot, float]
    width: float

    def route(self, parent: str, child: str) -> list[Spot]:
        return _route(self.level, parent, child)


def lay_out(parents: Mapping[str, Sequence[str]], widths: Mapping[str, float]) -> Layout:
    """`parents` lists each animal's known parents, who come before it."""
    level = _levels(parents)
    above: dict[Spot, list[Spot]] = {spot: [] for spot in level.items()}
    below: dict[Spot, list[Spot]] = {spot: [] for spot in level.items()}
    routes = (_route(level, parent, child) for child in parents for parent in parents[child])
    for upper, lower in dict.fromkeys(link for route in routes for link in pairwise(route)):
        above.setdefault(lower, []).append(upper)
        below.setdefault(upper, []).append(lower)
    rows = [[spot for spot in above if spot[1] == k] for k in range(max(level.values()) + 1)]
    starts = [rows, [row[:: (-1) ** k] for k, row in enumerate(rows)]]
    rows = min(
        (_untangled(start, above, below) for start in starts), key=lambda r: _crossings(r, below)
    )
    width = {s: widths[s[0]] if level[s[0]] == s[1] else WAYPOINT_WIDTH for s in above}
    x = _spread(rows, {spot: [*above[spot], *below[spot]] for spot in above}, width)
    left = min(x[spot] - width[spot] / 2 for spot in x)
    right = max(x[spot] + width[spot] / 2 for spot in x)
    return Layout(level, {spot: round(x[spot] - left, 6) for spot in x}, round(right - left, 6))


def _route(level: Mapping[str, int], parent: str, child: str) -> list[Spot]:
    return [*((parent, k) for k in range(level[parent], level[child])), (child, level[child])]


def _levels(parents: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Generations, except that a founder stands just above its first offspring."""
    level: dict[str, int] = {}
    for animal, known in parents.items():
        level[animal] = 1 + max((level[parent] for parent in known), default=-1)
    for founder in (animal for animal, known in parents.items() if not known):
        level[founder] = min((level[a] for a in parents if founder in parents[a]), default=1) - 1
    return level


def _places(rows: Sequence[Sequence[Spot]]) -> dict[Spot, int]:
    return {spot: k for row in rows for k, spot in enumerate(row)}


def _crossings(rows: Sequence[Sequence[Spot]], below: Neighbours) -> int:
    place = _places(rows)
    links = ([(place[spot], place[other]) for spot in row for other in below[spot]] for row in rows)
    return sum((a - c) * (b - d) < 0 for row in links for (a, b), (c, d) in combinations(row, 2))


def _untangled(rows: list[list[Spot]], above: Neighbours, below: Neighbours) -> list[list[Spot]]:
    """Sweep down and up, sorting each row by its neighbours' mean place. Keep the best found."""
    place, tried = _places(rows), [rows]

    def tangles(left: Spot, right: Spot) -> int:
        sides = (above, below)
        return sum(place[a] > place[b] for side in sides for a in side[left] for b in side[right])

    for sweep in range(SWEEPS):
        rows = [list(row) for row in rows]
        side, order = (below, rows[::-1]) if sweep % 2 else (above, rows)
        for row in order:
            movable = (spot for spot in row if side[spot])
            moved = iter(sorted(movable, key=lambda s: fmean(place[other] for other in side[s])))
            row[:] = [next(moved) if side[spot] else spot for spot in row]
            place.update(_places([row]))
        for row in order * 2:
            for k in range(len(row) - 1):
                if tangles(row[k + 1], row[k]) < tangles(row[k], row[k + 1]):
                    row[k], row[k + 1] = row[k + 1], row[k]
                    place.update({row[k]: k, row[k + 1]: k + 1})
        tried.append(rows)
    return min(tried, key=lambda rows: _crossings(rows, below))


def _spread(
    rows: Sequence[Sequence[Spot]], neighbours: Neighbours, width: Mapping[Spot, float]
) -> dict[Spot, float]:
    """Pull each spot towards its neighbours. Less the room needed on its left, the positions in
    a row must only never decrease, so the closest ones are an isotonic regression.
    """
    x: dict[Spot, float] = {}
    packed = []
    for row in rows:
        sizes = np.array([width[spot] for spot in row], float)
        packed.append(np.cumsum(sizes) - sizes / 2 - sizes.sum() / 2)
        x.update(zip(row, packed[-1].tolist(), strict=True))
    for _ in range(SWEEPS):
        for row, room in zip(rows, packed, strict=True):
            wanted = [fmean([x[other] for other in neighbours[spot] or [spot]]) for spot in row]
            x.update(zip(row, (isotonic_regression(wanted - room).x + room).tolist(), strict=True))
    return x
