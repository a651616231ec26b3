from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from portcal.studies.wind_wave import screening
from tests.report.test_wording import printable
from tests.studies.station_records import one, run
from tests.studies.support import report_text

pytestmark = pytest.mark.slow

ODD_NAME = "<b>=1+1 $x$"
SPEEDS = np.random.default_rng(3).gumbel(20, 3, 30).round(1)
HEIGHTS = (4 + 1.2 * np.random.default_rng(4).weibull(1.3, 40)).round(2)


@pytest.fixture
def workspace(new_workspace):
    """One with no seismic results, which every run would have to check."""
    return new_workspace


def add(workspace, name, heading, rows, **options):
    path = workspace.path / name
    lines = [heading, *(",".join(map(str, row)) for row in rows), ""]
    path.write_text("\n".join(lines), encoding="utf-8")
    return workspace.ingest(path, **options)[0]


def build_real(shared, workspace):
    wind, wave = shared / "realdata/wind", shared / "realdata/wave"
    workspace.ingest(sorted(wind.glob("*obsdl*")))
    workspace.ingest(sorted(wind.glob("*onahama*")), station="小名浜")
    workspace.ingest(sorted(wave.glob("ecbenchmark*"), reverse=True), station="A", timezone="UTC")
    workspace.ingest(sorted(wave.glob("gulf*")), station="gulf", years=106)
    workspace.ingest(sorted(wave.glob("north*")), station="north", years=31)
    workspace.ingest(sorted(wind.glob("sakata*")), station="酒田")
    whole = workspace.sql("SELECT time, value AS hs FROM station_values WHERE site_id = 'A'")
    whole = whole.sort("time")
    spiky = whole.with_columns(hs=whole["hs"].scatter(50_000, 25.0))
    spiky.write_csv(workspace.path / "spiky.csv")
    workspace.ingest(workspace.path / "spiky.csv", station="spiky")
    run(workspace, overrides={"wind_wave.wave_threshold": 4})


@pytest.fixture
def real(shared, built_once, seeded):
    return built_once("wind_wave_real", lambda new: build_real(shared, new), seeded)


def build_made_up(workspace):
    annual = [(ODD_NAME, 1990 + n, speed) for n, speed in enumerate(SPEEDS)]
    annual += [("flat", 1990 + n, 20) for n in range(12)] + [("short", 2000, 20)]
    annual += [(ODD_NAME, 2020, "55 ]"), ("short", 2001, 15)]
    add(workspace, "annual.csv", "station,year,wind_speed", annual)
    days = [date(2001, 1, 1) + timedelta(n) for n in range(365)]
    daily = [("short", day, "30 ]" if day.day == day.month == 9 else 16) for day in days]
    add(workspace, "daily.csv", "station,date,wind_speed", daily)
    add(workspace, "undated.csv", "hs", zip(HEIGHTS), station="undated", years=8)
    dated = [(date(2000 + n // 2, 1 + n % 2 * 8, 5), height) for n, height in enumerate(HEIGHTS)]
    add(workspace, "dated.csv", "date,hs", dated, station="dated", years=18)
    add(workspace, "maxima.csv", "year,hs", enumerate(HEIGHTS[:20], 2000), station="maxima")
    run(workspace)


@pytest.fixture
def made_up(built_once, seeded):
    return built_once("wind_wave_made_up", build_made_up, seeded)


@pytest.mark.parametrize(
    ("site_id", "candidate", "standing", "correlation", "mean", "cov"),
    [
        ("onahama", "frechet", "best", (0.9858, 4), (578.2, 1), 0.606),
        ("onahama", "weibull_0.85", "rival", (0.9773, 4), (476.6, 1), 0.268),
        ("A", "frechet", "best", (0.97929, 5), (12.54, 2), 0.229),
        ("A", "weibull_0.75", "close", (0.97920, 5), (13.50, 2), 0.190),
    ],
)
def test_real_records_meet_the_independent_computation(
    real, site_id, candidate, standing, correlation, mean, cov
):
    fit = one(real, "history.station_candidates", site_id, f"candidate = '{candidate}'")
    assert (fit["standing"], round(fit["cov"], 3)) == (standing, cov)
    assert round(fit["correlation"], correlation[1]) == correlation[0]
    assert round(fit["mean"], mean[1]) == mean[0]


def test_every_real_file_joins_its_series(real):
    series = real.sql(
        "SELECT site_id, peaks, round(record_years, 1), status FROM history.station_series "
        "WHERE site_id NOT IN ('sakata', 'spiky')"
    )
    assert sorted(series.rows()) == [
        ("A", 112, 20.0, "fitted"),
        ("gulf", 315, 106.0, "fitted"),
        ("north", 628, 31.0, "fitted"),
        ("onahama", 58, 58.0, "fitted"),
        ("tokyo", 7, 7.0, "too_few"),
    ]
    assert one(real, "history.site_fits", "onahama")["shape"] == pytest.approx(3.191, abs=5e-4)
    left_out = real.sql("SELECT site_id, year FROM history.wind_years WHERE status <> 'used'")
    assert sorted(left_out.rows()) == [
        *(("onahama", y) for y in (2012, 2017, 2021)),
        *(("sakata", y) for y in range(1997, 2009)),
        ("tokyo", 2013),
    ]
    assert one(real, "station_values", "tokyo", "time = '2013-10-20 00:00+09'")["value"] == 8.5


def test_no_interval_of_a_real_record_ends_at_its_estimate(real):
    low, value, high = real.sql("SELECT value_low, value, value_high FROM history.return_values")
    assert len(value) == 42 and (high / value).min() > 1.05 and (low / value).max() < 0.95


def test_real_records_draw_the_warnings_that_they_should_and_no_others(real):
    found = real.sql("SELECT code, details->>'stations_en' FROM history.warnings")
    assert {
        code: names for code, names in found.rows() if not code.endswith(("sensitive", "too_few"))
    } == {
        "spike_set_aside": "spiky (2001-11-22 21:00: 25.0 m)",
        "wind_trend": "Sakata (1971: 25.3 → 18.1 m/s)",
        "years_left_out": "Onahama (2012, 2017, 2021), Sakata (1997–2008), Tokyo (2013)",
    }
    clean, spiky = (one(real, "history.site_maxima", s, "life_years = 50") for s in ("A", "spiky"))
    assert (spiky["mean"], spiky["cov"]) == pytest.approx((clean["mean"], clean["cov"]), rel=1e-5)


def test_the_best_other_law_stands_beside_frechet(real):
    other = one(real, "history.frechet_alternatives", "onahama")
    assert (other["other_candidate"], round(other["other_mean"], 1)) == ("weibull_0.85", 476.6)
    assert round(one(real, "history.frechet_alternatives", "sakata")["other_cov"], 2) == 0.32


def test_warnings_name_a_port_in_both_languages(real):
    [(message, japanese)] = real.sql(
        "SELECT message, details->>'stations_ja' FROM history.warnings WHERE code = 'wind_too_few'"
    ).rows()
    assert message.endswith(": Tokyo (7).") and japanese == "東京 (7)"


def test_wind_is_fitted_as_pressure(made_up):
    peaks = made_up.sql(
        f"SELECT value FROM station_peaks WHERE site_id = '{ODD_NAME}' ORDER BY rank"
    )
    assert peaks["value"].to_list() == pytest.approx(sorted(0.615 * SPEEDS**2, reverse=True))
    fit = one(made_up, "site_fits", ODD_NAME)
    assert (fit["basis"], fit["load"], fit["unit"], fit["peaks"]) == ("records", "wind", "Pa", 30)


def test_every_figure_has_an_interval_around_it(made_up):
    for view, name in [("site_load_factors", "load_factor"), ("return_values", "value")]:
        low, value, high = made_up.sql(f"SELECT {name}_low, {name}, {name}_high FROM {view}")
        assert len(value) and ((low < value) & (value < high)).all(ignore_nulls=False)


def test_annual_maxima_and_storms_get_their_own_likelihood_fits(made_up):
    laws = made_up.sql(
        "SELECT site_id, string_agg(law, ' ' ORDER BY law) FROM likelihood_fits GROUP BY 1"
    )
    annual = dict.fromkeys([ODD_NAME, "maxima"], "gev gumbel")
    assert dict(laws.rows()) == {**annual, "dated": "pareto", "undated": "pareto"}


def test_what_is_not_fitted_or_not_used_is_said(made_up):
    details = dict(made_up.sql("SELECT code, details->>'stations_en' FROM history.warnings").rows())
    assert (
        details.items()
        >= {
            "wind_too_few": "short (2)",
            "wind_constant": "flat",
            "years_left_out": f"{ODD_NAME} (2020)",
            "largest_left_out": f"{ODD_NAME} (2020)",
            "flagged_larger": "short (2001)",
            "annual_smaller": "short (2001)",
        }.items()
    )
    assert made_up.sql("FROM site_fits WHERE site_id IN ('short', 'flat')").is_empty()


def test_as_of_cuts_every_record_that_has_dates(made_up, copy_of):
    workspace = copy_of(made_up)
    result = run(workspace, as_of=2009)
    series = workspace.sql(
        "SELECT site_id, peaks, record_years, status FROM history.station_series "
        f"WHERE run_id = {result.run_id}"
    )
    assert set(series.rows()) >= {
        (ODD_NAME, 20, 20, "fitted"),
        ("dated", 20, 9, "fitted"),
        ("maxima", 10, 10, "fitted"),
        ("undated", 0, 0, "undated"),
    }
    assert one(workspace, "site_fits", ODD_NAME)["peaks"] == 30


def test_years_are_japans_and_gaps_in_waves_do_not_count(workspace):
    start = datetime.fromisoformat("2018-12-31T15:00")  # New Year in Japan
    hours = [start + timedelta(hours=n) for n in range(-1, 8761)]
    speeds = [50, 30, *[15] * 8759, 60]
    add(workspace, "u.csv", "time (UTC),wind_speed", zip(hours, speeds, strict=True), station="a")
    waves = [(hour, 1 + (n % 100 == 0) * (4 + n / 1e4)) for n, hour in enumerate(hours)]
    for number, part in enumerate([waves[6000:8000], waves[:1500], waves[1000:2000]]):
        add(workspace, f"h{number}.csv", "time,hs", part, station="a")
    run(workspace, as_of=2019)
    years = workspace.sql("SELECT year, wind_speed, status FROM history.wind_years ORDER BY year")
    assert years.rows() == [(2018, 50, "too_few_days"), (2019, 30, "used")]
    series = one(workspace, "history.station_series", "a", "load = 'wave'")
    assert (series["peaks"], series["record_years"]) == (40, pytest.approx(4000 / 8766))


def test_the_later_of_two_values_stands_whatever_their_order():
    values = pl.DataFrame(
        {"time": [2, 1, 1, 1], "days": [0, 0, 1, 0], "ingest_id": [7, 9, 7, 8]}
    ).with_columns(value="ingest_id")
    station = screening.latest(values)
    assert station.equals(screening.latest(values.reverse()))
    assert station["days", "value"].rows() == [(0, 9), (1, 7), (0, 7)]


def test_retracting_restores_every_result(made_up, copy_of):
    workspace = copy_of(made_up)
    views = ["site_load_factors", "return_values", "station_series", "station_values", "sites"]

    def state():
        return [workspace.sql(f"FROM {view} ORDER BY ALL").rows() for view in views]

    before = state()
    added = add(
        workspace, "new.csv", "station,year,wind_speed", [(ODD_NAME, 1995, 44), ("b", 1995, 9)]
    )
    run(workspace)
    assert all(now != then for now, then in zip(state(), before, strict=True))
    workspace.retract(added.ingest_id)
    run(workspace, force=True)
    assert state() == before


def test_the_report_prints_what_sql_holds(made_up):
    text = report_text(made_up, "wind_wave")
    maximum = one(made_up, "site_maxima", ODD_NAME, "life_years = 50")
    factor = one(made_up, "site_load_factors", ODD_NAME, "life_years = 50 AND beta = 1")
    ends = "{load_factor_low:.2f} {load_factor_high:.2f}"
    line = "{} wind (Pa) {mean:.0f} {cov:.3f} {load_factor:.3f} " + ends
    assert line.format(ODD_NAME, **maximum | factor) in text
    assert "Probability plots" in text and "How to add records" not in text


def test_the_japanese_report_has_every_phrase_and_glyph(made_up):
    text = report_text(made_up, "wind_wave", language="ja")
    assert "確率紙" in text and set(text) <= printable()


def test_with_no_records_the_report_says_how_to_add_some(full_run):
    text = report_text(full_run, "wind_wave")
    assert "no wind or wave records yet" in text and "portcal ingest wind.csv" in text
    assert "portcal ingest wave_2h.zip metadata.zip jma" in text and "None of the addresses" in text
    assert "as in the paper’s figure 3" in text and "All 190 0.13 0.42 0.61" in text


def test_a_dead_gauge_and_stray_days_do_not_pass_for_record(workspace, tmp_path):
    days = pl.date_range(date(2000, 1, 1), date(2013, 12, 31), eager=True).alias("date")
    speeds = np.random.default_rng(1).gamma(4, 2, len(days)) * (days.dt.year() != 2005).to_numpy()
    daily = pl.DataFrame({"station": "Cape", "date": days, "wind_speed": speeds.round(1)})
    daily.write_csv(tmp_path / "daily.csv")
    workspace.ingest(tmp_path / "daily.csv")
    warnings = workspace.run("wind_wave", report=False).warnings
    assert any("read 0" in text and "Cape (2005)" in text for text in warnings)
    assert workspace.sql("SELECT peaks FROM station_series").item() == 13

    stray = tmp_path / "stray.csv"
    stray.write_text("station,date,wind_speed\nCape,2014-01-01,5\nCape,2015-03-01,6\n")
    assert "its stored record is daily" in workspace.ingest(stray, dry_run=True)[0].warnings[-1]
