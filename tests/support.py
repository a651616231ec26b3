"""Ways to use portcal as its users do."""

import io
import logging
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner
from pypdf import PdfReader

from portcal import cli, studies

PORTCAL = str(Path(sys.executable).with_name("portcal"))


def in_process(workspace, *arguments):
    """Run a command as `portcal` does, but without the second that a new process takes to start."""
    command = [*map(str, arguments), "--workspace", str(workspace.path)]
    logger, log = logging.getLogger("portcal"), logging.StreamHandler(io.StringIO())
    level, handlers = (
        logger.level,
        {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM)},
    )
    logger.addHandler(log)
    logger.setLevel(logging.INFO)
    try:
        done = CliRunner(env={"PORTCAL_DEBUG": None}).invoke(
            cli.portcal, command, catch_exceptions=False
        )
    finally:
        logger.removeHandler(log)
        logger.setLevel(level)
        for number, handler in handlers.items():  # `sql` sets its own
            signal.signal(number, handler)
    assert "has a fault" not in done.stderr
    stderr = log.stream.getvalue() + done.stderr
    return subprocess.CompletedProcess(command, done.exit_code, done.stdout, stderr)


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
