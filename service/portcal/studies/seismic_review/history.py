"""Each zone's loads as they stood at the end of every year, and the earthquakes that moved them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from portcal.numerics.arrays import Floats, Integers
from portcal.studies.events import mainshocks_by_year
from portcal.studies.seismic import published, window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic_review import chain
from portcal.studies.study import Row, Tasks

BETA = 1.0

# An earthquake is named for a rise if it accounts for this much of it.
_NAMED_SHARE = 0.2
_COLUMNS = {
    "zone": pl.String,
    **dict.fromkeys(("year", "event", "port"), pl.Int64),
    **dict.fromkeys((*chain.QUANTITIES, "step", "event_step", "site_gal"), pl.Float64),
}


class Span(NamedTuple):
    """The years from `first_year` to the end of `past`, of a record that may begin earlier."""

    past: chain.Past
    record_begins: int
    first_year: int


def table(
    zones: Sequence[chain.Zone], record: window.Window, settings: SeismicSettings, tasks: Tasks
) -> pl.DataFrame:
    """Give `zone_history`. A year whose window holds too few earthquakes has NULL."""

    def span(first_year: int, last_year: int) -> Span:
        past = chain.past(zones, record.events, last_year, settings)
        return Span(past, record.first_year, max(first_year, published.LAST_YEAR))

    # The years before the last seldom change. The last needs the one before it for its step.
    last = record.last_year
    closed = [span(published.LAST_YEAR, last - 1)]
    [earlier] = tasks.map(yearly_loads, closed, label="history", cpu_seconds=0.4, cached=True)
    history = pl.concat([earlier, yearly_loads(span(last - 1, last)).filter(year=last)])
    return _described(history.sort("zone", "year"), zones, record.events)


def yearly_loads(span: Span) -> pl.DataFrame:
    """Give each zone's years, with the positions of the event and the port that they name."""
    events, settings = span.past.events, span.past.settings
    years = range(span.first_year, span.past.last_year + 1)
    if not years or events.is_empty():
        blank = [{"zone": zone.name, "year": year} for zone in span.past.zones for year in years]
        return pl.DataFrame(blank, _COLUMNS)

    # A later earthquake can turn a mainshock into a foreshock, so each year is declustered anew.
    is_past = events["year"].to_numpy() <= np.array(years)[:, None]
    counts = (mainshocks_by_year(events, years) if settings.decluster else is_past).astype(np.int64)
    counts[counts.sum(axis=1) < settings.peaks] = 0
    undeclustered = window.Window(span.record_begins, years[-1], events, events)
    rows = [
        row
        for zone in span.past.zones
        for row in _rows(zone, undeclustered, years, counts, settings)
    ]
    return pl.DataFrame(rows, _COLUMNS).fill_nan(None)


def _rows(
    zone: chain.Zone,
    record: window.Window,
    years: range,
    counts: Integers,
    settings: SeismicSettings,
) -> Iterator[Row]:
    # One peak more than is fitted, to stand in for an earthquake that is left out.
    with_spare = replace(settings, peaks=settings.peaks + 1)
    blocks = chain.replicate_peaks(zone, record, np.arange(counts.shape[1]), counts, with_spare)
    gal, causes = (np.concatenate(parts).swapaxes(0, 1) for parts in zip(*blocks, strict=True))
    event_years = record.mainshocks["year"].to_numpy()

    previous = np.nan
    for index, year in enumerate(years):
        row = {"zone": zone.name, "year": year}
        if not counts[index].any():
            previous = np.nan
            yield row
            continue
        record_years, fitted = year - record.first_year + 1, causes[index, :, :-1]
        new_events = np.unique(fitted[event_years[fitted] == year])
        peaks = _with_each_left_out(gal[index], causes[index], new_events)
        loads = chain.headline_loads(peaks, record_years, settings, BETA)
        factored = loads["factored_load"]
        step, event_steps = factored[0] / previous - 1, (factored[0] - factored[1:]) / previous
        row |= {quantity: values[0] for quantity, values in loads.items()} | {"step": step}

        if (named := _leading_event(step, event_steps)) is not None:
            shaking = np.where(causes[index] == new_events[named], gal[index], 0).max(axis=1)
            row |= {
                "event": new_events[named],
                "event_step": event_steps[named],
                "port": shaking.argmax(),
                "site_gal": shaking.max(),
            }
        previous = factored[0]
        yield row


def _with_each_left_out(gal: Floats, causes: Integers, events: Integers) -> Floats:
    """Give the peaks as they are, then without each event: ports × (1 + events) × peaks."""
    moves_up = np.cumsum(causes[:, None, :-1] == events[:, None], axis=-1) > 0
    without = np.where(moves_up, gal[:, None, 1:], gal[:, None, :-1])
    return np.concatenate([gal[:, None, :-1], without], axis=1)


def _leading_event(step: float, event_steps: Floats) -> int | None:
    """Give the position of the earthquake that did most of a rise, if one did enough of it."""
    parts = np.nan_to_num(event_steps)
    return int(parts.argmax()) if 0 < _NAMED_SHARE * step < parts.max(initial=0) else None


def _described(
    history: pl.DataFrame, zones: Sequence[chain.Zone], events: pl.DataFrame
) -> pl.DataFrame:
    """Put the names of each event and port in place of their positions."""
    ids = {zone.name: zone.ports["site_id"].to_list() for zone in zones}
    ports = [
        None if port is None else ids[zone][port] for zone, port in history["zone", "port"].rows()
    ]
    named = events.select(
        "event_id", event_time="time", event_magnitude="magnitude", event_place="place"
    ).select(pl.all().gather(history["event"]))
    return history.drop("event", "port").hstack([pl.Series("site_id", ports, pl.String), *named])
