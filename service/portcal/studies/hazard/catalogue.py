"""Area sources from the earthquakes in the database, and the tables that describe their fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from portcal.errors import InputError
from portcal.numerics.hazard import recurrence, seismicity
from portcal.numerics.hazard.area import AreaCells
from portcal.studies.events import mainshocks_of
from portcal.studies.study import StudyWarning, Tables

_DAYS_PER_YEAR = 365.2425


@dataclass(frozen=True)
class Catalogue:
    events: pl.DataFrame
    mainshock_count: int
    clock: recurrence.Clock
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
    clock = recurrence.catalogue_clock(kept.year)
    try:
        return Catalogue(events, len(kept.year), clock, seismicity.fit_seismicity(kept, clock))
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
        periods += [
            (name, each.min_magnitude, each.first_year, each.observed_years, each.events)
            for each in law.periods
        ]
        # Half of the earthquakes rounded to a magnitude lie above it.
        weights = np.heaviside(recurrence.binned(group.magnitude) - edges[:-1, None], 0.5)
        for magnitude, seen, due in zip(edges, weights @ law.event_rates, fitted, strict=False):
            is_complete = magnitude >= law.periods[0].min_magnitude
            rates.append((name, float(magnitude), float(seen) if is_complete else None, float(due)))

    return {
        "hazard_recurrence": _frame(
            laws,
            mainshocks=int,
            annual_rate=float,
            b_value=float,
            b_standard_error=float,
            max_magnitude=float,
        ),
        "hazard_completeness": _frame(
            periods, min_magnitude=float, first_year=int, observed_years=float, mainshocks=int
        ),
        "hazard_magnitude_rates": _frame(
            rates, magnitude=float, observed_rate=float, fitted_rate=float
        ),
    }


def _frame(rows: Sequence[tuple[object, ...]], **columns: type[int | float]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=[("depth_group", str), *columns.items()], orient="row")


def find_warnings(catalogue: Catalogue) -> Iterator[StudyWarning]:
    clock = catalogue.clock
    thin_end = [] if clock.thin_until is None else [(clock.last_year, clock.thin_until)]
    if silences := [*clock.silences, *thin_end]:
        spans = ", ".join(f"{_month(begin)} – {_month(end)}" for begin, end in silences)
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
