"""Changes between runs as plain sentences, for the terminal, mail and the summary alike."""

import json
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC
from pathlib import Path
from typing import NamedTuple

from portcal import wording
from portcal.report.changes import ChangedEarthquake, Changes, MovedFigure
from portcal.report.tables import day_in_japan, fixed
from portcal.settings import STUDY_NAMES
from portcal.wording import Wording

_SITES_NAMED = 4
_LONGEST_NAME = 36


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


def _causes(changes: Changes, words: Wording, studies: Collection[str], most: int) -> Iterator[str]:
    read = [each for each in changes.files if not set(each.studies).isdisjoint(studies)]
    if "seismic" in studies:
        catalogues = {each.change for each in read if each.kind == "earthquakes"}
        for event in changes.earthquakes[:most]:
            is_withdrawn = event.change == "left" and catalogues == {"removed"}
            yield _earthquake(event, "withdrawn" if is_withdrawn else event.change, changes, words)
        yield from _rest(words, "earthquakes", len(changes.earthquakes) - most)
        for site in changes.sites[:most]:
            name = shortened(site.name_ja if words.language == "ja" else site.name_en)
            zones = {"before": site.zone_before or "–", "after": site.zone_after or "–"}
            yield words(f"site.{site.change}", name=name, **zones)
        yield from _rest(words, "sites", len(changes.sites) - most)
        if record := changes.record:
            before, after = ("{}–{}".format(*span) for span in (record.before, record.after))
            yield words("record", before=before, after=after)

    for change in ("added", "removed"):
        if files := [each for each in read if each.change == change]:
            names = [words("file", name=each.file_name, number=each.ingest_id) for each in files]
            yield words(f"files.{change}", files=_listed(names, most, words))

    settings = [each for each in changes.settings if each.key.split(".")[0] in ("as-of", *studies)]
    for setting in settings[:most]:
        before, after = (_typed(each, words) for each in (setting.before, setting.after))
        yield words("setting", key=setting.key, before=before, after=after)
    yield from _rest(words, "settings", len(settings) - most)

    changed = [each for each in changes.studies if each.study in studies]
    is_unexplained = not (read or settings)
    for reason in ("code", "first", *(["inputs"] if is_unexplained else [])):
        if names := [words(f"study.{each.study}") for each in changed if reason in each.because]:
            yield words(f"because.{reason}", studies=words("comma").join(names))


def _earthquake(event: ChangedEarthquake, change: str, changes: Changes, words: Wording) -> str:
    names = event.names_ja if words.language == "ja" else event.names_en
    day = day_in_japan(event.time)
    if day != f"{event.time.astimezone(UTC):%Y-%m-%d}":
        day = words("japan_time", day=day)
    # USGS's catalogue has "?" for letters that it lost, as in "?funato".
    has_place = event.place and "?" not in event.place
    zones = words("comma").join(event.zones) or "–"
    return words(
        f"earthquake.{change}",
        magnitude=fixed(event.magnitude, 1),
        day=day,
        place=words("place", place=event.place) if has_place else "",
        peaks=changes.peaks,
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
