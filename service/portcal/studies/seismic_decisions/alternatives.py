"""What each run's reference edition achieves at the ports, for a comparison of runs."""

from collections.abc import Iterator

from portcal.report.comparison.aspects import MEMBERS, Aspect, RunQuery, StudyPart
from portcal.wording import Wording


def effects(rows: RunQuery, words: Wording) -> Iterator[str]:
    """Name every port that is past its adopted load, those of the what-if's earthquakes first."""
    if found := rows("compare/seismic_decisions.exceeded_in_what_if"):
        ports = {row["is_laid_over"]: row["names"] or [] for row in found}
        for key, names in {"own": ports.get(True), "stored": ports.get(False)}.items():
            if names:
                yield words(f"effect.{key}", count=len(names), names=words("comma").join(names))
            elif key == "own":
                yield words("effect.none")


_INDEX = {"target_beta": 2, "exceedance_percent": 0}

PART = StudyPart(
    [
        Aspect("zone_reliability", "reliability", {"ports": 0, "median_beta": 2, **_INDEX}),
        Aspect("port_reliability", "reliability", {"zone": None, "beta": 2, **_INDEX}, "data"),
        Aspect("short_ports", "shortfalls", MEMBERS),
        Aspect("exceeded_ports", "shortfalls", MEMBERS),
    ],
    effects,
)
