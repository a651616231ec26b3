"""A section cut into vertical strips of trapezoidal cells, each of one material and one weight.

The ground has its own frame, with the origin at the toe end of the surface and x growing toward
the scarp. Every mass therefore slides toward −x, and a mirrored or shifted section gives the
same arrays.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.slip.section import Direction, Point, Polyline, Section, has_role

SAME_POINT_M = 1e-5  # gaps and overlaps below this are rounding, and are closed
AIR, BELOW_MODEL = -1, -2
# Up to this many layers, work that grows with their square is the quicker or the more thorough.
FEW_LAYERS = 40
_FEW_EDGES = 16  # among which counting is quicker than bisection
_SIGNS = {"left": 1.0, "right": -1.0}


class WeightFactors(NamedTuple):
    """Factors on unit weights. The seabed is the level of the surface at its toe end."""

    above_seabed: float
    below_seabed: float
    clay_below_seabed: float


@dataclass(frozen=True, eq=False)
class Ground:
    """Cells indexed by [strip, level]. Level 0 is the air, and the last is below the model.

    A straight line is a pair (value at x = 0, slope) along the first axis.

    Attributes:
        edges: x of the strips' sides.
        lines: The bottom of every level but the last: first the surface, last the floor.
        segments: Rows of x₀, x₁, y at x = 0 and slope, for every line that may part two cells.
        layer: Index of each cell's layer, or AIR or BELOW_MODEL.
        unit_weight: Wet or saturated, with nothing taken off for buoyancy.
        effective: (a, b, γ), such that W′ + q per metre of width above (x, y) is a + b x − γ y.
        driving: The same for W + q.
        cohesion: (a, k), such that c = a − k y.
        water: The piezometric line of each strip.
        open_water: The level at which water stands on each strip, if that is above the surface.
        has_ponds: Whether any of that water is not the sea.
        sea_level: Far below the model if the section is dry.
    """

    section: Section
    toward: Direction
    origin: Point
    surface: Floats
    pass_point: Point | None
    edges: Floats
    lines: Floats
    segments: Floats
    layer: Integers
    unit_weight: Floats
    effective: Floats
    driving: Floats
    cohesion: Floats
    tan_phi: Floats
    water: Floats
    open_water: Floats
    has_ponds: bool
    sea_level: float

    @property
    def sign(self) -> float:
        """The direction of the ground's x in the section's."""
        return _SIGNS[self.toward]

    @property
    def has_many_layers(self) -> bool:
        return len(self.section.layers) > FEW_LAYERS

    @property
    def most_cuts(self) -> int:
        """At how many places the strips and boundaries can cut one arc."""
        return self.edges.size + 2 * self.segments.shape[1]

    @cached_property
    def has_excess_pressure(self) -> bool:
        """Whether W and W′ differ anywhere."""
        return not np.array_equal(self.driving, self.effective)

    @cached_property
    def surface_segments(self) -> Floats:
        """Those of the `segments` that make the surface, from the toe end and without gaps."""
        segments = _segments([self.surface])
        segments[0] = np.append(0.0, segments[1, :-1])
        segments[1, -1] = self.edges[-1]
        return segments

    @cached_property
    def solid_weight(self) -> Floats:
        """(a, b, γ) as in `effective`, for the total weight of all but voids, with no loads."""
        is_solid = np.append(~has_role(self.section, "void"), [False, False])
        return _overburden(self.lines, self.unit_weight * is_solid[self.layer], np.zeros((2, 1)))

    @cached_property
    def solid_moment(self) -> Floats:
        """(a, b, c, γ), such that this weight times its elevation is a + b x + c x² − γ y² / 2."""
        intercept, slope = self.lines
        half_squares = np.stack([intercept**2 / 2, intercept * slope, slope**2 / 2])
        return _overburden(half_squares, self.solid_weight[-1], np.zeros((3, 1)))

    def from_section(self, points: Polyline) -> Floats:
        """Rows of x and y in the ground's frame."""
        return _in_frame(points, self.origin, self.sign)

    def to_section(self, x: float, y: float) -> Point:
        return float(self.origin[0] + self.sign * x), float(self.origin[1] + y)

    def strip_at(self, x: Floats) -> Integers:
        inner = self.edges[1:-1]
        if inner.size > _FEW_EDGES:
            return np.searchsorted(inner, x)
        return np.less.outer(inner, x).sum(axis=0, dtype=np.int8).astype(np.int64)

    def lower_surface(self, x: Floats) -> Floats:
        """The elevation of the surface at each x: at a vertical step, that of its foot."""
        strips = self.strip_at(np.stack([x - SAME_POINT_M, x + SAME_POINT_M]))
        return (self.lines[0, strips, 0] + self.lines[1, strips, 0] * x).min(axis=0)

    def cell_at(self, strip: Integers, x: Floats, y: Floats) -> Integers:
        """Flat index of the cell that holds each point."""
        if self.has_many_layers:
            return strip * self.layer.shape[1] + self._lines_above(strip, x, y)
        intercept, slope = self.lines.transpose(0, 2, 1).take(strip, axis=2)
        slope *= x
        slope += intercept
        return strip * self.layer.shape[1] + (slope > y).sum(axis=0, dtype=np.int16)

    def heights(self, strip: Integers, x: Floats) -> Floats:
        """Elevations of the cells' boundaries at each x, from the surface down to the floor."""
        return self.lines[0].take(strip, axis=0) + self.lines[1].take(strip, axis=0) * x[:, None]

    def _lines_above(self, strip: Integers, x: Floats, y: Floats) -> Integers:
        """How many of its strip's lines are above each point, by bisection."""
        levels = self.lines.shape[2]
        intercept, slope = self.lines.reshape(2, -1)
        first = strip * levels
        line, undecided = first.copy(), levels
        while undecided > 1:
            half = undecided // 2
            middle = line + half
            line += half * (slope.take(middle) * x + intercept.take(middle) > y)
            undecided -= half
        return line - first + (slope.take(line) * x + intercept.take(line) > y)


@lru_cache(maxsize=16)  # one analysis asks for the same few again and again
def build_ground(
    section: Section, toward: Direction, factors: WeightFactors | None = None
) -> Ground:
    """Stack a section's layers in file order, and tabulate the weight that lies on any point.

    Args:
        toward: The side to which masses slide, which sets the frame.
        factors: On the unit weights, for the 2007 check.
    """
    require_choice("toward", toward, _SIGNS)
    sign = _SIGNS[toward]
    origin = section.surface[:: int(sign)][0]

    def framed(line: Polyline) -> Floats:
        points = _in_frame(line, origin, sign)[:: int(sign)]
        return np.column_stack([np.maximum.accumulate(points[:, 0]), points[:, 1]])

    def level(y: float) -> Floats:
        return np.array([[0.0, y], [surface[-1, 0], y]])

    surface = framed(section.surface)
    strata = [surface, *(framed(layer.bottom) for layer in section.layers)]
    far_below = min(line[:, 1].min() for line in strata) - 1.0
    water = framed(section.water) if section.water else level(far_below)
    toe_water = float(np.interp(SAME_POINT_M, *water.T))
    sea_level = toe_water
    if section.water and section.lwl is not None:
        sea_level = round(section.lwl - origin[1], 9)
    polylines = [*strata, water, level(sea_level), level(0.0 if factors else far_below)]
    loaded = [framed(((load.from_x, 0), (load.to_x, 0)))[:, 0] for load in section.surcharges]

    edges = vertex_edges(polylines, loaded)
    edges = _distinct(np.concatenate([edges, *crossings(polylines, edges)]), edges[-1])
    middle = (edges[:-1] + edges[1:]) / 2
    boundaries = np.stack([_line_at(line, middle) for line in polylines], axis=-1)
    lines, layer = _stack(boundaries, middle, len(strata))
    water_line = boundaries[:, :, len(strata)]
    water_level = (water_line[0] + water_line[1] * middle)[:, None]

    heights = lines[0] + lines[1] * middle[:, None]
    cell_y = np.zeros(layer.shape)
    cell_y[:, 1:-1] = (heights[:, :-1] + heights[:, 1:]) / 2
    wet, saturated, phi, c0, k, ru, has_ru, is_clay, is_void = _properties(section)[:, layer]
    unit_weight = np.where(cell_y < water_level, saturated, wet)
    if factors:
        below = np.where(is_clay, factors.clay_below_seabed, factors.below_seabed)
        unit_weight *= np.where(is_void, 1.0, np.where(cell_y > 0, factors.above_seabed, below))
    buoyancy = section.water_unit_weight * (layer >= 0)

    pressure = np.zeros((2, middle.size))
    for surcharge, (start, end) in zip(section.surcharges, loaded, strict=True):
        pressure[0] += surcharge.pressure * ((start < middle) & (middle < end))
    # The sea's own weight cancels against its pressure. Water at another level does not.
    is_sea = np.abs(water_level[:, 0] - toe_water) < SAME_POINT_M
    sea = np.array([[sea_level], [0.0]])
    open_water = np.where(is_sea, sea, water_line)
    pond = _depth(open_water, lines[:, :, 0], middle) - _depth(sea, lines[:, :, 0], middle)
    effective = _overburden(lines, unit_weight - buoyancy * (cell_y < water_level), pressure)
    if has_ru.any():
        # u = ru × the weight of the ground above (Bishop and Morgenstern 1960), without loads.
        total = _overburden(lines, unit_weight, np.zeros((2, 1)))
        on_top = pressure + section.water_unit_weight * _depth(water_line, lines[:, :, 0], middle)
        by_ratio = (1 - ru) * total + np.pad(on_top, ((0, 1), (0, 0)))[:, :, None]
        effective = np.where(has_ru, by_ratio, effective)

    pass_point = framed((section.pass_through,))[0] if section.pass_through else None
    return Ground(
        section=section,
        toward=toward,
        origin=origin,
        surface=surface,
        pass_point=None if pass_point is None else (float(pass_point[0]), float(pass_point[1])),
        edges=edges,
        lines=lines,
        segments=_segments([line for line in polylines if line[:, 1].max() > far_below]),
        layer=layer,
        unit_weight=unit_weight,
        effective=effective,
        driving=_overburden(
            lines,
            unit_weight - buoyancy * (cell_y < sea_level),
            pressure + section.water_unit_weight * pond,
        ),
        cohesion=np.stack([c0 + k * (section.cohesion_datum - origin[1]), k]),
        tan_phi=np.tan(np.radians(phi)),
        water=water_line,
        open_water=open_water,
        has_ponds=bool(pond.any()),
        sea_level=sea_level,
    )


def overburden_at(overburden: Floats, cell: Integers, x: Floats, y: Floats) -> Floats:
    """The weight in kN/m² on points in these cells, from a ground's `effective` or `driving`."""
    a, b, gamma = overburden.reshape(3, -1)[:, cell]
    return a + b * x - gamma * y


def _in_frame(points: Polyline, origin: Point, sign: float) -> Floats:
    # Rounding takes out the last bits, which are all that a shift changes.
    return np.round((np.array(points, dtype=float) - origin) * (sign, 1.0), 9) + 0.0


def _properties(section: Section) -> Floats:
    """A column for each layer, then two of zeros for BELOW_MODEL and AIR to index."""
    rows = [
        (layer.wet_weight, layer.saturated_weight, layer.phi, layer.c0, layer.k, layer.ru or 0.0)
        for layer in section.layers
    ]
    has_ru = [layer.ru is not None for layer in section.layers]
    flags = has_ru, has_role(section, "native_clay"), has_role(section, "void")
    return np.pad(np.column_stack([np.array(rows, dtype=float), *flags]).T, ((0, 0), (0, 2)))


def _line_at(polyline: Floats, x: Floats) -> Floats:
    """The straight line that the polyline follows at each x, or NaN where it does not reach."""
    after = np.searchsorted(polyline[:, 0], x)
    covered = (after > 0) & (after < len(polyline))
    (x0, y0), (x1, y1) = (polyline.T.take(end, axis=1, mode="clip") for end in (after - 1, after))
    slope = (y1 - y0) / np.where(covered, x1 - x0, np.nan)
    return np.array([y0 - slope * x0, slope])


def vertex_edges(polylines: list[Floats], loaded: list[Floats]) -> Floats:
    """x of every vertex and end of a load within the width of the first line, which starts at 0."""
    x = np.concatenate([line[:, 0] for line in polylines] + loaded)
    return _distinct(x, polylines[0][-1, 0])


def crossings(polylines: list[Floats], edges: Floats) -> Iterator[Floats]:
    """x of the points at which two lines cross, for one strip between `edges` after another."""
    middle = (edges[:-1] + edges[1:]) / 2
    intercept, slope = np.stack([_line_at(line, middle) for line in polylines], axis=-1)
    # Only lines whose order changes over a strip are paired, as all pairs would cost their square.
    order = np.argsort(intercept + slope * edges[:-1, None], axis=1)
    ends = np.take_along_axis(intercept + slope * edges[1:, None], order, axis=1)
    moves = np.fmax.accumulate(ends, axis=1) - ends > SAME_POINT_M / 2
    moves |= ends - np.fmin.accumulate(ends[:, ::-1], axis=1)[:, ::-1] > SAME_POINT_M / 2
    for strip in np.flatnonzero(moves.any(axis=1)):
        moving = order[strip, moves[strip]]
        one, other = (moving[side] for side in np.triu_indices(moving.size, 1))
        gap = intercept[strip, one] - intercept[strip, other]
        closing = slope[strip, one] - slope[strip, other]
        left, right = gap + closing * edges[strip], gap + closing * edges[strip + 1]
        cross = (left * right < 0) & (np.minimum(np.abs(left), np.abs(right)) > SAME_POINT_M)
        yield -gap[cross] / closing[cross]


def _distinct(x: Floats, width: float) -> Floats:
    inner = np.sort(x[(x > SAME_POINT_M) & (x < width - SAME_POINT_M)])
    return np.concatenate([[0.0], inner[np.diff(inner, prepend=0.0) > SAME_POINT_M], [width]])


def _stack(boundaries: Floats, middle: Floats, strata: int) -> tuple[Floats, Integers]:
    """Order the lines that part cells in each strip, and name the layer under each.

    The first `strata` boundaries are the surface and the layers' bottoms; the rest are levels
    at which a layer's weight changes.
    """
    stacks = []
    for heights in (boundaries[0] + boundaries[1] * middle[:, None]).tolist():
        levels = sorted(range(strata, len(heights)), key=heights.__getitem__, reverse=True)
        parting, layers = [0], [AIR]
        for bottom in range(1, strata):
            if not heights[bottom] < heights[parting[-1]] - SAME_POINT_M:
                continue
            for line in levels:
                top = heights[parting[-1]]
                if heights[bottom] + SAME_POINT_M < heights[line] < top - SAME_POINT_M:
                    parting.append(line)
                    layers.append(bottom - 1)
            parting.append(bottom)
            layers.append(bottom - 1)
        stacks.append((parting, layers))
    depth = max(len(parting) for parting, _ in stacks)
    order = np.array([parting + parting[-1:] * (depth - len(parting)) for parting, _ in stacks])
    layer = np.array([layers + [BELOW_MODEL] * (depth + 1 - len(layers)) for _, layers in stacks])
    return np.ascontiguousarray(np.take_along_axis(boundaries, order[None], axis=2)), layer


def _depth(level: Floats, surface: Floats, middle: Floats) -> Floats:
    depth = level - surface
    return depth * (depth[0] + depth[1] * middle > 0)


def _overburden(lines: Floats, unit_weight: Floats, pressure: Floats) -> Floats:
    """(a, b, γ) of each cell: going down, each boundary adds its height times the step in γ."""
    above = np.zeros((len(lines), *unit_weight.shape))
    above[:, :, 1:] = np.cumsum(lines * np.diff(unit_weight, axis=1), axis=2)
    return np.concatenate([above + pressure[:, :, None], unit_weight[None]])


def _segments(polylines: list[Floats]) -> Floats:
    pairs = {(*one, *other) for line in polylines for one, other in pairwise(line.tolist())}
    ends = np.array(sorted(pairs))
    x0, y0, x1, y1 = ends[ends[:, 2] - ends[:, 0] > SAME_POINT_M].T
    slope = (y1 - y0) / (x1 - x0)
    return np.stack([x0, x1, y0 - slope * x0, slope])
