"""Finding a table in a CSV or xlsx file by its headings, however they are spelt."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property, lru_cache

import polars as pl

from portcal.ingest import times
from portcal.ingest.sheets import Sheet, sheets
from portcal.ingest.source import Source

ANGLE_PARTS = {"minutes": ("分", "min", "minutes"), "seconds": ("秒", "sec", "seconds")}


@dataclass(frozen=True)
class Column:
    """A column that a reader wants.

    Attributes:
        name: What the reader calls it, and its first choice of heading.
        aliases: Other headings, best first. Case, width, spaces and punctuation do not matter.
        units: Units that a heading may name, as in `depth (m)` or `depth_m`, each with the factor
            that converts it. The first is assumed. If there are any, another unit is refused.
        is_angle: Its minutes and seconds may stand in the columns that follow it.
    """

    name: str
    aliases: Sequence[str] = ()
    required: bool = True
    units: Mapping[str, float] = field(default_factory=dict)
    is_angle: bool = False


TIMEZONE = Column("timezone", ["tz", "タイムゾーン"], required=False)


@dataclass(frozen=True)
class Header:
    """Where a table begins, and the position of each column that was found, by its name."""

    sheet: Sheet
    line: int
    positions: Mapping[str, int]
    columns: Sequence[Column] = ()

    @property
    def cells(self) -> list[str]:
        return self.sheet.head[self.line]

    @property
    def titles(self) -> dict[int, str]:
        """The text of each line above the headings."""
        above = ((line, cells) for line, cells in self.sheet.head.items() if line < self.line)
        return {line: unicodedata.normalize("NFKC", " ".join(cells)) for line, cells in above}

    @property
    def lacking(self) -> list[str]:
        wanted = (column.name for column in self.columns if column.required)
        return [name for name in wanted if name not in self.positions]

    @cached_property
    def angle_parts(self) -> dict[str, int]:
        """Positions of `latitude minutes` and the like, as in `緯度(度),緯度(分)` or `緯度,分`.

        A heading that is merged over the parts leaves them with none.
        """
        parts = {}
        for name in (each.name for each in self.columns if each.is_angle):
            at = self.positions.get(name, len(self.cells))
            for part, endings in ANGLE_PARTS.items():
                at += 1
                label = fold(self.cells[at]) if at < len(self.cells) else None
                if label is None or (label and not label.endswith(endings)):
                    break
                parts[f"{name} {part}"] = at
        return parts


def find_header(source: Source, columns: Sequence[Column]) -> Header | None:
    """Find the first row that has a heading for every required column, below any title rows."""
    firsts = (
        next((header for header in _headers(sheet, columns) if not header.lacking), None)
        for sheet in sheets(source)
    )
    found = [header for header in firsts if header]
    if source.is_workbook and len(found) > 1:
        titles = " and ".join(repr(header.sheet.title) for header in found)
        raise source.error(f"the sheets {titles} each hold such a table. Save one to a file.")
    return max(found, key=lambda header: len(header.positions), default=None)


def nearest_header(source: Source, columns: Sequence[Column]) -> Header | None:
    """Find the row that has the most of these headings, to say what a file lacks."""
    headers = (header for sheet in sheets(source) for header in _headers(sheet, columns))
    return max(headers, key=lambda header: len(header.positions), default=None)


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Reduce a heading or a name to what matters in comparing it."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def tidy_name(text: pl.Series) -> pl.Series:
    """Make names fit to be printed: on one line, and with no control characters."""
    spaced = text.str.normalize("NFKC").str.replace_all(r"\s+", " ")
    return spaced.str.replace_all(r"[\p{Cc}\p{Cf}]", "").str.strip_chars()


@lru_cache(maxsize=2**14)  # every format looks at the same first rows
def split_heading(heading: str) -> tuple[str, str]:
    """Give the folded label and the unit or remark of `Depth (km)` or `深さ[km]`."""
    plain = unicodedata.normalize("NFKC", heading).strip()
    parts = re.fullmatch(r"(.+?)\s*[(\[【](.*?)[)\]】]", plain, flags=re.DOTALL)
    return (fold(parts[1]), parts[2].strip()) if parts else (fold(plain), "")


def heading_zone(heading: str) -> tzinfo | None:
    label, remark = split_heading(heading)
    return times.find_zone(remark) or times.find_zone(label[-3:]) or times.find_zone(label[:3])


def _headers(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Header]:
    spellings = {
        column.name: [
            fold(alias + suffix)
            for alias in (column.name, *column.aliases)
            for suffix in ("", *column.units, "utc", "jst")
        ]
        for column in columns
    }
    for line, cells in sheet.head.items():
        labels = {split_heading(cell)[0]: at for at, cell in reversed([*enumerate(cells)]) if cell}
        positions: dict[str, int] = {}
        for name, choices in spellings.items():
            if (label := next((each for each in choices if each in labels), None)) is not None:
                positions[name] = labels.pop(label)
        if positions:
            yield Header(sheet, line, positions, columns)
