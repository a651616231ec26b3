"""The seismic study, against U and with ten times the data."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import in_imports, portcal, show
from portcal import Workspace, shipped

FORCED = ("run", "--study", "seismic", "--force", "--no-report")


def more_earthquakes(generator: np.random.Generator) -> pl.DataFrame:
    """Nine made-up events for each real one, near it and in a random year of the record."""
    events = pl.concat([shipped.table("earthquakes_usgs_1900_2025.csv")] * 9)
    seconds = generator.uniform(0, 125 * 365.25 * 86_400, events.height).astype("timedelta64[s]")
    return events.select(
        "depth",
        time=(np.datetime64("1900-06-01") + seconds).astype("datetime64[ms]"),
        latitude=(pl.col("latitude") + generator.normal(0, 0.3, events.height)).clip(22, 47),
        longitude=(pl.col("longitude") + generator.normal(0, 0.3, events.height)).clip(122, 150),
        magnitude="mag",
    )


def more_sites(generator: np.random.Generator) -> pl.DataFrame:
    sites = pl.concat([shipped.table("sites.csv")] * 9).with_row_index()
    return sites.select(
        "zone",
        "code_region",
        site_id=pl.format("made-up-{}", "index"),
        name=pl.format("Made up {}", "index"),
        lat=pl.col("lat") + generator.normal(0, 0.1, sites.height),
        lon=pl.col("lon") + generator.normal(0, 0.1, sites.height),
        in_calibration=True,
    )


def study_seconds(workspace: Path) -> float:
    """The study's own time, which the cost of starting a command would flatter."""
    timings = Workspace(workspace).sql("FROM history.study_results WHERE study = 'seismic'")
    return float(np.median(timings["seconds"].drop_nulls()))


def main() -> None:
    generator = np.random.default_rng(708)
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch, "plain")
        portcal(plain, *FORCED)
        forced = in_imports(lambda: portcal(plain, *FORCED), repeats=5)
        show("run --study seismic --force --no-report", forced, "U", at_most=5)

        for what, rows in [("earthquakes", more_earthquakes), ("sites", more_sites)]:
            large, file = Path(scratch, what), Path(scratch, f"{what}.csv")
            rows(generator).write_csv(file)
            portcal(large, "ingest", file, "--timezone", "UTC", "--no-run")
            peak_gb = max(portcal(large, *FORCED).peak_gb for _ in range(3))
            growth = study_seconds(large) / study_seconds(plain)
            show(f"seismic with ten times the {what}", growth, "times", at_most=12)
            show("  its largest process", peak_gb, "GB", at_most=2)


if __name__ == "__main__":
    main()
