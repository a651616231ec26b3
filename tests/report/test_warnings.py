import json
import re
from pathlib import Path

import pytest

from portcal import ingest, shipped, studies, wording
from portcal.report import warnings
from portcal.report.outline import wording_of
from tests.report import reader_warnings
from tests.support import lighten_reports, pdf_text

# The name of a setting, a view or a flag, or a command.
_OPERATORS_WORD = re.compile(r"[a-z]_[a-z]|[a-z]{4}\.[a-z]{4}|--[a-z]|<code>|ビュー")
_OF_CLOSING_SECTION = ("provenance.", "adding.")


def test_every_warning_of_a_reader_has_a_committees_sentence():
    stored = reader_warnings.sentences(Path(ingest.__file__).parent)
    words = wording.load("ja", "file_warnings")
    assert len(stored) > 50
    assert [text for text in stored if warnings.reworded(text, words)[0] == words("unknown")] == []


def test_a_warning_of_no_known_kind_is_serious_and_never_english_in_japanese():
    english, japanese = (wording.load(language, "file_warnings") for language in ("en", "ja"))
    assert warnings.reworded("Odd.", english) == ("Odd.", True)
    assert warnings.reworded("Odd.", japanese) == (japanese("unknown"), True)


@pytest.mark.parametrize("name", studies.load())
def test_each_serious_code_is_a_warning_of_its_study(name):
    study = studies.load()[name]
    words = wording_of("en", study.outline)
    assert [code for code in study.serious_warnings if f"warning.{code}" not in words] == []


def test_a_default_run_has_no_serious_warning(full_run):
    assert full_run.sql("SELECT code FROM warnings WHERE is_serious").rows() == []


def test_a_warning_stored_with_ids_alone_is_still_worded():
    words = wording_of("ja", studies.outlines()["hazard"])
    old = {"code": "no_hazard", "details": json.dumps({"count": 1, "ids": "naha"})}
    new = old | {"details": json.dumps({"count": 1, "ids": "naha", "ids_ja": "那覇"})}
    assert warnings.of_study(old, words).endswith("：naha。")
    assert warnings.of_study(new, words).endswith("：那覇。")


@pytest.mark.parametrize("language", ["en", "ja"])
def test_committee_text_names_no_view_setting_or_flag(language):
    topics = {path.stem for path in (shipped.TEMPLATES / "wording").glob("*.toml")}
    found = []
    # A designer's sheet names the file's keys, and an auditor's note the command and the files.
    for topic in sorted(topics - {"slip_check", "bundle"}):
        for key, phrase in wording.load(language, topic).phrases.items():
            printed = phrase.partition("<br>")[0] if key.startswith("warning.") else phrase
            is_exempt = key.startswith((*_OF_CLOSING_SECTION, "alert."))
            if not is_exempt and _OPERATORS_WORD.search(re.sub(r"\{.*?\}", "", printed)):
                found.append((topic, key))
    assert found == []


def test_a_doubtful_unit_reaches_the_first_page_in_both_languages(workspace, tmp_path):
    rows = "".join(f"kobe,{0.1 + n / 100:.2f},60\n" for n in range(12))
    (tmp_path / "faint.csv").write_text(f"site,acceleration,record_years\n{rows}")
    lighten_reports(workspace, "summary").ingest(tmp_path / "faint.csv")
    (workspace.path / "portcal.toml").write_text('[report]\nlanguages = ["en", "ja"]')
    folder = workspace.run("seismic", workers=1).reports.folder
    english, japanese = (pdf_text(folder / language / "summary.pdf") for language in ("en", "ja"))
    first_page = english.partition("The papers are not the standard")[0]
    assert "In faint.csv: Every acceleration is under" in first_page and "--unit" not in english
    first_page = japanese.replace(" ", "").partition("原資料は基準ではない")[0]
    assert "単位の誤りであれば" in first_page and "Every" not in japanese
