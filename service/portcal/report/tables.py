"""A table's columns and cells, the same for the page and for the spreadsheet."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from portcal.wording import Wording

Row = Mapping[str, Any]

_MISSING = "–"
_FIGURE_SPACE, _POINT_SPACE = "\u2007", "\u2008"
_WIDEST_COLUMN = 20  # digits
_MATERIAL = 0.02  # the least change of a factor that a committee acts on
_LONG = 100  # rows
_JAPAN = timezone(timedelta(hours=9))
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUPERSCRIPTS = str.maketrans("-0123456789", _RAISED)


@dataclass(frozen=True)
class Column:
    """How one column of a query is shown. Templates make these with the functions below.

    Attributes:
        heading: Literal heading. By default the wording has it under `table.<id>.<name>` or
            `column.<name>`.
        group: Key, looked up alike, of a heading that spans the neighbours that share it.
        is_key: Whether it identifies the row, for comparing with the previous result.
        decimals: A count, or the name of the column that gives each row its own.
        labels: Where the wording has a phrase for each value: `value.<labels>.<value>`.
        translations: The same for text, which stands as it is where the wording has none.
    """

    name: str
    style: Literal["text", "fixed", "scientific"]
    heading: str | None = None
    group: str | None = None
    is_key: bool = False
    decimals: int | str = 0
    is_signed: bool = False
    labels: str | None = None
    translations: str | None = None
    is_hidden: bool = False

    def decimals_in(self, row: Row) -> int:
        return row[self.decimals] if isinstance(self.decimals, str) else self.decimals


def text(name: str, *, key: bool = False, **options: Any) -> Column:
    """Text as it is stored."""
    return Column(name, "text", is_key=key, **options)


def label(name: str, labels: str | None = None, *, key: bool = False, **options: Any) -> Column:
    """A code, shown as its phrase in the report's language."""
    return Column(name, "text", is_key=key, labels=labels or name, **options)


def number(
    name: str, decimals: int | str = 0, *, key: bool = False, signed: bool = False, **options: Any
) -> Column:
    return Column(name, "fixed", is_key=key, decimals=decimals, is_signed=signed, **options)


def scientific(name: str, decimals: int = 2, **options: Any) -> Column:
    return Column(name, "scientific", decimals=decimals, **options)


def hidden_key(name: str) -> Column:
    """A column that identifies the row but is not printed."""
    return Column(name, "text", is_key=True, is_hidden=True)


class Cell(NamedTuple):
    """What one cell prints. `padding` follows a number, so that a column's points align."""

    shown: str
    padding: str
    change: Literal["", "rose", "fell", "other"]

    @property
    def wrapping(self) -> Literal["whole", "words", "anywhere"]:
        """Say where text may break: a short label nowhere, and an endless word anywhere."""
        if width_of(self.shown) <= _WIDEST_COLUMN:
            return "whole"
        longest = max(map(len, self.shown.split()), default=0)
        return "anywhere" if longest > _WIDEST_COLUMN else "words"


@dataclass(frozen=True)
class Table:
    """A table for the page or a sheet. Caption, note and headings may hold the wording's tags.

    Attributes:
        columns: Those that are printed.
        previous: The rows of the previous result, which `keys` match with `rows`.
    """

    id: str
    number: str
    caption: str
    note: str | None
    columns: Sequence[Column]
    headings: Sequence[str]
    groups: Sequence[str | None]
    rows: Sequence[Row]
    previous: Sequence[Row]
    keys: Sequence[str]
    words: Wording

    @cached_property
    def cells(self) -> list[list[Cell]]:
        """Format the rows, and mark the cells that differ materially from the previous ones."""
        before = {self._key(row): row for row in self.previous} if self.keys else {}
        widest = {
            column.name: max((column.decimals_in(row) for row in self.rows), default=0)
            for column in self.columns
        }

        def cell(row: Row, old: Row | None, column: Column) -> Cell:
            shown = _shown(row, column, self.words)
            was = _shown(old, column, self.words) if old else _MISSING
            padding = _padding(column.decimals_in(row), widest[column.name])
            change = _change(row, old, column) if before and shown != was else ""
            return Cell(shown, padding if shown != _MISSING else "", change)

        pairs = ((row, before.get(self._key(row))) for row in self.rows)
        return [[cell(row, old, column) for column in self.columns] for row, old in pairs]

    def values(self, column: Column) -> list[object]:
        """Give a column unrounded, with its codes as phrases."""
        return [
            _shown(row, column, self.words)
            if column.labels and row[column.name] is not None
            else row[column.name]
            for row in self.rows
        ]

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _LONG

    @property
    def spans(self) -> list[tuple[str | None, int]]:
        """Give the upper row of headings with the width of each, or nothing if there is none."""
        spans = [(group, len(list(members))) for group, members in groupby(self.groups)]
        return spans if any(self.groups) else []

    @property
    def has_changes(self) -> bool:
        return any(cell.change for row in self.cells for cell in row)

    def _key(self, row: Row) -> tuple[object, ...]:
        return tuple(row[key] for key in self.keys)


def fixed(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """Format a number with a true minus sign, and no sign on a zero."""
    if value is None or not math.isfinite(value):
        return _MISSING
    digits = f"{abs(value):{',' if abs(value) >= 10_000 else ''}.{decimals}f}"
    if not digits.strip("0."):
        return digits
    return ("−" if value < 0 else "+" if signed else "") + digits


def day_in_japan(time: datetime) -> str:
    """Give the date in Japan, which may be a day after that in UTC."""
    return f"{time.astimezone(_JAPAN):%Y-%m-%d}"


def time_in_japan(time: datetime) -> str:
    return f"{time.astimezone(_JAPAN):%Y-%m-%d %H:%M}"


def powers_of_ten(value: float | None, decimals: int = 2) -> str:
    if not value:
        return fixed(value)
    mantissa, _, exponent = f"{value:.{decimals}e}".partition("e")
    return f"{mantissa.replace('-', '−')}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def base_and_exponent(text: str) -> tuple[str, str]:
    """Part what `powers_of_ten` gives, with the exponent in ordinary digits."""
    base = text.rstrip(_RAISED)
    return base, unicodedata.normalize("NFKC", text[len(base) :])


def with_superscript(text: str) -> Markup:
    """Set an exponent as a superscript, since the text font has few raised digits."""
    return Markup("{}<sup>{}</sup>").format(*base_and_exponent(text))


def _shown(row: Row, column: Column, words: Wording) -> str:
    value = row[column.name]
    if value is None:
        return _MISSING
    if column.labels:
        code = str(value).lower() if isinstance(value, bool) else value
        return words(f"value.{column.labels}.{code}")
    if column.translations and (key := f"value.{column.translations}.{value}") in words:
        return words(key)
    if column.style == "text":
        return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)
    decimals = column.decimals_in(row)
    if column.style == "scientific":
        return powers_of_ten(value, decimals)
    return fixed(value, decimals, column.is_signed)


def _change(row: Row, old: Row | None, column: Column) -> Literal["", "rose", "fell", "other"]:
    """Judge a cell that prints differently. One step of the last digit may be mere rounding."""
    value, was = row[column.name], old[column.name] if old else None
    if column.style == "text" or value is None or was is None:
        return "other"
    step = float(value) - float(was)
    last_digit = 10.0 ** -column.decimals_in(row) if column.style == "fixed" else 0
    if abs(step) < max(_MATERIAL * abs(float(was)), last_digit):
        return ""
    return "rose" if step > 0 else "fell"


def width_of(text: str) -> float:
    """Give a text's width in digits. A Japanese character takes two, and a point half of one."""
    wide = 0 if text.isascii() else sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - (text.count(".") + text.count(",")) / 2


def _padding(decimals: int, widest: int) -> str:
    return _FIGURE_SPACE * (widest - decimals) + (_POINT_SPACE if widest and not decimals else "")
