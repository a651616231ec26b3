"""The slices of a given surface of straight segments."""

from dataclasses import dataclass, replace

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.ground import AIR, BELOW_MODEL, SAME_POINT_M, Ground, overburden_at
from portcal.numerics.slip.section import Polyline, SectionError
from portcal.numerics.slip.slices import DIVISIONS, Slices


@dataclass(frozen=True)
class PolylineSlices(Slices):
    """Slices with straight bases. S is the sum of the forces on each, resolved along its base."""

    shape = "polyline"

    middle: tuple[Floats, Floats]

    @property
    def x(self) -> Floats:
        return self.middle[0]

    @property
    def base_y(self) -> Floats:
        return self.middle[1]


def cut_polyline(ground: Ground, points: Polyline, divisions: int = DIVISIONS) -> PolylineSlices:
    """Slice one surface into equal widths, and again at every vertex and change of material.

    Args:
        points: In the section's frame, from left to right. A crack rises from a buried end.

    Raises:
        SectionError: If the surface doubles back or leaves the ground, or if open water other
            than the sea stands on the section, whose thrust is known only as a circle's moment.
    """
    line = ground.from_section(points)[:: int(ground.sign)].T
    if len(points) < 2 or not (np.diff(line[0]) > SAME_POINT_M).all():
        raise SectionError("a slip surface needs two or more points, with x always rising")
    if ground.has_ponds:
        raise SectionError("only a circle can be sliced under open water that is not the sea")
    edges = _slice_edges(ground, line, divisions)
    width, rise = np.diff(edges), np.diff(np.interp(edges, *line))
    x, length = edges[:-1] + width / 2, np.hypot(width, rise)
    y = np.interp(x, *line)
    # As on a circle, a base that runs along a boundary is in the layer above it.
    cell = ground.cell_at(ground.strip_at(x), x, y + SAME_POINT_M / 100)
    is_outside = np.isin(ground.layer.take(cell), (AIR, BELOW_MODEL)) | (x < 0)
    if (outside := x[is_outside | (x > ground.edges[-1])]).size:
        at_x, _ = ground.to_section(outside[0], 0.0)
        raise SectionError(f"the slip surface is outside the ground at x = {at_x:.2f}")

    sin, cos = rise / length, width / length
    c0, k = ground.cohesion.reshape(2, -1)[:, cell]
    slices = PolylineSlices(
        ground=ground,
        first=np.array([0]),
        count=np.array([x.size]),
        toe_x=edges[:1],
        scarp_x=edges[-1:],
        driving=(overburden_at(ground.driving, cell, x, y) * width * sin).sum(keepdims=True),
        cell=cell,
        sin=sin,
        cos=cos,
        width=width,
        length=length,
        load=overburden_at(ground.effective, cell, x, y) * width,
        cohesion=np.maximum(c0 - k * y, 0.0),
        tan_phi=ground.tan_phi.take(cell),
        inertia=None,
        middle=(x, y),
    )
    inertia, load = slices.cell_inertia().sum(axis=1), slices.load.copy()
    driving = slices.driving + inertia @ cos
    for force in ground.section.line_loads:
        ((at_x, at_y),) = ground.from_section(((force.x, force.y),))
        is_over = edges[0] - SAME_POINT_M < at_x < edges[-1] + SAME_POINT_M
        if is_over and at_y > np.interp(at_x, *line) - SAME_POINT_M:
            index = slices.index_at(at_x)
            driving += force.vertical * sin[index] - ground.sign * force.horizontal * cos[index]
            load[index] += force.vertical
    return replace(slices, driving=driving, load=load, inertia=inertia if inertia.any() else None)


def _slice_edges(ground: Ground, line: Floats, divisions: int) -> Floats:
    """x of the slices' sides, such that each base is straight and lies in one cell."""
    toe, scarp = line[0, [0, -1]]
    sides = np.union1d(line[0], ground.edges.clip(toe, scarp))
    left, right = sides[:-1], sides[1:]
    strip = ground.strip_at((left + right) / 2)
    before, after = (ground.heights(strip, x) - np.interp(x, *line)[:, None] for x in (left, right))
    part, level = np.nonzero(before * after < 0)
    share = before[part, level] / (before - after)[part, level]
    crossings = left[part] + share * (right - left)[part]
    edges = np.unique(np.concatenate([sides, crossings, np.linspace(toe, scarp, divisions + 1)]))
    return edges[np.diff(edges, prepend=-np.inf) > SAME_POINT_M]
