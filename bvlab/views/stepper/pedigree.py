"""A herd as an SVG drawing, in the usual symbols of a pedigree chart."""

from base64 import b64encode
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from itertools import pairwise

from bvlab.base.drawing import view
from bvlab.steps.herd import Herd, Member
from bvlab.views.stepper.assets import read
from bvlab.views.stepper.layout import Layout, lay_out

RADIUS, GAP, MARGIN = 13, 22, 12
LONGEST_LINE = 12  # characters of an id; the rest is in its tooltip
SEXES = {"male": "□ male", "female": "○ female", "": "◇ sex unknown"}


@dataclass(frozen=True)
class Drawing:
    """A picture of a pedigree that needs no widget, with a key to the symbols that it uses."""

    svg: str
    key: str
    description: str

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        """An image, because an untrusted notebook loses inline SVG."""
        style = read("css/pedigree.css")
        whole = self.svg.replace(">", f"><style>{' '.join(style.split())}</style>", 1)
        html = (
            f'<div class="tex2jax_ignore mathjax_ignore"><img alt="{self.description}" '
            f'src="data:image/svg+xml;base64,{b64encode(whole.encode()).decode()}">'
            f'<div style="font-size:90%">{escape(self.key)}</div></div>'
        )
        return {"text/plain": self.description, "text/html": html}


@view.register(Herd)
@lru_cache(maxsize=8)
def drawing_of(herd: Herd) -> Drawing:
    layout = lay_out(
        {member.name: member.parents for member in herd.members},
        {member.name: _room(member) for member in herd.members},
    )
    grouped = any(any(member.groups) for member in herd.members)
    top, pitch = (48, 72) if grouped else (MARGIN + RADIUS, 46)
    generations = max(layout.level.values()) + 1
    pitch = max(pitch, min(72, 300 // generations))
    parents = {parent for member in herd.members for parent in member.parents}
    lines = [
        _line(layout, parent, member.name, top, pitch)
        for member in herd.members
        for parent in member.parents
    ]
    animals = [
        _animal(member, layout, top + layout.level[member.name] * pitch, member.name in parents)
        for member in herd.members
    ]
    width, height = layout.width, top + (generations - 1) * pitch + RADIUS + MARGIN
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="bv-herd" width="{width:.0f}" '
        f'height="{height}" viewBox="0 0 {width:.0f} {height}">'
        f"{''.join(lines + animals)}</svg>"
    )
    return Drawing(svg, _key(herd), repr(herd))


def _key(herd: Herd) -> str:
    members = herd.members
    entries = {text: any(m.sex == sex for m in members) for sex, text in SEXES.items()} | {
        "shaded: has a record": any(member.records for member in members),
        "⊥ non-parent": True,
        "dashed: phantom": any(member.phantom or any(member.groups) for member in members),
        f"tag: an unknown parent’s {herd.tags}": any(any(member.groups) for member in members),
    }
    return " · ".join(text for text, used in entries.items() if used)


def _label(name: str) -> list[str]:
    """One line, or two for a long name with a space in it."""
    lines = name.rsplit(" ", 1) if len(name) > 5 else [name]
    return [s if len(s) <= LONGEST_LINE else f"{s[:4]}…{s[5 - LONGEST_LINE :]}" for s in lines]


def _half_width(member: Member) -> int:
    lines = _label(member.name)
    per_letter = 4.2 if len(lines) == 1 else 2.5
    return max(RADIUS, round(per_letter * max(map(len, lines)) + 4))


def _tag_width(text: str) -> int:
    return 6 * len(text) + 8 if text else 0


def _room(member: Member) -> int:
    return max(2 * _half_width(member) + GAP, 2 * max(map(_tag_width, member.groups)) + 16)


def _line(layout: Layout, parent: str, child: str, top: int, pitch: int) -> str:
    points = [(layout.x[spot], top + spot[1] * pitch) for spot in layout.route(parent, child)]
    points[0] = points[0][0], points[0][1] + RADIUS
    points[-1] = points[-1][0], points[-1][1] - RADIUS
    path = f"M{points[0][0]:.0f} {points[0][1]}"
    for (x0, y0), (x1, y1) in pairwise(points):
        bend = (y1 - y0) // 3
        path += f"C{x0:.0f} {y0 + bend} {x1:.0f} {y1 - bend} {x1:.0f} {y1}"
    return (
        f'<path class="bv-line" data-parent="{escape(parent)}" data-child="{escape(child)}" '
        f'd="{path}"/>'
    )


def _animal(member: Member, layout: Layout, y: int, is_parent: bool) -> str:
    w, r, lines = _half_width(member), RADIUS, _label(member.name)
    x = layout.x[member.name, layout.level[member.name]]
    if member.sex:
        corner = r if member.sex == "female" else 2
        shape = f'rect x="-{w}" y="-{r}" width="{2 * w}" height="{2 * r}" rx="{corner}"'
    else:
        flat, tip = w - r, r + 3 * (w == r)
        shape = f'path d="M-{w + 4} 0L-{flat} -{tip}H{flat}L{w + 4} 0L{flat} {tip}H-{flat}Z"'
    parts = [f"<title>{escape(member.description)}</title>"]
    for side, text in zip((-1, 1), member.groups, strict=True):
        if width := _tag_width(text):
            lines_in = (
                layout.x[layout.route(parent, member.name)[-2]] for parent in member.parents
            )
            in_the_way = any((start - x) * side > 0 for start in lines_in)
            middle = (-side if in_the_way else side) * (width // 2 + 4)
            parts.append(
                f'<g class="bv-group"><path d="M{middle} -25L0 -{r}"/><rect y="-40" height="15" '
                f'x="{middle - width // 2}" width="{width}" rx="{4 + 3 * side}"/>'
                f'<text x="{middle}" y="-32">{escape(text)}</text></g>'
            )
    if not is_parent:
        parts.append(f'<path class="bv-end" d="M0 {r}v8m-6 0h12"/>')
    parts.append(f'<{shape} class="bv-shape"/>')
    if len(lines) == 1:
        parts.append(f"<text>{escape(lines[0])}</text>")
    else:
        parts += [
            f'<text class="bv-small" y="{dy}">{escape(line)}</text>'
            for dy, line in zip((-4, 6), lines, strict=True)
        ]
    kinds = " bv-recorded" * bool(member.records) + " bv-phantom" * member.phantom
    return (
        f'<g class="bv-animal{kinds}" data-animal="{escape(member.name)}" '
        f'data-records="{escape("; ".join(member.records))}" '
        f'transform="translate({x:.0f} {y})">{"".join(parts)}</g>'
    )
