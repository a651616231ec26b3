"""Any function of slices on many circles, in batches that keep memory and repeated work small."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.slip.arcs import Circles
from portcal.numerics.slip.circle_slices import CircleSlices, cut_in_batches
from portcal.numerics.slip.ground import Ground
from portcal.numerics.slip.slices import DIVISIONS

Objective = Callable[[CircleSlices], Floats]
_Batch = tuple[Integers, CircleSlices]  # with the index of each circle among those given

_BATCH = 8192  # circles whose masses are found at once
_MOST_CUTS = 2**19  # of a batch, so that a section of many lines has fewer circles in each
_KEPT_BYTES = 2**24
_CACHED_SETS, _MOST_CACHED_SLICES = 40, 2**17  # two searches, and the grid of a pass point


def evaluate(
    ground: Ground,
    circles: Circles,
    objective: Objective,
    divisions: int = DIVISIONS,
    *,
    may_recur: bool = False,
) -> Floats:
    """The objective on each circle, or NaN for one with no sliding mass.

    Args:
        may_recur: Cache the slices. Searches of one ground for different objectives try the same
            grid, and often the same first steps from it.
    """
    # Once it has freed a block this large, glibc keeps that much memory between batches.
    # Otherwise it hands each batch's arrays back to the system, and page faults cost a third.
    np.empty(_KEPT_BYTES, dtype=np.uint8)
    values = np.full(circles.x.size, np.nan)
    if may_recur and values.size * (ground.most_cuts + divisions) <= _MOST_CACHED_SLICES:
        batches: Iterable[_Batch] = _cached_batches(ground, np.array(circles).tobytes(), divisions)
    else:
        batches = _batches(ground, circles, divisions)
    for index, slices in batches:
        values[index] = objective(slices)
    return values


def _batches(ground: Ground, circles: Circles, divisions: int) -> Iterator[_Batch]:
    real = np.flatnonzero(circles.radius > 0)
    size = min(_BATCH, 1 + _MOST_CUTS // ground.most_cuts)
    for start in range(0, real.size, size):
        batch = real[start : start + size]
        for slices in cut_in_batches(ground, circles.take(batch), divisions):
            yield batch[slices.kept], slices


@lru_cache(maxsize=_CACHED_SETS)
def _cached_batches(ground: Ground, circles: bytes, divisions: int) -> tuple[_Batch, ...]:
    return tuple(_batches(ground, Circles(*np.frombuffer(circles).reshape(4, -1)), divisions))
