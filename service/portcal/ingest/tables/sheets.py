"""Cells as text, each with its line: from delimited text or from the sheets of a workbook."""

import csv
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from weakref import WeakKeyDictionary

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import listed
from portcal.ingest.source import Source
from portcal.ingest.tables.words import plain
from portcal.ingest.tables.workbooks import MAX_COLUMNS, Row, Worksheet, worksheets

DELIMITERS = ",\t;|"
_HEAD_ROWS = 100
# By delimiter. Every format looks at the same first rows.
_text_heads: WeakKeyDictionary[Source, dict[str, dict[int, list[str]]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as a grid: a worksheet, or the text split at one delimiter.

    Attributes:
        is_turned: The grid's rows are the file's columns, as its headings run down the side.
    """

    source: Source
    delimiter: str = ""
    grid: Worksheet = field(default_factory=Worksheet)
    is_turned: bool = False

    @property
    def title(self) -> str:
        return self.grid.title

    @cached_property
    def head(self) -> dict[int, list[str]]:
        """The first rows that are not empty, by the number of the line on which each ends."""
        if not self.delimiter:
            return _first_filled(self.grid.rows)
        heads = _text_heads.setdefault(self.source, {})
        if self.delimiter not in heads:
            heads[self.delimiter] = _first_filled(self._head_rows())
        return heads[self.delimiter]

    @cached_property
    def width(self) -> int:
        """How many columns a worksheet fills. Text is as wide as its headings, so it has 0."""
        ends = (at + 1 for _, cells in self.grid.rows for at, cell in enumerate(cells) if cell)
        return max(ends, default=0)

    def error(
        self,
        cause: str,
        *,
        line: int | None = None,
        column: str | None = None,
        value: object = None,
    ) -> InputError:
        """Make the refusal of the file, with a place on this sheet."""
        counting = "table column" if self.is_turned else ""
        return self.source.error(
            cause, line=line, column=column, value=value, counting=counting, sheet=self.title
        )

    def body(
        self, after_line: int, positions: Sequence[int], width: int, merged: Collection[int] = ()
    ) -> pl.DataFrame:
        """Give the rows below a line, leaving out empty ones.

        The columns are `line`, `start` (how the row begins), `cells` (how many it has), `overflows`
        (it has a value beyond `width`), and the wanted cells, each named by its position. At the
        positions `merged`, a cell that is merged over several rows is repeated in each.
        """
        if not self.delimiter:
            below = {
                line: (cells + [""] * width)[:width]
                for line, cells in self.grid.rows
                if line > after_line and any(cells)
            }
            for top, bottom, left, _ in self.grid.merges:
                if left in merged and top in below:
                    for line in range(top + 1, min(bottom, self.grid.rows[-1][0]) + 1):
                        if line in below:
                            below[line][left] = below[top][left]
            return _frame(below.items(), positions, width)
        quick = self._split_quickly(after_line, positions, width)
        if quick is not None:
            return quick
        return _frame(self._split_carefully(after_line), positions, width)

    def turned(self) -> "Sheet | None":
        """Give the sheet with its rows as columns, or None if it has too many rows for that.

        Rows of one cell are titles or footnotes, and go with it as attached text.
        """
        is_whole = len(self.head) < _HEAD_ROWS and (
            not self.delimiter or "\n".join(self.source.head).strip() == self.source.text.strip()
        )
        rows = [cells for cells in self.head.values() if sum(map(bool, cells)) > 1]
        if not is_whole or not 0 < max(map(len, rows), default=0) <= MAX_COLUMNS:
            return None
        lone = ["".join(cells) for cells in self.head.values() if sum(map(bool, cells)) == 1]
        columns = [
            (at + 1, [cells[at] if at < len(cells) else "" for cells in rows])
            for at in range(max(map(len, rows)))
        ]
        grid = Worksheet(self.title, columns, attached=[*lone, *self.grid.attached])
        return Sheet(self.source, grid=grid, is_turned=True)

    def _head_rows(self) -> list[Row]:
        lines = (f"{line}\n" for line in self.source.head)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            return [(reader.line_num, cells) for cells in reader]
        except csv.Error:
            return []

    def _split_quickly(
        self, after_line: int, positions: Sequence[int], width: int
    ) -> pl.DataFrame | None:
        """Split with polars if each line is blank or one row of `width` cells, regularly quoted."""
        content, mark = _for_polars(self.source.text), re.escape(self.delimiter)
        text, cell = pl.col("text"), f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        if b'"' not in content:
            is_regular = text.str.count_matches(self.delimiter, literal=True) == width - 1
        elif width <= 200:  # the pattern grows with the width
            is_regular = text.str.contains(f"^{cell}(?:{mark}{cell}){{{width - 1}}}$")
        else:
            return None
        is_filled = text.str.contains(rf'[^\s"{mark}]')
        lines = (
            _lines(content)
            .slice(after_line)
            .select(
                "line",
                start=text,
                is_filled=is_filled,
                fits=is_regular | ~(is_filled | text.str.contains('"', literal=True)),
            )
        )
        if not lines["is_filled"].any() or not lines["fits"].all():
            return None
        cells = pl.scan_csv(
            content,
            has_header=False,
            separator=self.delimiter,
            skip_lines=lines.filter("is_filled")["line"][0],
            truncate_ragged_lines=True,
            schema={str(position): pl.String for position in range(width)},
        ).select(str(position) for position in positions)
        return (
            lines.slice(lines["is_filled"].arg_max() or 0)
            .hstack(cells.collect())
            .filter("is_filled")
            .select(pl.exclude("is_filled", "fits"), cells=width, overflows=False)
        )

    def _split_carefully(self, after_line: int) -> Iterable[Row]:
        ended = False

        def lines() -> Iterable[str]:
            nonlocal ended
            yield from (
                line[0]
                for line in islice(re.finditer(".*\n|.+", self.source.text), after_line, None)
            )
            ended = True

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        line = after_line + 1
        try:
            for cells in reader:
                # A quote left open would swallow the rows below it, up to the next quote.
                if ended or any(_holds_rows(cell, self.delimiter, len(cells)) for cell in cells):
                    raise csv.Error
                yield line, cells
                line = after_line + reader.line_num + 1
        except csv.Error:
            cause = "a quotation mark is never closed, so the file is cut off or damaged."
            raise self.source.error(cause, line=line) from None


def sheets(source: Source) -> list[Sheet]:
    """Give the visible worksheets or that of `--sheet`, or the text under each likely delimiter."""
    if source.is_workbook:
        grids, wanted = worksheets(source), source.options.sheet
        if wanted is None:
            return [Sheet(source, grid=grid) for grid in grids if not grid.is_hidden]
        chosen = [grid for grid in grids if grid.title == wanted] or [
            grid for grid in grids if plain(grid.title).casefold() == plain(wanted).casefold()
        ]
        if not chosen:
            titles = listed([repr(grid.title) for grid in grids])
            raise source.error(f"has no sheet {wanted!r}. Give --sheet one of {titles}.")
        source.account.used_flags.add("sheet")
        return [Sheet(source, grid=chosen[0])]
    head = "\n".join(source.head)
    return [Sheet(source, mark) for mark in DELIMITERS if mark in head] or [Sheet(source, ",")]


def split_lines(text: str | bytes) -> pl.DataFrame:
    """Give the columns `line`, from 1, and `text`. Bytes are in UTF-8."""
    return _lines(_for_polars(text))


def _first_filled(rows: Iterable[Row]) -> dict[int, list[str]]:
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    return dict(islice(((line, cells) for line, cells in stripped if any(cells)), _HEAD_ROWS))


def _for_polars(text: str | bytes) -> bytes:
    """A line 0 goes first, as polars takes text that begins with `x^` to be compressed."""
    return b"0\n" + (text if isinstance(text, bytes) else text.encode(errors="replace"))


def _lines(content: bytes) -> pl.DataFrame:
    lines = pl.read_csv(content, separator="\0", quote_char=None, schema={"0": pl.String})
    return lines.select(line=pl.int_range(1, pl.len() + 1), text=pl.col("0").fill_null(""))


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return "\n" in cell and cell.count(delimiter) >= max(width - 1, 2)


def _frame(rows: Iterable[Row], positions: Sequence[int], width: int) -> pl.DataFrame:
    schema = pl.Schema(
        {"line": pl.Int64, "start": pl.String, "cells": pl.Int32, "overflows": pl.Boolean}
    )
    schema.update({str(position): pl.String() for position in positions})
    records = (
        (
            line,
            " ".join(cells[:8]),
            len(cells),
            any(cell.strip() for cell in cells[width:]),
            *(cells[position] if position < len(cells) else None for position in positions),
        )
        for line, cells in rows
        if any(cell.strip() for cell in cells)
    )
    pieces = [pl.DataFrame(schema=schema)]
    while piece := list(islice(records, 50_000)):
        pieces.append(pl.DataFrame(piece, schema=schema, orient="row"))
    return pl.concat(pieces)
