"""The piers' factors move with the hazard, but not always most where the hazard did."""

from portcal.report.outline import Difference
from portcal.studies.hazard import causes as hazard_causes
from portcal.studies.study import Row


def changed_inputs(difference: Difference) -> list[Row]:
    cities = difference.rows("report/frame.most_moved")
    return hazard_causes.changed_inputs(difference, cities[0]["site_id"] if cities else None)
