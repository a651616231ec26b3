"""Basis `published`: the Note's own fits (Table A.1), taken as input."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from portcal import shipped
from portcal.numerics.extremes import Family, Laws
from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS
from portcal.studies import load_tables
from portcal.studies.comparison import Paper
from portcal.studies.seismic import zones
from portcal.studies.study import Tables

PAPER = Paper("phri708")
PEAKS = 20
RECORD_YEARS = 97
LAST_YEAR = 1981


def sites() -> pl.DataFrame:
    """Give the Note's sites, in the zones in which its Tables 3 and 4 evidently averaged them."""
    return shipped.table("sites.csv").select(
        "site_id", "code_region", zone="zone_as_averaged", in_calibration=True
    )


def laws(fits: pl.DataFrame) -> Laws:
    return Laws(
        family=np.array([Family[name.upper()].value for name in fits["distribution"]]),
        shape=fits["shape"].to_numpy(),
        scale=fits["scale_milli"].to_numpy() / 1000,
        location=fits["location_milli"].to_numpy() / 1000,
        correlation=fits["correlation"].to_numpy(),
    )


def site_tables(betas: Sequence[float]) -> Tables:
    fits = PAPER.table("table_a1_sites")
    site_ids = fits["site_id"].to_list()
    records = load_tables.Records("published", "seismic", "g", site_ids, PEAKS, RECORD_YEARS)
    return load_tables.from_laws(records, laws(fits), betas)


def stage(recomputed: Tables, target_beta: float) -> pl.DataFrame:
    """Give the 1991 values to compare with: as printed, or from the fits if β is not printed."""
    life = {"life_years": HEADLINE_LIFE_YEARS}
    factors = PAPER.table("table11_load_factors").filter(**life, beta=target_beta)
    if factors.is_empty():
        return zones.stage("note", recomputed, target_beta)
    means = PAPER.table("table3_4_zone_maxima").filter(**life)
    return means.join(factors, on="zone", maintain_order="left").select(
        "zone",
        "mean",
        "load_factor",
        factored_load=pl.col("mean") * pl.col("load_factor"),
        stage=pl.lit("note"),
        is_printed=True,
    )
