"""One port's sheet. Each study gives its part in `templates/site/<study>.html.j2`."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from portcal import wording
from portcal.report import warnings
from portcal.report.document import Document, QueryScope
from portcal.report.outline import Outlines, wording_of
from portcal.store import queries

PAGES = 2
_MOST_WARNINGS = 4


@dataclass(frozen=True)
class SheetJob:
    """`site` has `site_id`, `kind` and the names. `reports` are the studies that know of sites,
    and `knowing` those of them that have this one.
    """

    run: queries.Row
    site: queries.Row
    language: str
    title: str | None
    outlines: Outlines
    reports: list[str]
    knowing: list[str]
    own_templates: Path


def drafts(connection: DuckDBPyConnection, job: SheetJob) -> Iterator[str]:
    """Give the sheet's HTML, and then tighter forms of it for when that passes two pages."""
    run_id, site, language = job.run["run_id"], job.site, job.language
    outlines = [outline for outline in job.outlines.values() if outline.report in job.reports]
    names = [outline.name for outline in outlines]
    words = wording.load(
        language,
        "site",
        *(f"site_{name}" for name in names),
        overrides=job.own_templates,
        labels={key: label for outline in outlines for key, label in outline.labels.items()},
    )
    source = QueryScope(connection, run_id, None, {"site_id": site["site_id"]})
    figures = [f"{outline.figures.rpartition('.')[0]}.site_figures" for outline in outlines]
    own_name = site[f"name_{language}"] or site["name_en"] or site["name_ja"] or site["site_id"]
    kinds = [kind for outline in outlines for kind in outline.kinds]
    doubted = warnings.of_files(connection, run_id, kinds, language, job.own_templates)
    context = {
        "run": job.run,
        "site": site,
        "site_name": own_name,
        "organisation": job.title,
        "covered": [
            row["study"] for row in queries.rows(connection, "runs.results", run_id=run_id)
        ],
        "warnings": _warnings(connection, job, names),
        "doubted": list(dict.fromkeys(name for doubt in doubted for name in doubt.file_names)),
        "most_warnings": _MOST_WARNINGS,
    }
    for tightness in range(3):
        document = Document("site", words, source, job.own_templates, figures=figures)
        context["tightness"] = tightness
        yield document.html(**context, parts=document.parts(names, **context))


def _warnings(connection: DuckDBPyConnection, job: SheetJob, names: list[str]) -> list[str]:
    """Give the serious warnings of the studies that have the site, each under its study's name."""
    titles = wording.across_studies(job.language, job.outlines, overrides=job.own_templates)
    found = []
    for row in queries.rows(connection, "runs.warnings", run_id=job.run["run_id"]):
        if row["is_serious"] and row["study"] in names:
            outline = job.outlines[row["study"]]
            if outline.report not in job.knowing and row["code"] != "out_of_date":
                continue
            printed = job.outlines[outline.report], outline
            words = wording_of(job.language, *printed, overrides=job.own_templates)
            text = warnings.of_study(row, words)
            found.append((row["code"] != "out_of_date", titles(f"study.{outline.report}"), text))
    return [f"[{title}] {text}" for _, title, text in sorted(found, key=lambda entry: entry[0])]
