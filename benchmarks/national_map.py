"""The hazard against the national map and PEER's cases."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import peer_cases, real_files
from benchmarks.measure import show
from portcal import Workspace

EDITION_YEAR, WINDOW_YEARS = 2016, 30
# The peak velocity at the surface that marks intensity 6-lower. Recalled, not checked in print.
THRESHOLD_CM_S = 43.6


def add_capitals(workspace: Workspace, folder: Path, scratch: Path) -> pl.DataFrame:
    """Make the capitals sites that belong to no calibration, and give their published rows."""
    capitals = pl.read_csv(folder / "capitals_2016.csv").with_columns(
        site_id="capital-" + pl.col("name").str.to_lowercase()
    )
    unused = {"zone": pl.lit("A"), "code_region": 1, "in_calibration": False}
    sites = capitals.select("site_id", "lat", "lon", name="site_id", **unused)
    sites.write_csv(scratch / "capitals.csv")
    workspace.ingest(scratch / "capitals.csv", kind="sites")
    return capitals


def chances(
    workspace: Workspace, capitals: pl.DataFrame, overrides: Mapping[str, object] | None = None
) -> pl.DataFrame:
    """Add our chance of intensity 6-lower in the window, in per cent, and its ratio to theirs."""
    settings = {"hazard.window_years": WINDOW_YEARS, **(overrides or {})}
    run_id = workspace.run("hazard", as_of=EDITION_YEAR, overrides=settings, report=False).run_id
    gal_per_cm_s = workspace.sql(
        "SELECT max(acceleration_gal / velocity_400_cm_s) FROM history.hazard_levels "
        f"WHERE run_id = {run_id}"
    ).item()
    curves = workspace.sql(f"FROM history.hazard_curves WHERE run_id = {run_id}")
    percent = []
    for site_id, amplification in capitals.select("site_id", "arv400").rows():
        curve = curves.filter(pl.col("annual_exceedance") > 0, site_id=site_id)
        log_gal, log_chance = np.log(curve.select("acceleration_gal", "annual_exceedance")).T
        threshold_gal = THRESHOLD_CM_S / amplification * gal_per_cm_s
        annual = np.exp(np.interp(np.log(threshold_gal), log_gal, log_chance, right=-np.inf))
        percent.append(100 * (1 - (1 - annual) ** WINDOW_YEARS))
    ours = pl.Series(percent)
    return capitals.with_columns(percent=ours, ratio=ours / capitals["percent_2016"])


def within_two(compared: pl.DataFrame) -> int:
    return int(compared["ratio"].is_between(0.5, 2).sum())


def mean_gap_points(compared: pl.DataFrame) -> float:
    return float(np.abs(compared["percent"] - compared["percent_2016"]).mean())


def main() -> None:
    real_files.require("hazard")
    folder = real_files.FOLDER / "hazard"
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch, "workspace"))
        capitals = add_capitals(workspace, folder, Path(scratch))
        for title, overrides in {
            "the defaults": {},
            "the national scatter": {"hazard.scatter": "national"},
            "area sources alone": {"hazard.shipped_faults": False},
        }.items():
            compared = chances(workspace, capitals, overrides)
            what = f"capitals within a factor of two, with {title}"
            target = None if overrides else 18
            show(what, within_two(compared), f"of {compared.height}", at_least=target)
            show("  mean gap", mean_gap_points(compared), "points")
            for row in [] if overrides else compared.sort("ratio").iter_rows(named=True):
                what = f"  {row['name']}: {row['percent']:.1f} % for {row['percent_2016']:g} %"
                show(what, row["ratio"], "times")
    for name, limit in peer_cases.LIMITS_PERCENT.items():
        gap = peer_cases.largest_gap_percent(folder / "peer", name)
        show(f"largest gap in PEER's case {name}", gap, "%", at_most=limit)


if __name__ == "__main__":
    main()
