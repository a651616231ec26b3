"""Whether to keep, watch or revise each row of the adopted slip factors. Our addition."""

from portcal.studies.editions import EDITION_TABLES
from portcal.studies.slip_decisions import calculation
from portcal.studies.study import Study

STUDY = Study(
    name="slip_decisions",
    position=55,
    tables=EDITION_TABLES,
    select=calculation.select,
    compute=calculation.compute,
    parent="slip",
    needs=("slip_review",),
    follows=True,
    kinds=("section", "edition"),
    read_edition=calculation.read_edition,
    verdicts=("editions.verdicts", "report/slip_decisions.findings"),
    changed_inputs="report/changes.editions",
)
