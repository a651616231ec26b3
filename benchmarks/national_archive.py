"""What it costs to take in and study records of the whole country. All the records are made up.

Run as `python -m benchmarks.national_archive [SHARE]`, where 1 is the public archive's size: 100
wave stations with 12 million values, and 150 wind stations. With `--write FOLDER` it only writes
the files.
"""

import argparse
import io
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.signal import lfilter

from benchmarks import measure
from portcal import Workspace, shipped

WAVE_STATIONS, WIND_STATIONS, LAST_YEAR = 100, 150, 2023
_STUDY = ("run", "--study", "wind_wave", "--no-report")
_STEPS_A_DAY = 12
_CALM, _MISSING = 66, 9999


class Station(NamedTuple):
    code: int
    name: str
    lat: float
    lon: float
    first_year: int


def stations(count: int, first_code: int, years: tuple[int, int]) -> list[Station]:
    """Place stations by the ports. Two in three take the port's name, and the others their own."""
    ports = pl.read_csv(shipped.DATA / "sites.csv").filter(
        pl.col("name_ja").is_unique(), ~pl.col("name_ja").is_in(["高田", "飯田", "鹿島"])
    )
    chosen = ports[np.linspace(0, ports.height - 1, count).round().astype(int)]
    lengths = np.random.default_rng(first_code).permutation(np.linspace(*years, count).round())
    return [
        Station(
            first_code + at,
            name if at % 3 else f"架空{first_code + at}",
            round(lat + 0.03, 4),
            round(lon + 0.03, 4),
            LAST_YEAR + 1 - int(lengths[at]),
        )
        for at, (name, lat, lon) in enumerate(chosen.select("name_ja", "lat", "lon").iter_rows())
    ]


def wave_stations(share: float) -> list[Station]:
    return stations(max(2, round(WAVE_STATIONS * share)), 101, (9, 50))


def wind_stations(share: float) -> list[Station]:
    return stations(max(2, round(WIND_STATIONS * share)), 47401, (40, 63))


def waves(station: Station) -> pl.DataFrame:
    """Make up two-hourly heights to the year after the last: winter seas, typhoons and outages."""
    random = np.random.default_rng(station.code)
    span = pl.datetime(station.first_year, 1, 1), pl.datetime(LAST_YEAR + 2, 1, 1)
    time = pl.datetime_range(*span, "2h", closed="left", eager=True)
    day, steps = time.dt.ordinal_day().to_numpy(), len(time)
    north = (station.lat - 24) / 21

    weather = lfilter([1], [1, -1.8, 0.81], random.standard_normal(steps))
    winter = np.cos(2 * np.pi * (day - 15) / 365.25)
    height = np.exp((0.1 + 0.3 * north) * winter + 0.42 * weather / weather.std())
    typhoon_chance = (3 - 2.5 * north) / (50 * _STEPS_A_DAY) * np.exp(-(((day - 250) / 28) ** 2))
    strikes = (random.random(steps) < typhoon_chance) * 2.0 * random.weibull(1.5, steps)
    height += np.convolve(strikes, np.exp(-((np.arange(-24, 25) / 7) ** 2)), "same")
    height *= random.uniform(0.6, 1.25) * np.exp(0.03 * random.standard_normal(steps))

    flag = np.where((height < 0.3) & (time.dt.year().to_numpy() < 2000), _CALM, 0)
    for start in random.integers(0, steps, steps // 2200):
        flag[start : start + int(random.exponential(10 * _STEPS_A_DAY))] = _MISSING
    return pl.DataFrame(
        {"time": time, "flag": flag, "cm": (100 * height).clip(1, 2499).astype(int)}
    )


@cache
def _fields() -> pl.Series:
    """Give the fields that follow the time, for each height in cm."""
    return pl.Series(
        f"{0:6}{120:6}"
        + "".join(
            f"{cm * ratio / 100:6.2f}{4 + cm**0.5 / 4:6.1f}" for ratio in (0.63, 1, 1.27, 1.7)
        )
        + f"{cm * 7 % 360:6}"
        for cm in range(2500)
    )


def yearly_files(station: Station) -> Iterator[tuple[int, str, bytes]]:
    """Give the year, name and content of each file in NOWPHAS's text layout."""
    record, time = waves(station), pl.col("time").dt
    fields = (
        pl.when(flag=_MISSING)
        .then(pl.lit("  9999  9999" + " 99.99 999.9" * 4 + "  9999"))
        .when(flag=_CALM)
        .then(pl.lit("    66  9999" + " 66.66 666.6" * 4 + "  6666"))
        .otherwise(_fields().gather(record["cm"]))
    )
    clock = (
        part.cast(pl.String).str.pad_start(2) for part in (time.month(), time.day(), time.hour())
    )
    lines = record.select(year=time.year(), line=pl.concat_str(time.year(), *clock, fields))
    for (year,), own in lines.partition_by("year", as_dict=True).items():
        text = f"{station.code}  {station.name}\r\n" + own["line"].str.join("\r\n").item() + "\r\n"
        yield year, f"h{station.code}0.{year % 100:03}.txt", text.encode("cp932")


def write_text_archive(path: Path, chosen: list[Station]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("DATA_LIST.txt", "地点CODE\t年\t観測間隔\tデータ種別\t備考\r\n")
        archive.writestr("stations.csv", _list_of(chosen))
        for station in chosen:
            for year, name, content in yearly_files(station):
                if year <= LAST_YEAR:
                    archive.writestr(name, content)


def write_parquet_edition(path: Path, chosen: list[Station]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("stations.csv", _list_of(chosen))
        for station in chosen:
            record, content = waves(station), io.BytesIO()
            record.filter(pl.col("time").dt.year() <= LAST_YEAR).select(
                station_code=pl.lit(str(station.code)),
                datetime_jst=pl.col("time").dt.replace_time_zone("Asia/Tokyo"),
                quality_flag=pl.col("flag").cast(pl.Int16),
                significant_wave_height_m=pl.when(flag=0).then((pl.col("cm") / 100).round(2)),
            ).write_parquet(content)
            archive.writestr(f"wave_2h/{station.code}.parquet", content.getvalue())


def write_wind_pages(folder: Path, chosen: list[Station]) -> None:
    """Write each station's annual maxima as a saved page of JMA's, and a list of the stations."""
    folder.mkdir(exist_ok=True)
    listed = pl.DataFrame(chosen, orient="row").select("name", "lat", "lon")
    listed.write_csv(folder / "stations.csv")
    for station in chosen:
        random, south = np.random.default_rng(station.code), (45 - station.lat) / 21
        years = range(station.first_year, LAST_YEAR + 1)
        mode = random.uniform(14, 20) + 8 * south
        speeds = random.gumbel(mode, mode * (0.07 + 0.1 * south), len(years))
        rows = "".join(
            f"<tr><td>{year}</td><td>3.5</td><td>{speed:.1f}</td><td>南</td></tr>\n"
            for year, speed in zip(years, speeds, strict=True)
        )
        page = (
            f"<html><body><h3>{station.name}　年ごとの値　主な要素</h3><table>\n"
            '<tr><th rowspan="3">年</th><th colspan="3">風向・風速(m/s)</th></tr>\n'
            '<tr><th rowspan="2">平均<br>風速</th><th colspan="2">最大風速</th></tr>\n'
            f"<tr><th>風速</th><th>風向</th></tr>\n{rows}</table></body></html>"
        )
        (folder / f"{station.code}.html").write_text(page, encoding="utf-8")


def _list_of(chosen: list[Station]) -> str:
    headings = ["station_code", "station_name", "latitude_deg", "longitude_deg"]
    return pl.DataFrame([station[:4] for station in chosen], headings, orient="row").write_csv()


def write(folder: Path, share: float = 1) -> None:
    """Write `nowphas.zip`, the same as `parquet.zip`, `wind/`, and `one_more_year.txt`."""
    folder.mkdir(parents=True, exist_ok=True)
    gauges = wave_stations(share)
    write_text_archive(folder / "nowphas.zip", gauges)
    write_parquet_edition(folder / "parquet.zip", gauges)
    write_wind_pages(folder / "wind", wind_stations(share))
    *_, (_, _, content) = yearly_files(gauges[1])
    (folder / "one_more_year.txt").write_bytes(content)


def _show(what: str, cost: measure.Cost, at_most_u: float | None) -> None:
    measure.show(what, cost.wall_seconds / measure.import_seconds(3), "U", at_most=at_most_u)
    measure.show("  its CPU time", cost.cpu_seconds, "s")
    measure.show("  its memory", cost.peak_gb, "GB", at_most=2)


def _stations_read(workspace: Path) -> int:
    """Run the study, and count the records that its progress says it reads."""
    command = [measure.PORTCAL, *_STUDY, "--workspace", workspace]
    progress = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    (count,) = re.findall(r"records: (\d+) of", progress)
    return int(count)


def main(share: float = 1) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a process of its own, as a child's peak memory starts from its parent's.
        writing = "-m", "benchmarks.national_archive", str(share), "--write", folder
        measure.command(sys.executable, *writing)
        for archive in ("parquet.zip", "nowphas.zip"):
            workspace = folder / archive.removesuffix(".zip")
            files = folder / archive, folder / "wind"
            cost = measure.portcal(workspace, "ingest", *files, "--no-run")
            _show(f"Ingest {archive} and the wind stations", cost, 120)
        counted = Workspace(workspace).sql("SELECT count(*) FROM input.station_values")
        measure.show("Values stored", counted.item() / 1e6, "million")

        _show("The study of all stations", measure.portcal(workspace, *_STUDY), 60)
        cost = measure.portcal(workspace, "ingest", folder / "one_more_year.txt", "--no-run")
        _show("Ingest one more year at one station", cost, None)
        measure.show("Stations that the study then reads", _stations_read(workspace), "", at_most=1)
        measure.portcal(workspace, "run")
        quiet = measure.in_imports(lambda: measure.portcal(workspace, "run"), 3)
        measure.show("A quiet night", quiet, "U", at_most=3)
        measure.show("  its memory", measure.portcal(workspace, "run").peak_gb, "GB", at_most=0.4)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("share", type=float, nargs="?", default=1)
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.write:
        write(arguments.write, arguments.share)
    else:
        main(arguments.share)
