"""Scale a section's strength until it just meets a design rule (Note 955, section 2.4)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.slip.circle_slices import slices_of
from portcal.numerics.slip.equilibrium import cohesive_resistance, frictional_resistance
from portcal.numerics.slip.ground_types import THIN_CLAY_SHARE, clay_share
from portcal.numerics.slip.local_slips import deep_search
from portcal.numerics.slip.material_factors import factored_grounds, scaled_phi
from portcal.numerics.slip.search import Slip, grounds_of, slip_of
from portcal.numerics.slip.section import (
    FRICTIONAL_ROLES,
    Circle,
    Layer,
    Role,
    Section,
    SectionError,
    has_role,
)
from portcal.numerics.slip.slices import Slices

Strength = Literal["clay", "friction"]

_LARGEST_MULTIPLIER = 1000.0


class _Scaling(NamedTuple):
    """What a multiplier on a strength acts on: which layers, which part of R, and how."""

    name: str
    roles: tuple[Role, ...]
    resistance: Callable[[Slices], Floats]
    scaled: Callable[[Layer, float], Layer]


_SCALINGS = {
    "clay": _Scaling(
        "the clay's cohesion",
        ("native_clay",),
        cohesive_resistance,
        lambda layer, m: replace(layer, c0=layer.c0 * m, k=layer.k * m),
    ),
    "friction": _Scaling(
        "tan φ",
        FRICTIONAL_ROLES,
        frictional_resistance,
        lambda layer, m: replace(layer, phi=scaled_phi(layer.phi, m)),
    ),
}


@dataclass(frozen=True)
class Adjustment:
    """A multiplier on one kind of strength, and the circle that then just meets the rule."""

    strength: Strength
    multiplier: float
    slip: Slip


def governing_strength(section: Section, critical: Circle) -> Strength:
    """The strength to adjust: the clay's, unless it gives under a tenth of the resistance."""
    return "friction" if clay_share(section, critical) < THIN_CLAY_SHARE else "clay"


def with_strength(section: Section, strength: Strength, multiplier: float) -> Section:
    """Multiply c0 and k of all `native_clay`, or tan φ of all `fill` and `native_sand`."""
    _, roles, _, scaled = chosen("the strength", strength, _SCALINGS)
    layers = [scaled(old, multiplier) if old.role in roles else old for old in section.layers]
    return replace(section, layers=tuple(layers))


def adjust(
    section: Section,
    target: float,
    strength: Strength,
    *,
    circle: Circle | None = None,
    material_factors: bool = False,
) -> Adjustment:
    """Find the multiplier with which the least Fellenius safety factor is the target.

    On one circle R = R₀ + m R₁, so each circle needs m = (target S − R₀) / R₁, and the section
    needs the largest of these. One search finds it, with no iteration on m. It passes over
    local slips at the surface, as `critical_circles` does.

    Args:
        circle: Meet the target on this circle, whatever the others do.
        material_factors: Meet it with the 2007 design values, as Rd/Sd. Not with `circle`.

    Raises:
        SectionError: If no positive multiplier gives the target.
    """
    if circle and material_factors:
        raise ValueError("the 2007 check has its own critical circle, and takes no given one")
    what, roles, resistance, _ = chosen("the strength", strength, _SCALINGS)
    is_scaled = has_role(section, *roles)

    def negative_multiplier(slices: Slices) -> Floats:
        whole = slices.total(cohesive_resistance(slices) + frictional_resistance(slices))
        scaled = slices.total(resistance(slices) * is_scaled[slices.layer])
        needed = (target * slices.driving - (whole - scaled)) / np.maximum(scaled, 1e-12)
        driving = np.where(slices.driving > 0, slices.driving, np.nan)
        # Circles that no multiplier saves still rank by their shortfall, to show a local slip.
        hopeless = _LARGEST_MULTIPLIER + np.maximum(target - whole / driving, 0.0)
        return -needed.clip(-_LARGEST_MULTIPLIER, hopeless)

    grounds = factored_grounds(section) if material_factors else grounds_of(section)
    slices = (
        slices_of(section, [circle]) if circle else deep_search(grounds, negative_multiplier).slices
    )
    multiplier = -negative_multiplier(slices).item()
    if multiplier >= _LARGEST_MULTIPLIER:
        raise SectionError(f"a circle that does not depend on {what} stays below {target:g}")
    if multiplier <= 0:
        raise SectionError(f"the safety factor is above {target:g} even without {what}")
    return Adjustment(strength, multiplier, slip_of(slices, target))
