"""The slip study's part of a comparison of runs."""

from portcal.report.comparison.aspects import Aspect, StudyPart

_FACTORS = dict.fromkeys(("required_safety_factor", "gamma_s", "gamma_r", "gamma_model"), 2)

PART = StudyPart([Aspect("recalibrated_rows", "decisions", _FACTORS)])
