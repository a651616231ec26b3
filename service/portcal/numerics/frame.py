"""Partial factors against local buckling of steel portal-frame piers.

After Kitahara, Kajita and Kishi. Their frames' shapes, weight and stiffening are not printed, so
the constants marked as assumed are ours. Units are kN and m, and stresses kN/m².
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.load_factors import GRAVITY_GAL

Variability = Literal["total", "seismic_only"]
Status = Literal["ok", "on_edge", "infeasible"]
VARIABILITIES: tuple[Variability, ...] = get_args(Variability)

SPAN_M = 40
YIELD_KN_M2 = 300e3
RESISTANCE_COV = 0.08
# Assumed.
HEIGHTS_M = (5, 10, 15, 20, 25)
WIDTHS_M = (5, 10, 15, 20, 25, 30, 40)
SUPERSTRUCTURE_KN = 10_000
PANELS = 4
MAX_THICKNESS_M = 2.0
RESISTANCE_FACTORS = np.arange(2, 25) / 20
LOAD_FACTORS = np.arange(10, 61) / 10

_STEEL_MODULUS_KN_M2 = 2.0e8
_POISSON_RATIO = 0.3
_STEEL_KN_M3 = 77


class Stress(NamedTuple):
    """A stress of the form `constant + per_thickness / t`.

    Every one is: sections grow in proportion to the plate thickness t, and so does self-weight.
    The last two axes are the section (top, then base of the column) and the frame.
    """

    constant: Floats
    per_thickness: Floats

    def at(self, thickness_m: Floats) -> Floats:
        return self.constant + self.per_thickness / thickness_m[..., None, :]


class Frames(NamedTuple):
    """Portal frames of box section. `seismic` is for an acceleration of 1 g in both directions."""

    height_m: Floats
    width_m: Floats
    plate_width_m: Floats
    dead: Stress
    seismic: Stress


class Designs(NamedTuple):
    """Frames sized by trial factors. The last axis is the frame; stresses also have a section."""

    thickness_m: Floats
    is_feasible: Flags
    strength: Floats
    dead: Floats
    seismic: Floats

    def beta(self, load_cov: float, variability: Variability) -> Floats:
        """Give β = ln(μR/μS)/√(VR² + VS²), the paper's equation 5, at the weaker section."""
        load = self.dead + self.seismic
        require_choice("variability", variability, VARIABILITIES)
        cov = load_cov if variability == "total" else load_cov * self.seismic / load
        margin = np.log(self.strength[..., None, :] / load)
        return (margin / np.sqrt(RESISTANCE_COV**2 + cov**2)).min(axis=-2)


class Optimum(NamedTuple):
    """The pair of factors whose designs come nearest to the target, and those designs."""

    resistance_factor: float
    load_factor: float
    status: Status
    beta: Floats
    thickness_m: Floats


def portal_frames() -> Frames:
    """Give the 35 frames, with plates by equations 1a to 1d and thin-walled elastic stresses."""
    grid = np.meshgrid(HEIGHTS_M, WIDTHS_M, indexing="ij")
    height, width = (axis.ravel().astype(float) for axis in grid)
    breadth, depth, beam_depth = SPAN_M / 20, (height + width) / 20, width / 20
    # Section properties are per metre of thickness.
    area = 2 * (breadth + depth)
    in_plane, out_of_plane = depth * (breadth + depth / 3), breadth * (depth + breadth / 3)
    kappa = (beam_depth**2 * (breadth + beam_depth / 3) / width) / (depth * in_plane / height)

    def stresses(on_beam: Floats, column: Floats) -> tuple[Floats, Floats]:
        """Dead and seismic stress, times t, from the weight on the beam and that of one column."""
        bending = on_beam * width / (6 * (kappa + 2)) / in_plane
        dead = [on_beam / 2 / area + bending, (on_beam / 2 + column) / area + bending / 2]
        overturning = (on_beam + column) * height / 2
        top = overturning * 3 * kappa / (6 * kappa + 1)
        axial = 2 * top / width / area
        at_base = axial + (overturning - top) / in_plane + overturning / out_of_plane
        return np.array(dead), np.array([axial + top / in_plane, at_base])

    beam_weight = _STEEL_KN_M3 * 2 * (breadth + beam_depth) * width
    own = stresses(beam_weight, _STEEL_KN_M3 * area * height)
    carried = stresses(np.full_like(height, SUPERSTRUCTURE_KN), np.zeros_like(height))
    dead, seismic = map(Stress, own, carried)
    return Frames(height, width, np.maximum(breadth, depth), dead, seismic)


def buckling_strength(width_m: Floats, thickness_m: Floats, yield_kn_m2: float) -> Floats:
    """Give the strength of a stiffened plate in uniform compression.

    The paper cites the 2002 Specifications for Highway Bridges, Part II. The curve is quoted from
    general knowledge, and has not been checked against that text.
    """
    slenderness = _stocky_thickness_m(width_m, yield_kn_m2) / thickness_m
    share = np.where(slenderness > 1, 0.5 / slenderness**2, np.minimum(1, 1.5 - slenderness))
    return yield_kn_m2 * share


def design(
    frames: Frames,
    acceleration_gal: float,
    resistance_factor: Floats | float,
    load_factor: Floats | float,
) -> Designs:
    """Find the thinnest plates with φ σcr ≥ SD + γ SE at both sections (equation 4).

    The factors broadcast against each other. A frame that needs more than `MAX_THICKNESS_M` gets
    that, and is not feasible.
    """
    if not 0 < acceleration_gal < math.inf:
        raise ValueError(f"the acceleration must be positive, not {acceleration_gal}")
    coefficient = acceleration_gal / GRAVITY_GAL
    shaking = coefficient * np.asarray(load_factor)[..., None, None]
    capacity = YIELD_KN_M2 * np.asarray(resistance_factor)[..., None, None]
    stocky = _stocky_thickness_m(frames.plate_width_m, YIELD_KN_M2)
    constant, rate = (
        (dead + shaking * seismic) / capacity
        for dead, seismic in zip(frames.dead, frames.seismic, strict=True)
    )
    slenderness = _greatest_slenderness(constant, rate / stocky).min(axis=-2)
    thinnest = stocky / MAX_THICKNESS_M
    thickness = stocky / np.maximum(slenderness, thinnest)
    return Designs(
        thickness_m=thickness,
        is_feasible=slenderness > thinnest,
        strength=buckling_strength(frames.plate_width_m, thickness, YIELD_KN_M2),
        dead=frames.dead.at(thickness),
        seismic=coefficient * frames.seismic.at(thickness),
    )


def calibrate(
    frames: Frames, acceleration_gal: float, load_cov: float, target_beta: float
) -> dict[Variability, Optimum]:
    """Search the grid of factors for the least mean of (β - βT)², under both readings of VS.

    γ = 1 does not count as an edge: it is a load factor's natural floor, and the exact optimum
    under the total reading.
    """
    designs = design(frames, acceleration_gal, RESISTANCE_FACTORS[:, None], LOAD_FACTORS)

    def best(variability: Variability) -> Optimum:
        beta = designs.beta(load_cov, variability)
        misfit = ((beta - target_beta) ** 2).mean(axis=-1)
        at = np.unravel_index(misfit.argmin(), misfit.shape)
        phi, gamma = float(RESISTANCE_FACTORS[at[0]]), float(LOAD_FACTORS[at[1]])
        status: Status = "ok"
        if not designs.is_feasible[at].all():
            status = "infeasible"
        elif phi in RESISTANCE_FACTORS[[0, -1]] or gamma == LOAD_FACTORS[-1]:
            status = "on_edge"
        return Optimum(phi, gamma, status, beta[at], designs.thickness_m[at])

    return {variability: best(variability) for variability in VARIABILITIES}


def resistance_factor_for(
    frames: Frames, acceleration_gal: float, load_factor: float, load_cov: float, target_beta: float
) -> float:
    """Find the φ at which the frames' mean index is the target, with VS on the total stress.

    NaN if no φ from 0.01 to 2 gives it with feasible plates.
    """
    low, high = 0.01, 2.0
    for _ in range(3):  # each pass narrows the range a hundredfold
        trials = np.linspace(low, high, 101)
        designs = design(frames, acceleration_gal, trials, load_factor)
        is_safe = designs.beta(load_cov, "total").mean(axis=-1) >= target_beta
        if is_safe.all() or not is_safe.any():
            return math.nan
        last = np.flatnonzero(is_safe)[-1]
        low, high = trials[last : last + 2]
    return float(low) if designs.is_feasible[last].all() else math.nan


def logarithmic_deviation(cov: float) -> float:
    """Give √ln(1 + V²), the standard deviation of a lognormal variable's logarithm."""
    return math.sqrt(math.log1p(cov**2))


def first_estimate(load_cov: float, target_beta: float) -> tuple[float, float]:
    """Give φ and γ at the design point of equation 5 (AFOSM). The closed form is our reading."""
    spread = math.hypot(RESISTANCE_COV, load_cov)
    return (
        math.exp(-target_beta * RESISTANCE_COV**2 / spread),
        math.exp(target_beta * load_cov**2 / spread),
    )


def annual_probability(probability: float, years: float) -> float:
    """Give the yearly probability that amounts to `probability` over so many years."""
    return -math.expm1(math.log1p(-probability) / years)


def _stocky_thickness_m(width_m: Floats, yield_kn_m2: float) -> Floats:
    """Give the thickness at which the plate's slenderness parameter R is 1."""
    strain = yield_kn_m2 / _STEEL_MODULUS_KN_M2
    return width_m * math.sqrt(strain * 12 * (1 - _POISSON_RATIO**2) / (math.pi * 2 * PANELS) ** 2)


def _greatest_slenderness(constant: Floats, rate: Floats) -> Floats:
    """Solve σcr(R)/σy = constant + rate R, branch by branch. R ≤ 0 means that no plate will do."""
    slenderness = np.minimum((1 - constant) / rate, (1.5 - constant) / (1 + rate))
    elastic = slenderness > 1
    # There it is the cubic (constant + rate R) R² = 0.5, on which Newton falls from above.
    offset, slope = constant[elastic], rate[elastic]
    root = np.minimum(np.cbrt(0.5 / slope), np.sqrt(0.5 / offset))
    for _ in range(6):
        root -= ((offset + slope * root) * root**2 - 0.5) / ((2 * offset + 3 * slope * root) * root)
    slenderness[elastic] = root
    return slenderness
