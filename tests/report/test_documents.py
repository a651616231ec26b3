"""Every report in both languages, on a workspace that has some of every kind of data."""

import io
import json
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import duckdb
import openpyxl
import pytest
from markupsafe import Markup
from pypdf import PdfReader

from portcal import shipped, studies
from portcal.report import canvas, contents, rendering, summary
from portcal.settings import LANGUAGES
from tests.report.test_wording import printable
from tests.support import pdf_text

AWKWARD = "<b>=1+1"
STUDIES = [name for name, study in studies.load().items() if not study.parent]


@pytest.fixture(scope="module")
def showcase(built_once, full_run, tmp_path_factory):
    def build(workspace):
        examples, folder = shipped.DATA / "examples", tmp_path_factory.mktemp("files")

        def renamed(source):
            return re.sub(r'(?m)^(name|name_ja) = ".*"', rf'\1 = "{AWKWARD}"', source.read_text())

        files = {
            "sites.csv": f"site_id,name,lat,lon,zone,code_region\ntrial,{AWKWARD},35.1,139.9,A,1\n",
            "wind.csv": (examples / "wind.csv")
            .read_text()
            .replace("Example Cape", f"{AWKWARD} $x^$"),
            "quay.toml": renamed(shipped.DATA / "sections" / "K.toml").replace(
                "in_calibration", "#"
            ),
            "wharf.toml": renamed(examples / "wharf.toml"),
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        others = [
            "earthquakes.csv",
            "accelerations.csv",
            "storm_peaks.csv",
            "faults.csv",
            "sites.csv",
        ]
        workspace.ingest(
            [*(examples / name for name in reversed(others)), *sorted(folder.iterdir())]
        )
        workspace.run(report=False, workers=1)

    return built_once("showcase", build, on=full_run)


def job_for(workspace, file, language):
    with workspace._engine.store.reading() as connection:
        run_id = contents.succeeded_run(connection, None)["run_id"]
        subjects = contents.subjects(connection, run_id, studies.outlines())
        lineage = contents.lineage(connection, run_id)
    variants = [contents.Variant(language, language, None)]
    database, templates = workspace._engine.store.published_file, workspace.path / "templates"
    return contents.render_jobs(
        subjects, lineage, variants, studies.outlines(), database, templates
    )[f"{language}/{file}"]


def rendered(workspace, file, language, folder):
    rendering.render(replace(job_for(workspace, file, language), target=folder / file))
    return (folder / file).read_bytes()


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("study", STUDIES)
def test_a_study_has_all_its_wording_and_glyphs_and_keeps_names_as_text(
    showcase, study, language, monkeypatch
):
    if language == "en":  # The figures are set in Japanese, and the studies' tests read them.
        monkeypatch.setattr(canvas, "data_url", lambda *_: "")
    with showcase._engine.store.reading() as connection:
        html = rendering.html(connection, job_for(showcase, f"{study}.pdf", language))
    text = Markup(html[html.index("<body>") :]).striptags()
    assert set(text) - printable() == set()
    assert not re.search(r"\b(nan|None|inf)\b(?!\.)|[{}]|</?(i|sub|sup)>", text)
    assert not re.search(r"\w\?\S|\s\?\w", text), "a garbled place name"
    assert AWKWARD not in html
    assert AWKWARD in text or study in ("hazard", "frame", "calibration")


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_summary_is_short_answers_first_and_matches_sql(showcase, language, tmp_path, caplog):
    pdf = rendered(showcase, "summary.pdf", language, tmp_path)
    pages = PdfReader(io.BytesIO(pdf)).pages
    assert len(pages) <= 6
    assert "no font has" not in caplog.text
    last_answer = {"en": "to have those judged", "ja": "その値を判定できる"}[language]
    assert "".join(last_answer.split()) in "".join(pages[0].extract_text().split())

    text = pdf_text(pdf).replace(",", "").replace("−", "-")
    headlines = showcase.sql(
        "SELECT study, subject, value, decimals FROM headlines WHERE value IS NOT NULL"
    )
    for _, figures in headlines.group_by("study"):
        for _, own in list(figures.group_by("subject", maintain_order=True))[:12]:
            row = " ".join(f"{value:.{decimals}f}" for *_, value, decimals in own.iter_rows())
            assert f" {row} " in text.replace(" –", ""), own


@pytest.fixture(scope="module")
def crowded(showcase, tmp_path_factory):
    """The showcase's database, as a scenario with far too much of all that the summary lists."""
    copy = shutil.copy(showcase._engine.store.published_file, tmp_path_factory.mktemp("crowded"))
    name = "とても長い名前" * 12
    with duckdb.connect(copy) as connection:
        connection.execute(f"""
            CREATE TEMP TABLE long_lists AS SELECT result_id, study, n
            FROM store.results, range(100, 140) AS numbers(n)
            WHERE result_id IN (SELECT result_id FROM store.run_results WHERE run_id = 2);
            INSERT INTO result.headlines
            SELECT result_id, n, any_value(figure), n || '{name}', 1, 2
            FROM long_lists JOIN result.headlines USING (result_id)
            WHERE study IN ('wind_wave', 'wharf') GROUP BY result_id, n;
            INSERT INTO result.warnings
            SELECT result_id, n, 'undated',
                json_object('stations_en', names, 'stations_ja', names), '', true
            FROM long_lists, (SELECT repeat('{name}', 9) AS names) WHERE study = 'wind_wave';
            UPDATE input.ingests SET file_name = ingest_id || '{name}', warnings = ['Odd.']
            WHERE NOT is_shipped;
            UPDATE result.zone_findings
            SET finding = CASE zone WHEN 'A' THEN 'review' WHEN 'B' THEN 'holds' ELSE finding END;
            UPDATE result.decisions SET action = 'revise', reason = 'within_chance'
            WHERE result_id IN (SELECT result_id FROM store.run_results WHERE run_id = 2);
            UPDATE store.runs SET is_scenario = true WHERE run_id = 2;
        """)
        [(settings,)] = connection.sql(
            "SELECT settings FROM store.runs WHERE run_id = 1"
        ).fetchall()
        other = {
            table: dict.fromkeys(keys, tuple(range(99)))
            for table, keys in json.loads(settings).items()
        }
        connection.execute(
            "UPDATE store.runs SET settings = ? WHERE run_id = 1", [json.dumps(other)]
        )
    return Path(copy)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_crowded_summary_still_fits_and_says_what_it_leaves_out(
    showcase, crowded, language, tmp_path, monkeypatch
):
    monkeypatch.setattr(summary, "LAYOUT_LIMITS", summary.LAYOUT_LIMITS[-1:])
    usual = job_for(showcase, "summary.pdf", language)
    usual = replace(usual, subjects=[replace(one, stale_as_of=1) for one in usual.subjects])
    variant = replace(usual.variant, title="A committee with a long title " * 5)
    rendering.render(replace(usual, database=crowded, variant=variant, target=tmp_path / "s.pdf"))
    pages = ["".join(page.extract_text().split()) for page in PdfReader(tmp_path / "s.pdf").pages]
    assert len(pages) <= 11
    assert {"en": "tohavethosejudged", "ja": "その値を判定できる"}[language] in pages[0]
    assert {"en": "forfurtherwarnings", "ja": "その他の注意は"}[language] in pages[0]
    assert {"en": "Thereismore", "ja": "このほかの変化"}[language] in "".join(pages)
    assert {"en": "Furtherwarnings", "ja": "件の注意は"}[language] in "".join(pages)
    assert {"en": "Odd.", "ja": "取込時に警告"}[language] in "".join(pages)


def test_the_frame_note_prints_what_sql_holds(showcase, tmp_path):
    text = pdf_text(rendered(showcase, "frame.pdf", "en", tmp_path))
    lines = showcase.sql("""
        SELECT printf('%d %.1f %.2f %.1f %.2f %.2f', return_period_years, acceleration_gal,
            resistance_factor, load_factor, factor_ratio, mean_beta)
        FROM frame_partial_factors WHERE variability = 'total' AND load_factor IS NOT NULL
    """).to_series()
    assert len(lines) >= 24
    assert [line for line in lines if line not in text] == []


def test_the_seismic_note_prints_what_sql_holds(seismic_run, tmp_path):
    pdf = rendered(seismic_run, "seismic.pdf", "en", tmp_path)
    text = pdf_text(pdf)
    zones = seismic_run.sql("""
        SELECT zone || ' ' || life_years || ' '
            || string_agg(printf('%.2f', load_factor), ' ' ORDER BY beta)
        FROM zone_load_factors GROUP BY basis, zone, life_years
    """)
    maxima = seismic_run.sql("""
        SELECT string_agg(printf('%.3f %.3f', mean, cov), ' ' ORDER BY life_years)
        FROM site_maxima WHERE basis = 'catalogue' GROUP BY site_id
    """)
    peaks = seismic_run.sql("""
        SELECT name_en || ' ' || string_agg(printf('%.0f', acceleration_gal), ' ' ORDER BY rank)
        FROM top_accelerations JOIN sites USING (site_id) GROUP BY site_id, name_en
    """)
    assert (zones.height, maxima.height, peaks.height) == (40, 190, 190)
    lines = [line for table in (zones, maxima, peaks) for line in table.to_series()]
    assert [line for line in lines if line not in text] == []
    assert "is a reconstruction" in text
    assert "1995-01-17 6.9" in text, "Kobe's earthquake has its date in Japan"
    assert "Computed by run 1" in text
    assert text.count("Table A.2 (continued)") >= 2
    assert "Table 1 (continued)" not in text

    reader = PdfReader(io.BytesIO(pdf))
    used = {
        font.get_object()["/BaseFont"]
        for page in reader.pages
        for font in page["/Resources"]["/Font"].values()
    }
    assert all("portcal" in name for name in used)
    assert any("Japanese" in name for name in used)
    assert len(reader.outline) >= 7
    assert not any(page.images for page in reader.pages)


def test_the_workbook_has_numbers_as_numbers_and_no_formula(showcase, tmp_path):
    content = io.BytesIO(rendered(showcase, "tables.xlsx", "en", tmp_path))
    with zipfile.ZipFile(content) as parts:
        assert not [name for name in parts.namelist() if re.search(rb"<f[ >]", parts.read(name))]
    book = openpyxl.load_workbook(content, read_only=True)
    assert {name.split()[0] for name in book.sheetnames[1:]} == {"summary", *STUDIES}
    assert f"{AWKWARD} *" in [site for site, *_ in book["seismic site_maxima"].values]
    factors = showcase.sql("SELECT load_factor FROM seismic_stages WHERE stage = 'current'")
    written = [row[2] for row in book["seismic headline"].iter_rows(min_row=4, values_only=True)]
    assert written == pytest.approx(factors["load_factor"].to_list(), rel=1e-14)
