"""Whatever a file says outside its data: titles, footnotes, side cells, comments, sheet names."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from portcal.ingest.account import shortened
from portcal.ingest.tables.words import plain

STATION_NOTE = (
    r"(?i)(?:^|[\s#※(])(?:(?:観測)?地点名?|観測[所点]名?|港湾?名|測定局|station|site|port)"
    r"(?:\s*[:=,]\s*|\t)([^\s,()][^,()]*)"
)
_KEY = r"(?i)(?::|単位|\bunits?|(?:観測)?地点名?|観測[所点]名?|港湾?名|^station|^site|^port)$"
_SCHEMA = {"sheet": pl.String, "kind": pl.String, "line": pl.Int64, "text": pl.String}
_MOST_FOUND = 2000


class SideNote(NamedTuple):
    """One remark. One on a sheet without a table has no `sheet`, and bears on all."""

    sheet: str | None
    kind: str  # completes "the ... says"
    line: int | None
    text: str

    def place(self, row_word: str) -> str:
        """Quote it, with its line."""
        quoted = repr(shortened(self.text))
        return f"{row_word} {self.line}: {quoted}" if self.line else quoted


@dataclass(frozen=True)
class SideNotes:
    """All remarks of a file, as a frame, since a column of them may be as long as the table."""

    frame: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=_SCHEMA))

    def search(self, pattern: str, sheet: str | None = None) -> list[SideNote]:
        """Give those that match a pattern in any letter case, on one sheet or on all."""
        pattern = pattern.replace(r"\b", r"(?-u:\b)")  # as `words.find` has it
        found = self.frame.filter(pl.col("text").str.contains(f"(?i){pattern}"))
        if sheet is not None:
            found = found.filter(pl.col("sheet").is_null() | (pl.col("sheet") == sheet))
        return [SideNote(*row) for row in found.head(_MOST_FOUND).iter_rows()]


def collect(notes: Iterable[SideNote], columns: Sequence[pl.DataFrame]) -> SideNotes:
    """Join single remarks and those that `column_notes` gives."""
    single = pl.DataFrame(list(dict.fromkeys(notes)), schema=_SCHEMA, orient="row")
    return SideNotes(pl.concat([single, *columns]))


def row_notes(
    sheet: str | None, kind: str, line: int | None, cells: Iterable[str]
) -> Iterator[SideNote]:
    """Give a remark for each cell of a row. A key such as `単位` is joined to the cell after it."""
    key = ""
    for text in map(plain, filter(None, cells)):
        if not key and re.search(_KEY, text):
            key = text.removesuffix(":")
            continue
        yield SideNote(sheet, kind, line, f"{key}: {text}" if key else text)
        key = ""
    if key:
        yield SideNote(sheet, kind, line, key)


def column_notes(sheet: str, lines: pl.Series, cells: pl.Series) -> pl.DataFrame:
    """Give a remark for each different cell of a column that is not a bare number."""
    worded = pl.DataFrame({"line": lines, "text": cells}).filter(
        pl.col("text").cast(pl.Float64, strict=False).is_null() & pl.col("text").is_not_null()
    )
    return worded.unique("text", keep="first", maintain_order=True).select(
        sheet=pl.lit(sheet),
        kind=pl.lit("side cell"),
        line=pl.col("line").cast(pl.Int64),
        text=pl.col("text").str.normalize("NFKC"),
    )
