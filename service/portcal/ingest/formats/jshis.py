"""What the parameter files of J-SHIS have in common, and how they are told apart."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Literal

import polars as pl

from portcal.ingest.source import Source
from portcal.ingest.tables.sheets import Sheet, sheets
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import fold

Layout = Literal["activity", "attenuation", "shapes", "unsupported"]

CODE = r"[A-Za-z][A-Za-z0-9_]*"
# The widest row has ten cells; a name that holds commas spills into the rest.
WIDTH = 16

_LAYOUT_BY_NAME: dict[str, Layout] = {
    r"PRM-ACT_(AVR|MAX)_": "activity",
    r"PRM-ATTENUATION_FORMULA": "attenuation",
    r"PRM-SHP_TYPE[12]_": "shapes",
    r"^P-Y\d{4}-": "unsupported",
}


def layout(source: Source) -> Layout | None:
    """Tell a file by its content, or else by its name so that damage is refused, not skipped."""
    head = sheet_of(source).head
    labels = [{fold(cell) for cell in cells} for cells in head.values() if len(cells) <= WIDTH]
    if any({"proc", "avract"} <= row for row in labels):
        return "activity"
    if any({"eqcode", "eqtype"} <= row for row in labels):
        return "attenuation"
    version = version_line(source)
    body = [
        [cell for cell in cells if cell]
        for line, cells in head.items()
        if version and line > version and not cells[0].startswith("#")
    ]
    if len(body) > 1 and len(body[0]) == 2 and figures_after_code(body[1]) in (2, 3):
        return "shapes"
    name = PurePosixPath(source.name).name.upper()
    named = (found for pattern, found in _LAYOUT_BY_NAME.items() if re.search(pattern, name))
    return next(named, "unsupported" if version else None)


def version_line(source: Source) -> int:
    """Find the comment `# VER. = 1.0`, above which nothing counts. Zero if there is none."""
    head = sheet_of(source).head
    return next((line for line, cells in head.items() if re.match(r"#\s*VER\.\s*=", cells[0])), 0)


def figures_after_code(cells: list[str]) -> int:
    """Count the numbers between a shape's code and its name: two for planes, three for points."""
    if not re.fullmatch(CODE, cells[0]):
        return 0
    is_figure = [bool(re.fullmatch(r"[-−]?[\d.,]+", cell)) for cell in cells[1:]]
    return [*is_figure, False].index(False)


def sheet_of(source: Source) -> Sheet:
    """Choose the delimiter, which a spreadsheet may have changed, that splits the most lines."""
    return max(
        sheets(source) or [Sheet(source)],
        key=lambda sheet: (sum(len(cells) > 1 for cells in sheet.head.values()), _cells(sheet)),
    )


def _cells(sheet: Sheet) -> int:
    return sum(map(len, sheet.head.values()))


def records(source: Source, after_line: int) -> pl.DataFrame:
    """Give the rows that are not comments: `line`, and the cells named by their position."""
    rows = sheet_of(source).body(after_line, range(WIDTH), WIDTH)
    cells = pl.col([str(position) for position in range(WIDTH)])
    rows = rows.select("line", cells.str.strip_chars().replace("", None))
    rows = rows.filter(~pl.col("0").str.starts_with("#").fill_null(False))
    if rows.is_empty():
        raise source.error("has comments but no rows below them.")
    return rows


def headed_table(source: Source, wanted: Sequence[str]) -> TextTable:
    """Read the rows below the comment that heads the columns, and `name` if it is among them."""
    head = sheet_of(source).head
    labels = {line: [fold(cell) for cell in cells[:WIDTH]] for line, cells in head.items()}
    line = max(
        labels, key=lambda line: sum(fold(name) in labels[line] for name in wanted), default=1
    )
    headings = labels.get(line, [])
    if lacking := [name for name in wanted if fold(name) not in headings]:
        raise source.error(f"no column is headed {' or '.join(lacking)}.", line=line)
    positions = {name: headings.index(fold(name)) for name in wanted}
    rows = records(source, line)
    if "name" not in headings:
        return table(source, rows, positions)
    at = headings.index("name")
    if any(headings[at + 1 :]):
        return table(source, rows, positions | {"name": at})
    return table(source, rows, positions, name_from=at)


def table(
    source: Source, rows: pl.DataFrame, positions: Mapping[str, int], name_from: int | None = None
) -> TextTable:
    """Name some cells of the records. The name of a source is all that is left of its row."""
    cells = {name: pl.col(str(position)) for name, position in positions.items()}
    if name_from is not None:
        rest = [str(position) for position in range(name_from, WIDTH)]
        cells["name"] = pl.concat_str(rest, separator=", ", ignore_nulls=True).replace("", None)
    return TextTable(source, rows.select("line", **cells))
