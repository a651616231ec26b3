"""The message that a committee gets: what moved and why, with its PDFs."""

from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path

import jinja2
from duckdb import DuckDBPyConnection

from portcal import __version__, wording
from portcal.engine.outcomes import Reports, failures
from portcal.errors import PortcalError
from portcal.report import changes, contents, decisions, narrative
from portcal.report.document import template_loader
from portcal.report.outline import wording_of
from portcal.report.tables import day_in_japan
from portcal.report.warnings import of_study
from portcal.schedule.mail import envelope
from portcal.schedule.mail.delivery_log import studies_of
from portcal.settings import Committee, Settings
from portcal.store import queries
from portcal.studies import outlines

_TEMPLATE = "mail.txt.j2"
_MOST_LINES = 5


@dataclass(frozen=True)
class Message:
    """One message, for those members whose last reports were those of `since_run_id`."""

    committee: Committee
    run_id: int
    since_run_id: int | None
    recipients: tuple[str, ...]
    identifier: str


def compose(
    connection: DuckDBPyConnection,
    message: Message,
    reports: Reports,
    settings: Settings,
    own_templates: Path,
) -> EmailMessage:
    committee, studies = message.committee, studies_of(message.committee)
    words = wording.across_studies(committee.language, outlines(), "mail", overrides=own_templates)
    folder = contents.variant_of(committee, settings).folder
    names = [name for name in ("summary", *studies) if f"{folder}/{name}.pdf" in reports.files]
    warnings = queries.rows(connection, "runs.warnings", run_id=message.run_id)

    def date_of(run_id: int) -> str:
        time = contents.succeeded_run(connection, run_id)["started_at"]
        return day_in_japan(time)

    main = decisions.main_lines(
        decisions.lines(connection, message.run_id, outlines(), words, studies)
    )
    # "Every value can stay" must not stand alone while a problem has no result.
    answer = [decisions.answer(main, words)] if main else []
    answer += [
        of_study(
            row, wording_of(committee.language, outlines()[row["study"]], overrides=own_templates)
        )
        for row in failures(connection, message.run_id)
        if row["study"] in studies
    ]
    facts = {"committee": committee.name, "run": message.run_id, "date": date_of(message.run_id)}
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
        "decided": main,
        "answer": "\n".join(answer),
    }
    if message.since_run_id is None:
        # A study that decides nothing gives its first figures instead.
        decided = {line.row["study"] for line in main}
        others = [name for name in studies if outlines()[name].report not in decided]
        context["figures"] = list(
            narrative.first_figures(
                connection, message.run_id, outlines(), others, words, own_templates
            )
        )
    else:
        context["since"] = {"run": message.since_run_id, "date": date_of(message.since_run_id)}
        found = changes.between(connection, message.since_run_id, message.run_id, outlines())
        moved = {figure.study for figure in found.figures}
        moved |= {verdict.study for verdict in found.verdicts}
        context["has_moved"] = not moved.isdisjoint(studies)
        context["story"] = narrative.tell(
            found,
            outlines(),
            committee.language,
            studies=studies,
            most=_MOST_LINES,
            own_templates=own_templates,
        )

    try:
        subject, body = words("subject", **facts), _body(own_templates, context)
    except Exception as error:  # a workspace may have its own template and wording
        raise PortcalError(f"The mail template or its wording failed: {error!r}") from error
    mail = envelope.message(settings.mail, message.recipients, subject, body, message.identifier)
    for name in names:
        content = (reports.folder / folder / f"{name}.pdf").read_bytes()
        mail.add_attachment(content, "application", "pdf", filename=f"{name}.pdf")
    return mail


def _body(own_templates: Path, context: dict[str, object]) -> str:
    environment = jinja2.Environment(
        loader=template_loader(own_templates),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(_TEMPLATE).render(context)
