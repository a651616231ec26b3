"""One bent of a wharf on vertical steel pipe piles. Defaults are those of the paper's cases."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from portcal.numerics.arrays import Floats

STEEL_MODULUS_KN_M2 = 2.0e8

# The bounds are wide of any real wharf, but catch a value in the wrong unit.
Level = Annotated[float, Meta(ge=-200, le=50)]
Spacing = Annotated[float, Meta(ge=0.5, le=50)]
BlowCount = Annotated[float, Meta(ge=0.1, le=300)]


class WharfPart(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A part of a wharf's definition."""


class Deck(WharfPart, frozen=True, kw_only=True):
    overhang_m: Annotated[float, Meta(ge=0, le=20)]
    level_m: Level = 4.0
    bent_spacing_m: Spacing | None = None  # absent: the pile spacing
    # The paper gives neither of these two.
    load_kn_m2: Annotated[float, Meta(ge=1, le=500)] = 30.0
    bending_stiffness_kn_m2: Annotated[float, Meta(ge=1e4, le=1e12)] = 7.84e6


class Piles(WharfPart, frozen=True, kw_only=True):
    diameter_mm: Annotated[float, Meta(ge=100, le=5000)]
    thickness_mm: Annotated[float, Meta(ge=1)]
    spacing_m: Spacing
    tip_levels_m: Annotated[tuple[Level, ...], Meta(min_length=2, max_length=30)]  # seaward first
    mean_yield_n_mm2: Annotated[float, Meta(ge=100, le=1500)] = 377.0

    def __post_init__(self) -> None:
        if 2 * self.thickness_mm >= self.diameter_mm:
            raise ValueError(
                f"thickness_mm = {self.thickness_mm:g} leaves no bore in a pipe of "
                f"diameter_mm = {self.diameter_mm:g}"
            )
        if self.spacing_m <= self.diameter_m:
            raise ValueError(
                f"piles of diameter_mm = {self.diameter_mm:g} touch at "
                f"spacing_m = {self.spacing_m:g}"
            )

    @property
    def count(self) -> int:
        return len(self.tip_levels_m)

    @property
    def diameter_m(self) -> float:
        return self.diameter_mm / 1000

    @property
    def area_m2(self) -> float:
        return math.pi * self.thickness_mm * (self.diameter_mm - self.thickness_mm) / 1e6

    @property
    def inertia_m4(self) -> float:
        bore_mm = self.diameter_mm - 2 * self.thickness_mm
        return math.pi * (self.diameter_mm**4 - bore_mm**4) / 64e12

    @property
    def modulus_m3(self) -> float:
        return 2 * self.inertia_m4 / self.diameter_m

    @property
    def bending_stiffness_kn_m2(self) -> float:
        return STEEL_MODULUS_KN_M2 * self.inertia_m4


class RubbleSlope(WharfPart, frozen=True, kw_only=True):
    """A rubble slope on sand, rising landward from under the seaward edge of the deck."""

    seabed_level_m: Level
    slope_run_per_rise: Annotated[float, Meta(ge=0.5)] = 2.0
    crest_level_m: Level | None = None  # where the slope levels off
    rubble_n: BlowCount = 2.5
    sand_n: BlowCount = 6.531  # equation 1 at Vs = 150 m/s
    sand_base_level_m: Level = -31.0
    bedrock_level_m: Level = -37.0

    def __post_init__(self) -> None:
        if self.crest_level_m is not None and self.crest_level_m < self.seabed_level_m:
            raise ValueError(
                f"crest_level_m = {self.crest_level_m:g} is below "
                f"seabed_level_m = {self.seabed_level_m:g}"
            )
        if self.bedrock_level_m > self.sand_base_level_m:
            raise ValueError(
                f"bedrock_level_m = {self.bedrock_level_m:g} is above "
                f"sand_base_level_m = {self.sand_base_level_m:g}"
            )

    def level_at(self, distance_m: float) -> float:
        """Give the level of the surface at a distance from the seaward edge."""
        on_slope = self.seabed_level_m + distance_m / self.slope_run_per_rise
        return on_slope if self.crest_level_m is None else min(on_slope, self.crest_level_m)


class ResponseSurface(WharfPart, frozen=True, kw_only=True):
    """As in Table 2: M = (a r² + b r + c) K in kN·m, P = (d r² + e r + f) K + g in kN."""

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    g: Annotated[float, Meta(ge=0)]

    def __post_init__(self) -> None:
        if self.a + self.b + self.c <= 0:
            raise ValueError("a + b + c, the moment at the mean kh and K = 1, must be positive")
        if self.d + self.e + self.f < 0:
            raise ValueError(
                "d + e + f, the axial force at the mean kh and K = 1, must not be negative"
            )


class Wharf(WharfPart, frozen=True, kw_only=True):
    """A wharf, with what is known of its loading.

    Attributes:
        correlation: Of ln K and ln kh. Absent: the soil column estimates it.
        seismic_coefficient: A mean K at which to analyse it, beside the reference load level.
        surface: A response surface from elsewhere, analysed beside that of the frame.
    """

    name: str | None = None
    correlation: Annotated[float, Meta(ge=-1, le=1)] | None = None
    seismic_coefficient: Annotated[float, Meta(ge=0.01, le=2)] | None = None
    deck: Deck
    piles: Piles
    ground: RubbleSlope
    surface: ResponseSurface | None = None

    def __post_init__(self) -> None:
        levels = zip(self.piles.tip_levels_m, self.ground_levels_m, strict=True)
        for number, (tip, ground) in enumerate(levels, start=1):
            if ground > self.deck.level_m:
                raise ValueError(
                    f"the ground at pile {number} ({ground:g} m) is above deck.level_m = "
                    f"{self.deck.level_m:g}; check ground.seabed_level_m, or give "
                    "ground.crest_level_m"
                )
            if tip > ground - self.piles.diameter_m:
                raise ValueError(
                    f"pile {number} is not embedded: its entry in piles.tip_levels_m ({tip:g} m) "
                    f"must be at least a diameter below the ground there ({ground:g} m)"
                )
        if self.correlation is None and self.ground.sand_base_level_m >= self.ground.seabed_level_m:
            raise ValueError(
                f"ground.sand_base_level_m = {self.ground.sand_base_level_m:g} is not below the "
                "seabed, so the correlation cannot be estimated; give that level, or correlation"
            )

    @property
    def pile_positions_m(self) -> Floats:
        """Distances from the seaward edge of the deck."""
        return self.deck.overhang_m + self.piles.spacing_m * np.arange(
            self.piles.count, dtype=float
        )

    @property
    def ground_levels_m(self) -> list[float]:
        return [self.ground.level_at(position) for position in self.pile_positions_m]

    @property
    def width_m(self) -> float:
        return 2 * self.deck.overhang_m + (self.piles.count - 1) * self.piles.spacing_m

    @property
    def load_kn_m(self) -> float:
        """The weight of deck and surcharge on a metre of one bent."""
        return self.deck.load_kn_m2 * (self.deck.bent_spacing_m or self.piles.spacing_m)

    @property
    def weight_kn(self) -> float:
        return self.load_kn_m * self.width_m
