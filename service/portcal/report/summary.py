"""What the summary's template is given: the changes, and each study's headline as a table."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection
from markupsafe import Markup

from portcal.report import changes, decisions, narrative, tables, warnings
from portcal.report.contents import RenderJob
from portcal.report.names import shortened, subject_name
from portcal.report.outline import wording_of
from portcal.report.tables import Column, Row
from portcal.store import queries
from portcal.wording import Wording

_MOST_CHANGES, _MOST_SUBJECTS = 3, 12  # of each study. The summary counts what it leaves out.


class LayoutLimits(NamedTuple):
    """How much the first page gives: studies with news, sentences of each, and warnings."""

    news: int
    verdicts: int
    serious: int
    letters: int
    has_pictures: bool = True


# Tried in turn until the first page holds. The last two move its figures to the second.
LAYOUT_LIMITS = (
    LayoutLimits(news=2, verdicts=4, serious=2, letters=260),
    LayoutLimits(news=1, verdicts=2, serious=1, letters=220),
    LayoutLimits(news=2, verdicts=4, serious=2, letters=260, has_pictures=False),
    LayoutLimits(news=1, verdicts=2, serious=1, letters=130, has_pictures=False),
)


class StudyHeadline(NamedTuple):
    study: str
    words: Wording
    columns: list[Column]
    rows: list[Row]
    previous: list[Row]
    left_out: int


def fits(anchors: Sequence[Collection[str]]) -> bool:
    """Tell from the ids on each page whether the answers end on the first."""
    return not any("last-answer" in page for page in anchors[1:])


def context(
    connection: DuckDBPyConnection, job: RenderJob, limits: LayoutLimits, shared: Wording
) -> dict[str, object]:
    run_id, previous_id = job.lineage.first_run_id, job.lineage.previous_run_id
    language, own_templates = job.variant.language, job.own_templates
    results = {row["study"]: row for row in queries.rows(connection, "runs.results", run_id=run_id)}
    words = {
        study: wording_of(language, job.outlines[study], overrides=own_templates)
        for study in job.outlines
        if study in results
    }
    names = changes.subject_names(connection, [run_id], job.outlines)

    def named(study: str, subject: str) -> str:
        return shortened(names.get((study, subject), {}).get(f"name_{language}") or subject)

    figures, earlier = (
        [
            row | {"name": named(row["study"], row["subject"])}
            for row in queries.rows(connection, "runs.headlines", run_id=compared)
        ]
        for compared in (run_id, previous_id)
    )
    story = None
    if previous_id and job.name != "tables":  # the story has no table, and is slow to find
        found = changes.between(connection, previous_id, run_id, job.outlines)
        story = narrative.tell(
            found, job.outlines, language, most=_MOST_CHANGES, own_templates=own_templates
        )
    decided = decisions.lines(connection, run_id, job.outlines, shared)
    main = decisions.main_lines(decided)
    shown = decisions.foremost(main)
    of_studies = [
        row | {"text": warnings.of_study(row, words[row["study"]])}
        for row in queries.rows(connection, "report/summary.warnings", run_id=run_id)
    ]
    kinds = {kind for study in words for kind in job.outlines[study].kinds}
    return {
        "run": queries.rows(connection, "runs.one", run_id=run_id)[0],
        "previous": previous_id and queries.rows(connection, "runs.one", run_id=previous_id)[0],
        "organisation": job.variant.title,
        "subjects": job.subjects,
        "results": results,
        "study_words": words,
        "story": story,
        "headlines": [
            _headline(study, words[study], figures, earlier, _MOST_SUBJECTS) for study in words
        ],
        "warnings": of_studies,
        "file_warnings": warnings.of_files(connection, run_id, kinds, language, own_templates),
        "decided": decided,
        "main": [
            list(own)
            for _, own in groupby(shown, lambda line: (line.row["study"], line.row["subject"]))
        ],
        "unshown": decisions.by_urgency(line for line in main if line not in shown),
        "answer": main and decisions.answer(main, shared),
        "edition": main and decisions.edition_name(main[0].row["edition"], shared),
        "undecided": [
            outline.report
            for outline in job.outlines.values()
            if outline.decides and not outline.has_open_subjects and outline.name not in results
        ],
        "limits": limits,
    }


def _headline(
    study: str, words: Wording, figures: list[queries.Row], earlier: list[queries.Row], most: int
) -> StudyHeadline:
    own = [row for row in figures if row["study"] == study]
    names = list(dict.fromkeys(row["figure"] for row in own))

    def heading(name: str) -> Markup:
        return Markup(words.phrases[f"headline.{name}"])

    def grid(rows: list[queries.Row]) -> list[Row]:
        blank = dict.fromkeys(names) | {f"{name} decimals": 0 for name in names}
        by_subject: dict[str, queries.Row] = {}
        for row in rows:
            if row["study"] == study:
                keys = {"id": row["subject"], "subject": subject_name(row["name"], words)}
                line = by_subject.setdefault(row["subject"], blank | keys)
                line |= {row["figure"]: row["value"], f"{row['figure']} decimals": row["decimals"]}
        return list(by_subject.values())

    columns = [tables.number(name, f"{name} decimals", heading=heading(name)) for name in names]
    if own:
        columns[:0] = tables.hidden_key("id"), tables.text("subject", heading=heading("subject"))
    rows = grid(own)
    left_out = len(rows[most:])
    return StudyHeadline(study, words, columns, rows[:most], grid(earlier), left_out)
