"""The check of one section in words, and as a calculation sheet."""

from datetime import UTC, datetime
from typing import NamedTuple, get_args

from portcal import wording
from portcal.numerics.slip import DesignCheck, Section
from portcal.numerics.slip.breakdown import slice_table
from portcal.numerics.slip.diagnostics import OutsideScope, hidden_layers, light_layers
from portcal.report.tables import Row
from portcal.studies.slip.labels import LABELS
from portcal.wording import Wording

_REINVESTIGATE_CV = 0.60


class Explanation(NamedTuple):
    """Why the row of factors applies, why the verdict is what it is, and what to beware of."""

    ground: str
    reason: str
    scope: list[str]
    warnings: list[str]


def load_wording(language: str) -> Wording:
    return wording.load(language, "slip", "slip_check", labels=LABELS)


def explain(words: Wording, section: Section, check: DesignCheck) -> Explanation:
    facts = {"share": 100 * check.clay_share, "cover": check.cover_m}
    ground = words(f"check.why.{check.suggested}", **facts)
    if section.ground:
        ground = words("check.why.chosen", ground=words(f"value.ground.{check.ground}"), why=ground)

    methods_at: dict[str, list[str]] = {}
    for method, slip in check.slips.items():
        if slip.edge:
            methods_at.setdefault(slip.edge, []).append(words(f"value.method.{method}"))
    warnings = [
        words(f"check.edge.{edge}", method=", ".join(names)) for edge, names in methods_at.items()
    ]
    details = {
        "layers": ", ".join(map(str, hidden_layers(section))),
        "light": ", ".join(map(str, light_layers(section))),
        "clay_fs": check.rival and check.rival.safety_factor,
    }
    scope: list[str] = []
    for diagnostic in check.remarks:
        listed = scope if diagnostic in get_args(OutsideScope) else warnings
        listed.append(words(f"check.remark.{diagnostic}", **details))
    return Explanation(ground, _reason(words, section, check), scope, warnings)


def _reason(words: Wording, section: Section, check: DesignCheck) -> str:
    slip = check.slips["fellenius"]
    if check.obstacle:
        reason = words(
            f"check.obstacle.{check.obstacle}",
            cv=section.clay_cv,
            found=slip.safety_factor,
            rival=check.rival and check.rival.safety_factor,
        )
        if check.obstacle == "clay_too_variable" and (section.clay_cv or 0) >= _REINVESTIGATE_CV:
            reason = words("check.reinvestigate", reason=reason)
        return reason
    row = words(f"value.ground.{check.ground}")
    if check.cv_below:
        row = words("check.clay_row", cv=section.clay_cv, limit=check.cv_below)
    required = check.required_safety_factor or 0.0
    # Enough decimals that a narrow miss does not print as two equal numbers.
    decimals = next((n for n in (3, 4, 5) if abs(slip.safety_factor - required) > 10**-n), 6)
    reason = words(
        f"check.{check.verdict}",
        found=f"{slip.safety_factor:.{decimals}f}",
        required=f"{required:.{decimals}f}",
        rule=words("check.by_factors" if check.factors else "check.by_single_factor", row=row),
    )
    if check.verdict == "met" and slip.edge == "floor":
        return words("check.on_floor", reason=reason)
    is_tiny = slip.edge == "search" and section.pass_through is None
    if check.verdict == "not_met" and (is_tiny or {"shallow", "strengthless"} & {*check.remarks}):
        return words("check.local", reason=reason)
    return words("check.at_edge", reason=reason) if slip.edge else reason


def circle_rows(check: DesignCheck) -> list[Row]:
    """The critical circles, with the columns of the view `slip_safety`."""
    return [{"method": method, **slip.as_row()} for method, slip in check.slips.items()]


def calculation_sheet(
    words: Wording, file_name: str, section: Section, check: DesignCheck, smallest_m: float
) -> bytes:
    """Give the PDF of a check."""
    from portcal.report import rendering
    from portcal.report.tables import day_in_japan

    return rendering.calculation_sheet(
        "slip_check",
        words,
        f"{__package__}.figures",
        file_name=file_name,
        date=day_in_japan(datetime.now(UTC)),
        checked=section,
        check=check,
        smallest_m=smallest_m,
        explanation=explain(words, section, check),
        circles=circle_rows(check),
        layers=[{"number": n, **vars(layer)} for n, layer in enumerate(section.layers, 1)],
        slices=slice_table(section, check.slips["fellenius"].circle),
    )
