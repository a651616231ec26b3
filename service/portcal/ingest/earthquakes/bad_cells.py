"""Lets a catalogue through when its only bad cells are in rows that would be skipped anyway."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from datetime import UTC

import polars as pl

from portcal.ingest.earthquakes.records import (
    LISTED,
    MIN_MAGNITUDE,
    agency_times,
    is_no_earthquake,
    magnitude_parts,
    to_batch,
    with_standard_types,
)
from portcal.ingest.format import Batch, Skipped
from portcal.ingest.tables.numbers import parse_numbers
from portcal.ingest.tables.text_table import TextTable

REASON = "has a bad cell, but would be left out anyway"


@dataclass
class _BadCellsError(Exception):
    """The arguments of a refusal, held back until it is known whether its rows matter."""

    table: TextTable
    name: str
    bad: pl.Series
    cause: str


class _DeferringTable(TextTable):
    def refuse(self, name: str, bad: pl.Series, cause: str) -> None:
        if bad.any():
            raise _BadCellsError(self, name, bad.fill_null(False), cause)


def read_needed_rows(table: TextTable, read: Callable[[TextTable], Batch]) -> Batch:
    """Give `read(table)`, less the rows that it refuses and would have skipped. Those are listed.

    The table has `magnitude` and may have `depth` and `type`, by which a row is skipped.
    """
    arguments = {field.name: getattr(table, field.name) for field in fields(table) if field.init}
    remaining: TextTable = _DeferringTable(**arguments)
    count, listed = 0, dict[int, str]()
    while True:  # each round removes every row that fails one check
        try:
            batch = read(remaining)
            break
        except _BadCellsError as fault:
            failing = fault.table.filter(fault.bad)
            is_needed = ~_is_skipped(failing)
            TextTable.refuse(failing, fault.name, is_needed, fault.cause)
            count += len(failing)
            listed |= _described(failing, fault.name, fault.cause)
            remaining = remaining.filter(~remaining.lines.is_in(failing.lines.implode()))
    if not count:
        return batch
    examples = [listed[line] for line in sorted(listed)[:LISTED]]
    return replace(batch, skipped=[*batch.skipped, Skipped(REASON, count, examples)])


def read_utc_rows(table: TextTable) -> Batch:
    """Give the batch of a format that has times in UTC and QuakeML's event types."""
    return read_needed_rows(
        with_standard_types(table), lambda rows: to_batch(rows, agency_times(rows, UTC))
    )


def _is_skipped(table: TextTable) -> pl.Series:
    """Tell the rows that are plainly too small, of no size or no earthquake."""
    magnitudes, lacks_magnitude = _numbers(magnitude_parts(table)[0])
    _, lacks_depth = _numbers(table.text("depth", required=False))
    if table.source.options.replaces is not None:  # a depth may then be assumed
        lacks_depth &= False
    is_small = (magnitudes < MIN_MAGNITUDE).fill_null(False)
    return is_small | lacks_magnitude | lacks_depth | is_no_earthquake(table)


def _numbers(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Give the numbers that can be read, and which cells say that there is no value."""
    unreadable = [pl.repeat(False, len(text), eager=True)]
    values = parse_numbers(
        text, lambda bad, _: unreadable.append(bad.fill_null(False)), largest=10, decimal_comma=True
    )
    is_bad = pl.select(pl.any_horizontal(*map(pl.lit, unreadable))).to_series()
    return values.set(is_bad, None), values.is_null() & ~is_bad


def _described(table: TextTable, name: str, cause: str) -> dict[int, str]:
    cells = table.text(name, required=False).head(LISTED)
    return {
        line: f"{table.counting} {line}, column {table.headings.get(name, name)}: "
        f"{'the cell' if cell is None else repr(cell[:60])} {cause}"
        for line, cell in zip(table.lines.head(LISTED), cells, strict=True)
    }
