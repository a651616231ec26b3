"""Renders one file: from the database and the templates to a PDF or a workbook."""

import gc
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec

from duckdb import DuckDBPyConnection
from jinja2 import TemplateNotFound

from portcal import __version__, wording
from portcal.errors import PortcalError
from portcal.report import pdf, site_sheet, spreadsheet, summary, warnings
from portcal.report.contents import RenderJob, ReportSubject
from portcal.report.document import Document, QueryScope, compile_templates
from portcal.report.outline import Outlines, printed_with, wording_of
from portcal.store import queries
from portcal.store.connections import connect_read_only
from portcal.wording import Wording


def prepare(outlines: Outlines) -> None:
    """Import the libraries, compile the templates and read the fonts, ahead of the first job."""
    from portcal.report import canvas

    canvas.prepare()
    for figures in filter(find_spec, (outline.figures for outline in outlines.values())):
        import_module(figures)
    compile_templates(*outlines, "summary", "note", "provenance", "parts")
    words = wording_of("en", *outlines.values())
    pdf.require_library()
    Document("page", words).html()


def render(job: RenderJob) -> None:
    with (
        _without_collection(),
        naming_the_fault(job.name),
        connect_read_only(job.database) as connection,
        queries.remembering(connection),
    ):
        connection.execute(
            "SET threads = 1"
        )  # the queries are small, and other files are rendering
        if job.name == "tables":
            content = _workbook(connection, job)
        elif job.name == "summary":
            drafts = (html(connection, job, limits) for limits in summary.LAYOUT_LIMITS)
            content = pdf.first_that_fits(drafts, summary.fits)
        else:
            pdf.require_library()
            content = pdf.from_html(html(connection, job))
    job.target.parent.mkdir(parents=True, exist_ok=True)
    job.target.write_bytes(content)


def html(
    connection: DuckDBPyConnection,
    job: RenderJob,
    limits: summary.LayoutLimits = summary.LAYOUT_LIMITS[0],
) -> str:
    """Give the HTML of a job for a PDF."""
    if job.name == "summary":
        return _summary(connection, job, limits)[1]
    return _study(connection, job, job.subjects[0])[1]


def site_pdf(connection: DuckDBPyConnection, job: site_sheet.SheetJob) -> bytes:
    with _without_collection(), naming_the_fault("site"):
        drafts = site_sheet.drafts(connection, job)
        return pdf.first_that_fits(drafts, lambda pages: len(pages) <= site_sheet.PAGES)


def calculation_sheet(
    name: str, words: Wording, figures: str, scope: QueryScope | None = None, /, **context: object
) -> bytes:
    """Give the PDF of a template that needs no workspace. `figures` names the module that draws."""
    with _without_collection(), naming_the_fault(name):
        return pdf.from_html(Document(name, words, scope, figures=[figures]).html(**context))


def _summary(
    connection: DuckDBPyConnection,
    job: RenderJob,
    limits: summary.LayoutLimits,
    tables_only: bool = False,
) -> tuple[Document, str]:
    words = wording.across_studies(
        job.variant.language, job.outlines, "summary", overrides=job.own_templates
    )
    parameters = {"result_ids": [id for subject in job.subjects for id in subject.result_ids]}
    lineage = job.lineage
    source = QueryScope(connection, lineage.first_run_id, lineage.previous_run_id, parameters)
    document = Document(
        "summary",
        words,
        source,
        job.own_templates,
        tables_only,
        ["portcal.report.decision_chart", *(o.figures for o in job.outlines.values())],
    )
    context = summary.context(connection, job, limits, words)
    return document, document.html(**context, parts=document.parts(list(job.outlines), **context))


def _study(
    connection: DuckDBPyConnection,
    job: RenderJob,
    subject: ReportSubject,
    tables_only: bool = False,
) -> tuple[Document, str]:
    name, run_id = subject.outline.name, job.lineage.first_run_id
    printed = printed_with([name], job.outlines)
    outlines = [job.outlines[study] for study in printed]
    words = wording_of(job.variant.language, *outlines, overrides=job.own_templates)
    kinds = list(subject.outline.kinds)
    if query := subject.outline.kinds_used:
        kinds = [row["kind"] for row in queries.rows(connection, query, run_id=run_id)]
    parameters = {"result_ids": subject.result_ids, "kinds": kinds}
    source = QueryScope(connection, run_id, subject.previous_run_id, parameters)
    figures = [outline.figures for outline in outlines]
    document = Document(name, words, source, job.own_templates, tables_only, figures)
    studies = [row["study"] for row in queries.rows(connection, "runs.results", run_id=run_id)]
    of_studies = [
        row | {"text": warnings.of_study(row, words)}
        for row in queries.rows(connection, "runs.warnings", run_id=run_id)
        if row["study"] in printed
    ]
    return document, document.html(
        subject=subject,
        kinds=kinds,
        run=queries.rows(connection, "runs.one", run_id=subject.computed_by)[0],
        organisation=job.variant.title,
        has_review=any(study in studies for study in printed[1:]),
        warnings=sorted(of_studies, key=lambda row: not row["is_serious"]),
        file_warnings=warnings.of_files(
            connection,
            subject.computed_by,
            kinds,
            words.language,
            job.own_templates,
        ),
    )


def _workbook(connection: DuckDBPyConnection, job: RenderJob) -> bytes:
    documents = [
        _summary(connection, job, summary.LAYOUT_LIMITS[0], tables_only=True)[0],
        *(_study(connection, job, subject, tables_only=True)[0] for subject in job.subjects),
    ]
    tables = [(document.name, table) for document in documents for table in document.tables]
    words = wording.load(job.variant.language, overrides=job.own_templates)
    about = [words("workbook", run=job.lineage.first_run_id, version=__version__)]
    if job.lineage.is_scenario:
        about.append(words("scenario"))
    return spreadsheet.of_tables(tables, words, about)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Layout makes millions of objects that all stay alive, so one sweep at the end is enough."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        gc.collect(0)  # they are all still of the youngest generation


@contextmanager
def naming_the_fault(name: str) -> Iterator[None]:
    """Turn any failure into a message with the template's line, as a workspace may edit those."""
    try:
        yield
    except Exception as error:
        # Jinja makes a missing template an OSError, but the fault is in the one that names it.
        if isinstance(error, PortcalError | OSError) and not isinstance(error, TemplateNotFound):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" at {f.filename}, line {f.lineno}" for f in frames if f.filename.endswith(".j2")]
        where, cause = "".join(lines[-1:]), f"{type(error).__name__}: {error}"
        raise PortcalError(f"The {name} report failed{where}. {cause}") from error
