"""From the inputs of the frame study to its tables, headlines and warnings."""

from collections.abc import Iterator

import polars as pl

from portcal.numerics import frame
from portcal.studies.frame import published
from portcal.studies.frame.settings import FrameSettings
from portcal.studies.study import Headline, Job, StudyWarning, Tables, headlines, warnings

_SITE_AND_PERIOD = ("site_id", "return_period_years")
_HEADLINE_YEARS = 50  # the paper's standard


def compute(job: Job[FrameSettings]) -> Tables:
    target_beta, hazard = job.settings.target_beta, job.upstream["hazard"]
    loads = _loads(hazard["hazard_city_levels"], target_beta)
    factors, designs = _calibrate(loads.drop_nulls("acceleration_gal"), target_beta)
    model = hazard["hazard_model"].select("analysis_year", "fault_count")
    return {
        "frame_loads": loads,
        "frame_partial_factors": factors,
        "frame_designs": designs,
        "frame_printed_factors": published.with_nearest_reading(published.factors()).select(
            *_SITE_AND_PERIOD,
            "resistance_factor",
            "load_factor",
            "mean_beta",
            "nearest_reading_resistance_factor",
        ),
        "frame_assumptions": model.with_columns(target_beta=target_beta),
        "headlines": headlines(_headlines(loads, factors)),
        "warnings": warnings(_warnings(loads)),
    }


def _loads(levels: pl.DataFrame, target_beta: float) -> pl.DataFrame:
    """Give the paper's loads, then the same with the hazard study's accelerations."""
    of_paper = published.loads()
    phi, gamma = zip(
        *(frame.first_estimate(cov, target_beta) for cov in of_paper["load_cov"]), strict=True
    )
    of_paper = of_paper.with_columns(
        first_resistance_factor=pl.Series(phi), first_load_factor=pl.Series(gamma)
    )
    levels = levels.select(*_SITE_AND_PERIOD, pl.col("acceleration_gal").fill_nan(None))
    of_catalogue = of_paper.drop("acceleration_gal").join(
        levels, on=_SITE_AND_PERIOD, how="left", maintain_order="left"
    )
    bases = {"published": of_paper, "catalogue": of_catalogue}
    labelled = [table.with_columns(basis=pl.lit(basis)) for basis, table in bases.items()]
    return pl.concat(labelled, how="diagonal_relaxed").with_row_index("position")


def _calibrate(loads: pl.DataFrame, target_beta: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give the best factors for each load and reading, and the frames designed with them."""
    frames = frame.portal_frames()
    factors, designs = [], []
    for load in loads.iter_rows(named=True):
        optima = frame.calibrate(frames, load["acceleration_gal"], load["load_cov"], target_beta)
        for variability, optimum in optima.items():
            key = {name: load[name] for name in ("basis", *_SITE_AND_PERIOD)}
            key["variability"] = variability
            thickness_mm = 1000 * optimum.thickness_m
            figures = {
                "resistance_factor": optimum.resistance_factor,
                "load_factor": optimum.load_factor,
                "mean_beta": optimum.beta.mean(),
                "min_beta": optimum.beta.min(),
                "max_beta": optimum.beta.max(),
                "min_thickness_mm": thickness_mm.min(),
                "max_thickness_mm": thickness_mm.max(),
            }
            if optimum.status == "infeasible":
                figures = dict.fromkeys(figures)
            else:
                sizes = {"height_m": frames.height_m, "width_m": frames.width_m}
                sizes |= {"thickness_mm": thickness_mm, "beta": optimum.beta}
                designs.append(pl.DataFrame(key | sizes))
            factors.append(key | figures | {"status": optimum.status})
    return pl.DataFrame(factors, infer_schema_length=None), pl.concat(designs)


def _headlines(loads: pl.DataFrame, factors: pl.DataFrame) -> Iterator[Headline]:
    """Give γ/φ, but not where the search found no true optimum."""
    table = factors.join(loads, on=["basis", *_SITE_AND_PERIOD], maintain_order="left")
    table = table.filter(return_period_years=_HEADLINE_YEARS)
    # The acceleration matters least under the total reading, so new data is shown by the other.
    for basis, variability in [("published", "total"), ("catalogue", "seismic_only")]:
        for row in table.filter(basis=basis, variability=variability).iter_rows(named=True):
            ratio = row["load_factor"] / row["resistance_factor"] if row["status"] == "ok" else None
            yield Headline(f"{basis}_ratio", row["name_en"], ratio, 2)


def _warnings(loads: pl.DataFrame) -> Iterator[StudyWarning]:
    unloaded = loads.filter(pl.col("acceleration_gal").is_null())
    for row in unloaded.select("name_en", "name_ja", "return_period_years").to_dicts():
        yield StudyWarning("no_acceleration", row)
