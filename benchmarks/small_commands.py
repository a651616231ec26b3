"""Small commands beside 3 million wave values, against U."""

import tempfile
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Cost, in_imports, portcal, show

STATIONS, VALUES_EACH = 10, 300_000


def made_up_waves(path: Path, station: int, first: datetime, rows: int) -> Path:
    heights = np.random.default_rng(station).weibull(1.3, rows).round(2) + 0.1
    times = pl.datetime_range(first, first + timedelta(hours=rows - 1), "1h", eager=True)
    pl.DataFrame({"station": f"Buoy {station}", "time": times, "wave_height": heights}).write_csv(
        path, datetime_format="%Y-%m-%dT%H:%M:%SZ"
    )
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace, start = Path(scratch, "workspace"), datetime.fromisoformat("1980-01-01")
        files = [
            made_up_waves(Path(scratch, f"{n}.csv"), n, start, VALUES_EACH) for n in range(STATIONS)
        ]
        portcal(workspace, "ingest", *files, "--no-report")
        days = (datetime.fromisoformat("2020-01-01") + timedelta(days=n) for n in count())

        def ingest() -> Cost:
            file = made_up_waves(Path(scratch, "day.csv"), 0, next(days), 12)
            return portcal(workspace, "ingest", file, "--no-run")

        for what, command in {
            "status": lambda: portcal(workspace, "status"),
            "ingest of 12 rows, with --no-run": ingest,
        }.items():
            took = in_imports(command, repeats=5)
            show(f"{what}, beside 3 million values", took, "U", at_most=3)
            show("  its memory", command().peak_gb, "GB", at_most=0.4)


if __name__ == "__main__":
    main()
