"""Which circles that touch a layer's bottom are worth refining, when there are many layers.

Each boundary has a set of probes, and each circle costs in proportion to the layers that it cuts,
so trying every set in full would cost their square.
"""

from collections.abc import Callable, Sequence

import numpy as np

from portcal.numerics.arrays import Floats

_PILOTS = 10  # sets, evenly spread, that are tried in full to find where slips start and end
_PLACES_PER_PILOT = 2
_LEAST_TRIED = 4
_KEPT = 14


def screened(probes: Sequence[Floats], function: Callable[[Floats], Floats]) -> list[Floats]:
    """The sets of probes that hold the lowest values, judged by a few members of every set.

    A position's last coordinate sets the depth of its circle, and the others its place along the
    section. Every set is tried at the places where the pilot sets are lowest, so that a thin weak
    layer shows however its neighbours fare. The pilots are kept too.
    """
    if len(probes) <= _PILOTS + _KEPT:
        return list(probes)
    pilots = np.linspace(0, len(probes) - 1, _PILOTS).round().astype(int).tolist()
    lowest = [probes[n][np.argsort(function(probes[n]))[:_PLACES_PER_PILOT], :-1] for n in pilots]
    places = np.unique(np.vstack(lowest), axis=0)

    samples = []
    for probe in probes:
        # A short boundary may be touched from none of the places, so the nearest stand in.
        distance = np.abs(probe[:, None, :-1] - places).sum(axis=2)
        spread = np.linspace(0, len(probe) - 1, _LEAST_TRIED).astype(int)
        samples.append(probe[np.union1d(distance.argmin(axis=0), spread)])
    starts = np.cumsum([0, *map(len, samples[:-1])])
    least = np.minimum.reduceat(function(np.vstack(samples)), starts)
    return [probes[n] for n in sorted({*pilots, *np.argsort(least, kind="stable")[:_KEPT]})]
