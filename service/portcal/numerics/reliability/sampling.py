"""Failure probabilities by sampling, in blocks so that memory does not grow with the count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.reliability.correlation import Correlation, Space
from portcal.numerics.reliability.design_points import ConvergenceError, design_points
from portcal.numerics.reliability.first_order import DEFAULT_STEP
from portcal.numerics.reliability.problem import LimitState, Problem, Variables

Seed = int | np.random.SeedSequence | np.random.Generator | None
Undefined = Literal["raise", "fail", "safe"]

_BLOCK = 8192  # small enough for a block's arrays to stay in the processor's cache
_CONFIDENCE = 0.95
_REACH = 1.7


@dataclass(frozen=True)
class SamplingResult:
    """An estimate of the failure probability.

    Attributes:
        pf: The estimate. If it is 0, no sample failed and only `upper_bound` says anything.
        standard_error: Of `pf`. If no sample failed it is that of one failure, not zero.
        upper_bound: What the probability does not exceed, with 95 % confidence.
        samples: How many were drawn.
        failures: How many of them failed.
    """

    pf: float
    standard_error: float
    upper_bound: float
    samples: int
    failures: int

    @property
    def beta(self) -> float:
        """The generalised reliability index -Φ⁻¹(pf), which is infinite if no sample failed."""
        return float(-scipy.special.ndtri(self.pf))


def monte_carlo(
    limit_state: LimitState,
    variables: Variables,
    correlation: Correlation | None = None,
    *,
    samples: int = 1_000_000,
    seed: Seed = None,
    correlation_space: Space = "physical",
    undefined: Undefined = "raise",
) -> SamplingResult:
    """Count the share of samples at which the limit state is negative.

    The problem is stated as for `form`. The same `seed` gives the same result. A sample at which
    the limit state is NaN raises ValueError, unless `undefined` counts it as "fail" or "safe".
    The upper bound is Clopper and Pearson's: about 3/samples if nothing fails.
    """
    samples = _checked(samples, undefined)
    generator = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        problem = Problem(limit_state, variables, correlation, correlation_space)
        failures = sum(
            int(np.count_nonzero(_fails(problem, problem.draw(generator, count), undefined)))
            for count in _blocks(samples)
        )
    survivals = samples - failures
    bound = scipy.special.betaincinv(failures + 1, survivals, _CONFIDENCE) if survivals else 1
    return SamplingResult(
        pf=failures / samples,
        standard_error=math.sqrt(max(failures, 1) * max(survivals, 1) / samples**3),
        upper_bound=float(bound),
        samples=samples,
        failures=failures,
    )


def importance_sampling(
    limit_state: LimitState,
    variables: Variables,
    correlation: Correlation | None = None,
    *,
    samples: int = 100_000,
    seed: Seed = None,
    correlation_space: Space = "physical",
    undefined: Undefined = "raise",
) -> SamplingResult:
    """Estimate a small failure probability from samples centred on the design point.

    Arguments are those of `monte_carlo`. Where the search finds several design points, each gets
    a share of the samples. A failure region that it does not find is missing from the estimate
    and from its standard error alike.

    Raises:
        ConvergenceError: There is no design point to sample around.
    """
    samples = _checked(samples, undefined)
    generator = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        problem = Problem(limit_state, variables, correlation, correlation_space)
        points = design_points(problem, DEFAULT_STEP, reach=_REACH)
        centres = np.array([point.u for point in points])
        half_squares = (centres**2).sum(axis=1) / 2
        # In proportion to the density at each centre, but none so small that it goes unsampled.
        shares = np.maximum(np.exp(half_squares[0] - half_squares), 0.05)
        shares /= shares.sum()
        # Weights are relative to the nearest centre's, so that their squares cannot underflow.
        offsets = (np.log(shares) - half_squares - half_squares[0])[:, None]
        origin_fails = points[0].beta < 0  # then survival is the rare event

        failures, total, total_of_squares = 0, 0.0, 0.0
        for count in _blocks(samples):
            u = generator.standard_normal((problem.size, count))
            u += centres[generator.choice(len(points), count, p=shares)].T
            fails = _fails(problem, problem.physical(u), undefined)
            weights = 1 / np.exp(centres @ u[:, fails != origin_fails] + offsets).sum(axis=0)
            failures += int(np.count_nonzero(fails))
            total += weights.sum()
            total_of_squares += weights @ weights
    if not total:
        raise ConvergenceError(
            f"none of {samples:,} samples around the design point crossed the limit state: "
            "draw more, or use monte_carlo for an upper bound"
        )
    unit = math.exp(-half_squares[0])
    rare = min(unit * float(total) / samples, 1.0)
    error = unit * math.sqrt(max(total_of_squares - total**2 / samples, 0)) / samples
    pf = 1 - rare if origin_fails else rare
    bound = min(pf + float(scipy.special.ndtri(_CONFIDENCE)) * error, 1.0)
    return SamplingResult(pf, error, bound, samples, failures)


def _fails(problem: Problem, values: list[Floats], undefined: Undefined) -> Flags:
    margins = problem.evaluate(values)
    if undefined == "fail":
        return ~(margins >= 0)
    if undefined == "raise" and (missing := np.isnan(margins)).any():
        example = problem.describe(row[missing.argmax()] for row in values)
        raise ValueError(
            f"the limit state is undefined (NaN) at {missing.sum():,} of {len(margins):,} samples "
            f'in a block, such as {example}. Pass undefined="fail" or "safe" to count them'
        ) from problem.last_error
    return margins < 0


def _checked(samples: float, undefined: Undefined) -> int:
    require_choice("undefined", undefined, ("raise", "fail", "safe"))
    if not (samples >= 1 and float(samples).is_integer()):
        raise ValueError(f"samples must be a whole number of at least 1, not {samples}")
    return int(samples)


def _blocks(samples: int) -> Iterator[int]:
    return (min(_BLOCK, samples - start) for start in range(0, samples, _BLOCK))
