"""Area sources from the earthquakes in the database, and the tables that describe their fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from portcal.errors import InputError
from portcal.numerics.hazard import recurrence, seismicity
from portcal.numerics.hazard.area import AreaCells
from portcal.studies.events import mainshocks_of
from portcal.studies.study import StudyWarning, Tables

_DAYS_PER_YEAR = 365.2425
_COLUMNS = {
    "hazard_recurrence": [
        "mainshocks",
        "annual_rate",
        "b_value",
        "b_standard_error",
        "max_magnitude",
    ],
    "hazard_completeness": ["min_magnitude", "first_year", "observed_years", "mainshocks"],
    "hazard_magnitude_rates": ["magnitude", "observed_rate", "fitted_rate"],
}


@dataclass(frozen=True)
class Catalogue:
    events: pl.DataFrame
    mainshock_count: int
    observation: recurrence.ObservationPeriod
    groups: dict[str, seismicity.Seismicity]

    def cells(self, cell_deg: float = seismicity.CELL_DEG) -> AreaCells:
        return seismicity.area_cells(list(self.groups.values()), cell_deg)


def check(events: pl.DataFrame) -> None:
    if events.is_empty() or (events["time"][-1] - events["time"][0]).days < 2 * _DAYS_PER_YEAR:
        raise InputError(
            "Too few earthquakes: the hazard study needs two years or more of catalogue, "
            f"with magnitudes from {recurrence.MIN_MAGNITUDE:g}."
        )


def mainshocks(events: pl.DataFrame) -> seismicity.Mainshocks:
    time = pl.col("time")
    # From each new year, so that a complete period begins on the day that its year does.
    new_year = time.dt.truncate("1y")
    year_share = (time - new_year) / (new_year.dt.offset_by("1y") - new_year)
    kept = mainshocks_of(events).with_columns(year=time.dt.year() + year_share)
    columns = ("year", "lat", "lon", "depth_km", "magnitude")
    return seismicity.Mainshocks(*(kept[name].to_numpy() for name in columns))


def fit(events: pl.DataFrame) -> Catalogue:
    """Decluster events in time order, and fit the law of each group of depths."""
    kept = mainshocks(events)
    observation = recurrence.observation_period(kept.year)
    try:
        return Catalogue(
            events, len(kept.year), observation, seismicity.fit_seismicity(kept, observation)
        )
    except ValueError as error:
        raise InputError(f"Too few earthquakes for the hazard study: {error}.") from None


def summary(catalogue: Catalogue) -> pl.DataFrame:
    return catalogue.events.select(
        first_event=pl.col("time").min(),
        last_event=pl.col("time").max(),
        events=pl.len(),
        mainshocks=catalogue.mainshock_count,
        counted_mainshocks=sum(len(group.lat) for group in catalogue.groups.values()),
    )


def tables(catalogue: Catalogue) -> Tables:
    laws, periods, rates = [], [], []
    edges = seismicity.magnitude_edges()
    for name, group in catalogue.groups.items():
        law = group.recurrence
        fitted = np.cumsum(group.annual_rates(edges).sum(axis=0)[::-1])[::-1]
        top = float(group.max_magnitude.max())
        laws.append((name, len(group.lat), law.annual_rate, law.b_value, law.b_standard_error, top))
        periods += [(name, *period) for period in law.periods]
        # Half of the earthquakes rounded to a magnitude lie above it.
        weights = np.heaviside(recurrence.binned(group.magnitude) - edges[:-1, None], 0.5)
        for magnitude, seen, due in zip(edges, weights @ law.event_rates, fitted, strict=False):
            is_complete = magnitude >= law.periods[0].min_magnitude
            rates.append((name, float(magnitude), float(seen) if is_complete else None, float(due)))

    found: list[list[Any]] = [laws, periods, rates]
    return {
        name: pl.DataFrame(rows, ["depth_group", *_COLUMNS[name]], orient="row")
        for name, rows in zip(_COLUMNS, found, strict=True)
    }


def find_warnings(catalogue: Catalogue) -> Iterator[StudyWarning]:
    observation = catalogue.observation
    thin_end = (
        [] if observation.thin_until is None else [(observation.last_year, observation.thin_until)]
    )
    if gaps := [*observation.gaps, *thin_end]:
        spans = ", ".join(f"{_month(begin)} – {_month(end)}" for begin, end in gaps)
        yield StudyWarning("silences", {"spans": spans})
    for name in seismicity.DEPTH_GROUPS:
        group = catalogue.groups.get(name)
        if group is None:
            yield StudyWarning(f"no_{name}_sources", {})
        elif group.recurrence.b_standard_error is None:
            details = {"count": len(group.lat), "b_value": group.recurrence.b_value}
            yield StudyWarning(f"assumed_{name}_slope", details)


def _month(year: float) -> str:
    return f"{int(year)}-{int(year % 1 * 12) + 1:02d}"
