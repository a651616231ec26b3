"""Failure on the worst of several circles in each sample, beside that on the frozen circle."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.layer_sums import layer_sums
from portcal.numerics.slip.limit_states import ClayCase, ClayMean, joined, limit_states
from portcal.numerics.slip.representative_surfaces import sums_beside
from portcal.numerics.slip.sampling import Draws, moments
from portcal.numerics.slip.section import Circle, Section


class SystemPf(NamedTuple):
    """For each case, the share of the samples that fail on the frozen circle, and on any."""

    frozen: Floats
    system: Floats


def system_pf(
    section: Section,
    frozen: Circle,
    surfaces: Mapping[ClayCase, Sequence[Circle]],
    clay_mean: ClayMean,
    draws: Draws,
) -> SystemPf:
    """Sample each case on the frozen circle and its representative surfaces, on the same draws."""
    sums = layer_sums(section, [frozen])
    states = []
    for case, circles in surfaces.items():
        by_direction = [[c for c in circles if c.toward == way] for way in section.directions]
        beside = [sums_beside(sums, group) for group in by_direction if group]
        states += [limit_states(summed, case, clay_mean) for summed in (sums, *beside)]
    bounds = np.cumsum([0, *(1 + len(circles) for circles in surfaces.values())])

    failures = np.zeros((len(surfaces), 2))
    for resisting, driving in moments(joined(states), draws):
        # Not Z < 0, which would fail a nearly balanced circle whenever its S turns negative.
        fails = resisting < driving
        for count, (first, end) in zip(failures, pairwise(bounds), strict=True):
            fails[first] = resisting[first] / driving[first] < 1  # exactly as the study counts it
            count += np.count_nonzero(fails[first]), np.count_nonzero(fails[first:end].any(axis=0))
    return SystemPf(*failures.T / draws.samples)
