"""Steel portal-frame piers (Kitahara, Kajita and Kishi): partial factors against local buckling."""

from portcal.studies.frame import calculation, causes
from portcal.studies.frame.comparison import compare
from portcal.studies.frame.settings import FrameSettings
from portcal.studies.hazard.published import PAPER
from portcal.studies.study import Study

STUDY = Study(
    name="frame",
    position=80,
    tables=(
        "frame_loads",
        "frame_partial_factors",
        "frame_designs",
        "frame_printed_factors",
        "frame_assumptions",
    ),
    compute=calculation.compute,
    compare=compare,
    settings=FrameSettings,
    needs=("hazard",),
    files=("cities.csv", PAPER.files),
    kinds=("earthquakes", "faults"),
    changed_inputs=causes.changed_inputs,
    serious_warnings=("no_acceleration",),
)
