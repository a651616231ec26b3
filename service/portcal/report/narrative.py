"""Changes between runs as plain sentences, for the terminal, mail and the summary alike."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from portcal import wording
from portcal.report.changes import Changes, MovedFigure
from portcal.report.outline import Outlines, wording_of
from portcal.report.tables import fixed
from portcal.wording import Wording

_LONGEST_NAME = 36


class Narrative(NamedTuple):
    """Sentences on what moved and on why. `moved` is never empty."""

    moved: list[str]
    causes: list[str]


def tell(
    changes: Changes,
    outlines: Outlines,
    language: str,
    *,
    studies: Collection[str] | None = None,
    most: int = 20,
    own_templates: Path | None = None,
) -> Narrative:
    """Tell the changes to these studies, or to all, with at most `most` of each kind."""
    studies = outlines if studies is None else studies
    words = wording.across_studies(language, outlines, overrides=own_templates)
    figures = [each for each in changes.figures if each.study in studies]
    visible = [each for each in figures if len(set(_values(each))) > 1]
    visible.sort(key=lambda each: -abs(each.relative_change or 0))
    # Each study's largest comes first, so that one study's many figures cannot hide another's.
    largest = {each.study: each for each in reversed(visible)}
    visible.sort(key=lambda each: each is not largest[each.study])
    of_study = {
        study: wording_of(language, outlines[study], overrides=own_templates)
        for study in {each.study for each in visible[:most]}
    }
    moved = [_figure(each, words, of_study[each.study]) for each in visible[:most]]
    moved += rest(words, "figures", len(visible) - most)
    if not visible:
        moved.append(words("barely_moved" if figures else "nothing_moved"))
    return Narrative(moved, list(_causes(changes, outlines, words, studies, most)))


def subject_name(subject: str, words: Wording) -> str:
    """Give a headline's subject in the language of its study's wording."""
    return words(key) if (key := f"headline.of.{subject}") in words else subject


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _values(figure: MovedFigure) -> tuple[str, str]:
    return fixed(figure.before, figure.decimals), fixed(figure.after, figure.decimals)


def _figure(figure: MovedFigure, words: Wording, of_study: Wording) -> str:
    before, after = _values(figure)
    percent = fixed(100 * (figure.relative_change or 0), 1, signed=True)
    kind = "new" if figure.before is None else "gone" if figure.after is None else "moved"
    in_full = f"headline.in_full.{figure.figure}"
    return words(
        f"figure.{kind}",
        study=words(f"study.{figure.study}"),
        subject=_subject(figure, of_study),
        figure=of_study(in_full if in_full in of_study else f"headline.{figure.figure}"),
        before=before,
        after=after,
        percent=words("figure.percent", percent=percent) if percent != "0.0" else "",
    )


def _subject(figure: MovedFigure, of_study: Wording) -> str:
    name = figure.name_ja if of_study.language == "ja" else figure.name_en
    name = shortened(name or subject_name(figure.subject, of_study))
    key = "headline.in_full.subject"
    return of_study(key, name=name) if key in of_study else name


def _causes(
    changes: Changes, outlines: Outlines, words: Wording, studies: Collection[str], most: int
) -> Iterator[str]:
    read = [each for each in changes.files if not set(each.studies).isdisjoint(studies)]
    by_kind = {
        file.kind: {str(one.change) for one in read if one.kind == file.kind} for file in read
    }
    for study in studies:
        if causes := outlines[study].causes:
            own = causes(**{field.name: getattr(changes, field.name) for field in fields(causes)})
            yield from own.sentences(words, by_kind, most)

    for change in ("added", "removed"):
        if files := [each for each in read if each.change == change]:
            names = [words("file", name=each.file_name, number=each.ingest_id) for each in files]
            yield words(f"files.{change}", files=listed(names, most, words))

    settings = [each for each in changes.settings if each.key.split(".")[0] in ("as-of", *studies)]
    for setting in settings[:most]:
        before, after = (_typed(each, words) for each in (setting.before, setting.after))
        yield words("setting", key=setting.key, before=before, after=after)
    yield from rest(words, "settings", len(settings) - most)

    changed = [each for each in changes.studies if each.study in studies]
    is_unexplained = not (read or settings)
    for reason in ("code", "first", *(["inputs"] if is_unexplained else [])):
        if names := [words(f"study.{each.study}") for each in changed if reason in each.because]:
            yield words(f"because.{reason}", studies=words("comma").join(names))


def listed(names: Sequence[str], most: int, words: Wording) -> str:
    """Join the first `most` names, and count the others."""
    shown = words("comma").join(names[:most])
    return words("and_more", names=shown, count=len(names) - most) if len(names) > most else shown


def rest(words: Wording, what: str, count: int) -> list[str]:
    """Give a sentence on how many things were left out, if any were."""
    return [words(f"more.{what}", count=count)] if count > 0 else []


def _typed(value: object, words: Wording) -> str:
    return words("absent") if value is None else json.dumps(value).replace('"', "")
