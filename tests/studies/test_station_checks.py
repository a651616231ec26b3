"""Quality control of wind and wave records, on made-up twins of real records."""

import logging

import numpy as np
import polars as pl
import pytest

from portcal import shipped
from portcal.store import connections
from portcal.studies.wind_wave.regions import with_regions
from tests.studies.station_records import buoy, ingest, one, run, with_stations
from tests.studies.support import report_text

pytestmark = pytest.mark.slow


@pytest.fixture
def workspace(new_workspace):
    """One with no seismic results, which every run would have to check."""
    return new_workspace


def warned(workspace, run_id=1):
    rows = workspace.sql(f"SELECT code, message FROM history.warnings WHERE run_id = {run_id}")
    return dict(rows.rows())


@pytest.fixture
def checked(built_once, seeded):
    return with_stations(built_once, seeded)


def maximum(workspace, site_id, run_id=1):
    row = one(workspace, "history.site_maxima", site_id, f"life_years = 50 AND run_id = {run_id}")
    return row["mean"], row["cov"]


def test_a_spike_is_set_aside_and_named_and_the_result_is_the_clean_one(checked):
    assert maximum(checked, "spiky") == pytest.approx(maximum(checked, "whole"), rel=1e-4)
    message = warned(checked)["spike_set_aside"]
    assert "gusty (2003-06-01 12:00: 70.0 m/s), spiky (2003-06-01 12:00: 25.0 m)." in message
    assert one(checked, "wind_years", "gusty", "year = 2003")["wind_speed"] < 40
    of_the_sound_record = [code for code, text in warned(checked).items() if "whole (" in text]
    assert of_the_sound_record == ["short_series"]  # it has four years


def test_a_spike_is_restored_by_its_entry_and_a_wrong_entry_is_named(checked, copy_of):
    workspace = copy_of(checked)
    entry = one(workspace, "station_spikes", "spiky")["entry"]
    entries = f"{entry}, GUSTY 2003-06-01T03:00Z, whole 2003-06-01 12:00, spiky 2003-02-30"
    run_id = run(workspace, overrides={"wind_wave.restored_spikes": entries}).run_id
    assert (
        one(workspace, "history.station_peaks", "spiky", "run_id = 2 AND rank = 1")["value"] == 25
    )
    warnings = warned(workspace, run_id)
    assert "spike_set_aside" not in warnings and "gusty" in warnings["spike_restored"]
    assert "for whole 2003-06-01 12:00, spiky 2003-02-30, as" in warnings["unknown_spike"]
    assert "spiky (2003)" in warnings["wave_outlier"]


def test_summers_alone_are_not_fitted(checked):
    assert one(checked, "station_series", "summers")["status"] == "lacks_seasons"
    assert checked.sql("FROM site_maxima WHERE site_id = 'summers'").is_empty()
    assert ": summers." in warned(checked)["wave_lacks_seasons"]


def test_short_and_uneven_records_are_named_and_keep_their_rate_of_storms(workspace):
    whole, time = buoy(8), pl.col("time").dt
    half_its_winters = whole.filter(time.month().is_between(4, 10) | (time.year() % 2 == 0))
    ingest(workspace, whole=whole, thin=half_its_winters, brief=buoy(2))
    days = buoy(12).group_by(date=time.date()).agg(max_wind_speed=pl.max("hs") + 9)
    ingest(workspace, shut=days.filter(pl.col("date").dt.month() != 9))
    run_id = run(workspace, overrides={"wind_wave.wave_threshold": 3}).run_id
    warnings = warned(workspace, run_id)
    assert warnings["short_series"].endswith(": brief (2.0).")
    assert ": thin." in warnings["wave_uneven_seasons"]
    assert ": shut." in warnings["wind_lacks_seasons"]
    assert workspace.sql("FROM history.site_fits WHERE site_id = 'shut'").is_empty()
    fit, series, full = (
        one(workspace, f"history.{view}", site_id, f"run_id = {run_id}")
        for view, site_id in [
            ("site_fits", "thin"),
            ("station_series", "thin"),
            ("site_fits", "whole"),
        ]
    )
    corrected, observed, true = (row["peaks"] / row["record_years"] for row in (fit, series, full))
    assert observed < 0.9 * true and corrected == pytest.approx(true, rel=0.08)


def test_calm_codes_are_observed_time_and_a_dead_gauges_zeros_are_not(checked):
    assert one(checked, "station_series", "calm")["record_years"] == pytest.approx(1, abs=0.02)
    years = one(checked, "station_series", "dead")["record_years"]
    assert years == pytest.approx((1096 - 61) / 365.25)
    left_out = "SELECT year, reason, readings FROM station_exclusions WHERE site_id = 'dead'"
    assert sorted(checked.sql(left_out).rows()) == [
        (2002, "dead_gauge", 732),
        (2003, "empty_year", 0),
    ]
    assert "dead (2002)" in warned(checked)["dead_gauge"]
    assert "dead (2003)" in warned(checked)["wave_years_empty"]


def test_every_height_is_either_in_the_records_length_or_accounted_for(checked):
    unaccounted = checked.sql("""
        SELECT count(*) - any_value(record_years) * 4383 - coalesce(any_value(left_out), 0)
        FROM station_values JOIN station_series USING (load, site_id)
        LEFT JOIN (SELECT site_id, sum(readings) AS left_out FROM station_exclusions GROUP BY 1)
            USING (site_id)
        WHERE load = 'wave' GROUP BY site_id""")
    assert unaccounted.to_series().to_list() == pytest.approx([0] * 5, abs=1e-6)


def test_a_step_is_flagged_with_its_year(checked):
    assert "Sakata (1971: 25.2 → 17.4 m/s)" in warned(checked)["wind_trend"]


@pytest.mark.parametrize(
    "overrides",
    [
        {"wind_wave.first_year": {"酒田 wind": 1971, "sakatta": 1980}},
        {"wind_wave.first_year.Sakata": "1971"},
    ],
)
def test_the_first_year_cuts_the_step_off(checked, copy_of, overrides):
    workspace = copy_of(checked)
    warnings = warned(workspace, run(workspace, overrides=overrides).run_id)
    value = one(
        workspace, "history.return_values", "sakata", "run_id = 2 AND return_period_years = 50"
    )
    assert round(value["value"]) == 319 and "wind_trend" not in warnings
    cut = workspace.sql("SELECT year FROM history.station_exclusions WHERE reason LIKE 'before%'")
    assert sorted(cut["year"]) == [*range(1961, 1971)]
    is_named = "sakatta" in warnings.get("unknown_station", "")
    assert is_named == ("sakatta" in str(overrides))


def test_a_step_in_waves_is_flagged_and_cut_in_a_series_and_in_a_list(workspace):
    record = buoy(24).with_columns(pl.col("hs") * (1 + (pl.col("time").dt.year() < 2009)) / 2)
    ingest(workspace, moved=record.gather_every(3))
    maxima = record.group_by(year=pl.col("time").dt.year()).agg(pl.col("hs").max())
    ingest(workspace, listed=maxima)
    message = warned(workspace, run(workspace).run_id)["wave_trend"]
    assert "moved (2009: " in message and "listed (2009: " in message
    run_id = run(workspace, overrides={"wind_wave.first_year": "2009"}).run_id
    assert "wave_trend" not in warned(workspace, run_id)
    for site_id in ("moved", "listed"):
        series = one(workspace, "history.station_series", site_id, f"run_id = {run_id}")
        assert (series["first_year"], series["record_years"]) == (2009, pytest.approx(16))


def test_a_first_year_after_every_record_leaves_nothing_to_fit(checked, copy_of):
    workspace = copy_of(checked)
    run(workspace, overrides={"wind_wave.first_year": 2050})
    statuses = workspace.sql("SELECT status FROM history.station_series WHERE run_id = 2")
    assert statuses["status"].to_list() == ["too_few"] * 7


def test_one_more_year_reads_and_fits_one_station_and_an_earthquake_none(checked, copy_of, caplog):
    workspace = copy_of(checked)
    ingest(workspace, whole=buoy(5).filter(pl.col("time").dt.year() == 2005))
    with caplog.at_level(logging.INFO, "portcal"):
        run(workspace)
    assert "records: 1 of 7 to read" in caplog.text and "stations: 1 of 4 to do" in caplog.text
    workspace.ingest(shipped.DATA / "examples/earthquakes.csv")
    assert run(workspace).studies["wind_wave"] == "reused"
    stored = workspace.sql("SELECT count(*) FROM store.results").item()
    run(workspace, force=True)  # with no cache, and an equal result is not stored again
    assert workspace.sql("SELECT count(*) FROM store.results").item() == stored


def test_many_stations_make_a_short_report_and_a_summary_with_both_loads(workspace):
    random, ports = np.random.default_rng(2), shipped.table("sites.csv")["site_id"][::9]
    years = {"year": range(1991, 2021)}
    winds = (random.gumbel(20, 2, 30) + 12 * (np.arange(30) < 10) for _ in ports)
    ingest(
        workspace,
        **{
            port: pl.DataFrame({**years, "wind_speed": speeds.round(1)})
            for port, speeds in zip(ports[:13], winds, strict=False)
        },
    )
    ingest(
        workspace,
        yoron=pl.DataFrame({**years, "hs": (5 * random.exponential(size=30) ** -0.2).round(2)}),
    )
    result = run(workspace)
    assert all(
        port.split("-")[0] in warned(workspace, result.run_id)["wind_trend"].lower()
        for port in ports[:13]
    )
    assert [figure.figure[:4] for figure in result.headlines if figure.study == "wind_wave"][
        :4
    ] == ["wind"] * 2 + ["wave"] * 2

    text = report_text(workspace, "wind_wave")
    assert all(f"as in the paper’s figure {number}" in text for number in (1, 2, 3, 4))
    assert "13 of the 14 tested" in text and "the first 12 of 13 rows" in text
    assert "The paper 131 0.08 – 0.35 190 0.05 – 0.55 23 0.05 – 0.20" in text
    assert text.count("Probability plots") == 2 and "All stations" in text


def test_a_store_that_grows_large_moves_to_blocks_that_compress(checked, copy_of, monkeypatch):
    workspace, values = copy_of(checked), "FROM station_values ORDER BY ALL"
    monkeypatch.setattr(connections, "_LARGE_FILE_BYTES", 2**20)
    assert run(workspace).studies["wind_wave"] == "reused"
    assert workspace.sql("SELECT max(block_size) FROM pragma_database_size()").item() == 262144
    assert workspace.sql(values).equals(checked.sql(values))
    assert run(workspace).run_id == 3


def test_a_station_has_the_region_of_its_coast():
    places = {
        "japan_sea": (35.7, 134.7),
        "inland_sea": (34.65, 135.27),
        "tohoku_pacific": (40.56, 141.57),
        "nansei": (28.45, 129.52),
        None: (43.5, -70.1),
    }
    sites = pl.DataFrame([*places.values(), (None, None)], ["lat", "lon"], orient="row")
    assert with_regions(sites)["region"].to_list() == [*places, None]
