"""Check one section with the published partial factors (NILIM Technical Note 955, 3.3)."""

from dataclasses import dataclass, replace
from typing import Literal

from portcal.numerics.slip import ground_types
from portcal.numerics.slip.circle_grids import SMALLEST_M
from portcal.numerics.slip.circle_slices import slices_of
from portcal.numerics.slip.diagnostics import Diagnostic, diagnose, lwl_above_water_m
from portcal.numerics.slip.material_factors import SINGLE_SAFETY_FACTOR, material_factor_check
from portcal.numerics.slip.methods import METHODS
from portcal.numerics.slip.partial_factors import PartialFactors
from portcal.numerics.slip.search import Slip, critical_circle
from portcal.numerics.slip.section import GroundType, Section
from portcal.numerics.slip.supplementary_searches import SUPPLEMENTARY_SEARCHES, SearchObstacle

Verdict = Literal["met", "not_met", "undecided"]
Obstacle = Literal[ground_types.RowObstacle, SearchObstacle, "two_sea_levels"]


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
        rival: The circle of the supplementary search that gave the obstacle or, with the
            diagnostic `clay_circle`, the least safe of those through clay.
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

    @property
    def required_safety_factor(self) -> float | None:
        if self.obstacle:
            return None
        return self.factors.required_safety_factor if self.factors else SINGLE_SAFETY_FACTOR

    @property
    def ratio(self) -> float | None:
        """γS Sk / (γΔM γR Rk), which must not exceed 1. None if undecided, or if R is zero."""
        required, found = self.required_safety_factor, self.slips["fellenius"].safety_factor
        return required / found if required and found else None

    @property
    def verdict(self) -> Verdict:
        if self.obstacle:
            return "undecided"
        return "met" if self.ratio is not None and self.ratio <= 1 else "not_met"


def critical_circles(section: Section, smallest_m: float = SMALLEST_M) -> dict[str, Slip]:
    """The critical circle of each method, and of the 2007 check if `structure` is given."""
    slips = {name: critical_circle(section, name, smallest_m=smallest_m) for name in METHODS}
    if section.structure:
        slips["material_factors"] = material_factor_check(section, smallest_m=smallest_m)
    return slips


def check_design(section: Section, *, smallest_m: float = SMALLEST_M) -> DesignCheck:
    """Find the critical circles, choose the row of the published factors, and apply it.

    Args:
        smallest_m: The least length of arc, and the least radius or, without a pass point, chord.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    check = _by_critical_circle(section, critical_circles(section, smallest_m))
    critical = check.slips["fellenius"]
    # A circle that fails settles the matter. One that holds may hide another that does not.
    if check.verdict != "met":
        return check
    if lwl_above_water_m(section, critical.circle.toward) > 0:
        return _undecided(check, "two_sea_levels", None)

    for search in SUPPLEMENTARY_SEARCHES:
        if not (search.applies(section, critical) and (found := search.find(section, smallest_m))):
            continue
        falls_short = found.safety_factor < search.required(section, critical, found)
        if falls_short and search.obstacle:
            return _undecided(check, search.obstacle, found)
        if falls_short and search.warning:
            check = replace(check, remarks=(*check.remarks, search.warning))
        if not falls_short and search.note:
            check = replace(check, remarks=(*check.remarks, search.note), rival=found)
    return check


def _undecided(check: DesignCheck, obstacle: Obstacle, found: Slip | None) -> DesignCheck:
    # A note speaks of the circle that this one replaces.
    notes = {search.note for search in SUPPLEMENTARY_SEARCHES}
    kept = tuple(diagnostic for diagnostic in check.remarks if diagnostic not in notes)
    return replace(check, factors=None, cv_below=None, obstacle=obstacle, rival=found, remarks=kept)


def _by_critical_circle(section: Section, slips: dict[str, Slip]) -> DesignCheck:
    """The Note's own check, which looks at the critical Fellenius circle alone."""
    circle = slips["fellenius"].circle
    share = ground_types.clay_share(section, circle)
    cover_m = ground_types.frictional_cover_m(slices_of(section, [circle])).item()
    suggested = ground_types.suggested_ground(section, circle)
    ground = section.ground or suggested
    obstacle = ground_types.row_obstacle(section, ground)
    row = (None, None) if obstacle else ground_types.published_row(ground, section.clay_cv)
    diagnostics = diagnose(section, circle, suggested)
    return DesignCheck(slips, ground, suggested, share, cover_m, *row, obstacle, diagnostics)
