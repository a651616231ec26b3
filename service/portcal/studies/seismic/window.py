"""The whole years of catalogue that count, and the mainshocks in them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from portcal.errors import InputError
from portcal.numerics.attenuation import Hypocentres
from portcal.studies.events import mainshocks_of
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.study import StudyWarning

# A year is thin with under this share of the median count of the ten years before it.
_THIN_SHARE = 0.25
SHORT_YEARS = 30


class TooFewEventsError(InputError):
    """The window cannot give each site its peaks."""


@dataclass(frozen=True)
class Window:
    """Whole UTC years. `mainshocks` are all the `events` if declustering is off."""

    first_year: int
    last_year: int
    events: pl.DataFrame
    mainshocks: pl.DataFrame

    @property
    def record_years(self) -> int:
        return self.last_year - self.first_year + 1

    @property
    def hypocentres(self) -> Hypocentres:
        columns = ("lat", "lon", "depth_km", "magnitude")
        return Hypocentres(*(self.mainshocks[name].to_numpy() for name in columns))

    def summary(self) -> pl.DataFrame:
        return self.events.select(
            first_year=self.first_year,
            last_year=self.last_year,
            events=pl.len(),
            mainshocks=self.mainshocks.height,
            last_event=pl.col("time").max(),
        )


def cut(events: pl.DataFrame, last_year: int | None, settings: SeismicSettings) -> Window:
    """Give the window up to `last_year` of events in time order, declustered inside it."""
    inside = events.filter(pl.col("year").is_between(settings.first_year, last_year or 0))
    kept = mainshocks_of(inside) if settings.decluster else inside
    if last_year is None or kept.height < settings.peaks:
        until = "" if last_year is None else f" to {last_year}"
        raise TooFewEventsError(
            f"Too few earthquakes: from {settings.first_year}{until} there are {kept.height} "
            f"{'mainshocks' if settings.decluster else 'events'} of magnitude "
            f"{settings.min_magnitude:g} or more, and seismic.peaks needs {settings.peaks}."
        )
    return Window(max(settings.first_year, events["year"][0]), last_year, inside, kept)


def find_warnings(window: Window, end: pl.DataFrame) -> Iterator[StudyWarning]:
    """Warn of a short record, and of years that lengthen it without being covered."""
    if window.record_years < SHORT_YEARS:
        yield StudyWarning("short_record", {"years": window.record_years})

    years = window.events["year"].to_numpy() - window.first_year
    counts = np.bincount(years, minlength=window.record_years)
    edges = np.flatnonzero(np.diff(counts == 0, prepend=False, append=False)) + window.first_year
    gaps = [(start, stop) for start, stop in edges.reshape(-1, 2).tolist() if stop - start > 1]
    if gaps:
        spans = ", ".join(f"{start}–{stop - 1}" for start, stop in gaps)
        yield StudyWarning("empty_years", {"years": spans})

    usual = float(np.median(counts[-11:-1])) if len(counts) > 1 else 0.0
    if counts[-1] < _THIN_SHARE * usual:
        details = {"year": window.last_year, "count": int(counts[-1]), "usual": round(usual)}
        yield StudyWarning("thin_last_year", details)

    if (asked := end["beyond_year"].item()) is not None:
        yield StudyWarning("as_of_beyond_catalogue", {"asked": asked, "year": window.last_year})
