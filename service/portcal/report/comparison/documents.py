"""A comparison as a PDF for the meeting, and as a workbook with every port and section."""

from collections.abc import Iterator
from math import ceil

from markupsafe import Markup

from portcal import __version__
from portcal.report import pdf, spreadsheet, tables
from portcal.report.comparison import layout
from portcal.report.comparison.gathering import SideBySide
from portcal.report.comparison.listings import Listing
from portcal.report.document import Document
from portcal.report.rendering import naming_the_fault
from portcal.report.tables import Table

_MOST_COLUMNS = 4
# Size of type in points, most rows of a long table, and most warnings, from roomy to tight.
_LIMITS = ((8.5, None, 4), (7.6, None, 3), (7.0, None, 3), (7.0, 10, 2), (6.6, 5, 2))


def page(compared: SideBySide, organisation: str | None) -> bytes:
    """Give a page for every four runs. If nothing makes them fit, give all, on further pages."""
    count = len(compared.runs)
    pages = ceil(count / _MOST_COLUMNS)
    width = ceil(count / pages)
    blocks = [range(start, min(start + width, count)) for start in range(0, count, width)]

    def drafts() -> Iterator[str]:
        for points, most_rows, most_warnings in (*_LIMITS, (8.5, None, len(compared.warnings))):
            yield Document("compare", compared.words, own_templates=compared.own_templates).html(
                compared=compared,
                organisation=organisation,
                blocks=blocks,
                topics=layout.topics(compared, most_rows),
                points=points,
                most_warnings=most_warnings,
                imprint=imprint(compared),
            )

    with naming_the_fault("compare"):
        return pdf.first_that_fits(drafts(), lambda made: len(made) <= pages)


def workbook(compared: SideBySide) -> bytes:
    sheets = [
        (listing.study or "runs", _table(listing, compared))
        for listing in compared.listings
        if listing.aspect.shown != "page"
    ]
    about = [imprint(compared), *compared.notes, *compared.warnings]
    return spreadsheet.of_tables(sheets, compared.words, about)


def imprint(compared: SideBySide) -> str:
    words, runs = compared.words, compared.runs
    key = "with_scenarios" if any(run["is_scenario"] for run in runs) else "plain"
    numbers = words("comma").join(str(run["run_id"]) for run in runs)
    return words(f"compare.imprint.{key}", runs=numbers, version=__version__)


def _table(listing: Listing, compared: SideBySide) -> Table:
    """Give each quantity a column for each run."""
    words, aspect = compared.words, listing.aspect
    columns = [tables.text("name"), tables.text("subject")]
    columns += [tables.text("case")] * any(entry.case for entry in listing.entries)
    headings = [words(f"compare.column.{column.name}") for column in columns]
    groups: list[str | None] = [None] * len(columns)
    rows: list[dict[str, object]] = [
        {"name": entry.name, "subject": entry.subject, "case": entry.case}
        for entry in listing.entries
    ]
    for quantity, decimals in aspect.quantities.items():
        for place, label in enumerate(zip(compared.labels, compared.standings, strict=True)):
            name = f"{quantity} {place}"
            columns.append(tables.text(name) if decimals is None else tables.number(name, decimals))
            groups.append(Markup.escape(words(f"compare.column.{quantity}")))
            headings.append(Markup.escape("{} ({})".format(*label)))
            for row, entry in zip(rows, listing.entries, strict=True):
                row[name] = _cell(quantity, (entry.values[place] or {}).get(quantity), compared)
    return Table(
        id=aspect.id,
        number="",
        caption=Markup.escape(words(f"compare.{aspect.id}.caption")),
        note=Markup.escape(" / ".join(filter(None, [imprint(compared), listing.caveat]))),
        columns=columns,
        headings=headings,
        groups=groups,
        rows=rows,
        previous=(),
        keys=(),
        words=words,
    )


def _cell(quantity: str, value: object, compared: SideBySide) -> object:
    words = compared.words
    if isinstance(value, list):
        return words("comma").join(map(str, value))
    is_code = isinstance(value, str) and f"value.{quantity}.{value}" in words
    return words(f"value.{quantity}.{value}") if is_code else value
