"""Carries out an order: from the database and the templates to one file."""

import gc
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from duckdb import DuckDBPyConnection

from portcal import __version__, wording
from portcal.errors import PortcalError
from portcal.report import pdf, spreadsheet, summary
from portcal.report.contents import Order, Subject
from portcal.report.document import Document, Source
from portcal.store import queries
from portcal.store.database import connect_read_only


def fulfil(order: Order) -> None:
    with (
        _without_collection(),
        _naming_the_fault(order.name),
        connect_read_only(order.database) as connection,
    ):
        if order.name == "tables":
            content = _workbook(connection, order)
        elif order.name == "summary":
            drafts = (html(connection, order, room) for room in summary.ROOMS)
            content = pdf.first_that_fits(drafts, summary.fits)
        else:
            pdf.require_library()
            content = pdf.from_html(html(connection, order))
    order.target.parent.mkdir(parents=True, exist_ok=True)
    order.target.write_bytes(content)


def html(
    connection: DuckDBPyConnection, order: Order, room: summary.Room = summary.ROOMS[0]
) -> str:
    """Give the HTML of an order for a PDF."""
    if order.name == "summary":
        return _summary(connection, order, room)[1]
    return _study(connection, order, order.subjects[0])[1]


def calculation_sheet(name: str, language: str, *topics: str, **context: object) -> bytes:
    """Give the PDF of a template that needs no workspace. `topics` name further wording."""
    with _without_collection(), _naming_the_fault(name):
        document = Document(name, wording.load(language, *topics, name))
        return pdf.from_html(document.html(**context))


def _summary(
    connection: DuckDBPyConnection, order: Order, room: summary.Room, tables_only: bool = False
) -> tuple[Document, str]:
    words = wording.load(
        order.edition.language, "changes", "summary", overrides=order.own_templates
    )
    parameters = {"result_ids": [each for subject in order.subjects for each in subject.result_ids]}
    lineage = order.lineage
    source = Source(connection, lineage.first_run_id, lineage.previous_run_id, parameters)
    document = Document("summary", words, source, order.own_templates, tables_only)
    return document, document.html(**summary.context(connection, order, room))


def _study(
    connection: DuckDBPyConnection, order: Order, subject: Subject, tables_only: bool = False
) -> tuple[Document, str]:
    name, run_id = subject.outline.name, order.lineage.first_run_id
    words = wording.load(
        order.edition.language, name, f"{name}_review", overrides=order.own_templates
    )
    parameters = {"result_ids": subject.result_ids, "kinds": list(subject.outline.kinds)}
    source = Source(connection, run_id, subject.previous_run_id, parameters)
    document = Document(name, words, source, order.own_templates, tables_only)
    studies = [row["study"] for row in queries.rows(connection, "runs.results", run_id=run_id)]
    cautions = queries.rows(connection, "runs.warnings", run_id=run_id)
    return document, document.html(
        subject=subject,
        run=queries.rows(connection, "runs.one", run_id=subject.computed_by)[0],
        organisation=order.edition.title,
        has_review=f"{name}_review" in studies,
        warnings=[row for row in cautions if row["study"] in (name, f"{name}_review")],
    )


def _workbook(connection: DuckDBPyConnection, order: Order) -> bytes:
    documents = [
        _summary(connection, order, summary.ROOMS[0], tables_only=True)[0],
        *(_study(connection, order, subject, tables_only=True)[0] for subject in order.subjects),
    ]
    tables = [(document.name, table) for document in documents for table in document.tables]
    words = wording.load(order.edition.language, overrides=order.own_templates)
    about = [words("workbook", run=order.lineage.first_run_id, version=__version__)]
    if order.lineage.is_scenario:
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
def _naming_the_fault(name: str) -> Iterator[None]:
    """Turn any failure into a message with the template's line, as a workspace may edit those."""
    try:
        yield
    except (PortcalError, OSError):
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" at {f.filename}, line {f.lineno}" for f in frames if f.filename.endswith(".j2")]
        where, cause = "".join(lines[-1:]), f"{type(error).__name__}: {error}"
        raise PortcalError(f"The {name} report failed{where}. {cause}") from error
