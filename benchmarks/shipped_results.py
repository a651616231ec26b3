"""The results of the shipped data that the docs quote, by the queries in shipped_results.sql."""

import re
import tempfile
from pathlib import Path

from tabulate import tabulate

from benchmarks.hazard_agreement import ANALYSIS_YEAR
from benchmarks.measure import show
from portcal import Workspace, shipped

FIRST_RELEASE = {
    "seismic.max_magnitude": 10,
    "seismic.ruptures": False,
    "hazard.shipped_faults": False,
}


def captioned_queries() -> list[tuple[str, str]]:
    text = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    return re.findall(r"(?ms)^-- (.*?)\n(.*?);$", text)


def run_scenarios(workspace: Workspace) -> None:
    """The hazard's year is fixed, or its figures would move with the calendar."""
    for name, overrides in {
        "defaults": {},
        "long-run": {"hazard.occurrence": "long_run"},
        "first-release": FIRST_RELEASE,
    }.items():
        studies = ["hazard", "seismic_review"] if overrides is FIRST_RELEASE else ["hazard"]
        workspace.run(
            studies, as_of=ANALYSIS_YEAR, overrides=overrides, name=name, report=False, workers=1
        )


def main() -> None:
    ids = shipped.table("earthquakes_usgs_1900_2025.csv")["event_id"]
    for prefix in ("", "iscgem", "cent"):
        show(f"shipped earthquakes with the id {prefix}*", ids.str.starts_with(prefix).sum(), "")
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(scratch)
        workspace.run(report=False, workers=1)
        run_scenarios(workspace)
        for caption, query in captioned_queries():
            answer = workspace.sql(query)
            print(f"\n{caption}\n{tabulate(answer.rows(), answer.columns, floatfmt='.6g')}")


if __name__ == "__main__":
    main()
