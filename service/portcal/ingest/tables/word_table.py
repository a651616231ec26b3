"""A table of words alone. No figure shows which rows are data, so all below the headings are."""

from collections.abc import Collection, Sequence

import polars as pl

from portcal.ingest.source import Source
from portcal.ingest.tables import words
from portcal.ingest.tables.headers import fixed_header
from portcal.ingest.tables.leftovers import refuse_struck_cells
from portcal.ingest.tables.parts import TablePart
from portcal.ingest.tables.reader import find_headers, lacking_error
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable


def read_words(source: Source, roles: Sequence[Role], wanted: Collection[str]) -> TextTable:
    """Read the `wanted` roles of the table that has these roles, or refuse the file."""
    if not (headers := find_headers(source, roles)):
        raise lacking_error(source, roles)
    found, *others = headers
    sheet, account = found.sheet, source.account
    if others:
        raise source.error("several sheets hold such a table. Choose one with --sheet.")
    at = {role: found.positions[role.name] for role in roles if role.name in found.positions}
    at = {role: position for role, position in at.items() if role.name in wanted}
    header = fixed_header(sheet, [found.line], at)

    width = len(header.stacks)
    body = sheet.body(found.line, sorted(at.values()), width, merged=at.values())
    is_comment = pl.col("start").str.contains(words.COMMENT).fill_null(False)
    for line, start in body.filter(is_comment).select("line", "start").iter_rows():
        account.unread_rows[sheet.title, line] = start
    body = body.filter(~is_comment)
    if body.is_empty():
        raise sheet.error("has headings but no rows below them.", line=found.line)
    for line in body.filter("overflows")["line"]:
        raise sheet.error("has more cells than there are headings.", line=line)

    columns = {name: matches[0] for name, matches in header.matches.items()}
    refuse_struck_cells(sheet, columns.values(), body)
    for name, column in columns.items():
        account.use(name).headings = [column.text]
    unread = [stack.text for place, stack in enumerate(header.stacks) if place not in at.values()]
    if any(unread):
        account.unread_columns[sheet.title] = list(filter(None, unread))
    if source.options.columns:
        account.used_flags.add("columns")
    texts = {
        name: pl.col(str(column.position)).str.strip_chars() for name, column in columns.items()
    }
    return TextTable(
        source,
        body.select(
            "line", **{name: pl.when(text != "").then(text) for name, text in texts.items()}
        ),
        headings={name: column.text for name, column in columns.items()},
        parts=[TablePart(sheet.title, columns)],
    )
