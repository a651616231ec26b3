"""The seismic study's part of a comparison of runs."""

from collections.abc import Iterator

from portcal.report.comparison.aspects import Aspect, RunQuery, StudyPart
from portcal.wording import Wording


def effects(rows: RunQuery, words: Wording) -> Iterator[str]:
    for event in rows("compare/seismic.broken_source"):
        yield words(f"effect.broken_source.{event['variant']}", **event)
    for record in rows("compare/seismic.closed_gap"):
        yield words("effect.closed_gap", **record)


PART = StudyPart(
    [
        Aspect(
            "broken_source",
            "differences",
            {"source_id": None, "magnitude": 2, "day": None, "status": None},
        ),
        Aspect("record", "differences", {"first_year": 0, "last_year": 0}),
        Aspect("computed_zones", "decisions", {"mean": 3, "load_factor": 2, "factored_load": 3}),
        Aspect(
            "port_design",
            "design",
            {
                "zone": None,
                "factored_load": 3,
                "indicated_load": 3,
                "load_to_print": 2,
                "computed_load": 3,
                "design_coefficient": 2,
            },
            joins_alike=True,
        ),
    ],
    effects,
)
