"""Monte Carlo on frozen circles, with every limit state of a section on the same draws.

Equation numbers are those of NILIM Technical Note 955.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.slip.limit_states import MODEL_ERROR_CV, LimitStates

_BLOCK = 4096  # samples whose terms stay in the processor's cache


@dataclass(frozen=True)
class Draws:
    """Which samples to draw. The `stream`, a section's id, keeps sections independent.

    Each variable has a generator of its own, so a sample is the same whichever circles are
    evaluated on it, and a variable that no circle depends on costs nothing.
    """

    samples: int
    seed: int
    stream: str

    def generator(self, kind: int, number: int) -> np.random.Generator:
        key = (zlib.crc32(self.stream.encode()), kind, number)
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )


@dataclass(frozen=True)
class Tally:
    """What is kept of each state's samples.

    Attributes:
        failures: [state] how many have Z < 0.
        ranked: [state, rank] Z in rising order, from the sample of rank `first_rank`.
        first_rank: Counted from 1.
    """

    samples: int
    failures: Integers
    ranked: Floats
    first_rank: int

    @property
    def pf(self) -> Floats:
        """The share of the samples that fail (equation 14)."""
        return self.failures / self.samples

    @property
    def standard_error(self) -> Floats:
        return np.sqrt(self.pf * (1 - self.pf) / self.samples)

    def covers(self, target_pf: float) -> bool:
        return 0 <= rank_of(target_pf, self.samples) - self.first_rank < self.ranked.shape[1] - 1

    def delta_z(self, target_pf: float) -> Floats:
        """ΔZ, below which the target share of the samples lies (equation 16)."""
        if not self.covers(target_pf):
            raise ValueError(f"the samples around a probability of {target_pf:g} were not kept")
        at = rank_of(target_pf, self.samples) - self.first_rank
        return self.ranked[:, at : at + 2].mean(axis=1)


def rank_of(pf: float, samples: int) -> int:
    """How many samples fail at a probability (equation 15), with at least one on either side."""
    return min(max(round(pf * samples), 1), samples - 1)


def margins(states: LimitStates, draws: Draws) -> Iterator[Floats]:
    """Z as [state, sample], a block of samples at a time."""
    for z, driving in moments(states, draws):
        z /= driving
        z -= 1
        yield z


def moments(states: LimitStates, draws: Draws) -> Iterator[tuple[Floats, Floats]]:
    """ΔM R and S as [state, sample], a block of samples at a time."""
    strength, load = np.nonzero(states.resisting.any(axis=0))
    loads = np.union1d(np.union1d(load, np.flatnonzero(states.driving.any(axis=0))), [0])
    strengths = np.union1d(strength, [0])
    resisting, driving = states.resisting[:, strength, load], states.driving[:, loads]
    pairs = list(
        zip(np.searchsorted(strengths, strength), np.searchsorted(loads, load), strict=True)
    )

    # The first row of v and of u stays 1, for the terms that do not vary.
    v, u = np.ones((strengths.size, _BLOCK)), np.ones((loads.size, _BLOCK))
    model, terms = np.empty(_BLOCK), np.empty((len(pairs), _BLOCK))
    rows = [(draws.generator(0, 0), model)]
    for kind, numbers, values in ((1, strengths, v), (2, loads, u)):
        generators = (draws.generator(kind, int(number)) for number in numbers[1:])
        rows += zip(generators, values[1:], strict=True)

    for done in range(0, draws.samples, _BLOCK):
        for generator, row in rows:
            generator.standard_normal(out=row)
        for term, (in_v, in_u) in zip(terms, pairs, strict=True):
            np.multiply(v[in_v], u[in_u], out=term)
        factored = resisting @ terms
        factored *= 1 + MODEL_ERROR_CV * model
        yield factored[:, : draws.samples - done], (driving @ u)[:, : draws.samples - done]


def tally(states: LimitStates, draws: Draws, pf_range: tuple[float, float]) -> Tally:
    """Count failures, and keep the order statistics that any target Pf in a range will need.

    Only the lower tail is held, so memory grows with the range's upper end and not the samples.
    """
    first, last = (rank_of(pf, draws.samples) for pf in pf_range)
    keep = last + 1
    failures = np.zeros(len(states), dtype=np.int64)
    tails = np.empty((len(states), keep + keep // 2 + _BLOCK), dtype=np.float32)
    filled, ceiling = [0] * len(states), np.full((len(states), 1), np.inf)
    for z in margins(states, draws):
        failures += [np.count_nonzero(fails) for fails in z < 0]  # far quicker than along an axis
        for state, is_low in enumerate(z <= ceiling):
            tail, low = tails[state], z[state][is_low]
            if filled[state] + low.size > tail.size:
                tail[: filled[state]].partition(keep - 1)
                filled[state], ceiling[state] = keep, tail[keep - 1]
            tail[filled[state] : filled[state] + low.size] = low
            filled[state] += low.size
    ranked = [
        np.sort(tail[:n])[first - 1 : keep].astype(float)
        for tail, n in zip(tails, filled, strict=True)
    ]
    return Tally(draws.samples, failures, np.array(ranked), first)
