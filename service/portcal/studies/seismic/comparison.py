"""Every printed result of Technical Note 708 beside the one recomputed from its fits."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from portcal.numerics import extremes
from portcal.numerics.load_factors import BETAS, HEADLINE_LIFE_YEARS, LIFETIMES_YEARS
from portcal.studies.comparison import ComparedCell
from portcal.studies.seismic import published, zones
from portcal.studies.seismic.published import PAPER
from portcal.studies.study import Row, Tables, Tasks

Lookup = dict[Any, Row]

_FROM_PRINTED_ZONES = "Computed from the printed zone statistics, as the Note did."
_WITHOUT_RATE = "The Note tabulated this Gumbel site without the rate of peaks, 20 in 97 years."


def compare(_: Tasks) -> Tables:
    ours = zones.with_zones(published.site_tables(BETAS), published.sites(), BETAS, 1.0)
    factors = _by(ours["zone_load_factors"], "zone", "life_years", "beta")
    cells = [
        *_site_maxima(ours["site_maxima"]),
        *_zone_maxima(factors),
        *_load_factors(factors),
        *_safety_indices(factors),
        *_existing_practice(),
    ]
    return {"published_comparison": PAPER.comparison(cells)}


def _by(table: pl.DataFrame, *keys: str) -> Lookup:
    return table.rows_by_key(keys, named=True, unique=True)


def _site_maxima(maxima: pl.DataFrame) -> Iterator[ComparedCell]:
    fits, ours = PAPER.table("table_a1_sites"), _by(maxima, "site_id", "life_years")
    for index, row in enumerate(fits.iter_rows(named=True)):
        is_gumbel = row["distribution"] == "gumbel"
        erratum = _WITHOUT_RATE if is_gumbel else row["suspect"]
        for years in LIFETIMES_YEARS:
            for name in ("mean", "cov"):
                item, value = f"{row['site_id']}, {years} years, {name}", row[f"{name}_{years}"]
                computed = ours[row["site_id"], years][name]
                yield ComparedCell("Table A.1", item, value, computed, 0.002, erratum)
                if is_gumbel:
                    # Repeating the mistake shows that it is the whole cause of the gap.
                    repeated = extremes.lifetime_maximum(published.laws(fits[index]), 1.0, years)
                    computed = getattr(repeated, name).item()
                    item = f"{item}, with the rate left out"
                    yield ComparedCell(
                        "Table A.1", item, value, computed, 0.002, note=_WITHOUT_RATE
                    )


def _zone_maxima(factors: Lookup) -> Iterator[ComparedCell]:
    columns = [
        ("Table 3", "mean", 0.0015),
        ("Table 3", "mean_sd", 0.004),
        ("Table 4", "cov", 0.003),
        ("Table 4", "cov_sd", 0.004),
    ]
    for table, name, tolerance in columns:
        for row in PAPER.table("table3_4_zone_maxima").iter_rows(named=True):
            zone, years = row["zone"], row["life_years"]
            item = f"zone {zone}, {years} years, {name}"
            yield ComparedCell(table, item, row[name], factors[zone, years, 1.0][name], tolerance)


def _load_factors(factors: Lookup) -> Iterator[ComparedCell]:
    for zone, years, beta, value, suspect in PAPER.table("table11_load_factors").iter_rows():
        is_headline = (years, beta) == (HEADLINE_LIFE_YEARS, 1.0)
        item, computed = f"zone {zone}, {years} years, beta {beta:g}", factors[zone, years, beta]
        tolerance = 0.006 if is_headline else 0.025 * value
        yield ComparedCell("Table 11", item, value, computed["load_factor"], tolerance, suspect)


def _printed_zones() -> pl.DataFrame:
    table = PAPER.table("table3_4_zone_maxima")
    return table.filter(life_years=HEADLINE_LIFE_YEARS).select("zone", "mean", "cov")


def _safety_indices(factors: Lookup) -> Iterator[ComparedCell]:
    ours = _by(zones.safety_indices(_printed_zones()), "zone", "importance")
    for row in PAPER.table("table10_safety_index").iter_rows(named=True):
        item = f"zone {row['zone']}, importance {row['importance']:g}"
        cov = factors[row["zone"], HEADLINE_LIFE_YEARS, 1.0]["cov"]
        yield ComparedCell("Table 10", f"{item}, cov", row["cov"], cov, 0.003)
        for name in ("central_safety_factor", "beta"):
            computed = ours[row["zone"], row["importance"]][name]
            yield ComparedCell(
                "Table 10", f"{item}, {name}", row[name], computed, 0.03, note=_FROM_PRINTED_ZONES
            )


def _existing_practice() -> Iterator[ComparedCell]:
    keys = ("zone", "code_region", "importance")
    table = PAPER.table("appendix_b")
    regions = table.select("zone", "code_region").unique(maintain_order=True)
    computed = zones.existing_practice(regions, _printed_zones())
    ours = _by(computed.rename({"coefficient": "design_coefficient"}), *keys)
    for key, row in _by(table, *keys).items():
        for name, value in row.items():
            item = "zone {}, region {}, importance {:g}, {}".format(*key, name)
            is_exact = name == "design_coefficient"
            tolerance, note = (0.0, None) if is_exact else (0.03, _FROM_PRINTED_ZONES)
            yield ComparedCell("Appendix B", item, value, ours[key][name], tolerance, note=note)
