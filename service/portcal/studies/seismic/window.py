"""The whole years of catalogue that count, and the mainshocks in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from portcal.errors import InputError
from portcal.numerics import attenuation
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.attenuation.relation import Predictors
from portcal.numerics.geodesy import great_circle_km
from portcal.numerics.rupture_distance import rupture_km
from portcal.studies.events import mainshocks_of
from portcal.studies.seismic import ruptures
from portcal.studies.seismic.settings import DEFAULT_FIRST_YEAR, SeismicSettings
from portcal.studies.study import StudyWarning

# A year is thin with under this share of the median count of the ten years before it.
_THIN_SHARE = 0.25
SHORT_YEARS = 30
# Site-event pairs held at once: small enough to stay in the processor's cache.
_PAIRS_PER_BLOCK = 100_000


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

    @cached_property
    def _planes(self) -> list[tuple[int, list[dict[str, float]]]]:
        return list(ruptures.of_events(self.mainshocks))

    def accelerations_gal(
        self, lat_deg: Floats, lon_deg: Floats, settings: SeismicSettings
    ) -> Floats:
        """Give the median acceleration of every mainshock (columns) at every site (rows).

        The magnitude saturates in the relation alone: a disc keeps the radius of the true one.
        """
        lat, lon, depth_km, magnitude = (
            self.mainshocks[name].to_numpy() for name in ("lat", "lon", "depth_km", "magnitude")
        )
        epicentral_km = great_circle_km(lat_deg[:, None], lon_deg[:, None], lat, lon)
        distance_km = attenuation.source_distance_km(
            magnitude, epicentral_km, depth_km, settings.source
        )
        if settings.uses_ruptures:
            for position, planes in self._planes:
                distance_km[:, position] = rupture_km(planes, lat_deg, lon_deg)
        at = Predictors(np.minimum(magnitude, settings.max_magnitude), distance_km, depth_km)
        return attenuation.median_gal(at, settings.relation)

    def top_accelerations(
        self, lat_deg: Floats, lon_deg: Floats, count: int, settings: SeismicSettings
    ) -> tuple[Floats, Integers]:
        """Give each site's `count` largest accelerations, largest first, and their mainshocks."""
        largest_gal = np.empty((len(lat_deg), count))
        causes = np.empty((len(lat_deg), count), dtype=np.int64)
        sites_per_block = max(8, _PAIRS_PER_BLOCK // self.mainshocks.height)
        for start in range(0, len(lat_deg), sites_per_block):
            block = slice(start, start + sites_per_block)
            gal = self.accelerations_gal(lat_deg[block], lon_deg[block], settings)
            kept = np.argpartition(gal, -count, axis=1)[:, -count:]
            kept_gal = np.take_along_axis(gal, kept, axis=1)
            ranking = np.lexsort((kept, -kept_gal), axis=1)
            largest_gal[block] = np.take_along_axis(kept_gal, ranking, axis=1)
            causes[block] = np.take_along_axis(kept, ranking, axis=1)
        return largest_gal, causes

    def summary(self) -> pl.DataFrame:
        return self.events.select(
            first_year=self.first_year,
            last_year=self.last_year,
            events=pl.len(),
            mainshocks=self.mainshocks.height,
            last_event=pl.col("time").max(),
        )


def cut(events: pl.DataFrame, last_year: int | None, settings: SeismicSettings) -> Window:
    """Give the window up to `last_year` of events in time order, declustered inside it.

    The events may have the columns `planes` and `declared_first_year`, so that every cut of them
    keeps their ruptures and begins in the same year.
    """
    declared = _declared_year(events)
    earliest = _earliest_year(declared, settings)
    inside = events.filter(pl.col("year").is_between(earliest, last_year or 0))
    kept = mainshocks_of(inside) if settings.decluster else inside
    if last_year is None or kept.height < settings.peaks:
        until = "" if last_year is None else f" to {last_year}"
        raise TooFewEventsError(
            f"Too few earthquakes: from {earliest}{until} there are {kept.height} "
            f"{'mainshocks' if settings.decluster else 'events'} of magnitude "
            f"{settings.min_magnitude:g} or more, and seismic.peaks needs {settings.peaks}."
        )
    covered_from = min(events["year"][0], declared or last_year)
    return Window(max(earliest, covered_from), last_year, inside, kept)


def _declared_year(events: pl.DataFrame) -> int | None:
    has_column = "declared_first_year" in events.columns and events.height
    return events["declared_first_year"][0] if has_column else None


def _earliest_year(declared: int | None, settings: SeismicSettings) -> int:
    """Every portcal.toml starts with the default, so only another year is the user's own choice."""
    if declared is not None and settings.first_year == DEFAULT_FIRST_YEAR:
        return min(declared, DEFAULT_FIRST_YEAR)
    return settings.first_year


def find_start_warnings(window: Window, settings: SeismicSettings) -> Iterator[StudyWarning]:
    """Say which rules, where the setting and a catalogue's declared first year disagree."""
    declared = _declared_year(window.events)
    if declared is not None and declared < settings.first_year:
        code = "declaration_rules" if window.first_year == declared else "first_year_rules"
        yield StudyWarning(code, {"declared": declared, "setting": settings.first_year})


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
    if counts[-1] < _THIN_SHARE * usual and not end["is_invented"].item():
        details = {"year": window.last_year, "count": int(counts[-1]), "usual": round(usual)}
        yield StudyWarning("thin_last_year", details)

    if (asked := end["beyond_year"].item()) is not None:
        yield StudyWarning("as_of_beyond_catalogue", {"asked": asked, "year": window.last_year})
