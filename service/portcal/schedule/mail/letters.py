"""The message that a committee gets: what moved and why, with its PDFs."""

from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path
from zoneinfo import ZoneInfo

import jinja2
from duckdb import DuckDBPyConnection

from portcal import __version__, shipped, wording
from portcal.engine.outcomes import Reports
from portcal.errors import PortcalError
from portcal.report import changes, contents, narrative
from portcal.schedule.mail import envelope
from portcal.settings import Committee, Settings
from portcal.store import queries
from portcal.studies import load as load_studies
from portcal.workspace.deliveries import studies_of

_TEMPLATE = "mail.txt.j2"
_MOST_LINES = 12


@dataclass(frozen=True)
class Letter:
    """One message, for those members whose last reports were those of `since_run_id`."""

    committee: Committee
    run_id: int
    since_run_id: int | None
    recipients: tuple[str, ...]
    identifier: str


def compose(
    connection: DuckDBPyConnection,
    letter: Letter,
    reports: Reports,
    settings: Settings,
    own_templates: Path,
) -> EmailMessage:
    committee, studies = letter.committee, studies_of(letter.committee)
    words = wording.load(committee.language, "changes", "mail", overrides=own_templates)
    folder = contents.edition_of(committee, settings).folder
    names = [name for name in ("summary", *studies) if f"{folder}/{name}.pdf" in reports.files]
    warnings = queries.rows(connection, "runs.warnings", run_id=letter.run_id)

    def date_of(run_id: int) -> str:
        time = contents.succeeded_run(connection, run_id)["started_at"]
        return f"{time.astimezone(ZoneInfo(settings.schedule.timezone)):%Y-%m-%d}"

    facts = {"committee": committee.name, "run": letter.run_id, "date": date_of(letter.run_id)}
    context: dict[str, object] = {
        **facts,
        "t": words,
        "version": __version__,
        "attachments": names,
        "warning_count": sum(row["study"] in studies for row in warnings),
        "stale": [
            words(f"study.{row['study']}")
            for row in warnings
            if row["code"] == "out_of_date" and row["study"] in studies
        ],
        "story": None,
    }
    if letter.since_run_id is not None:
        context["since"] = {"run": letter.since_run_id, "date": date_of(letter.since_run_id)}
        kinds = {name: study.kinds for name, study in load_studies().items()}
        found = changes.between(connection, letter.since_run_id, letter.run_id, kinds)
        context["has_moved"] = any(each.study in studies for each in found.figures)
        context["story"] = narrative.of(
            found,
            committee.language,
            studies=studies,
            most=_MOST_LINES,
            own_templates=own_templates,
        )

    try:
        subject, body = words("subject", **facts), _body(own_templates, context)
    except Exception as error:  # a workspace may have its own template and wording
        raise PortcalError(f"The mail template or its wording failed: {error!r}") from error
    message = envelope.message(settings.mail, letter.recipients, subject, body, letter.identifier)
    for name in names:
        content = (reports.folder / folder / f"{name}.pdf").read_bytes()
        message.add_attachment(content, "application", "pdf", filename=f"{name}.pdf")
    return message


def _body(own_templates: Path, context: dict[str, object]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([own_templates, shipped.TEMPLATES], encoding="utf-8-sig"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(_TEMPLATE).render(context)
