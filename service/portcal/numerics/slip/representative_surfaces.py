"""Representative slip surfaces: a few circles that fail almost whenever any circle does.

Hundreds of trial circles are compared on a small pilot sample, and the search is refined about
those that govern most often. Neighbouring circles fail together, so a few stand for the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.slip.arcs import Circles, circles_in, circles_of
from portcal.numerics.slip.circle_grids import CircleGrid, circle_grids
from portcal.numerics.slip.circle_slices import CircleSlices
from portcal.numerics.slip.evaluation import Objective, evaluate
from portcal.numerics.slip.ground import Ground
from portcal.numerics.slip.layer_sums import LayerSums, layer_sums
from portcal.numerics.slip.limit_states import (
    MODEL_ERROR_CV,
    ClayCase,
    ClayMean,
    joined,
    limit_states,
)
from portcal.numerics.slip.local_slips import deep_search, deeper_than
from portcal.numerics.slip.methods import FELLENIUS
from portcal.numerics.slip.minimise import local_minima
from portcal.numerics.slip.probes import screened
from portcal.numerics.slip.search import grounds_of, smallest_of
from portcal.numerics.slip.section import SOIL_ROLES, Circle, Section, has_role
from portcal.numerics.slip.slices import DIVISIONS

_SAFEST = 100.0  # beyond this safety factor a circle is all but balanced, or runs through concrete
_PILOT_DIVISIONS = 16
_MOST_FROM_A_GRID = 600
_STEPS = (1 / 2, 1 / 4, 1 / 8)  # of the grid's spacing
_STARTS = 12
_CANDIDATES = 96
_LEAST_GAIN = 1e-3  # share of the failure probability that another circle must add
_PILOT_SAMPLES = 2048
_MOST_TERMS = 2**22  # of the circles summed at once, each with a term for every pair of layers
_PILOT_SHIFT = -2.5  # standard deviations


@dataclass(frozen=True)
class RepresentativeSurfaces:
    """The circles to sample beside the frozen one in each case, and how many were tried."""

    circles: dict[ClayCase, list[Circle]]
    tried: int


class _Trial(NamedTuple):
    grid_number: int
    position: tuple[float, ...]
    circle: Circle


def representative_surfaces(
    section: Section,
    frozen: Circle,
    cases: Sequence[ClayCase],
    clay_mean: ClayMean,
    *,
    doubled: bool = False,
) -> RepresentativeSurfaces:
    """Choose, for each case, circles that together fail almost whenever any circle does.

    Args:
        doubled: Double the grid, the refinement and the circles kept, to check convergence.
    """
    density = 2 if doubled else 1
    grounds, admitted = grounds_of(section), _admitted_factors(section)
    grids = [(g, grid) for g in grounds for grid in circle_grids(g, smallest_of(section))]
    pilot = _Pilot(section, frozen, cases, clay_mean)
    trials: list[_Trial] = []

    def try_positions(grid_number: int, positions: Floats) -> None:
        seen = {trial.position for trial in trials if trial.grid_number == grid_number}
        fresh = [row for row in map(tuple, np.unique(positions, axis=0)) if row not in seen]
        if fresh and (new := _trials(grid_number, *grids[grid_number], np.array(fresh), admitted)):
            trials.extend(new)
            pilot.add([trial.circle for trial in new])

    for grid_number, (ground, grid) in enumerate(grids):
        try_positions(grid_number, _first_positions(ground, grid, admitted, doubled))
    for step in _STEPS:
        starts = [trials[index] for index in pilot.most_often_governing(_STARTS * density)]
        for grid_number in sorted({start.grid_number for start in starts}):
            about = np.array(
                [start.position for start in starts if start.grid_number == grid_number]
            )
            try_positions(grid_number, _neighbours(about, step, grids[grid_number][1]))

    circles = {
        case: [trials[index].circle for index in pilot.greedy_cover(number, density)]
        for number, case in enumerate(cases)
    }
    return RepresentativeSurfaces(circles, len(trials))


def sums_beside(
    frozen: LayerSums, circles: Sequence[Circle], divisions: int = DIVISIONS
) -> LayerSums:
    """Sum circles that slide one way, with each layer as variable as on the frozen circle.

    A layer that the frozen circle misses has no variance reduction there, and takes each
    circle's own.
    """
    sums = layer_sums(frozen.section, circles, divisions)
    return replace(sums, thickness=np.where(frozen.thickness > 0, frozen.thickness, sums.thickness))


def _admitted_factors(section: Section) -> Objective:
    """Fellenius's Fs, or NaN for a circle that the search passes over as tiny or local."""

    def unless_tiny(slices: CircleSlices) -> Floats:
        is_tiny = slices.total(slices.length) < smallest_of(section)
        return np.where(is_tiny, np.nan, FELLENIUS.factors(slices))

    return deeper_than(deep_search(grounds_of(section), unless_tiny).least_depth_m, unless_tiny)


def _safety_factors(ground: Ground, circles: Circles, admitted: Objective) -> Floats:
    """Fs, or infinity for a circle that is not admitted or is too safe."""
    values = evaluate(ground, circles, admitted, _PILOT_DIVISIONS)
    return np.where(values <= _SAFEST, values, np.inf)


def _first_positions(
    ground: Ground, grid: CircleGrid, admitted: Objective, doubled: bool
) -> Floats:
    """The search's own grid, thinned if it is large, with every valley's lowest point."""

    def function(positions: Floats) -> Floats:
        return _safety_factors(ground, grid.circles(positions), admitted)

    nodes = grid.nodes
    values = function(nodes)
    ranked = nodes[np.argsort(values, kind="stable")[: np.isfinite(values).sum()]]
    if len(ranked) > _MOST_FROM_A_GRID:
        # All of the least safe circles stay, and ever fewer of the safer ones.
        spread = np.geomspace(1, len(ranked) - _MOST_FROM_A_GRID + 1, _MOST_FROM_A_GRID) - 1
        ranked = ranked[np.arange(_MOST_FROM_A_GRID) + spread.astype(int)]
    positions = [ranked, local_minima(values.reshape(grid.shape))]
    for probe in screened(grid.probes, function) if ground.has_many_layers else grid.probes:
        positions.append(probe[np.argsort(function(probe), kind="stable")[:_STARTS]])
    first = np.vstack(positions)
    return np.vstack([first, first + 0.5]) if doubled else first


def _neighbours(positions: Floats, step: float, grid: CircleGrid) -> Floats:
    dimensions = len(grid.shape)
    moves = step * np.array(list(product((-1, 0, 1), repeat=dimensions)))
    return (positions[:, None] + moves).reshape(-1, dimensions).clip(0, np.array(grid.shape) - 1)


def _trials(
    grid_number: int, ground: Ground, grid: CircleGrid, positions: Floats, admitted: Objective
) -> list[_Trial]:
    circles = circles_of(ground, grid.circles(positions))
    # Judged as they will be summed: the change of frame can move one that touches the floor.
    kept = np.isfinite(_safety_factors(ground, circles_in(ground, circles), admitted))
    return [_Trial(grid_number, tuple(positions[n]), circles[n]) for n in np.flatnonzero(kept)]


class _Pilot:
    """S / R of every trial circle in each case, on weighted samples of the ground.

    Most samples have one layer made weak, so that a rare way of failing is seen too. The model
    error is common to all circles, so it is integrated out and not drawn.
    """

    def __init__(
        self, section: Section, frozen: Circle, cases: Sequence[ClayCase], clay_mean: ClayMean
    ) -> None:
        self._sums, self._cases, self._clay_mean = layer_sums(section, [frozen]), cases, clay_mean
        _, layers, loads = self._sums.friction_change.shape
        generator = np.random.default_rng(0)
        strengths = generator.standard_normal((layers, _PILOT_SAMPLES))
        shifts = _PILOT_SHIFT * np.eye(layers + 1, layers)[[*has_role(section, *SOIL_ROLES), True]]
        strengths += shifts[np.arange(_PILOT_SAMPLES) % len(shifts)].T
        likelihood = np.exp(shifts @ strengths - (shifts**2).sum(axis=1, keepdims=True) / 2)
        self._weights = 1 / likelihood.mean(axis=0)
        self._v, self._u = (
            np.insert(draws, 0, 1.0, axis=0).astype(np.float32)
            for draws in (strengths, generator.standard_normal((loads, _PILOT_SAMPLES)))
        )
        self._frozen = self._demands_on(self._sums)[0]
        self._demands: list[Floats] = []
        self._worst = np.full_like(self._frozen, -np.inf)
        self._governing = np.zeros(self._frozen.shape, dtype=np.int64)

    def add(self, circles: Sequence[Circle]) -> None:
        """Take in circles that slide one way. They are numbered in the order of adding."""
        size = 1 + _MOST_TERMS // len(self._sums.section.layers) ** 2
        for start in range(0, len(circles), size):
            sums = sums_beside(self._sums, circles[start : start + size], _PILOT_DIVISIONS)
            for demands in self._demands_on(sums):
                self._governing[demands > self._worst] = len(self._demands)
                np.maximum(self._worst, demands, out=self._worst)
                self._demands.append(demands)

    def most_often_governing(self, count: int) -> Integers:
        """The circles that are the worst in the largest share of some case's failures."""
        shares = np.max([self._shares(case) for case in range(len(self._cases))], axis=0)
        return _largest(shares, count)

    def greedy_cover(self, case: int, density: int) -> list[int]:
        """Take the circle that adds most probability, again and again, until little is added."""
        candidates = _largest(self._shares(case), _CANDIDATES * density)
        if not candidates.size:
            return []
        failures = self._failure_weights(np.array([self._demands[n][case] for n in candidates]))
        covered = self._failure_weights(self._frozen[case])
        chosen: list[int] = []
        needed = 0
        while True:
            gains = np.maximum(failures - covered, 0.0).sum(axis=1)
            best = gains.argmax()
            needed += gains[best] > _LEAST_GAIN * covered.sum()
            if len(chosen) + 1 >= density * (needed + 1) or not gains[best]:
                return chosen
            chosen.append(int(candidates[best]))
            covered = np.maximum(covered, failures[best])

    def _shares(self, case: int) -> Floats:
        failures = self._failure_weights(self._worst[case])
        return np.bincount(self._governing[case], failures, len(self._demands)) / (
            failures.sum() or 1.0
        )

    def _failure_weights(self, demands: Floats) -> Floats:
        """The weighted probability that the model error ΔM is below S / R."""
        return self._weights * scipy.special.ndtr((demands - 1) / MODEL_ERROR_CV)

    def _demands_on(self, sums: LayerSums) -> Floats:
        """[circle, case, sample] S / R, which is huge where the strength is gone."""
        states = joined([limit_states(sums, case, self._clay_mean) for case in self._cases])
        strength, load = np.nonzero(states.resisting.any(axis=0))
        terms = self._v[strength] * self._u[load]
        resisting = states.resisting[:, strength, load].astype(np.float32) @ terms
        resisting = resisting.reshape(len(self._cases), -1, _PILOT_SAMPLES)
        driving = states.driving[: resisting.shape[1]].astype(np.float32) @ self._u
        np.maximum(resisting, 1e-6, out=resisting)  # in place, as it has tens of megabytes
        return np.divide(driving, resisting, out=resisting).swapaxes(0, 1)


def _largest(shares: Floats, count: int) -> Integers:
    return np.argsort(-shares, kind="stable")[: min(count, np.count_nonzero(shares))]
