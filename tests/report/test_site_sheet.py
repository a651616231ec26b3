"""One port's sheet."""

import json
import re

import numpy as np
import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from portcal import InputError, cli, shipped
from portcal.engine.bundles.exporting import export
from portcal.engine.core import Engine
from portcal.engine.site_reports import site_report
from portcal.report import pdf, rendering
from portcal.store import queries
from portcal.studies.seismic.site_figures import plotted_peaks
from tests.report.test_documents import job_for
from tests.support import pdf_text


@pytest.fixture
def text_of(monkeypatch, tmp_path):
    """Give the text of a sheet without drawing or laying it out."""
    monkeypatch.setattr(pdf, "first_that_fits", lambda drafts, _: next(drafts).encode())
    monkeypatch.setattr("portcal.report.canvas.data_url", lambda *_: "")

    def text(workspace, site, run=None):
        sheet = site_report(Engine(workspace.path), site, run, output=tmp_path / "sheet.pdf")
        body = sheet.file.read_text(encoding="utf-8").partition("<body>")[2]
        return " ".join(re.sub(r"<[^>]*>", " ", body).split())

    return text


def test_the_sheet_has_two_pages_with_the_stored_figures(full_run, tmp_path):
    file = tmp_path / "kobe.pdf"
    arguments = ["--site", "神戸港", "--output", str(file), "--workspace", str(full_run.path)]
    done = CliRunner().invoke(cli.portcal, ["report", *arguments, "--json"])
    assert json.loads(done.stdout)["site_id"] == "kobe"
    text = pdf_text(file)
    assert len(PdfReader(file).pages) == 2

    own = "WHERE site_id = 'kobe'"
    then, now = full_run.sql(
        f"SELECT published_factored_load, catalogue_factored_load FROM hazard_site_bases {own}"
    ).row(0)
    level = f"SELECT acceleration_gal FROM hazard_levels {own} AND return_period_years = 475"
    assert f"factored load of {now:.3f} g" in text and f"1991 gives {then:.3f} g" in text
    assert f"475 {full_run.sql(level).item():.0f} " in text
    assert "1 1995-01-17 †" in text and "below it, at 0.169 g" in text
    assert "far less sure than a zone’s" in text and "no record of waves" in text

    assert export(Engine(full_run.path), tmp_path / "run.zip").input_checksum in text


def test_a_crowded_japanese_sheet_keeps_to_two_pages(full_run, copy_of, tmp_path):
    workspace, name = copy_of(full_run), "<b>$港/"
    sites = f"site_id,name,lat,lon,zone,code_region\n../x,{name},35.4,139.7,A,1\n"
    (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
    for file, station in {"wind.csv": "Example Cape", "storm_peaks.csv": "Example Shoal"}.items():
        made_up = (shipped.DATA / "examples" / file).read_text(encoding="utf-8")
        (tmp_path / file).write_text(made_up.replace(station, "../x"), encoding="utf-8")
    workspace.ingest([tmp_path / file for file in ("sites.csv", "wind.csv", "storm_peaks.csv")])
    workspace.run(["seismic", "wind_wave"], report=False, workers=1)

    sheet = site_report(Engine(workspace.path), name, language="ja")
    text = pdf_text(sheet.file).replace(" ", "")
    factor = "SELECT load_factor FROM site_load_factors WHERE load = 'wave' AND life_years = 50"
    assert sheet.file.parent == workspace.path / "reports" / "sites"
    assert len(PdfReader(sheet.file).pages) == 2
    assert f"{name}の荷重" in text and "はるかに不確か" in text and "最新ではない" in text
    assert f"{workspace.sql(f'{factor} AND beta = 1').item():.2f}" in text.partition("波浪（m）")[2]
    with pytest.raises(InputError, match="Run 1 has no site"):
        site_report(Engine(workspace.path), name, 1)


def test_the_sheet_says_what_is_missing(seismic_run, full_run, text_of):
    text = text_of(seismic_run, "Wakkanai")
    assert "did not cover the seismic hazard" in text and "did not cover wind and waves" in text
    assert "are in doubt" in text and "are in doubt" not in text_of(seismic_run, "kobe")
    assert "this site is not one" in text_of(full_run, "city-tokyo")


def test_a_warning_on_another_station_stays_off_the_sheet_of_a_port_with_no_record(
    workspace, text_of, tmp_path
):
    years = (f"Kobe,{1980 + n},{18 + n / 2 + (7 * n) % 3}\n" for n in range(40))
    (tmp_path / "rising.csv").write_text("station,year,wind_speed\n" + "".join(years))
    workspace.ingest(tmp_path / "rising.csv")
    workspace.run("wind_wave", report=False, workers=1)
    assert workspace.sql("FROM warnings WHERE study = 'wind_wave' AND is_serious").height
    assert "[Wind and wave" in text_of(workspace, "kobe")
    assert "[Wind and wave" not in text_of(workspace, "yokohama")


def test_the_plotted_peaks_are_those_that_gave_the_fit(seismic_run):
    with Engine(seismic_run.path).store.reading() as connection:
        [fit], peaks = (
            queries.rows(connection, f"report/site_seismic.{part}", run_id=1, site_id="kobe")
            for part in ("fit", "peaks")
        )
    assert np.polyfit(*plotted_peaks(fit, peaks), 1) == pytest.approx(
        [fit["scale"], fit["location"]]
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Yokohma", r"nearest are yokohama \(Yokohama, 横浜\)"),
        ("Esashi", "may be esashi-.* or esashi-"),
        ("'; DROP TABLE sites", "has no site"),
        (" ", "Give a port"),
    ],
)
def test_an_unknown_or_doubled_name_gets_the_nearest(seismic_run, name, message):
    with pytest.raises(InputError, match=message):
        site_report(Engine(seismic_run.path), name)


def test_table_a1_has_each_ports_factors_and_the_note_its_checksum(
    seismic_run, tmp_path, monkeypatch
):
    monkeypatch.setattr("portcal.report.canvas.data_url", lambda *_: "")
    engine = Engine(seismic_run.path)
    with engine.store.reading() as connection:
        html = rendering.html(connection, job_for(seismic_run, "seismic.pdf", "en"))
    factors = seismic_run.sql(
        "SELECT load_factor FROM site_load_factors "
        "WHERE site_id = 'kobe' AND life_years = 50 AND beta = 1 ORDER BY basis DESC"
    )
    row = re.search(r"\sKobe\s.*?</tr>", html.partition("Table\u00a0A.1</b>")[2], re.DOTALL)[0]
    assert re.findall(r"\d+\.\d+", row)[-2:] == [f"{factor:.2f}" for factor in factors.to_series()]
    assert export(engine, tmp_path / "run.zip").input_checksum in html
