"""A study may have no part in a shared document, but a faulty part is never left out."""

import pytest

from portcal import wording
from portcal.errors import PortcalError
from portcal.report.document import Document
from portcal.report.rendering import naming_the_fault


def parts_with(folder, template):
    (folder / "trial").mkdir()
    (folder / "trial" / "wharf.html.j2").write_text(template)
    document = Document("trial", wording.load("en", "summary"), own_templates=folder)
    return document.parts(["slip", "wharf"])


def test_a_study_without_a_part_adds_nothing(tmp_path):
    assert parts_with(tmp_path, "{% macro lead() %}Piles{% endmacro %}")("lead") == "Piles"


def test_a_part_that_imports_a_missing_file_fails_the_report(tmp_path):
    parts = parts_with(tmp_path, '{% import "misspelt.html.j2" as own %}')
    message = r"wharf\.html\.j2, line 1.*misspelt\.html\.j2"
    with pytest.raises(PortcalError, match=message), naming_the_fault("trial"):
        parts("lead")
