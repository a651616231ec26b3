"""Our additions to the slip study: many circles, what the factors deliver, and their stability."""

from portcal.studies.slip_review import calculation
from portcal.studies.study import Study

STUDY = Study(
    name="slip_review",
    position=50,
    tables=(
        "slip_system_reliability",
        "slip_validation",
        "slip_validation_summary",
        "slip_leave_one_out",
    ),
    compute=calculation.compute,
    parent="slip",
    kinds=("section",),
    serious_warnings=("not_designed",),
)
