"""Changes between runs as plain sentences, for the terminal, mail and the summary alike."""

import json
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

from portcal import wording
from portcal.report.changes import ChangedEarthquake, Changes, MovedFigure
from portcal.report.tables import fixed
from portcal.settings import STUDY_NAMES
from portcal.wording import Wording

_SITES_NAMED = 4
_JAPAN = timezone(timedelta(hours=9))


class Narrative(NamedTuple):
    """Sentences on what moved and on why. `moved` is never empty."""

    moved: list[str]
    causes: list[str]


def of(
    changes: Changes,
    language: str,
    *,
    studies: Collection[str] = STUDY_NAMES,
    most: int = 20,
    own_templates: Path | None = None,
) -> Narrative:
    """Tell the changes to these studies, with at most `most` of each kind."""
    words = wording.load(language, "changes", overrides=own_templates)
    figures = [each for each in changes.figures if each.study in studies]
    visible = [each for each in figures if len(set(_values(each))) > 1]
    visible.sort(key=lambda each: -abs(each.relative_change or 0))
    # Each study's largest comes first, so that one study's many figures cannot hide another's.
    largest = {each.study: each for each in reversed(visible)}
    visible.sort(key=lambda each: each is not largest[each.study])
    of_study = {
        study: wording.load(language, study, overrides=own_templates)
        for study in {each.study for each in visible[:most]}
    }
    moved = [_figure(each, words, of_study[each.study]) for each in visible[:most]]
    moved += _rest(words, "figures", len(visible) - most)
    if not visible:
        moved.append(words("barely_moved" if figures else "nothing_moved"))
    return Narrative(moved, list(_causes(changes, words, studies, most)))


def subject_name(subject: str, words: Wording) -> str:
    """Give a headline's subject in the language of its study's wording."""
    return words(key) if (key := f"headline.of.{subject}") in words else subject


def _values(figure: MovedFigure) -> tuple[str, str]:
    return fixed(figure.before, figure.decimals), fixed(figure.after, figure.decimals)


def _figure(figure: MovedFigure, words: Wording, of_study: Wording) -> str:
    before, after = _values(figure)
    change = figure.relative_change
    kind = "new" if figure.before is None else "gone" if figure.after is None else "moved"
    in_full = f"headline.in_full.{figure.figure}"
    subject = subject_name(figure.subject, of_study)
    if subject == figure.subject:  # a bare id, such as A, needs its kind
        subject = f"{of_study('headline.subject')} {subject}"
    return words(
        f"figure.{kind}",
        study=words(f"study.{figure.study}"),
        subject=subject,
        figure=of_study(in_full if in_full in of_study else f"headline.{figure.figure}"),
        before=before,
        after=after,
        percent=fixed(None if change is None else 100 * change, 1, signed=True),
    )


def _causes(changes: Changes, words: Wording, studies: Collection[str], most: int) -> Iterator[str]:
    if "seismic" in studies:
        for event in changes.earthquakes[:most]:
            yield _earthquake(event, changes.peaks, words)
        yield from _rest(words, "earthquakes", len(changes.earthquakes) - most)
        if record := changes.record:
            before, after = ("{}–{}".format(*span) for span in (record.before, record.after))
            yield words("record", before=before, after=after)

    for change in ("added", "removed"):
        if files := [each for each in changes.files if each.change == change]:
            names = [words("file", name=each.file_name, number=each.ingest_id) for each in files]
            yield words(f"files.{change}", files=_listed(names, most, words))

    settings = [each for each in changes.settings if each.key.split(".")[0] in ("as-of", *studies)]
    for setting in settings[:most]:
        before, after = (_typed(each, words) for each in (setting.before, setting.after))
        yield words("setting", key=setting.key, before=before, after=after)
    yield from _rest(words, "settings", len(settings) - most)

    changed = [each for each in changes.studies if each.study in studies]
    is_unexplained = not (changes.files or changes.settings)
    for reason in ("code", "first", *(["inputs"] if is_unexplained else [])):
        if names := [words(f"study.{each.study}") for each in changed if reason in each.because]:
            yield words(f"because.{reason}", studies=words("comma").join(names))


def _earthquake(event: ChangedEarthquake, peaks: int | None, words: Wording) -> str:
    names = event.names_ja if words.language == "ja" else event.names_en
    utc, japan = (f"{event.time.astimezone(zone):%Y-%m-%d}" for zone in (UTC, _JAPAN))
    # USGS's catalogue has "?" for letters that it lost, as in "?funato".
    has_place = event.place and "?" not in event.place
    zones = words("comma").join(event.zones) or "–"
    return words(
        f"earthquake.{event.change}",
        magnitude=fixed(event.magnitude, 1),
        day=utc if utc == japan else words("two_days", utc=utc, japan=japan),
        place=words("place", place=event.place) if has_place else "",
        peaks=peaks,
        sites=_listed(names, _SITES_NAMED, words),
        zones=words("zones" if len(event.zones) > 1 else "zone", names=zones),
        gal=fixed(event.largest_gal),
    )


def _listed(names: Sequence[str], most: int, words: Wording) -> str:
    shown = words("comma").join(names[:most])
    return words("and_more", names=shown, count=len(names) - most) if len(names) > most else shown


def _rest(words: Wording, what: str, count: int) -> list[str]:
    return [words(f"more.{what}", count=count)] if count > 0 else []


def _typed(value: object, words: Wording) -> str:
    return words("absent") if value is None else json.dumps(value).replace('"', "")
