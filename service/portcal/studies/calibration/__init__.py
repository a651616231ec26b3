"""Partial factors for limit states that users define, each in a problem file. Our addition."""

from portcal.studies.calibration import calculation, loads
from portcal.studies.calibration.causes import CalibrationCauses
from portcal.studies.study import Study

STUDY = Study(
    name="calibration",
    position=90,
    tables=(
        "calibration_problems",
        "calibration_loads",
        "calibration_groups",
        "calibration_factors",
        "calibration_cases",
        "calibration_design_points",
        "calibration_checks",
    ),
    select=calculation.select,
    compute=calculation.compute,
    needs=("seismic", "wind_wave"),
    needs_for=loads.studies_needed,
    kinds=("calibration", "earthquakes", "sites", "ruptures", "wind", "waves"),
    kinds_used="report/calibration.kinds",
    causes=CalibrationCauses,
    changed_inputs="report/calibration.changed_inputs",
    verdicts=("report/calibration.verdicts",),
    failures=("not_solved", "no_loads"),
    serious_warnings=("form_far_off", "weakly_separated", "factor_changed_sign", "fails_today"),
)
