"""From the inputs of the hazard study to its tables, headlines and warnings."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import polars as pl

from portcal.errors import InputError
from portcal.numerics.hazard import curves
from portcal.numerics.hazard.area import AreaCells, without_faults
from portcal.numerics.hazard.curves import SOURCE_KINDS
from portcal.numerics.hazard.recurrence import MIN_MAGNITUDE
from portcal.studies.hazard import catalogue, published, sources
from portcal.studies.hazard.settings import HazardSettings
from portcal.studies.study import (
    Headline,
    Job,
    Selection,
    StudyWarning,
    Tables,
    headlines,
    warnings,
)

# A catalogue of a century, and faults dated over some ten thousand years, support no more.
LONGEST_PERIOD_YEARS = 100_000
# Earthquakes are selected from this region, so near its edge some that matter are missing.
_WELL_COVERED = pl.col("lat").is_between(23, 46) & pl.col("lon").is_between(123, 149)


def select(selection: Selection[HazardSettings]) -> Tables:
    as_of = selection.as_of_year
    return {
        "year": pl.DataFrame({"analysis_year": [as_of or datetime.now(UTC).year]}),
        "sites": selection.query("hazard.sites"),
        "events": selection.query("hazard.events", smallest=MIN_MAGNITUDE, as_of=as_of),
        "activities": selection.query("hazard.activities"),
        "shapes": selection.query("hazard.shapes"),
    }


def check(inputs: Tables, settings: HazardSettings) -> None:
    if (longest := max(settings.return_periods)) > LONGEST_PERIOD_YEARS:
        raise InputError(
            f"hazard.return_periods: a return period of {longest} years is beyond the hazard "
            f"curves, which serve up to {LONGEST_PERIOD_YEARS} years."
        )
    catalogue.check(inputs["events"])


def compute(job: Job[HazardSettings]) -> Tables:
    sites, year = job.inputs["sites"], job.inputs["year"].item()
    asked = job.settings.return_periods
    periods = sorted({*asked, *published.RETURN_PERIODS_YEARS})

    fitted = catalogue.fit(job.inputs["events"])
    known = sources.assemble(job.inputs["activities"], job.inputs["shapes"], year)
    cells, removed = without_faults(fitted.cells(), list(known.faults.values()))
    hazard = _hazard(cells, known, sites, periods)

    all_levels = _levels(hazard, sites, periods, list(known.faults))
    levels = all_levels.filter(pl.col("return_period_years").is_in(asked))
    keys = ["site_id", "return_period_years"]
    printed = published.levels().select(*keys, "published_gal")
    cities = printed.join(
        all_levels.select(*keys, "acceleration_gal"), on=keys, how="left", maintain_order="left"
    )
    model = catalogue.summary(fitted).with_columns(
        analysis_year=year, fault_count=len(known.faults)
    )
    found = (*sources.find_warnings(known), *catalogue.find_warnings(fitted))
    return {
        "hazard_model": model,
        "hazard_sites": sites,
        "hazard_curves": _curves(hazard, sites),
        "hazard_levels": levels,
        "hazard_city_levels": cities,
        "hazard_sources": sources.table(known, removed),
        "hazard_outlines": sources.outlines(known),
        **catalogue.tables(fitted),
        "headlines": headlines(_headlines(cities)),
        "warnings": warnings([*found, *_warnings(sites, levels)]),
    }


def _hazard(
    cells: AreaCells, known: sources.Sources, sites: pl.DataFrame, periods: Sequence[int]
) -> curves.Hazard:
    lat, lon = sites["lat"].to_numpy(), sites["lon"].to_numpy()
    try:
        return curves.site_hazard(cells, list(known.faults.values()), lat, lon, periods)
    except curves.BeyondCurveError as error:
        raise InputError(
            f"hazard.return_periods: a return period of {error.return_period_years:.0f} years is "
            f"beyond the hazard curve of {sites['site_id'][error.site]}, which ends at "
            f"{curves.CURVE_RANGE_GAL[1]:.0f} Gal and {error.longest_years:.0f} years. "
            "Ask for a shorter one, or check the faults near that site."
        ) from None


def _grid(sites: pl.DataFrame, **axis: object) -> pl.DataFrame:
    """Give a row for each site and each value of one more column."""
    return sites.select("site_id").join(
        pl.DataFrame(axis), how="cross", maintain_order="left_right"
    )


def _curves(hazard: curves.Hazard, sites: pl.DataFrame) -> pl.DataFrame:
    return _grid(sites, acceleration_gal=curves.curve_accelerations_gal()).with_columns(
        annual_exceedance=hazard.annual_exceedance.ravel(),
        **{f"{kind}_rate": hazard.rates[:, i].ravel() for i, kind in enumerate(SOURCE_KINDS)},
    )


def _levels(
    hazard: curves.Hazard, sites: pl.DataFrame, periods: Sequence[int], fault_ids: Sequence[str]
) -> pl.DataFrame:
    leaders = pl.Series([None, *fault_ids], dtype=pl.String)
    levels = _grid(sites, return_period_years=periods).with_columns(
        acceleration_gal=hazard.levels_gal.ravel(),
        **{f"{kind}_share": hazard.shares[..., i].ravel() for i, kind in enumerate(SOURCE_KINDS)},
        leading_source_id=leaders.gather(hazard.leading_fault.ravel() + 1),
        leading_share=hazard.leading_share.ravel(),
    )
    return levels.fill_nan(None)


def _headlines(cities: pl.DataFrame) -> Iterator[Headline]:
    for years in published.RETURN_PERIODS_YEARS:
        for row in cities.filter(return_period_years=years).iter_rows(named=True):
            yield Headline(f"gal_{years}_years", row["site_id"], row["acceleration_gal"], 0)


def _warnings(sites: pl.DataFrame, levels: pl.DataFrame) -> Iterator[StudyWarning]:
    has_value = pl.col("acceleration_gal").is_not_null()
    valued = levels.filter(has_value)["site_id"].implode()
    for code, concerned in {
        "no_hazard": levels.filter(~has_value),
        "catalogue_edge": sites.filter(~_WELL_COVERED & pl.col("site_id").is_in(valued)),
    }.items():
        if concerned.height:
            yield sources.counted_warning(
                code, concerned["site_id"].unique(maintain_order=True).to_list()
            )
