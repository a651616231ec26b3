"""Changes between runs as plain sentences, for the terminal, mail and the summary alike."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from portcal import wording
from portcal.report import laid_over, moved_figures
from portcal.report.changes import (
    ChangedSetting,
    ChangedVerdict,
    Changes,
    MovedFigure,
    subject_names,
)
from portcal.report.names import (
    in_sentence,
    listed,
    quantity_of_decision,
    rest,
    setting_name,
    setting_value,
    shortened,
    subject_name,
    subject_of_decision,
)
from portcal.report.outline import ChangedInput, Outline, Outlines, wording_of
from portcal.report.tables import fixed
from portcal.store import queries
from portcal.wording import Wording

_NAMED, _FILES_NAMED = 6, 3
# Findings rank 2.
_RANKS = {"failure": 0, "edition": 0, "action": 1, "exceeded": 1, "rounded": 3}


class StudyStory(NamedTuple):
    """What changed in one study's report, and that study's own causes."""

    name: str
    verdicts: list[str]
    moved: list[str]
    causes: list[str]


class Narrative(NamedTuple):
    """The studies that changed, those with a changed verdict first and then the most moved.

    `calm` is the sentence to print if no figure moved by as much as its last digit. `upgrade`
    sums up what an upgrade of portcal moved, if there was one.
    """

    studies: list[StudyStory]
    calm: str | None
    upgrade: str | None

    @property
    def moved(self) -> list[str]:
        told = [line for story in self.studies for line in (*story.verdicts, *story.moved)]
        return [*told, *filter(None, [self.calm])]

    @property
    def causes(self) -> list[str]:
        return list(dict.fromkeys(cause for story in self.studies for cause in story.causes))


def tell(
    changes: Changes,
    outlines: Outlines,
    language: str,
    *,
    studies: Collection[str] | None = None,
    most: int = 20,
    own_templates: Path | None = None,
) -> Narrative:
    """Tell the changes to these studies, or to all, with at most `most` of each kind for each."""
    words = wording.across_studies(language, outlines, overrides=own_templates)
    labels = {key: text[language] for o in outlines.values() for key, text in o.labels.items()}
    words = Wording(language, {**labels, **words.phrases})
    followed = [name for name in outlines if studies is None or name in studies]
    figures = [figure for figure in changes.figures if figure.study in followed]
    visible = moved_figures.visible(figures)

    ranked, by_upgrade, unparted = [], [], []
    upgrade = {one.study: one for one in changes.upgrade if one.study in followed}
    for report in dict.fromkeys(outlines[name].report for name in followed):
        own = [outlines[name] for name in followed if outlines[name].report == report]
        names = [outline.name for outline in own]
        moved = [figure for figure in visible if figure.study in names]
        verdicts = [verdict for verdict in changes.verdicts if verdict.study in names]
        if not any(changed.study in names for changed in changes.studies):
            continue
        own_words = {o.name: wording_of(language, o, overrides=own_templates) for o in own}
        name = words(f"study.{report}")
        parted = {s for s in names if s in upgrade and upgrade[s].bridge_run}
        steps = [replace(f, after=f.after_upgrade) for f in figures if f.study in parted]
        if steps := moved_figures.visible(steps):
            by_upgrade.append(
                moved_figures.largest_step(name, steps, words, own_words[steps[0].study])
            )
        if any(figure.study in upgrade.keys() - parted for figure in moved):
            unparted.append(name)
        causes = list(_causes(changes, own, words, most))
        if upgraded := [upgrade[study] for study in names if study in upgrade]:
            causes = moved_figures.with_upgrade(causes, upgraded, moved, verdicts, words)
        story = StudyStory(
            name,
            list(_verdicts(_by_weight(verdicts, moved), report, words)),
            [
                moved_figures.sentence(
                    figure, upgrade.get(figure.study), words, own_words[figure.study]
                )
                for figure in moved[:most]
            ]
            + rest(words, "figures", len(moved) - most),
            causes,
        )
        largest = abs(moved[0].relative_change or 0) if moved else -1
        # Users' own subjects follow from the loads, whose story and cause come first.
        is_open = any(outline.has_open_subjects for outline in own)
        ranked.append(((not verdicts, is_open, -largest), story))
    stories = [story for _, story in sorted(ranked, key=lambda entry: entry[0])]
    # Beside studies that moved, the causes of one that did not are only noise.
    stories = [story for story in stories if story.verdicts or story.moved] or stories
    calm = None if visible else words("barely_moved" if figures else "nothing_moved")
    notice = [words("upgrade.since", run=changes.before_run)]
    if by_upgrade:
        notice.append(words("upgrade.moved", studies=words("upgrade.next").join(by_upgrade)))
    if unparted:
        notice.append(words("upgrade.unparted_in", studies=words("comma").join(unparted)))
    if not (by_upgrade or unparted):
        notice.append(words("upgrade.moved_nothing"))
    bridged = {study for study, one in upgrade.items() if one.bridge_run}
    if moved_figures.visible(
        [replace(f, before=f.after_upgrade) for f in figures if f.study in bridged]
    ):
        notice.append(words("upgrade.others_moved"))
    return Narrative(stories, calm, words("upgrade.space").join(notice) if upgrade else None)


def first_figures(
    connection: DuckDBPyConnection,
    run_id: int,
    outlines: Outlines,
    studies: Collection[str],
    words: Wording,
    own_templates: Path | None = None,
) -> Iterator[str]:
    """Give a sentence with the values of each study's first headline figure."""
    figures = queries.rows(connection, "runs.headlines", run_id=run_id)
    names = subject_names(connection, [run_id], outlines)
    for study in studies:
        if rows := [row for row in figures if row["study"] == study and row["value"] is not None]:
            own = wording_of(words.language, outlines[study], overrides=own_templates)
            values = [
                "{} {}".format(
                    names.get((study, row["subject"]), {}).get(f"name_{words.language}")
                    or subject_name(row["subject"], own),
                    fixed(row["value"], row["decimals"]),
                )
                for row in rows
                if row["figure"] == rows[0]["figure"]
            ]
            figure = moved_figures.figure_name(rows[0]["figure"], own)
            yield words(
                "figure.first",
                study=words(f"study.{study}"),
                figure=figure,
                values=listed(
                    values, _NAMED, words, are_places=(study, rows[0]["subject"]) in names
                ),
            )


def _by_weight(
    verdicts: Sequence[ChangedVerdict], moved: Sequence[MovedFigure]
) -> list[ChangedVerdict]:
    """Sort by kind, and then put the subjects first whose figures moved most."""
    subjects = list(dict.fromkeys([*(f.subject for f in moved), *(v.subject for v in verdicts)]))
    return sorted(verdicts, key=lambda one: (_RANKS.get(one.kind, 2), subjects.index(one.subject)))


def _verdicts(verdicts: Sequence[ChangedVerdict], report: str, words: Wording) -> Iterator[str]:
    """Give a sentence for each change, joining the quantities of a subject that changed alike."""
    groups: dict[tuple[str, str, bool, str | None, str | None], list[str]] = {}
    for one in verdicts:
        name = one.name_ja if words.language == "ja" else one.name_en
        name = name or (
            one.quantity and in_sentence(quantity_of_decision(report, one.quantity, words))
        )
        groups.setdefault(
            (one.kind, one.subject, one.is_by_upgrade, one.before, one.after), []
        ).append(shortened(name))
    for (kind, subject, is_by_upgrade, *values), names in groups.items():
        before, after = (
            words(key) if (key := f"value.{kind}.{value}") in words else value or "–"
            for value in values
        )
        is_first = values[0] is None and f"verdict.first.{kind}" in words
        sentence = words(
            f"verdict.first.{kind}" if is_first else f"verdict.{kind}",
            subject=subject_of_decision(report, subject, words),
            names=words("answer.and").join(names)
            if len(names) == 2
            else listed(names, _NAMED, words, are_places=kind == "exceeded"),
            count=len(names),
            before=before,
            after=after,
        )
        yield words("upgrade.part.all", sentence=sentence) if is_by_upgrade else sentence


def _causes(changes: Changes, own: Sequence[Outline], words: Wording, most: int) -> Iterator[str]:
    """Give what moved the studies of one report, the weightiest first."""
    names = {outline.name for outline in own}
    read = [f for f in changes.files if not (f.is_shipped or names.isdisjoint(f.studies))]
    by_kind = {
        file.kind: {str(one.change) for one in read if one.kind == file.kind} for file in read
    }
    assumed = [file for file in changes.scenario_files if not names.isdisjoint(file.studies)]
    yield from laid_over.sentences(assumed, words)
    # These lead a study's own causes, since a new edition moves every decision at once.
    inputs = [one for one in changes.inputs if one.study in names]
    inputs.sort(key=lambda one: one.kind != "edition")
    told, named_ids = _inputs(inputs, {f.ingest_id: f.file_name for f in read}, words, most)
    for causes in filter(None, (outline.causes for outline in own)):
        found = causes(**{field.name: getattr(changes, field.name) for field in fields(causes)})
        told += found.sentences(words, by_kind, most)
    yield from told

    # Files that a cause has named lead the list, in the order of their causes.
    text = " ".join(told)
    others = [file for file in read if file.ingest_id not in named_ids]
    others.sort(key=lambda file: (file.file_name not in text, text.find(file.file_name)))
    for change in ("added", "removed"):
        if files := [file for file in others if file.change == change]:
            entries = [words("file", name=file.file_name, number=file.ingest_id) for file in files]
            yield words(f"files.{change}", files=listed(entries, most, words))

    tables = {"as-of", *(table for outline in own for table in outline.settings)}
    settings = [setting for setting in changes.settings if setting.key.split(".")[0] in tables]
    for setting in settings[:most]:
        yield _setting(setting, words)
    yield from rest(words, "settings", len(settings) - most)

    if any(one.study in names for one in changes.upgrade):
        return
    reasons = {
        why for changed in changes.studies if changed.study in names for why in changed.because
    }
    is_unexplained = not (read or assumed or settings or reasons & {"code", "first"})
    for reason in ("code", "first", *(["inputs"] if is_unexplained else [])):
        if reason in reasons:
            yield words(f"because.{reason}")


def _inputs(
    inputs: Sequence[ChangedInput], file_names: Mapping[int, str], words: Wording, most: int
) -> tuple[list[str], set[int]]:
    """Give a sentence for each changed input with its files, and the files that were named."""
    groups: dict[tuple[str, str, str], list[ChangedInput]] = {}
    for one in inputs:
        groups.setdefault((one.kind, one.change, one.subject), []).append(one)
    sentences, named_ids = [], set()
    for first, *others in list(groups.values())[:most]:
        ids = list(dict.fromkeys(one.ingest_id for one in (first, *others)))
        named_ids |= {*ids}
        is_japanese = words.language == "ja"
        key = f"input.{first.kind}.{first.change}"
        displaced = first.set_aside_ja if is_japanese else first.set_aside_en
        sentences.append(
            words(
                f"{key}_displacing" if displaced else key,
                name=shortened(first.name_ja if is_japanese else first.name_en),
                files=listed([file_names[one] for one in ids], _FILES_NAMED, words),
                displaced=listed([*map(shortened, displaced)], _FILES_NAMED, words),
            )
        )
    return sentences + rest(words, "inputs", len(groups) - most), named_ids


def _setting(setting: ChangedSetting, words: Wording) -> str:
    before, after = (setting_value(setting.key, v, words) for v in (setting.before, setting.after))
    return words("setting", key=setting_name(setting.key, words), before=before, after=after)
