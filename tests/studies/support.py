"""Quick ways to a study's results and to the text of its report."""

import json
import re
from functools import partial
from unittest import mock

import polars as pl
from markupsafe import Markup

from portcal import studies
from portcal.engine.tasks import TaskRunner
from portcal.report import canvas, contents, rendering
from portcal.store import frames, results
from portcal.studies.study import Job, Selection

THIS_YEAR = 2026
CITIES_AND_KOCHI = pl.col("site_id").str.contains("^city-|^kochi$")


def computed(workspace, name, sites=None, as_of=None, **settings):
    """Give the tables of a study and of those upstream, by study, with nothing stored.

    `sites` is an expression that keeps some of the sites. Each keyword is a table of settings.
    """
    known, tasks, tables = studies.load(), TaskRunner(workers=1), {}
    chosen = {key: s.settings(**settings.get(key, {})) for key, s in known.items() if s.settings}

    def compute(study, query):
        for other in study.upstream:
            if other not in tables:
                compute(known[other], query)
        own = chosen.get(study.settings_table)
        inputs = dict(study.select(Selection(query, own, as_of, THIS_YEAR))) if study.select else {}
        if sites is not None and "sites" in inputs:
            inputs["sites"] = inputs["sites"].filter(sites)
        tables[study.name] = study.compute(Job(inputs, own, tables, tasks, chosen))

    with workspace._engine.store.reading() as connection, tasks:
        compute(known[name], partial(frames.query, connection))
    return tables


def tasks_of(workspace):
    """Give a runner that knows the workspace's cached answers, such as the shipped searches."""
    runner = TaskRunner(workers=1)
    with workspace._engine.store.reading() as connection:
        runner.cached = results.task_cache(connection)
    return runner


def slip_tables(tasks, sections, members, settings):
    """Give the slip study's tables for some sections, of which `members` are calibrated."""
    rows = [(name, name in members, json.dumps(mapping)) for name, mapping in sections.items()]
    listed = pl.DataFrame(rows, ["section_id", "in_calibration", "definition"], orient="row")
    inputs = {"sections": listed.with_row_index("position")}
    return studies.load()["slip"].compute(Job(inputs, settings, {}, tasks))


def report_text(workspace, name, run_id=None, language="en"):
    """Give a report's words and cells with single spaces, from its HTML. Nothing is laid out."""
    store, outlines = workspace._engine.store, studies.outlines()
    with store.reading() as connection, mock.patch.object(canvas, "data_url", _drawn):
        run_id = contents.succeeded_run(connection, run_id)["run_id"]
        jobs = contents.render_jobs(
            contents.subjects(connection, run_id, outlines),
            contents.lineage(connection, run_id),
            [contents.Variant(language, language, None)],
            outlines,
            store.published_file,
            workspace.path / "templates",
        )
        html = rendering.html(connection, jobs[f"{language}/{name}.pdf"])
    parted = re.sub(
        r"</?(t[dh]|p|li|h\d|d[dt]|br|\w*caption)\b", r" \g<0>", html[html.index("<body") :]
    )
    return " ".join(re.sub("[▴▾]", " ", Markup(parted).striptags()).split())


def _drawn(draw, *arguments):
    draw(*arguments)
    return ""


def first_page_text(workspace):
    """Give the summary as far as the last sentence of its first page."""
    return report_text(workspace, "summary").partition("to have those judged")[0]
