"""What the reader of the slip study must be warned of."""

import math
from collections.abc import Iterator, Mapping, Sequence

from portcal.numerics.arrays import Floats
from portcal.numerics.slip import Section
from portcal.numerics.slip.diagnostics import OutsideScope, outside_scope
from portcal.numerics.slip.partial_factors import TARGET_SAFETY_FACTORS
from portcal.studies.slip.calibration import Sampled
from portcal.studies.slip.searches import SearchResult
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.study import StudyWarning

FEW_FAILURES = 400  # a sampling error of 5 %
_NOTES_MULTIPLIERS = (0.93, 1.15)  # to a safety factor of 1.25, in its section 2.4
_FAR = 1.25  # times beyond either end
_REPORTED_MULTIPLIERS = {"E": 1.50}  # the report explains it, and nobody could act on a warning


def uncovered(section: Section) -> OutsideScope | None:
    """What keeps a section out of the calibration. A given surface changes no circle."""
    return next((cause for cause in outside_scope(section) if cause != "given_surface"), None)


def of_sections(
    sections: Mapping[str, Section], searched: Mapping[str, SearchResult]
) -> Iterator[StudyWarning]:
    sliding = {name: result for name, result in searched.items() if result.slips}
    affected = {
        "no_circle": [name for name in searched if name not in sliding],
        "not_adjustable": [name for name, result in sliding.items() if not result.adjustments],
        "at_edge": [name for name, result in sliding.items() if _is_at_edge(result)],
        "outside_scope": [name for name, section in sections.items() if uncovered(section)],
        "far_multiplier": [
            f"{name} (×{found.multiplier:.2f})"
            for name, result in sliding.items()
            for found in result.adjustments
            if found.slip.safety_factor == TARGET_SAFETY_FACTORS[0]
            and _is_far(name, found.multiplier)
        ],
        "other_way": [
            f"{name} ({result.other_way.safety_factor:.2f})"
            for name, result in sliding.items()
            if result.other_way
        ],
        "local_slip": [
            f"{name} ({result.local.safety_factor:.2f})"
            for name, result in sliding.items()
            if result.local
        ],
    }
    for code, names in affected.items():
        if names:
            yield StudyWarning(code, {"sections": ", ".join(names)})


def of_calibration(
    sampled: Mapping[str, Sampled],
    members: Sequence[str],
    target_pfs: Floats | None,
    settings: SlipSettings,
) -> Iterator[StudyWarning]:
    if settings.target_fs != TARGET_SAFETY_FACTORS[0]:
        yield StudyWarning("other_target", {"target_fs": settings.target_fs})
    if not members:
        yield StudyWarning("no_calibration", {})
    if unseen := [name for name, section in sampled.items() if not section.pf.all()]:
        yield StudyWarning("no_failures", {"sections": ", ".join(unseen)})
    if sampled and target_pfs is not None:
        failures = round(target_pfs[0] * settings.samples)
        if failures < FEW_FAILURES:
            yield StudyWarning("few_samples", {"failures": failures})


def _is_at_edge(result: SearchResult) -> bool:
    """Whether a circle that the calibration rests on is. The others are marked in tables."""
    slips = [result.slips["fellenius"], *(found.slip for found in result.adjustments)]
    return any(slip.edge for slip in slips)


def _is_far(name: str, multiplier: float) -> bool:
    if math.isclose(multiplier, _REPORTED_MULTIPLIERS.get(name, 0), rel_tol=0.01):
        return False
    return not _NOTES_MULTIPLIERS[0] / _FAR <= multiplier <= _NOTES_MULTIPLIERS[1] * _FAR
