"""Which rows below the headings are data: those that keep to the pattern of the table.

Words such as 合計 only decide whether a row that breaks the pattern is left out or refuses the
file. polars picks out the rows that may break it, and those few are judged one by one.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import polars as pl

from portcal.errors import InputError
from portcal.ingest.tables import words
from portcal.ingest.tables.layouts import Block
from portcal.ingest.tables.notes import STATION_NOTE
from portcal.ingest.tables.roles import split_heading

RowKind = Literal["data", "comment", "heading", "summary", "remark", "aside"]

_UNSHOWN = r'^\s*"?#{3,}"?(?:[\t,;|]| -?\d)'  # Excel's mark for a value too wide for its cell
_EXAMPLE = r"(?i)\W*(?:例|記載例|見本|example|sample|e\.g)\W*"  # the first row of a form
_SAMPLE = 1000
_MOST_SECTIONS = 500


class OddRow(NamedTuple):
    """A row that is no data, with its cells by position."""

    line: int
    kind: RowKind
    cells: Mapping[int, str]

    @property
    def text(self) -> str:
        return " ".join(self.cells.values())


@dataclass(frozen=True)
class RowPattern:
    """What the rows of a block have in common, as positions of its columns.

    Attributes:
        values: Figures that are read.
        keys: Dates, ranks and other figures that tell one row from the next.
        labels: Words.
        counts: The keys that number the rows of a table with dates.
    """

    values: Sequence[int]
    keys: Sequence[int]
    labels: Sequence[int]
    counts: Sequence[int]


@dataclass(frozen=True)
class RowGroup:
    """Rows of data, and the labels that stand between them and the group above."""

    rows: pl.DataFrame
    labels: Sequence[OddRow] = ()


@dataclass(frozen=True)
class SortedRows:
    pattern: RowPattern
    groups: Sequence[RowGroup]
    odd: Sequence[OddRow] = field(default_factory=list)


def sort_rows(block: Block, rows: pl.DataFrame) -> SortedRows:
    """Part data from all else. `rows` has `line`, `start` and the block's cells by position."""
    pattern = _pattern(block, rows.head(_SAMPLE))
    suspects = rows.filter(_may_be_odd(block, pattern, rows))
    names = {int(name): name for name in rows.columns if name.isdigit()}
    usual = rows.head(_SAMPLE).filter(
        pl.any_horizontal(False, *(_is_number(at) for at in pattern.values))
    )
    known = {cell for at in pattern.labels for cell in usual[str(at)].unique()}
    odd: list[OddRow] = []
    for row in suspects.iter_rows(named=True):
        cells = {at: row[name] for at, name in sorted(names.items()) if row[name]}
        kind = _kind(block, pattern, row["line"], row["start"], cells, known)
        if kind == "comment" and re.search(STATION_NOTE, words.plain(row["start"])):
            kind = "remark"
        if kind != "data":
            odd.append(OddRow(row["line"], kind, cells))
    if block.header.measure is None:
        odd = _without_recurring_names(odd, pattern)
    data = rows.filter(~pl.col("line").is_in([row.line for row in odd])) if odd else rows
    return _grouped(block, pattern, data, odd)


def refusal(block: Block, line: int, position: int, cell: str | None, cause: str) -> InputError:
    """Make the refusal of a row that may or may not be data."""
    return block.header.sheet.error(
        f"{'' if cell else 'the cell '}{cause} If the row is no record, delete it or begin it with "
        "'# '. If it is one, write it like the others.",
        line=line,
        column=block.header.stacks[position].text,
        value=cell,
    )


def _pattern(block: Block, sample: pl.DataFrame) -> RowPattern:
    def is_mostly_figures(position: int) -> bool:
        cells = [cell for cell in sample[str(position)].head(200) if cell and not _is_blank(cell)]
        is_sparse = position in block.beside and 3 * len(cells) < min(sample.height, 200)
        return bool(cells) and not is_sparse and 2 * sum(map(words.is_figure, cells)) >= len(cells)

    roles = {column.position: column.role for column in block.columns.values()}
    positions = sorted(int(name) for name in sample.columns if name.isdigit())
    figures = [at for at in positions if is_mostly_figures(at)]
    if block.header.measure:
        values = [at for at, role in roles.items() if role.is_measure]
    else:
        needed = [at for at, role in sorted(roles.items()) if role.required and not role.is_time]
        values = [at for at in needed if at in figures] or needed
    keys = [at for at, role in sorted(roles.items()) if role.is_time]
    first = min(values, default=0)
    unchecked = [*block.beside, *(at for at, role in roles.items() if role.name == "date")]
    keys += [at for at in figures if at < first and at in unchecked and at not in keys]
    labels = [at for at in positions if at not in (*figures, *values, *keys)]
    if block.header.measure is None:
        labels = [at for at in labels if at < first][:2]
    counts = [
        at
        for at in keys
        if at not in roles and words.is_count(sample[str(at)].head(20).drop_nulls().to_list())
    ]
    is_dated = any(role.is_time for role in roles.values())
    return RowPattern(values, keys, labels, counts if is_dated else [])


def _may_be_odd(block: Block, pattern: RowPattern, rows: pl.DataFrame) -> pl.Expr:
    """Mark every row that `_kind` might not call data, and few others."""
    is_bare = pl.any_horizontal(False, *map(_is_number, pattern.values[-2:]))
    lacks_figures = rows.select(pl.col("line").is_not_null() & ~is_bare).to_series()
    if lacks_figures.any():
        spelt = [
            pl.col(str(at)).str.normalize("NFKC").str.contains(words.FIGURE).fill_null(False)
            for at in (*pattern.keys, *pattern.values)
        ]
        rest = rows.filter(lacks_figures).select(~pl.any_horizontal(False, *spelt)).to_series()
        lacks_figures = lacks_figures.scatter(lacks_figures.arg_true(), rest)
    marks = [pl.lit(lacks_figures), pl.col("start").str.contains(words.COMMENT)]
    for at in (*pattern.keys, *pattern.labels):
        cells = rows[str(at)]
        # Dates are many and all differ, so only those with a letter that few dates have are read.
        if at in pattern.keys:
            cells = cells.filter(cells.str.contains(r"[^\x20-\x40TZ年月日時分秒]"))
        written = cells.drop_nulls().unique()
        plain = written.str.normalize("NFKC")
        is_odd = plain.str.contains(words.SUMMARY_WORD) | plain.str.contains(r"計$")
        is_odd |= plain.str.replace_all(" ", "").str.contains(words.SUMMARY_WORD)
        if at in pattern.counts:
            is_odd |= ~plain.str.contains(words.FIGURE)
        if is_odd.any():
            marks.append(pl.col(str(at)).is_in(written.filter(is_odd).implode()))
    marks.append(pl.col("line").is_in([*block.header.sheet.grid.totals]))
    return pl.any_horizontal(*marks).fill_null(False)


def _kind(
    block: Block,
    pattern: RowPattern,
    line: int,
    start: str,
    cells: Mapping[int, str],
    known_labels: set[str],
) -> RowKind:
    has_value = any(_is_value(cells.get(at, "")) for at in pattern.values)
    has_key = any(_is_value(cells.get(at, "")) for at in pattern.keys)
    read = {column.position for column in block.columns.values()}
    if re.match(words.COMMENT, start) and not re.match(_UNSHOWN, start):
        # `※` before figures marks a row, as provisional perhaps.
        return "data" if has_value and re.match(r'[\s"]*※', start) else "comment"
    heads = (block.header.sheet.head.get(at, []) for at in block.header.lines)
    if any(_repeats(cells, headings, read) for headings in heads):
        return "heading"
    if not has_value and not has_key:
        own = [cell for at, cell in cells.items() if at in read]
        if own and all(_is_blank(cell) or cell in known_labels for cell in own):
            is_label = len(cells) == 1 and block.header.measure and not _is_blank(own[0])
            return "remark" if is_label and pattern.keys else "data"
        is_beside = not own and (min(cells, default=0) > max(read) or not cells)
        return "aside" if is_beside else "remark"
    if any(at in pattern.values for at in block.header.sheet.grid.totals.get(line, [])):
        return "summary"
    return _by_its_labels(block, pattern, line, cells, has_key)


def _by_its_labels(
    block: Block, pattern: RowPattern, line: int, cells: Mapping[int, str], has_key: bool
) -> RowKind:
    for at in pattern.keys:
        if at in cells and words.mentions_summary(cells[at]) and len(cells[at]) < 100:
            is_first = not any(
                words.is_figure(cells.get(key, "")) for key in pattern.keys if key < at
            )
            if is_first or words.is_summary(cells[at]):
                return "summary"
    for at in (at for at in pattern.counts if not _is_blank(cells.get(at, ""))):
        if re.fullmatch(_EXAMPLE, words.plain(cells[at])):
            return "summary"
        if block.header.measure and not words.is_figure(cells[at]):
            raise refusal(block, line, at, cells[at], "stands where the other rows have a number.")
    read = {column.position for column in block.columns.values()}
    for at in (at for at in pattern.labels if at in cells and words.mentions_summary(cells[at])):
        label, is_before = cells[at], at < min(pattern.values)
        if words.is_figure(cells.get(at + 1, "")) and not is_before and at + 1 not in read:
            continue  # it labels a figure beside the table
        is_remark = words.is_remark_on_a_value(label)
        if words.is_summary(label) and is_before and (at in read or not has_key):
            return "summary"
        if is_before and pattern.keys and not has_key:
            return "summary"
        if is_remark or at in read or block.header.measure is None:
            continue
        if words.is_summary(label) and not has_key:
            return "summary"
        if words.is_summary(label) or not has_key:
            raise refusal(block, line, at, label, "may mark a summary or an estimate.")
    return "data"


def _without_recurring_names(odd: list[OddRow], pattern: RowPattern) -> list[OddRow]:
    """A summary's word that heads two whole rows in a row is a name, such as a fault's."""
    whole = {
        row.line: next(iter(row.cells.values()))
        for row in odd
        if row.kind == "summary" and all(at in row.cells for at in (*pattern.keys, *pattern.values))
    }
    names = {
        line for line, name in whole.items() if name in (whole.get(line - 1), whole.get(line + 1))
    }
    return [row for row in odd if row.line not in names]


def _grouped(
    block: Block, pattern: RowPattern, data: pl.DataFrame, odd: list[OddRow]
) -> SortedRows:
    """Cut the data at each remark that stands between its rows."""
    gaps: dict[int, list[OddRow]] = {}
    remarks = [row for row in odd if row.kind == "remark"]
    places = data["line"].search_sorted(pl.Series([row.line for row in remarks], dtype=pl.Int64))
    for row, place in zip(remarks, places, strict=True):
        if place < data.height:
            gaps.setdefault(place, []).append(row)
    for place, labels in gaps.items():
        if place and (ending := _other_table(block, pattern, labels)):
            rest = data.slice(place).select("line", "start").iter_rows()
            odd = [*odd, *(OddRow(line, "summary", {0: start}) for line, start in rest)]
            odd = [row._replace(kind="summary") if row.line >= ending.line else row for row in odd]
            block.header.sheet.source.account.warnings.append(
                f"Nothing was read from {block.header.sheet.source.row_word} {ending.line} on, "
                f"where {ending.text[:40]!r} begins a table of something else."
            )
            data, gaps = data.head(place), {at: rows for at, rows in gaps.items() if at < place}
            break
    if len(gaps) > _MOST_SECTIONS:
        first = next(iter(gaps.values()))[0]
        raise refusal(block, first.line, min(first.cells), first.text, "is one of many labels.")
    starts = sorted({0, *gaps}) if block.header.measure else [0]
    groups = [
        RowGroup(data.slice(start, end - start), gaps.get(start, ()))
        for start, end in zip(starts, [*starts[1:], data.height], strict=True)
    ]
    return SortedRows(pattern, groups, odd)


def _other_table(block: Block, pattern: RowPattern, labels: Sequence[OddRow]) -> OddRow | None:
    """Find the row that begins a table of results or of another quantity, if one does."""
    measure = block.header.measure
    for row in labels:
        if re.search(STATION_NOTE, words.plain(row.text)):
            continue
        if words.mentions_summary(row.text) and not words.is_remark_on_a_value(row.text):
            is_title = measure and any(
                alias in words.plain(row.text).lower() for alias in measure.tiers[0]
            )
            if not is_title or len(row.cells) > 1:
                return row
        headings = [(at, row.cells[at]) for at in pattern.values if at in row.cells]
        if headings and (len(row.cells) > 1 or measure is None):
            at, heading = headings[0]
            spelling = measure.spellings.get(split_heading(heading)[0]) if measure else None
            if measure and spelling and spelling.tier > block.columns[measure.name].tier + 1:
                return row
            cause = "is not a number. If another table begins here, give it a file of its own."
            raise block.header.sheet.error(
                cause, line=row.line, column=block.header.stacks[at].text, value=heading
            )
    return None


def _repeats(cells: Mapping[int, str], headings: Sequence[str], read: set[int]) -> bool:
    """Downloads that were joined end to end, and printed pages, repeat their headings."""
    wanted = {at: headings[at] for at in read if at < len(headings) and headings[at]}
    return bool(wanted) and wanted == {at: cell for at, cell in cells.items() if at in read}


def _is_value(cell: str) -> bool:
    """A mistyped number is a value too, so that it is refused and not taken for a remark."""
    is_number = re.match(r"\W?\d+[.,]\d|\d+[-/]\d+[-/]\d", cell) and len(cell) < 40
    return bool(cell) and (words.is_figure(cell) or bool(is_number) or cell in words.DITTO_MARKS)


def _is_blank(cell: str) -> bool:
    return cell in words.DITTO_MARKS or words.is_absent(cell) or not words.fold(cell)


def _is_number(position: int) -> pl.Expr:
    return pl.col(str(position)).cast(pl.Float64, strict=False).is_finite().fill_null(False)
