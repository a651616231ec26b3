"""Where the record begins, between `seismic.first_year` and a catalogue's declared years."""

import polars as pl
import pytest

from benchmarks.simulated_catalogues import shipped_events
from portcal.studies.seismic import window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic_review.findings import find_obstacle


def record_of(declared, settings):
    """The shipped catalogue after one earthquake of 1891."""
    early = (
        shipped_events()
        .head(1)
        .with_columns(time=pl.datetime(1891, 10, 27, time_zone="UTC"), year=pl.lit(1891, pl.Int32))
    )
    events = pl.concat([early, shipped_events()]).with_columns(declared_first_year=declared)
    return window.cut(events, 2025, settings)


@pytest.mark.parametrize(
    ("declared", "setting", "first_year", "told"),
    [
        (None, 1900, 1900, []),
        (None, 1800, 1891, []),
        (1885, 1900, 1885, ["declaration_rules"]),
        (1885, 1885, 1885, []),
        (1885, 1800, 1885, []),
        (1885, 1888, 1888, ["first_year_rules"]),
        (1885, 1926, 1926, ["first_year_rules"]),
        (1919, 1900, 1900, []),
    ],
)
def test_a_declaration_goes_before_the_default_alone(declared, setting, first_year, told):
    settings = SeismicSettings(first_year=setting, decluster=False)
    record = record_of(declared, settings)
    assert record.first_year == first_year
    assert (record.events["year"][0] == 1891) == (first_year <= 1891)
    assert [warning.code for warning in window.find_start_warnings(record, settings)] == told
    assert window.cut(record.events, 1981, settings).first_year == first_year


@pytest.mark.parametrize(("declared", "obstacle"), [(1885, None), (1850, "gap_in_record")])
def test_empty_declared_years_are_judged_by_as_many_years_after_them(declared, obstacle):
    record = record_of(declared, SeismicSettings(decluster=False, first_year=1800))
    events = record.events.filter(~pl.col("year").is_between(1900, 1902))
    # 1892 to 1902 get an earthquake a year, so that the only gap is the first.
    early = pl.concat(
        [events.head(1).with_columns(year=pl.lit(y, pl.Int32)) for y in range(1892, 1903)]
    )
    filled = pl.concat([events, early]).sort("year")
    assert find_obstacle(window.Window(declared, 2025, filled, filled)) == obstacle


def test_one_command_moves_the_start_and_says_so(workspace, tmp_path):
    path = tmp_path / "early.csv"
    path.write_text("time,latitude,longitude,magnitude\n1891-10-28 06:38,35.6,136.6,8.0\n")
    workspace.ingest(path, agency="JMA", replaces=(1885, 1899))
    result = workspace.run("seismic", as_of=1981, report=False)
    assert any(warning.startswith("The record begins in 1885") for warning in result.warnings)
    of_run = f"WHERE run_id = {result.run_id}"
    assert workspace.sql(f"SELECT record_years FROM history.seismic_windows {of_run}").item() == 97
    means = workspace.sql(f"FROM history.seismic_stages {of_run}")
    assert means.filter(stage="baseline")["mean"].equals(means.filter(stage="current")["mean"])
