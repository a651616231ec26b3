"""How long `ingest --no-run` takes over a large catalogue, in how much memory, and how it grows."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import measure

ROWS = 1_000_000


def catalogue(rows: int) -> pl.DataFrame:
    """Make up earthquakes from 1926 to 2024. All are of M 4 or more, so none is skipped."""
    random = np.random.default_rng(4)
    milliseconds = random.integers(-1_388_000_000_000, 1_735_000_000_000, rows)
    return pl.DataFrame(
        {
            "time": pl.Series(milliseconds).cast(pl.Datetime("ms")),
            "latitude": random.uniform(24, 46, rows).round(4),
            "longitude": random.uniform(123, 149, rows).round(4),
            "depth": random.uniform(0, 300, rows).round(1),
            "magnitude": (4 + random.exponential(0.4, rows)).clip(max=9).round(1),
        }
    )


def write_plain(rows: int, path: Path) -> None:
    catalogue(rows).write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S%.3f")


def write_japanese(rows: int, path: Path) -> None:
    """Shift_JIS, with dates that no quick path reads."""
    headings = ["発生日時", "緯度", "経度", "深さ", "マグニチュード"]
    events = catalogue(rows)
    events.columns = headings
    text = events.write_csv(datetime_format="%Y年%-m月%-d日 %-H時%M分%S秒", line_terminator="\r\n")
    path.write_bytes(text.encode("cp932"))


def write_usgs(rows: int, path: Path) -> None:
    """All 22 columns of a download, with ids and quoted place names."""
    constant = {"magType": "mb", "nst": 81, "gap": 94, "dmin": 1.383, "rms": 0.62, "net": "us"}
    constant |= {"updated": "2025-01-01T00:00:00.000Z", "place": "66 km E of Nowhere, Japan"}
    constant |= {"type": "earthquake", "horizontalError": 6.01, "depthError": 1.838}
    constant |= {"magError": 0.098, "magNst": 10, "status": "reviewed"}
    constant |= {"locationSource": "us", "magSource": "us"}
    catalogue(rows).rename({"magnitude": "mag"}).with_columns(
        id=pl.format("zz{}x", pl.int_range(pl.len())),
        **{name: pl.lit(value) for name, value in constant.items()},
    ).write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%S%.3fZ")


def ingest(path: Path) -> measure.Cost:
    """Ingest into a new workspace, so that creating it is timed too."""
    with tempfile.TemporaryDirectory() as workspace:
        return measure.portcal(Path(workspace), "ingest", path, "--no-run")


def main() -> None:
    unit = measure.import_seconds()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "catalogue.csv"
        costs, layouts = {}, {"plain": write_plain, "Japanese": write_japanese, "USGS": write_usgs}
        for name, write in layouts.items():
            write(ROWS, path)
            cost = costs[name] = ingest(path)
            what = f"ingest --no-run of a million rows, {name} CSV"
            measure.show(what, cost.wall_seconds / unit, "U", at_most=20)
            measure.show("  CPU time", cost.cpu_seconds, "s")
            measure.show("  peak memory", cost.peak_gb, "GB", at_most=2)

        write_plain(1, path)
        start_up = ingest(path).cpu_seconds
        write_plain(ROWS // 4, path)
        growth = (costs["plain"].cpu_seconds - start_up) / (ingest(path).cpu_seconds - start_up) / 4
        measure.show("CPU time a row, against a quarter of the rows", growth, "times", at_most=1.3)


if __name__ == "__main__":
    main()
