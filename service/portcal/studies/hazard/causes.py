"""Which sources and catalogues moved the hazard between two runs, the weightiest first.

Rates are stored by kind of source, not by source. So the kinds are weighed by how far each changed
its rate at the city that moved most, and within a kind the weight goes to a source that leads
there, or else to the nearest.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.report.outline import Difference
from portcal.studies.hazard.names import source_names
from portcal.studies.study import Row

_NEAR_DEG = 2.0
_Listing = Mapping[tuple[str, bool], Row]  # by id, and whether it is shipped


class _Candidate(NamedTuple):
    """A cause, the kind of source that it changes, and its claim to that kind's weight."""

    kind: str
    claim: tuple[float, ...]
    inputs: list[Row]


def changed_inputs(difference: Difference, site_id: str | None = None) -> list[Row]:
    """Weigh the causes at this city, or else at the one whose hazard moved most."""
    cities = difference.rows("report/hazard.most_moved")
    city = next((row for row in cities if site_id in (None, row["site_id"])), None)
    candidates = [*_sources(difference, city), *_catalogues(difference, city)]
    candidates.sort(key=lambda candidate: candidate.claim, reverse=True)
    unclaimed = dict(city or {})
    weighed = [(unclaimed.pop(candidate.kind, 0), candidate) for candidate in candidates]
    weighed.sort(key=lambda pair: -pair[0])
    return [row for _, candidate in weighed for row in candidate.inputs]


def _sources(difference: Difference, city: Row | None) -> Iterator[_Candidate]:
    listed = difference.rows("report/hazard.both_sources")
    before, after = (
        {(row["source_id"], row["is_shipped"]): row for row in listed if row["is_after"] == side}
        for side in (False, True)
    )
    for changed in difference.rows("report/hazard.changed_sources"):
        key = changed["source_id"], changed["is_shipped"]
        used = [side[key] for side in (before, after) if _status(side, key) == "used"]
        if not used:
            continue
        source = used[-1]
        change = "revised" if len(used) == 2 else "added" if source["is_after"] else "removed"
        own, other = (after, before) if source["is_after"] else (before, after)
        displaced = [
            other[rival]
            for rival, row in own.items()
            if source["listed_id"] in row["replaced_by"]
            and (row["status"], _status(other, rival)) == ("set_aside", "used")
        ]
        leads = bool(city and any(city["site_id"] in row["leads"] for row in (*used, *displaced)))
        name_en, name_ja = source_names(source["source_id"], source["name"])
        aside = [source_names(row["source_id"], row["name"]) for row in displaced]
        told = {
            "kind": "source",
            "change": change,
            "subject": source["source_id"],
            "name_en": name_en,
            "name_ja": name_ja,
            "set_aside_en": [name for name, _ in aside],
            "set_aside_ja": [name for _, name in aside],
        }
        nearest = _degrees(changed["lat"], changed["lon"], city).min(initial=np.inf)
        inputs = [told | {"ingest_id": ingest_id} for ingest_id in changed["ingest_ids"]]
        yield _Candidate(source["kind"], (leads, -nearest), inputs)


def _catalogues(difference: Difference, city: Row | None) -> Iterator[_Candidate]:
    """Area rates count earthquakes, so a file's claim is how many it has near the city."""
    for file in difference.rows("report/hazard.changed_catalogues"):
        degrees = _degrees(file.pop("lat"), file.pop("lon"), city)
        told = file | {"kind": "catalogue", "subject": "", "name_en": "", "name_ja": ""}
        yield _Candidate("area", (0, (degrees < _NEAR_DEG).sum(), len(degrees)), [told])


def _status(listing: _Listing, key: tuple[str, bool]) -> str | None:
    return listing[key]["status"] if key in listing else None


def _degrees(lat: Sequence[float] | None, lon: Sequence[float] | None, city: Row | None) -> Floats:
    """Give rough distances from the city, which serve only to rank."""
    if not (city and lat and lon):
        return np.empty(0)
    east = (np.array(lon) - city["lon"]) * np.cos(np.radians(city["lat"]))
    return np.hypot(np.array(lat) - city["lat"], east)
