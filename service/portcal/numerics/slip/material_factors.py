"""The material-factor check of the 2007 standard (NILIM Technical Note 955, Appendix B)."""

import math
from dataclasses import replace
from typing import NamedTuple

from portcal.numerics.arguments import chosen
from portcal.numerics.slip.ground import SAME_POINT_M, Ground, WeightFactors, build_ground
from portcal.numerics.slip.methods import FELLENIUS
from portcal.numerics.slip.search import Slip, least_safe
from portcal.numerics.slip.section import Direction, Section, SectionError, Structure

SINGLE_SAFETY_FACTOR = 1.3
STRENGTH_FACTOR = 0.90


class MaterialFactors(NamedTuple):
    weights: WeightFactors
    surcharge: float
    residual_water_level: float


_BREAKWATER = MaterialFactors(WeightFactors(1.00, 0.90, 0.90), 1.10, 1.00)
_QUAY = MaterialFactors(WeightFactors(1.10, 0.90, 1.00), 1.70, 1.10)

# Tables B.1 to B.5. The Note gives revetments none; those of a quay reproduce its ratios best.
MATERIAL_FACTORS: dict[Structure, MaterialFactors | None] = {
    "composite_breakwater": _BREAKWATER,
    "block_covered_breakwater": _BREAKWATER,
    "gravity_quay_high_seismic": _QUAY._replace(surcharge=1.80),
    "gravity_quay": _QUAY,
    "gravity_revetment": _QUAY,
    "sloping_revetment": _QUAY,
    "sheet_pile_quay": _QUAY._replace(surcharge=1.60),
    "sloping_breakwater": None,  # keeps the single safety factor
}


def material_factor_check(section: Section, *, smallest_m: float | None = None) -> Slip:
    """The least Rd/Sd by modified Fellenius on factored inputs (equation 4), which must reach 1.

    Raises:
        SectionError: If the section names no `structure`, or no circle slides.
    """
    return least_safe(factored_grounds(section), FELLENIUS, smallest_m)


def factored_grounds(section: Section) -> list[Ground]:
    """The ground with design values, for each direction in which it may slide."""
    if section.structure is None:
        raise SectionError("the 2007 factors depend on structure, which the section lacks")
    factors = chosen("structure", section.structure, MATERIAL_FACTORS)
    if factors is None:
        weakened = _weakened(section, 1 / SINGLE_SAFETY_FACTOR)
        return [build_ground(weakened, toward) for toward in section.directions]
    loads = [replace(q, pressure=q.pressure * factors.surcharge) for q in section.surcharges]
    factored = replace(_weakened(section, STRENGTH_FACTOR), surcharges=tuple(loads))
    return [
        build_ground(
            _with_water_raised(factored, toward, factors.residual_water_level),
            toward,
            factors.weights,
        )
        for toward in section.directions
    ]


def scaled_phi(phi: float, factor: float) -> float:
    """The angle whose tangent is `factor` times that of `phi`, both in degrees."""
    return math.degrees(math.atan(factor * math.tan(math.radians(phi))))


def _weakened(section: Section, factor: float) -> Section:
    layers = [
        replace(layer, c0=layer.c0 * factor, k=layer.k * factor, phi=scaled_phi(layer.phi, factor))
        for layer in section.layers
    ]
    return replace(section, layers=tuple(layers))


def _with_water_raised(section: Section, toward: Direction, factor: float) -> Section:
    """Multiply the elevation, above chart datum, of the water that stands above the sea."""
    if section.water is None:
        return section
    sea = section.lwl
    if sea is None:
        ground = build_ground(section, toward)
        sea = ground.sea_level + ground.origin[1]
    raised = [(x, max(y, y * factor) if y > sea + SAME_POINT_M else y) for x, y in section.water]
    return replace(section, water=tuple(raised), lwl=sea)
