"""The lines of a comparison as people read them, in the terminal or on the page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from portcal.report.comparison.aspects import TOPICS, Topic
from portcal.report.comparison.gathering import SideBySide
from portcal.report.comparison.listings import Entry, Listing, some_of
from portcal.wording import Wording

_ALIKE_NAMED = 2
_MOST_FIGURES = 12


class ComparisonEntry(NamedTuple):
    """`differs` is from the first run. `action` is that of a decision."""

    text: str
    differs: bool
    action: str | None


class ComparedLine(NamedTuple):
    name: str
    cells: list[ComparisonEntry]


class LineGroup(NamedTuple):
    """`rest` is a sentence on the rows that only the workbook and JSON have."""

    caption: str
    lines: list[ComparedLine]
    rest: str


class PageTopic(NamedTuple):
    heading: str
    groups: list[LineGroup]


def topics(compared: SideBySide, most_rows: int | None = None) -> list[PageTopic]:
    """Give the topics in order. `most_rows` shortens the long tables to rows that differ."""
    found = []
    has_findings = any(
        listing.aspect.topic not in ("differences", "figures") for listing in compared.listings
    )
    for topic in TOPICS:
        shown = [
            listing
            for listing in compared.listings
            if listing.aspect.topic == topic and listing.aspect.shown != "data"
        ]
        groups = list(_groups(topic, shown, most_rows, has_findings, compared.words))
        is_alike = not any(entry.differs for listing in shown for entry in listing.entries)
        if topic == "differences" and is_alike and len(compared.runs) > 1:
            groups.append(LineGroup("", [], compared.words("compare.no_difference")))
        if groups:
            found.append(PageTopic(compared.words(f"compare.topic.{topic}"), groups))
    return found


def _groups(
    topic: Topic,
    listings: Sequence[Listing],
    most_rows: int | None,
    has_findings: bool,
    words: Wording,
) -> Iterator[LineGroup]:
    last_caption = ""
    for listing in listings:
        entries = [entry for entry in listing.entries if not entry.is_minor]
        entries = _joined(entries, listing, words) if listing.aspect.joins_alike else entries
        most = most_rows if topic == "design" else None
        if topic == "figures":
            most = min(most_rows or _MOST_FIGURES, _MOST_FIGURES)
            if has_findings:
                entries = [entry for entry in entries if _is_news(entry)]
        kept = entries
        if most is not None and len(entries) > most:
            chosen = sorted(entries, key=lambda entry: not entry.differs)[:most]
            kept = [entry for entry in entries if entry in chosen]
        if kept:
            left = [entry for entry in entries if entry not in kept]
            differing = sum(entry.differs for entry in left)
            rest = words("compare.rest", count=len(left), differing=differing) if left else ""
            caption = _caption(listing, words)
            lines = [_line(entry) for entry in kept]
            yield LineGroup("" if caption == last_caption else caption, lines, rest)
            last_caption = caption


def _is_news(entry: Entry) -> bool:
    """A run that merely left the study out says nothing against the first run's figure."""
    return any(cell not in (None, entry.cells[0]) for cell in entry.cells)


def _caption(listing: Listing, words: Wording) -> str:
    if listing.aspect.topic == "figures":
        name = words(f"study.{listing.study}")
        return words("compare.of", subject=name, what=listing.caveat) if listing.caveat else name
    return words(key) if (key := f"compare.{listing.aspect.id}.reading") in words else ""


def _joined(entries: Sequence[Entry], listing: Listing, words: Wording) -> list[Entry]:
    alike: dict[tuple[str | None, ...], list[Entry]] = {}
    for entry in entries:
        alike.setdefault(tuple(entry.cells), []).append(entry)
    return [
        replace(
            group[0], name=some_of([one.name for one in group], _ALIKE_NAMED, listing.aspect, words)
        )
        for group in alike.values()
    ]


def _line(entry: Entry) -> ComparedLine:
    cells = [
        ComparisonEntry(
            text or "–", bool(text) and text != entry.cells[0], (own or {}).get("action")
        )
        for text, own in zip(entry.cells, entry.values, strict=True)
    ]
    return ComparedLine(entry.name, cells)
