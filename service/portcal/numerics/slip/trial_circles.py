"""The low circles of a search's grids, which show how wide the weak zone of a section is."""

import numpy as np

from portcal.numerics.slip.arcs import Circles
from portcal.numerics.slip.circle_grids import circle_grids
from portcal.numerics.slip.circle_slices import cut_circles
from portcal.numerics.slip.evaluation import evaluate
from portcal.numerics.slip.ground import Ground
from portcal.numerics.slip.local_slips import deeper_than
from portcal.numerics.slip.methods import FELLENIUS
from portcal.numerics.slip.search import Slip, grounds_of, slip_of, smallest_of
from portcal.numerics.slip.section import Section

_COARSE_DIVISIONS = 24
_FINER = {2: 4, 3: 1}  # steps to each of a grid's own, by its number of axes


def low_trial_circles(
    section: Section, ceiling: float, *, least_depth_m: float = 0.0, most: int = 90
) -> list[Slip]:
    """Fellenius circles below a safety factor, lowest first, thinned evenly to at most so many."""
    objective = deeper_than(least_depth_m, FELLENIUS.factors)
    low: list[tuple[float, Ground, Circles]] = []
    for ground in grounds_of(section):
        for grid in circle_grids(ground, smallest_of(section)):
            finer = _FINER[len(grid.shape)]
            nodes = np.indices([(size - 1) * finer + 1 for size in grid.shape], dtype=float)
            circles = grid.circles(nodes.reshape(len(grid.shape), -1).T / finer)
            values = evaluate(ground, circles, objective, _COARSE_DIVISIONS)
            low += [
                (values[n], ground, circles.take(slice(n, n + 1)))
                for n in np.flatnonzero(values < ceiling)
            ]
    low.sort(key=lambda trial: trial[0])
    return [
        slip_of(cut_circles(ground, circle, _COARSE_DIVISIONS), float(value))
        for value, ground, circle in low[:: 1 + len(low) // most]
    ]
