"""Tables as xlsx: numbers as numbers, and text never as a formula or a link."""

import io
import math
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any

import xlsxwriter
from markupsafe import Markup

from portcal.errors import InputError
from portcal.report.tables import Column, Row, Table, width_of
from portcal.wording import Wording

_MOST_ROWS = 1_048_576
_NAME_LENGTH = 31
_NARROWEST, _WIDEST = 18, 70  # characters in a column
_ROWS_MEASURED = 1000


def of_tables(tables: Sequence[tuple[str, Table]], words: Wording, about: Sequence[str]) -> bytes:
    """Give a workbook with a list of contents, then each report's tables, one to a sheet."""
    output = io.BytesIO()
    with _workbook(output) as book:
        bold = book.add_format({"bold": True})
        style = cache(lambda digits: book.add_format({"num_format": digits}))
        contents = book.add_worksheet(words("contents"))
        contents.set_column(0, 0, _NAME_LENGTH + 2)
        contents.set_column(1, 1, 12)
        contents.write_column(0, 0, about)
        parts = ("sheet", "number", "caption")
        contents.write_row(len(about) + 1, 0, [words(f"column.of_{part}") for part in parts], bold)
        names: list[str] = []
        for line, (report, table) in enumerate(tables, start=len(about) + 2):
            names.append(_unused(f"{report} {table.id}", names))
            caption = _plain(table.caption)
            contents.write_url(line, 0, f"internal:'{names[-1]}'!A1", string=names[-1])
            contents.write_row(line, 1, [table.number, caption])

            sheet = book.add_worksheet(names[-1])
            sheet.write_string(0, 0, ": ".join(filter(None, [table.number, caption])), bold)
            sheet.write_string(1, 0, _plain(table.note or ""))
            headings = [
                _plain(f"{group}: {heading}" if group else heading)
                for group, heading in zip(table.groups, table.headings, strict=True)
            ]
            rows = list(zip(*map(table.values, table.columns), strict=True))
            by_column = (map(style, _formats(column, table.rows)) for column in table.columns)
            formats = zip(*by_column, strict=True)
            _fill(book, sheet, 2, headings, rows, formats)
    return output.getvalue()


def of_rows(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    """Give a workbook of one plain sheet."""
    if len(rows) >= _MOST_ROWS:
        raise InputError(f"{len(rows):,} rows do not fit on a sheet. Use csv or parquet.")
    output = io.BytesIO()
    with _workbook(output) as book:
        _fill(book, book.add_worksheet(), 0, headings, rows, repeat([None] * len(headings)))
    return output.getvalue()


def _workbook(output: io.BytesIO) -> Any:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    return xlsxwriter.Workbook(output, options)


def _fill(
    book: Any,
    sheet: Any,
    top: int,
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    formats: Iterable[Sequence[Any]],
) -> None:
    header = book.add_format({"bold": True, "text_wrap": True, "bottom": 1})
    moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    for column, heading in enumerate(headings):
        sheet.write_string(top, column, heading, header)
        values = (row[column] for row in rows[:_ROWS_MEASURED])
        longest = max((width_of(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(column, column, min(max(_NARROWEST, longest + 2), _WIDEST))
    sheet.freeze_panes(top + 1, 0)
    for line, (row, styles) in enumerate(zip(rows, formats, strict=False), start=top + 1):
        for column, value in enumerate(row):
            match value:
                case float():  # most cells, so tried first
                    if math.isfinite(value):
                        sheet.write_number(line, column, value, styles[column])
                case bool():
                    sheet.write_boolean(line, column, value)
                case int() | Decimal():
                    sheet.write_number(line, column, float(value), styles[column])
                case datetime() if value.year > 1900:  # Excel has no earlier dates
                    in_utc = value.astimezone(UTC) if value.tzinfo else value
                    sheet.write_datetime(line, column, in_utc.replace(tzinfo=None), moment)
                case date() if value.year > 1900:
                    sheet.write_datetime(line, column, value, day)
                case _ if value is not None:
                    sheet.write_string(line, column, str(value))


def _formats(column: Column, rows: Sequence[Row]) -> list[str]:
    def of_row(row: Row) -> str:
        digits = f"0.{'0' * column.decimals_in(row)}".rstrip(".")
        return {"text": "General", "scientific": f"{digits}E+00"}.get(column.style, digits)

    varies = isinstance(column.decimals, str)
    return list(map(of_row, rows)) if varies else [of_row({})] * len(rows)


def _plain(html: str) -> str:
    return Markup(str(html).replace("<br>", " ").replace("<sup>", "^")).striptags()


def _unused(name: str, taken: Sequence[str]) -> str:
    candidate, number = name[:_NAME_LENGTH], 1
    while candidate in taken:
        number += 1
        candidate = f"{name[: _NAME_LENGTH - 4]} {number}"
    return candidate
