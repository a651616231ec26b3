"""Ways to use portcal as its users do."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader

from portcal import studies

PORTCAL = str(Path(sys.executable).with_name("portcal"))


def portcal(workspace, *arguments, **environment):
    """Run a command in its own process, and make sure that it shows no traceback."""
    command = [PORTCAL, *map(str, arguments), "--workspace", str(workspace.path)]
    inherited = {key: value for key, value in os.environ.items() if key != "PORTCAL_DEBUG"}
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=inherited | environment, timeout=600
    )
    assert "Traceback" not in done.stderr
    assert "has a fault" not in done.stderr
    return done


def pdf_text(pdf):
    """Give the text of a PDF, by path or as bytes, with single spaces and no marks of change."""
    pages = PdfReader(io.BytesIO(pdf) if isinstance(pdf, bytes) else pdf).pages
    text = " ".join(re.sub("[▴▾]", " ", " ".join(page.extract_text() for page in pages)).split())
    assert "\0" not in text, "a font lacks a glyph"
    return text


def lighten_reports(workspace, *kept):
    """Give a workspace one-line templates, which render in no time, for all reports but these."""
    folder = workspace.path / "templates"
    folder.mkdir(parents=True, exist_ok=True)
    lines = {name: f"{name} by run" for name, study in studies.load().items() if not study.parent}
    for name, line in {**lines, "summary": "summary {{ language }}"}.items():
        (folder / f"{name}.html.j2").write_text(f"{line} {{{{ run.run_id }}}}")
        if name in kept:
            (folder / f"{name}.html.j2").unlink()
    return workspace


def without_appendices(workspace, study):
    """Keep a study's real report, but for its long tables."""
    (workspace.path / "templates" / f"{study}.html.j2").write_text(
        f'{{% extends "shipped/{study}.html.j2" %}}{{% block appendices %}}{{% endblock %}}'
    )
    return workspace
