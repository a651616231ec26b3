"""From the inputs of the hazard study to its tables, headlines and warnings."""

from collections.abc import Iterator, Sequence

import polars as pl

from portcal.errors import InputError
from portcal.numerics.hazard import curves
from portcal.numerics.hazard.area import AreaCells, without_faults
from portcal.numerics.hazard.curves import SOURCE_KINDS
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.ground_motion import SurfaceMotion
from portcal.numerics.hazard.recurrence import MIN_MAGNITUDE
from portcal.studies.events import closing_year
from portcal.studies.hazard import basis, catalogue, precedence, published, sources
from portcal.studies.hazard.settings import HazardSettings
from portcal.studies.study import (
    Headline,
    Job,
    Selection,
    StudyWarning,
    Tables,
    headlines,
    names_by_id,
    warnings,
)

# A catalogue of a century, and faults dated over some ten thousand years, support no more.
LONGEST_PERIOD_YEARS = 100_000
# Earthquakes are selected from this region, so near its edge some that matter are missing.
_WELL_COVERED = pl.col("lat").is_between(23, 46) & pl.col("lon").is_between(123, 149)
# With long-run occurrence, this came nearest to the paper's Table 2 of 780 readings that were
# tried. It was chosen afterwards, contradicts the paper's words, and feeds no other result.
_NEAREST_READING = SurfaceMotion(avs30_m_s=600)


def select(selection: Selection[HazardSettings]) -> Tables:
    as_of, shipped = selection.as_of_year, selection.settings.shipped_faults
    return {
        "year": pl.DataFrame({"analysis_year": [as_of or selection.this_year]}),
        "sites": selection.query("hazard.sites"),
        "events": selection.query(
            "hazard.events",
            smallest=MIN_MAGNITUDE,
            as_of=as_of,
            closing_year=closing_year(selection, MIN_MAGNITUDE),
        ),
        "activities": selection.query("hazard.activities"),
        "shapes": selection.query("hazard.shapes"),
        "shipped_activities": selection.query("hazard.shipped_activities", shipped=shipped),
        "shipped_shapes": selection.query("hazard.shipped_shapes", shipped=shipped),
        "skipped_traces": selection.query("hazard.skipped_traces", shipped=shipped),
    }


def check(inputs: Tables, settings: HazardSettings) -> None:
    if (longest := max(settings.return_periods)) > LONGEST_PERIOD_YEARS:
        raise InputError(
            f"hazard.return_periods: a return period of {longest} years is beyond the hazard "
            f"curves, which serve up to {LONGEST_PERIOD_YEARS} years."
        )
    catalogue.check(inputs["events"])


def source_model(inputs: Tables, settings: HazardSettings) -> sources.Sources:
    """Give the faults that count, as they stand in the analysis year."""
    own, shipped = (
        sources.assemble(
            inputs[f"{prefix}activities"],
            inputs[f"{prefix}shapes"],
            inputs["year"].item(),
            settings.window_years,
            long_run=settings.occurrence == "long_run",
        )
        for prefix in ("", "shipped_")
    )
    return precedence.combine(own, shipped)


def compute(job: Job[HazardSettings]) -> Tables:
    settings, sites, seismic = job.settings, job.inputs["sites"], job.upstream_settings["seismic"]
    periods = sorted({*settings.return_periods, *published.RETURN_PERIODS_YEARS})
    motion = SurfaceMotion(settings.avs30, settings.scatter)

    fitted, known = catalogue.fit(job.inputs["events"]), source_model(job.inputs, settings)
    faults = list(known.faults.values())
    cells, removed = without_faults(fitted.cells(), faults, overwrite=True)
    steady = [fault.in_the_long_run() for fault in faults]
    # A stated chance takes another rate out of the area sources than its mean interval does.
    is_alike = [f.earthquakes_per_year for f in faults] == [f.earthquakes_per_year for f in steady]
    steady_cells = cells if is_alike else without_faults(fitted.cells(), steady, overwrite=True)[0]

    hazard = _hazard(cells, faults, sites, periods, motion)
    all_levels = _levels(hazard, sites, periods, list(known.faults), motion)
    levels = all_levels.filter(pl.col("return_period_years").is_in(settings.return_periods))
    cities = _cities(all_levels, sites, steady_cells, steady)
    model = catalogue.summary(fitted).with_columns(
        analysis_year=job.inputs["year"].item(),
        fault_count=len(faults),
        window_years=settings.window_years,
        avs30_m_s=settings.avs30,
        scatter=pl.lit(settings.scatter),
        occurrence=pl.lit(settings.occurrence),
        target_beta=seismic.target_beta,
    )
    found = (
        *precedence.find_warnings(known),
        *sources.find_warnings(known, settings.window_years),
        *catalogue.find_warnings(fitted),
    )
    return {
        "hazard_model": model,
        "hazard_sites": sites,
        "hazard_curves": _curves(hazard, sites),
        "hazard_levels": levels,
        "hazard_city_levels": cities,
        "hazard_sources": sources.table(known, removed),
        "hazard_outlines": sources.outlines(known),
        "hazard_skipped_traces": job.inputs["skipped_traces"],
        **catalogue.tables(fitted),
        **basis.tables(steady_cells, steady, job.upstream["seismic"], seismic),
        "headlines": headlines(_headlines(cities)),
        "warnings": warnings([*found, *_warnings(sites, levels)]),
    }


def _cities(
    levels: pl.DataFrame, sites: pl.DataFrame, cells: AreaCells, steady: Sequence[Fault]
) -> pl.DataFrame:
    """Give the paper's Table 2 beside this run's levels and those of its nearest reading."""
    keys, periods = ["site_id", "return_period_years"], published.RETURN_PERIODS_YEARS
    printed = published.levels().select(*keys, "published_gal")
    cities = sites.join(printed, on="site_id", how="semi", maintain_order="left")
    gal = _hazard(cells, steady, cities, periods, _NEAREST_READING).levels_gal.ravel()
    nearest = _grid(cities, return_period_years=periods).with_columns(nearest_reading_gal=gal)
    for ours in (levels.select(*keys, "acceleration_gal"), nearest):
        printed = printed.join(ours, on=keys, how="left", maintain_order="left")
    return printed


def _hazard(
    cells: AreaCells,
    faults: Sequence[Fault],
    sites: pl.DataFrame,
    periods: Sequence[int],
    motion: SurfaceMotion,
) -> curves.Hazard:
    lat, lon = sites["lat"].to_numpy(), sites["lon"].to_numpy()
    try:
        return curves.site_hazard(cells, faults, lat, lon, periods, motion)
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
    hazard: curves.Hazard,
    sites: pl.DataFrame,
    periods: Sequence[int],
    fault_ids: Sequence[str],
    motion: SurfaceMotion,
) -> pl.DataFrame:
    leaders = pl.Series([None, *fault_ids], dtype=pl.String)
    levels = _grid(sites, return_period_years=periods).with_columns(
        acceleration_gal=hazard.levels_gal.ravel(),
        velocity_400_cm_s=motion.velocity_400_cm_s(hazard.levels_gal.ravel()),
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
    names = names_by_id(sites.select("site_id", "name_en", "name_ja"))
    has_value = pl.col("acceleration_gal").is_not_null()
    valued = levels.filter(has_value)["site_id"].implode()
    for code, concerned in {
        "no_hazard": levels.filter(~has_value),
        "catalogue_edge": sites.filter(~_WELL_COVERED & pl.col("site_id").is_in(valued)),
    }.items():
        if concerned.height:
            yield sources.counted_warning(code, {key: names[key] for key in concerned["site_id"]})
