"""The verdict on a section, which rests on Fellenius circles (NILIM Technical Note 955, 3.3)."""

from dataclasses import dataclass, replace
from typing import Literal

from portcal.numerics.slip import ground_types, supplementary_searches
from portcal.numerics.slip.circle_slices import slices_of
from portcal.numerics.slip.diagnostics import (
    Diagnostic,
    OutsideScope,
    diagnose,
    lwl_above_water_m,
    outside_scope,
)
from portcal.numerics.slip.given_surfaces import SpencerSlip
from portcal.numerics.slip.ground_types import CLAY_ROWS, PUBLISHED_FACTORS, FactorTable, Row
from portcal.numerics.slip.local_slips import DeepSlip, deep_slip
from portcal.numerics.slip.material_factors import SINGLE_SAFETY_FACTOR
from portcal.numerics.slip.partial_factors import PartialFactors
from portcal.numerics.slip.probability import AsDrawn
from portcal.numerics.slip.search import Slip, grounds_of
from portcal.numerics.slip.section import GroundType, Section, SectionError, has_role
from portcal.numerics.slip.supplementary_searches import SearchObstacle

Verdict = Literal["met", "not_met", "undecided"]
Obstacle = Literal[OutsideScope, ground_types.RowObstacle, SearchObstacle, "two_sea_levels"]

# These have factors of their own, so a section that misses the Note's may yet be safe enough.
_UNJUDGED: tuple[OutsideScope, ...] = ("earthquake", "improved")
_HARDLY_DRIVEN = 10.0  # a safety factor that is not worth showing
_SHORT_IN: dict[GroundType, SearchObstacle] = {
    "sandy": "sandy_circle",
    "with_clay": "clay_circle",
    "clay_only": "bare_clay_circle",
}


@dataclass(frozen=True)
class DesignCheck:
    """A section's safety factors and the verdict on it.

    Attributes:
        slips: The critical circle of each method, and of `material_factors` if it applies.
        ground: The row of the factors' table: the section's own choice, or else `suggested`.
        clay_share: Of R on the critical Fellenius circle.
        cover_m: The height of that arc which runs in fill or sand before it reaches the clay.
        cv_below: The limit of the clay row that applies.
        factors: None for clay without cover, which keeps a single factor, or if undecided.
        obstacle: Why there is no verdict.
        remarks: The diagnostics, which say what the engineer should know beside the numbers.
        rival: The circle of the supplementary search that gave the obstacle or overruled
            `slides_toward` or, with the diagnostic `clay_circle`, the least safe through clay.
            On a given circle, a less safe mass that was passed over.
        section: As it was analysed: with `direction_overruled`, turned the way that it fails.
        clay_cv: Of the governing clay.
        local: A slip at the surface that is less safe than the critical circle.
        least_depth_m: Circles that are less deep than this were taken as local.
        other_way: The critical circle in the direction that `section` leaves out, if below 10.
        spencer: On the section's `slip_surface`, or on `spencer_circle`, or else on Bishop's.
        spencer_circle: Spencer's own critical circle, if it is within 10 % of Bishop's value.
        probability: Of failure on the Fellenius circle, as drawn.
    """

    slips: dict[str, Slip]
    ground: GroundType
    suggested: GroundType
    clay_share: float
    cover_m: float
    cv_below: float | None
    factors: PartialFactors | None
    obstacle: Obstacle | None
    remarks: tuple[Diagnostic, ...]
    rival: Slip | None = None
    section: Section | None = None
    clay_cv: float | None = None
    local: Slip | None = None
    least_depth_m: float = 0.0
    other_way: Slip | None = None
    spencer: SpencerSlip | None = None
    spencer_circle: Slip | None = None
    probability: AsDrawn | None = None

    @property
    def critical(self) -> Slip:
        """The Fellenius circle, on which the verdict rests."""
        return self.slips["fellenius"]

    @property
    def required_safety_factor(self) -> float | None:
        if self.obstacle:
            return None
        return self.factors.required_safety_factor if self.factors else SINGLE_SAFETY_FACTOR

    @property
    def ratio(self) -> float | None:
        """γS Sk / (γΔM γR Rk), which must not exceed 1. None if undecided, or if R is zero."""
        required, found = self.required_safety_factor, self.critical.safety_factor
        return required / found if required and found else None

    @property
    def verdict(self) -> Verdict:
        if self.obstacle:
            return "undecided"
        return "met" if self.ratio is not None and self.ratio <= 1 else "not_met"


def judge(section: Section, factors: FactorTable = PUBLISHED_FACTORS) -> DesignCheck:
    """The verdict of `check_design`, without the other methods and the probability.

    Each direction gets the same check, whatever `slides_toward` says, and `met` needs both.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    check = on_circle(section, deep_slip(grounds_of(section)), factors)
    others = sorted(_other_ways(section, factors), key=_least_found)
    failing = [other for other in others if other.verdict == "not_met"]
    if failing and check.verdict != "not_met":
        overruled = with_diagnostic(failing[0], "direction_overruled")
        return replace(overruled, rival=overruled.critical, other_way=check.critical)
    if others and others[0].critical.safety_factor < _HARDLY_DRIVEN:
        check = replace(check, other_way=others[0].critical)
        if others[0].critical.safety_factor < 0.999 * check.critical.safety_factor:
            check = with_diagnostic(check, "weaker_other_way")

    # A circle that fails settles the matter. One that holds may hide another that does not.
    if check.verdict != "met":
        return check
    if beyond := outside_scope(section):
        return undecided(check, beyond[0])
    if lwl_above_water_m(section, check.critical.circle.toward) > 0:
        return undecided(check, "two_sea_levels")
    if hidden := _hidden_failure(check, factors):
        return undecided(check, *hidden)
    for other in others:
        if other.obstacle and other.critical.safety_factor < check.critical.safety_factor:
            return undecided(check, "other_way", other.critical)
        if hidden := _hidden_failure(other, factors):
            return undecided(check, "other_way", hidden[1])
    return _with_least_through_clay(section, check)


def on_circle(section: Section, found: DeepSlip, factors: FactorTable) -> DesignCheck:
    """The Note's own check, which looks at one Fellenius circle alone."""
    circle = found.slip.circle
    row, suggested = _row_of(section, found.slip), ground_types.suggested_ground(section, circle)
    check = DesignCheck(
        slips={"fellenius": found.slip},
        ground=row.ground,
        suggested=suggested,
        clay_share=ground_types.clay_share(section, circle),
        cover_m=ground_types.frictional_cover_m(slices_of(section, [circle])).item(),
        cv_below=CLAY_ROWS.get(row.name or ""),
        factors=factors[row.name] if row.name else None,
        obstacle=None,
        remarks=diagnose(section, found, suggested),
        section=section,
        clay_cv=row.cv,
        local=found.local,
        least_depth_m=found.least_depth_m,
    )
    if row.ground != "sandy" and section.clay_cv not in (None, row.cv):
        check = with_diagnostic(check, "cv_overruled")
    obstacle = next((cause for cause in check.remarks if cause in _UNJUDGED), row.obstacle)
    return undecided(check, obstacle) if obstacle else check


def undecided(check: DesignCheck, obstacle: Obstacle, rival: Slip | None = None) -> DesignCheck:
    return replace(check, factors=None, cv_below=None, obstacle=obstacle, rival=rival)


def with_diagnostic(check: DesignCheck, diagnostic: Diagnostic) -> DesignCheck:
    return replace(check, remarks=(*check.remarks, diagnostic))


def _row_of(section: Section, slip: Slip) -> Row:
    return ground_types.rows_on(slices_of(section, [slip.circle]))[0]


def _least_found(check: DesignCheck) -> float:
    return (check.local or check.critical).safety_factor


def _other_ways(section: Section, factors: FactorTable) -> list[DesignCheck]:
    checks = []
    for turned in supplementary_searches.other_ways(section):
        try:
            found = deep_slip(grounds_of(turned))
        except SectionError:
            continue
        checks.append(on_circle(turned, found, factors))
    return checks


def _hidden_failure(check: DesignCheck, factors: FactorTable) -> tuple[Obstacle, Slip] | None:
    """A circle that falls short, in the direction of a check whose critical circle may not."""
    section, local = check.section, check.local
    assert section
    if local and local.safety_factor < _row_of(section, local).least_safety_factor(factors):
        return "local_slip", local
    strictest = ground_types.strictest_safety_factor(section, factors)
    if beyond := supplementary_searches.beyond_the_sides(section, check.least_depth_m, strictest):
        return "too_narrow", beyond
    short = supplementary_searches.short_of_its_row(section, factors, _least_found(check))
    short = short or supplementary_searches.short_beside(section, factors, check.critical.circle)
    return (_SHORT_IN[_row_of(section, short).ground], short) if short else None


def _with_least_through_clay(section: Section, check: DesignCheck) -> DesignCheck:
    """Say how safe the clay is, where the row for sand has been applied."""
    if section.ground or check.ground != "sandy" or not has_role(section, "native_clay").any():
        return check
    found = supplementary_searches.least_safe_among(section, ground_types.is_through_clay)
    return replace(with_diagnostic(check, "clay_circle"), rival=found) if found else check
