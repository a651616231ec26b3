"""Basis `hazard`: the Note's load factors from the source model, beside the other bases."""

from collections.abc import Sequence

import polars as pl

from portcal.numerics.attenuation import RELATIONS
from portcal.numerics.hazard import lifetime
from portcal.numerics.hazard.area import AreaCells
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.load_factors import BETAS, HEADLINE_LIFE_YEARS
from portcal.studies import load_tables
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.zones import with_zones
from portcal.studies.study import Tables

TABLES = (
    "site_maxima",
    "site_load_factors",
    "return_values",
    "zone_load_factors",
    "design_coefficients",
    "existing_practice",
    "safety_indices",
    "hazard_zone_bases",
    "hazard_site_bases",
)
_BASES = ("published", "catalogue", "hazard")


def tables(
    cells: AreaCells, faults: Sequence[Fault], seismic: Tables, settings: SeismicSettings
) -> Tables:
    """Give the load tables of the seismic study's ports. One that no source reaches has no rows."""
    ports, rule = seismic["seismic_sites"], settings.coefficient
    motion = lifetime.BedrockMotion(RELATIONS[settings.relation], settings.max_magnitude)
    lat, lon = ports["lat"].to_numpy(), ports["lon"].to_numpy()
    rates = lifetime.long_run_rates(cells, faults, lat, lon, motion)
    is_reached = rates[:, 0] > 0
    if not is_reached.any():
        return {}
    rates, ports = rates[is_reached], ports.filter(is_reached)

    betas = sorted({*BETAS, settings.target_beta})
    of_sites = load_tables.from_statistics(
        ports.select(basis=pl.lit("hazard"), load=pl.lit("seismic"), site_id="site_id"),
        "g",
        lambda years: lifetime.lifetime_maximum(rates, years, rule),
        lambda years: lifetime.return_value(rates, years, rule),
        betas,
    )
    own = with_zones(of_sites, ports, betas, settings.target_beta)
    return {
        **own,
        "hazard_zone_bases": _by_zone((seismic, own), settings.target_beta),
        "hazard_site_bases": _by_site((seismic, own), ports, settings.target_beta),
    }


def _headline(parts: Sequence[Tables], name: str, *columns: str, **where: float) -> pl.DataFrame:
    """Give the three bases' rows of a table for the headline lifetime."""
    rows = (
        part[name].filter(pl.col("basis").is_in(_BASES), life_years=HEADLINE_LIFE_YEARS, **where)
        for part in parts
    )
    return pl.concat([table.select("basis", *columns) for table in rows], how="vertical_relaxed")


def _by_zone(parts: Sequence[Tables], beta: float) -> pl.DataFrame:
    columns = ("zone", "mean", "load_factor", "factored_load")
    return _headline(parts, "zone_load_factors", *columns, beta=beta)


def _by_site(parts: Sequence[Tables], ports: pl.DataFrame, beta: float) -> pl.DataFrame:
    factors = _headline(parts, "site_load_factors", "site_id", "load_factor", beta=beta)
    return (
        _headline(parts, "site_maxima", "site_id", "mean")
        .join(factors, on=["basis", "site_id"], maintain_order="left")
        .join(ports.select("site_id", "zone"), on="site_id", maintain_order="left")
    )
