"""Whether to keep, watch or revise each zone's values in the reference edition. Our addition."""

from portcal.studies.editions import EDITION_TABLES
from portcal.studies.seismic_decisions import calculation, edition
from portcal.studies.study import Study

STUDY = Study(
    name="seismic_decisions",
    position=25,
    tables=(*EDITION_TABLES, "edition_ports"),
    select=calculation.select,
    compute=calculation.compute,
    parent="seismic",
    needs=("seismic_review",),
    follows=True,
    files=("sites.csv",),
    kinds=("earthquakes", "sites", "ruptures", "edition"),
    read_edition=edition.read,
    verdicts=("editions.verdicts", "report/seismic_decisions.verdicts"),
    subject_members="report/seismic_decisions.zone_ports",
    serious_warnings=("no_adopted_value", "other_target"),
    changed_inputs="report/changes.editions",
)
