"""Faults of a catalogue that show only beside the stored one. Each check refuses or warns."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count as count_from

import numpy as np
import polars as pl

from portcal.ingest.earthquakes.matching import UNLIKE_MAGNITUDES, WINDOW_KM, neighbours
from portcal.ingest.earthquakes.records import label, largest
from portcal.ingest.source import Source
from portcal.numerics.arrays import Integers

LATITUDES, LONGITUDES = (22.0, 47.0), (122.0, 150.0)  # where the seismic study counts earthquakes
IN_REGION = pl.col("lat").is_between(*LATITUDES) & pl.col("lon").is_between(*LONGITUDES)
REGION = "{:g}-{:g} N, {:g}-{:g} E".format(*LATITUDES, *LONGITUDES)

_COUNTED_MAGNITUDE = 5.0
_LARGE_MAGNITUDE = 6.5
_LARGEST_KNOWN_MAGNITUDE = 9.6  # Chile, 1960
_CONCLUSIVE_MATCHES = 3
_CHANCE_SHARE = 0.001  # of a catalogue's records, more than match at a wrong hour by chance
_THIN_SHARE = 0.25
_REFERENCE_YEARS = 10
# A clock error shows as look-alikes on many days that all lag alike, far more than at lags nearby.
_LONGEST_LAG_SECONDS = 2 * 3600 + 600
_SAME_LAG_SECONDS, _NEARBY_LAG_SECONDS = 20, 600
_LEAST_DAYS, _LEAST_CONTRAST = 8, 6


def check_zone(
    source: Source, new: pl.DataFrame, matched: pl.DataFrame, known: pl.DataFrame
) -> list[str]:
    """Refuse times in the wrong zone, which would count each earthquake twice or misplace it."""
    is_moved = (pl.col("time") - pl.col("time_known")).abs() > timedelta(hours=8)  # paired by id
    suspects = pl.concat([new, matched.filter(is_moved).select(new.columns)])
    total = new.height + matched.height
    for hours, way, zone in [(9, "earlier", "UTC"), (-9, "later", "JST")]:
        duplicates = _with_duplicates(suspects, known, timedelta(hours=hours), seconds=60)
        if (
            duplicates.height <= total - suspects.height
            or duplicates.height < _CHANCE_SHARE * total
        ):
            continue
        first, flag = duplicates.row(0, named=True), source.options.timezone
        finding = (
            f"{duplicates.height:,} of the {total:,} records match stored earthquakes "
            f"but for being nine hours {way}, such as {label(first)}."
        )
        if first["has_zone"] or (flag and duplicates.height < _CONCLUSIVE_MATCHES):
            return [f"{finding} If the zone of either is wrong, retract its ingest."]
        cure = f"If the file's times are in {zone}, say --timezone {zone}."
        if not flag and duplicates.height < _CONCLUSIVE_MATCHES:
            cure += " If they are right as Japan time, say --timezone JST."
        cure += " If the stored ones are wrong, retract their ingest first."
        raise source.error(f"{finding} {cure}", line=first["line"])
    return []


def check_clock(new: pl.DataFrame, unmatched: pl.DataFrame) -> list[str]:
    """Warn of times that are off by minutes or an hour, which store each earthquake twice."""
    counted = new.filter(pl.col("magnitude") >= _COUNTED_MAGNITUDE).with_row_index("row")
    if counted.height < _LEAST_DAYS:
        return []
    pairs = neighbours(counted, unmatched, _LONGEST_LAG_SECONDS).join(counted, on="row")
    groups = list(_lagging_alike(pairs.filter(pl.col("magnitude_gap") <= UNLIKE_MAGNITUDES)))
    if not groups:
        return []

    def described(duplicates: pl.DataFrame) -> str:
        lag = np.median(duplicates["seconds_late"])
        first, last = np.quantile(duplicates["time"].dt.year(), [0.05, 0.95], method="nearest")
        years = first if first == last else f"{first}-{last}"
        way = "later" if lag > 0 else "earlier"
        return f"{duplicates['row'].n_unique():,} by {abs(lag):,.0f} s {way} (mostly {years})"

    return [
        "Some of the new earthquakes match stored ones but for a steady lag: "
        f"{', '.join(map(described, groups))}. One of the two clocks is wrong, so these are stored "
        "twice and inflate the loads. Retract the faulty file and mend its times. "
        f"{largest(pl.concat(groups))}."
    ]


def check_dates_alone(
    source: Source, new: pl.DataFrame, counted: pl.DataFrame, known: pl.DataFrame
) -> list[str]:
    """A record with no time of day cannot be matched, so it must not resemble a stored event.

    `counted` are those of the `new` records that count beside the stored ones.
    """
    is_undated = ~pl.col("has_clock")
    undated = new.filter(is_undated)
    # From noon, 21 hours reach both ends of that day, in Japan time or in UTC.
    duplicates = _with_duplicates(
        counted.filter(is_undated), known, timedelta(hours=12), seconds=21 * 3600
    )
    if duplicates.height:
        raise source.error(
            "has a date but no time of day, and a like earthquake is stored for about that day. "
            "Give its time, so that it is not counted twice.",
            line=duplicates["line"][0],
        )
    if undated.is_empty():
        return []
    return [f"{undated.height:,} of the records have no time of day, and are placed at midnight."]


def check_doubles(new: pl.DataFrame, unmatched: pl.DataFrame) -> list[str]:
    """Warn of large earthquakes that two agencies may have placed too far apart to be matched."""
    large = new.filter(pl.col("magnitude") >= _LARGE_MAGNITUDE)
    duplicates = _with_duplicates(large, unmatched, timedelta(), seconds=120, km=300)
    if duplicates.is_empty():
        return []
    return [
        f"{duplicates.height:,} of the new earthquakes of M {_LARGE_MAGNITUDE:g} or more may be "
        "stored already: each lies within two minutes and 300 km of a like one, but not close "
        f"enough to be matched with it. {largest(duplicates)}."
    ]


def check_agencies(records: pl.DataFrame) -> list[str]:
    """Warn of a file that seems to list an earthquake once for each agency."""
    named = records.drop_nulls("agency").with_row_index("row")
    if named["agency"].n_unique() < 2:
        return []
    near = neighbours(named, named.with_columns(event_id="row")).filter(pl.col("cost") < 1)
    agency = named["agency"]
    of_two_agencies = near.filter(agency.gather(near["row"]) != agency.gather(near["event_id"]))
    if (doubled := named.join(of_two_agencies, on="row", how="semi")).is_empty():
        return []
    return [
        f"{doubled.height:,} of the records lie close to another agency's record in this file. "
        "Two records of one file are always two earthquakes: if these are not, retract the file "
        f"and ingest each agency's records apart. {largest(doubled)}."
    ]


def check_magnitudes(records: pl.DataFrame) -> list[str]:
    """Some catalogues write 9.9 for a magnitude that is not known."""
    if (vast := records.filter(pl.col("magnitude") > _LARGEST_KNOWN_MAGNITUDE)).is_empty():
        return []
    return [
        f"{vast.height:,} of the records exceed M {_LARGEST_KNOWN_MAGNITUDE:g}, the largest ever "
        f"observed. If that is a code for no value, retract the file. {largest(vast)}."
    ]


def check_coverage(new: pl.DataFrame, events: pl.DataFrame, closes_gap: bool = False) -> list[str]:
    """Warn of years that the file adds to the record without covering them.

    `closes_gap` is for a scenario, which leaves out the empty years after the record.
    """
    before, added = _counted_years(events), _counted_years(new)
    if not before or not added:
        return []
    first, last = min(before), max(before)
    end = max(added)
    if closes_gap:
        this_year = datetime.now(UTC).year
        end = next(y for y in count_from(last) if y + 1 not in added or y >= this_year)
    warnings = []
    for years, beside in [
        (range(min(added), first), range(first, first + _REFERENCE_YEARS)),
        (range(last + 1, end + 1), range(last + 1 - _REFERENCE_YEARS, last + 1)),
    ]:
        count = sum(added.get(year, 0) for year in years)
        usual = sum(before.get(year, 0) for year in beside) / _REFERENCE_YEARS
        empty = {year for year in years if year not in added}
        has_gap = any(year + 1 in empty for year in empty)
        if has_gap or (len(years) > 1 and count < _THIN_SHARE * usual * len(years)):
            warnings.append(
                f"The file lengthens the record by {years[0]}-{years[-1]} but does not cover those "
                f"{len(years)} years: it has {count:,} of M {_COUNTED_MAGNITUDE:g} or more in "
                f"them, against {usual:.1f} a year in the stored years beside them, and none in "
                f"{len(empty)}. A study that includes them (see seismic.first_year) takes them for "
                "quiet years and understates the loads."
            )
    return warnings


def _lagging_alike(pairs: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Give each group of pairs whose common lag is no accident of an aftershock sequence."""
    pairs = pairs.sort("seconds_late", "row")
    lags = pairs["seconds_late"].to_numpy()

    def within(seconds: float) -> Integers:
        return lags.searchsorted(lags + seconds, "right") - lags.searchsorted(lags - seconds)

    alike = within(_SAME_LAG_SECONDS)
    by_chance = (within(_NEARBY_LAG_SECONDS) - alike) * _SAME_LAG_SECONDS / _NEARBY_LAG_SECONDS
    peaks = pairs.filter((alike >= _LEAST_DAYS) & (alike > _LEAST_CONTRAST * by_chance))
    peak = (pl.col("seconds_late").diff() > _SAME_LAG_SECONDS).fill_null(False).cum_sum()
    for _, duplicates in peaks.group_by(peak=peak, maintain_order=True):
        if duplicates["time"].dt.date().n_unique() >= _LEAST_DAYS:
            yield duplicates


def _with_duplicates(
    records: pl.DataFrame,
    known: pl.DataFrame,
    shift: timedelta,
    seconds: float,
    km: float = WINDOW_KM,
) -> pl.DataFrame:
    """Give the records that, shifted in time, lie near a stored one of much the same size."""
    numbered = records.with_row_index("row")
    if numbered.is_empty():
        return numbered
    near = neighbours(numbered.with_columns(pl.col("time") + shift), known, seconds, km)
    alike = near.filter(pl.col("magnitude_gap") <= UNLIKE_MAGNITUDES)
    return numbered.join(alike, on="row", how="semi", maintain_order="left")


def _counted_years(events: pl.DataFrame) -> dict[int, int]:
    counted = events.select("time", "lat", "lon", "magnitude").filter(
        pl.col("magnitude") >= _COUNTED_MAGNITUDE, IN_REGION
    )
    return dict(counted["time"].dt.year().value_counts().iter_rows())
