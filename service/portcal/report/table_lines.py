"""Sets each row of a table as one line of text, spaced out to the columns.

WeasyPrint takes about as long over one cell as over a whole line, and cells are most of a report.
The measures here are those of tables in `report.css`, and all widths are in ems.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from markupsafe import Markup

from portcal.report import fonts
from portcal.report.tables import Cell, Column, Table, base_and_exponent, with_superscript

_TEXT_WIDTH_MM, _NARROW_SHARE = 170, 0.7
_MM_PER_POINT = 25.4 / 72
_SUPERSCRIPT_SIZE = 0.72
# In a long table. A row whose name is wider than its column gets cells, in which it can wrap.
_NEEDED_TEXT, _WIDEST_TEXT = 10, 28
_GAP_WITH_MARK = 1.0  # between two numbers, as a mark of change hangs into it
_SCALES = (1, 0.96, 0.92, 0.88)  # of the type, tried in turn until the marks have room
_HEADING_SLACK = 0.15  # headings are kerned and may be italic, so their measure is not exact
_MARKS = {"rose": "▴", "fell": "▾"}
# By twelfths of an em. These spaces are equally wide in every font, but there is none of 1/12.
_EM, _HALF, _THIRD, _QUARTER, _SIXTH = "\u2003\u2002\u2004\u2005\u2006"
_SPACES = ("", "", _SIXTH, _QUARTER, _THIRD, _QUARTER + _SIXTH, _HALF, _THIRD + _QUARTER)
_UNBROKEN = re.compile(r"（.*?）|[\u3000-\uffff]{1,3}|[^ \u3000-\uffff]+")


class Lines(NamedTuple):
    """The width of each column, and each row's line, or None if that row needs cells.

    `smaller_points` is the size of the type, if the usual one is too large.
    """

    widths: list[float]
    rows: list[Markup | None]
    smaller_points: float | None


class _Padding(NamedTuple):
    left: float
    right: float


def of_table(table: Table, is_dense: bool, is_narrow: bool) -> Lines | None:
    """Give the lines, or None if the table would not fit without wrapping its cells."""
    if not table.rows:
        return None
    usual_points = 7.4 if is_dense else 8.5 if table.words.language == "ja" else 9
    side_mm, indent_mm = (0.6, 2.2) if is_dense else (1.3, 4)
    marked = {
        place for row in table.cells for place, cell in enumerate(row) if cell.change in _MARKS
    }
    for scale in _SCALES if marked else (1,):
        points = round(usual_points * scale, 2)
        em_mm = points * _MM_PER_POINT
        side = side_mm / em_mm
        paddings = [
            _Padding(indent_mm / em_mm if place and column.style == "text" else side, side)
            for place, column in enumerate(table.columns)
        ]
        whole = _TEXT_WIDTH_MM / em_mm * (_NARROW_SHARE if is_narrow else 1)
        if widths := _column_widths(table, paddings, marked, whole):
            rows = [_line(row, table.columns, widths, paddings) for row in table.cells]
            return Lines(widths, rows, points if scale < 1 else None)
    return None


def _column_widths(
    table: Table, paddings: Sequence[_Padding], marked: Collection[int], whole: float
) -> list[float] | None:
    """Share out the width: what each column needs, then toward no wrapping, and the rest evenly."""
    needs, wishes = [], []
    for place, (column, padding) in enumerate(zip(table.columns, paddings, strict=True)):
        needed = wished = max(_width(row[place], column) for row in table.cells)
        if column.style != "text" and place - 1 in marked:
            needed = wished = needed + max(_GAP_WITH_MARK - sum(padding), 0)
        if column.style == "text" and table.is_long:
            needed, wished = min(needed, _NEEDED_TEXT), min(wished, _WIDEST_TEXT)
        least, most = _heading_widths(table.headings[place])
        needs.append(max(needed, least) + sum(padding))
        wishes.append(max(wished, most) + sum(padding))
    first = 0
    for group, count in table.spans:
        spanned = slice(first, first := first + count)
        for widths, wanted in zip((needs, wishes), _heading_widths(group or ""), strict=True):
            lack = max(wanted + 2 * paddings[0].right - sum(widths[spanned]), 0)
            widths[spanned] = [width + lack / count for width in widths[spanned]]
    if sum(needs) > whole:
        return None
    if sum(wishes) <= whole:
        return [wish + (whole - sum(wishes)) / len(wishes) for wish in wishes]
    granted = (whole - sum(needs)) / (sum(wishes) - sum(needs))
    return [need + granted * max(wish - need, 0) for need, wish in zip(needs, wishes, strict=True)]


def _heading_widths(heading: str) -> tuple[float, float]:
    """Give the width of its longest word, and that of its longest line."""
    lines = [Markup(line).striptags() for line in heading.split("<br>")]
    words = lines if is_whole(heading) else _UNBROKEN.findall(" ".join(lines))
    least, most = (max(map(fonts.width_em, texts), default=0) for texts in (words, lines))
    return least + _HEADING_SLACK, most + _HEADING_SLACK


def is_whole(heading: str) -> bool:
    """Tell whether a heading is too short to be broken."""
    return len(Markup(heading).striptags()) <= 7 and "（" not in heading


def _width(cell: Cell, column: Column) -> float:
    """Measure a cell with the decimals that it lacks, so that a column's points align."""
    if column.style == "scientific":
        base, exponent = base_and_exponent(cell.shown)
        return fonts.width_em(base) + _SUPERSCRIPT_SIZE * fonts.width_em(exponent)
    return fonts.width_em(cell.shown) + _padding_width(cell)


def _padding_width(cell: Cell) -> float:
    return sum(0.5 if space == "\u2007" else 0.25 for space in cell.padding)


def _line(
    row: Sequence[Cell],
    columns: Sequence[Column],
    widths: Sequence[float],
    paddings: Sequence[_Padding],
) -> Markup | None:
    pieces, edge, reached = [], 0.0, 0.0
    for cell, column, width, padding in zip(row, columns, widths, paddings, strict=True):
        needed = _width(cell, column)
        if column.style != "text":
            start = edge + width - padding.right - needed
        elif needed + sum(padding) <= width + 1e-9 and fonts.is_measured(cell.shown):
            start = edge + padding.left
        else:
            return None
        twelfths = max(round(12 * (start - reached)), 2)
        pieces += [_space(twelfths), _html(cell, column)]
        reached += twelfths / 12 + needed - _padding_width(cell)
        edge += width
    return Markup("".join(pieces))


def _space(twelfths: int) -> str:
    ems, rest = divmod(twelfths - 2, 12)
    half, rest = divmod(rest, 6)
    return _EM * ems + _HALF * half + _SPACES[rest + 2]


def _html(cell: Cell, column: Column) -> str:
    shown = (
        with_superscript(cell.shown) if column.style == "scientific" else Markup.escape(cell.shown)
    )
    if not cell.change:
        return shown
    return f'<u class="{cell.change}">{shown}{_MARKS.get(cell.change, "")}</u>'
