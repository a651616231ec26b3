"""Reads the stored results of several runs into the tables of a comparison."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from portcal.report import decisions, warnings
from portcal.report.changes import subject_names
from portcal.report.comparison import differences
from portcal.report.comparison.aspects import MEMBERS, TOPICS, Aspect, StudyParts
from portcal.report.comparison.listings import Entry, Listing, some_of, wording_for
from portcal.report.names import in_sentence, listed, shortened, subject_name, subject_of_decision
from portcal.report.outline import Outlines, wording_of
from portcal.report.tables import fixed
from portcal.store import input_checksum, queries
from portcal.store.queries import Row
from portcal.wording import Wording

_MEMBERS_NAMED = 3
_DECIDED = ("adopted", "indicated", "indicated_low", "indicated_high", "to_print")
_DECISIONS = Aspect(
    "decisions",
    "decisions",
    {**dict.fromkeys(_DECIDED, 3), "action": None, "reason": None, "ports_exceeded": 0},
)
_HEADLINES = Aspect("headlines", "figures", {"value": 4})


@dataclass(frozen=True)
class SideBySide:
    """All that a comparison says, in one language. `runs` are rows of the view `runs`.

    Attributes:
        notes: How to read it, and what is reconstructed or invented.
        warnings: The runs' serious warnings, and those that their files drew.
    """

    runs: Sequence[Row]
    listings: Sequence[Listing]
    notes: Sequence[str]
    warnings: Sequence[str]
    words: Wording
    own_templates: Path | None

    @property
    def labels(self) -> list[str]:
        return [label_of(run, self.words) for run in self.runs]

    @property
    def standings(self) -> list[str]:
        """Say of each run its number, and whether it is current, past or a scenario."""
        kinds = (
            "scenario" if run["is_scenario"] else "current" if run["is_current"] else "past"
            for run in self.runs
        )
        return [
            self.words(f"compare.standing.{kind}", run=run["run_id"])
            for run, kind in zip(self.runs, kinds, strict=True)
        ]


def label_of(run: Row, words: Wording) -> str:
    return run["name"] or words("compare.run", run=run["run_id"])


def gather(
    connection: DuckDBPyConnection,
    runs: Sequence[Row],
    outlines: Outlines,
    parts: StudyParts,
    language: str,
    own_templates: Path | None = None,
    studies: Collection[str] | None = None,
) -> SideBySide:
    """Compare runs that succeeded, in these studies or in all."""
    words = wording_for(language, outlines, own_templates)
    followed = {name: outlines[name] for name in outlines if studies is None or name in studies}
    alone = _of_one_run(connection, runs) & followed.keys()

    def listing_of(study: str, aspect: Aspect, found: Sequence[Sequence[Row]]) -> Listing:
        entries = _entries(aspect, found)
        if study in alone:  # the page would have nothing but dashes beside them
            entries = [replace(entry, is_minor=True) for entry in entries]
        return Listing(outlines[study].report, aspect, entries)

    listings = [differences.listing(connection, runs, followed, words)]
    for name, outline in followed.items():
        if outline.decides:
            found = [_decided(connection, run, outlines, name, words) for run in runs]
            listings.append(listing_of(name, _DECISIONS, found))
    for name, outline in followed.items():
        for aspect in parts[name].aspects if name in parts else ():
            query = f"compare/{name}.{aspect.id}"
            stored = [
                queries.rows(connection, query, run_id=run["run_id"], language=language)
                for run in runs
            ]
            found = [
                [_worded(row, stored[0], aspect, outline.report, words) for row in rows]
                for rows in stored
            ]
            listings.append(listing_of(name, aspect, found))
    listings += _headlines(connection, runs, followed, parts, words, own_templates)
    listings = sorted(
        (_without_common(listing) for listing in listings if listing.entries or not listing.study),
        key=lambda listing: TOPICS.index(listing.aspect.topic),
    )
    reports = dict.fromkeys(listing.study for listing in listings if listing.study)
    keys = ["reading", *["scenario"] * any(run["is_scenario"] for run in runs), *reports]
    notes = [words(key) for name in keys if (key := f"compare.note.{name}") in words]
    notes += [words("compare.alone")] * bool(alone)
    checksums = (
        words("compare.checksum", run=number, checksum=input_checksum.of_run(connection, number))
        for number in (run["run_id"] for run in runs)
    )
    notes.append(words("compare.checksums", checksums=words("comma").join(checksums)))
    doubts = list(_warnings(connection, runs, followed, words, own_templates))
    return SideBySide(runs, listings, notes, doubts, words, own_templates)


def _of_one_run(connection: DuckDBPyConnection, runs: Sequence[Row]) -> set[str]:
    """Name the studies that cannot be compared, as just one of several runs has them."""
    counts = Counter(
        row["study"]
        for run in runs
        for row in queries.rows(connection, "runs.results", run_id=run["run_id"])
    )
    return {study for study, count in counts.items() if count == 1 < len(runs)}


def _entries(aspect: Aspect, found: Sequence[Sequence[Row]]) -> list[Entry]:
    """Line up each run's rows, which have their `name` and `cell`, by subject and case."""
    by_key = [{(row["subject"], row.get("case")): row for row in rows} for rows in found]
    entries = []
    for key in dict.fromkeys(key for rows in by_key for key in rows):
        rows = [own.get(key) for own in by_key]
        present = list(filter(None, rows))
        entries.append(
            Entry(
                *key,
                name=present[0]["name"],
                values=[row and {name: row[name] for name in aspect.quantities} for row in rows],
                cells=[row["cell"] if row else None for row in rows],
                is_minor=all(row.get("is_minor") for row in present),
            )
        )
    return entries


def _without_common(listing: Listing) -> Listing:
    """A study's fact that is the same in every run is no difference between them."""
    if listing.aspect.topic != "differences" or listing.study is None:
        return listing
    entries = [
        replace(entry, is_minor=not entry.differs and len(entry.cells) > 1)
        for entry in listing.entries
    ]
    return replace(listing, entries=entries)


def _worded(row: Row, of_first: Sequence[Row], aspect: Aspect, report: str, words: Wording) -> Row:
    own, subject = f"compare.{aspect.id}", row["subject"]
    if row.get("name") is not None:
        name = shortened(row["name"])
    elif f"{own}.name" in words:
        name = words(f"{own}.name", subject=shortened(subject))
    else:
        name = subject_of_decision(report, subject, words)
    if aspect.shown == "data":
        return row | {"name": name, "cell": None}
    values = dict(row)
    if aspect.quantities is MEMBERS:  # few names fit, and those that are news matter most
        known = {id for other in of_first if other["subject"] == subject for id in other["ids"]}
        members = sorted(zip(row["ids"], row["names"], strict=True), key=lambda m: m[0] in known)
        values["names"] = [name for _, name in members]
    shown = {
        quantity: _shown(values[quantity], quantity, aspect, words)
        for quantity in aspect.quantities
    }
    key = ".".join(filter(None, (own, "cell", row.get("variant"))))
    return row | {"name": name, "cell": words(key, **shown).rstrip(" :：")}


def _shown(value: Any, quantity: str, aspect: Aspect, words: Wording) -> str:
    decimals = aspect.quantities[quantity]
    if isinstance(value, list):
        members = [_shown(member, quantity, aspect, words) for member in value]
        is_text = decimals is None
        return some_of(members, _MEMBERS_NAMED, aspect, words) if is_text else "/".join(members)
    if decimals is None and value is not None:
        return shortened(str(value))
    return fixed(value, decimals or 0, quantity in aspect.signed)


def _decided(
    connection: DuckDBPyConnection, run: Row, outlines: Outlines, study: str, words: Wording
) -> list[Row]:
    lines = decisions.lines(connection, run["run_id"], outlines, words, [study])
    main = decisions.main_lines(lines)
    return [
        line.row
        | {
            "case": line.row["quantity"],
            "name": words("compare.of", subject=line.subject, what=in_sentence(line.quantity)),
            "cell": words("compare.decisions.cell", **line._asdict()),
            "is_minor": line not in main,
        }
        for line in lines
    ]


def _headlines(
    connection: DuckDBPyConnection,
    runs: Sequence[Row],
    outlines: Outlines,
    parts: StudyParts,
    words: Wording,
    own_templates: Path | None,
) -> Iterator[Listing]:
    """Give every study's main figures. The page has those of a study with no part of its own."""
    run_ids = [run["run_id"] for run in runs]
    figures = [queries.rows(connection, "runs.headlines", run_id=run_id) for run_id in run_ids]
    covered = [
        {row["study"] for row in queries.rows(connection, "runs.results", run_id=run_id)}
        for run_id in run_ids
    ]
    names = subject_names(connection, run_ids, outlines)
    for study, outline in outlines.items():
        own = wording_of(words.language, outline, overrides=own_templates)
        found: list[list[Row]] = []
        for rows in figures:
            found.append([])
            for row in (row for row in rows if row["study"] == study):
                subject = names.get((study, row["subject"]), {}).get(f"name_{words.language}")
                keys = (f"headline.in_full.{row['figure']}", f"headline.{row['figure']}")
                name = words(
                    "compare.of",
                    subject=shortened(subject or subject_name(row["subject"], own)),
                    what=next((own(key) for key in keys if key in own), row["figure"]),
                )
                cell = fixed(row["value"], row["decimals"])
                found[-1].append(row | {"case": row["figure"], "name": name, "cell": cell})
        has_part = any(outlines[name].report == outline.report for name in outlines.keys() & parts)
        aspect = replace(_HEADLINES, shown="data" if has_part else "both")
        caveat = own("headline.note") if "headline.note" in own else ""
        # A figure that a run of the study lacks, as a new station's, is a difference.
        lacking = [fixed(None) if study in studies else None for studies in covered]
        entries = [
            replace(entry, cells=[a or b for a, b in zip(entry.cells, lacking, strict=True)])
            for entry in _entries(aspect, found)
        ]
        yield Listing(outline.report, aspect, entries, caveat)


def _warnings(
    connection: DuckDBPyConnection,
    runs: Sequence[Row],
    outlines: Outlines,
    words: Wording,
    own_templates: Path | None,
) -> Iterator[str]:
    kinds = {kind for outline in outlines.values() for kind in outline.kinds}

    def of_run(run_id: int) -> Iterator[str]:
        for row in queries.rows(connection, "runs.warnings", run_id=run_id):
            if row["is_serious"] and row["study"] in outlines and row["code"] != "out_of_date":
                own = wording_of(words.language, outlines[row["study"]], overrides=own_templates)
                yield warnings.of_study(row, own)
        for doubt in warnings.of_files(connection, run_id, kinds, words.language, own_templates):
            if doubt.is_serious:
                names = listed([*map(shortened, doubt.file_names)], _MEMBERS_NAMED, words)
                yield words("file_warning", file=names, warning=doubt.text)

    concerned: dict[str, list[str]] = {}
    for run in runs:
        for text in dict.fromkeys(of_run(run["run_id"])):
            concerned.setdefault(text, []).append(label_of(run, words))
    for text, labels in concerned.items():
        yield words("compare.warning", runs=words("comma").join(labels), warning=text)
