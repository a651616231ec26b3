"""Made-up twins of real wind and wave records, and a workspace that has studied them."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
import polars as pl

_CASES = Path(__file__).with_name("stations")
_SPIKE_TIME = datetime.fromisoformat("2003-06-01 12:00")


def one(workspace, view, site_id, condition="true"):
    rows = workspace.sql(f"FROM {view} WHERE site_id = '{site_id}' AND {condition}")
    return rows.row(0, named=True)


def run(workspace, **options):
    return workspace.run("wind_wave", **{"report": False, "workers": 1} | options)


def buoy(years=4):
    """Two-hourly heights, with smooth storms that are higher in winter."""
    time = pl.datetime_range(
        date(2001, 1, 1), date(2001 + years, 1, 1), "2h", closed="left", eager=True
    )
    weather = np.convolve(np.random.default_rng(7).normal(size=len(time)), np.hanning(24), "same")
    winter = np.cos(time.dt.ordinal_day().to_numpy() / 58)
    return pl.DataFrame({"time": time, "hs": np.exp(0.15 * weather + 0.3 * winter).round(2)})


def _spiked(record, column="hs", value=25.0, time=_SPIKE_TIME):
    return record.with_columns(pl.when(time=time).then(value).otherwise(column).alias(column))


def ingest(workspace, **records):
    rows = [record.with_columns(station=pl.lit(name)) for name, record in records.items()]
    path = workspace.path / f"{'_'.join(records)}.csv"
    pl.concat(rows).write_csv(path)
    return workspace.ingest(path)


def _build(workspace):
    whole, time = buoy(), pl.col("time")
    dead = time.is_between(date(2002, 3, 1), date(2002, 5, 1), "left")
    ingest(
        workspace,
        whole=whole,
        spiky=_spiked(whole),
        summers=whole.filter(time.dt.month().is_between(5, 9)),
        dead=whole.with_columns(hs=pl.when(dead).then(0).otherwise("hs")).filter(
            time.dt.year() != 2003
        ),
    )
    ingest(
        workspace,
        gusty=_spiked(whole.select("time", wind_speed=4 * pl.col("hs")), "wind_speed", 70.0),
    )
    workspace.ingest(_CASES / "wind_step.csv", station="酒田")
    workspace.ingest(_CASES / "h9980.075.txt.gz", station="calm")
    run(workspace)


def with_stations(built_once, seeded):
    """Give a workspace with a record of each kind of fault, after one run."""
    return built_once("station_checks", _build, seeded)
