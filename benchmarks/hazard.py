"""The wharf, hazard and frame studies against B."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Cost, portcal, sampling_seconds, show
from benchmarks.seismic import more_sites


def forced(workspace: Path, *studies: str) -> Cost:
    """Measure the whole command, with its imports and the comparisons with the papers."""
    chosen = [word for study in studies for word in ("--study", study)]
    return portcal(workspace, "run", *chosen, "--force", "--no-report")


def made_up_faults(generator: np.random.Generator, count: int = 420) -> pl.DataFrame:
    """As many faults as J-SHIS lists, scattered about the sites."""
    near = more_sites(generator).sample(count, seed=1)
    return near.select(
        "lat",
        "lon",
        fault_id="site_id",
        top_depth=2,
        length=generator.uniform(15, 80, count),
        width=16,
        strike=generator.uniform(0, 360, count),
        dip=60,
        magnitude=generator.uniform(6.4, 7.4, count),
        mean_interval=generator.uniform(1000, 20_000, count),
        last_event_year=generator.uniform(-8000, 1900, count),
    )


def main() -> None:
    baseline = sampling_seconds()
    show("B, drawing the samples with numpy", baseline, "CPU s")
    generator = np.random.default_rng(6)
    with tempfile.TemporaryDirectory() as scratch:
        plain, large = Path(scratch, "plain"), Path(scratch, "large")
        faults, sites = Path(scratch, "faults.csv"), Path(scratch, "sites.csv")
        forced(plain, "hazard")  # creating the workspace is no part of a study
        three = forced(plain, "wharf", "hazard", "frame")
        show("wharf, hazard and frame together", three.cpu_seconds / baseline, "B", at_most=1)
        alone = forced(plain, "hazard").cpu_seconds / baseline
        show("hazard with the shipped sources, and its load factors", alone, "B", at_most=0.25)

        made_up_faults(generator).write_csv(faults)
        more_sites(generator).write_csv(sites)
        portcal(plain, "ingest", faults, "--no-run")
        shutil.copytree(plain, large, symlinks=True)
        portcal(large, "ingest", sites, "--no-run")
        few, many = forced(plain, "hazard"), forced(large, "hazard")
        show("hazard with 420 ingested faults too", few.cpu_seconds / baseline, "B")
        show("  and ten times the ports", many.cpu_seconds / few.cpu_seconds, "times", at_most=10)
        show("  its largest process", many.peak_gb, "GB", at_most=2)


if __name__ == "__main__":
    main()
