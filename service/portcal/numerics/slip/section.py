"""A cross-section as frozen records. Units are m, kN/m³, kN/m² and degrees; y is elevation.

The annotations are the section format: `section_from_mapping` holds each key to its field's type.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from portcal.numerics.arrays import Flags

Point = tuple[float, float]
Polyline = tuple[Point, ...]
Share = Annotated[float, Meta(ge=0, lt=1)]
# In kN/m³. A deck's load may be entered as a thin heavy layer; kg/m³ may not.
UnitWeight = Annotated[float, Meta(ge=0, lt=1000)]
Direction = Literal["left", "right"]
Role = Literal["rigid", "weight_only", "void", "fill", "native_sand", "native_clay"]
GroundType = Literal["sandy", "with_clay", "clay_only"]
Structure = Literal[
    "composite_breakwater",
    "block_covered_breakwater",
    "sloping_breakwater",
    "sloping_revetment",
    "gravity_revetment",
    "gravity_quay",
    "gravity_quay_high_seismic",
    "sheet_pile_quay",
]

FRICTIONAL_ROLES: tuple[Role, ...] = ("fill", "native_sand")
SOIL_ROLES: tuple[Role, ...] = (*FRICTIONAL_ROLES, "native_clay")
STRENGTHLESS_ROLES: tuple[Role, ...] = ("weight_only", "void")


class SectionError(ValueError):
    """The section is faulty, or cannot be analysed as asked. The message says where and why."""


@dataclass(frozen=True)
class Layer:
    """What lies between the layers before it, or the surface, and its own `bottom`.

    Its cohesion at elevation y is c0 + k (cohesion_datum − y), and never below zero.
    """

    role: Role
    bottom: Polyline
    wet_weight: UnitWeight
    saturated_weight: UnitWeight
    phi: Annotated[float, Meta(ge=0, lt=90)] = 0.0
    c0: float = 0.0
    k: float = 0.0
    name: str | None = None


@dataclass(frozen=True)
class Surcharge:
    """A vertical pressure per horizontal metre of the surface, never reduced for buoyancy."""

    from_x: float
    to_x: float
    pressure: Annotated[float, Meta(ge=0)]
    cv: Share = 0.0


@dataclass(frozen=True)
class LineLoad:
    """A force in kN/m at a point: horizontal toward +x, vertical downward."""

    x: float
    y: float
    horizontal: float = 0.0
    vertical: float = 0.0


@dataclass(frozen=True)
class Section:
    """A cross-section in plane strain. `section_from_mapping` makes one and checks it."""

    surface: Polyline
    layers: tuple[Layer, ...]
    water: Polyline | None = None
    lwl: float | None = None
    hwl: float | None = None
    water_unit_weight: Annotated[float, Meta(ge=1, lt=100)] = 10.0
    cohesion_datum: float = 0.0
    pass_through: Point | None = None
    slides_toward: Direction | None = None
    surcharges: tuple[Surcharge, ...] = ()
    line_loads: tuple[LineLoad, ...] = ()
    seismic_coefficient: Share = 0.0
    structure: Structure | None = None
    ground: GroundType | None = None
    clay_cv: Share | None = None
    in_calibration: bool = False
    name: str | None = None
    name_ja: str | None = None

    @property
    def directions(self) -> tuple[Direction, ...]:
        """The ways in which a slip is looked for."""
        return (self.slides_toward,) if self.slides_toward else ("left", "right")


@dataclass(frozen=True)
class Circle:
    """A trial circle, of which only the lower half is used.

    Attributes:
        toward: The side to which the mass slides.
        anchor_x: A circle may pass under the surface more than once. The mass is the stretch
            that reaches this x from the toe side. Absent: the section's pass point or, without
            one, the stretch farthest from the toe.
    """

    centre_x: float
    centre_y: float
    radius: float
    toward: Direction
    anchor_x: float | None = None


def has_role(section: Section, *roles: Role) -> Flags:
    """Whether each layer of a section has one of the roles."""
    return np.array([layer.role in roles for layer in section.layers])
