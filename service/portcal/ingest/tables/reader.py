"""Finding a file's table and reading it, with an account of all that is not data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import listed, shortened
from portcal.ingest.source import Source
from portcal.ingest.tables import layouts, leftovers, lists, words
from portcal.ingest.tables.damage import refuse_broken_rows
from portcal.ingest.tables.headers import Header, best_header
from portcal.ingest.tables.layouts import Block
from portcal.ingest.tables.matching import angle_parts, chosen_headings, role_called
from portcal.ingest.tables.notes import SideNote, collect, column_notes, row_notes
from portcal.ingest.tables.parts import TablePart, cells_by_role, unit_columns
from portcal.ingest.tables.periods import heading_year
from portcal.ingest.tables.roles import Role, split_heading
from portcal.ingest.tables.rows import RowGroup, SortedRows, sort_rows
from portcal.ingest.tables.sheets import sheets
from portcal.ingest.tables.text_table import TextTable

_DATES = ("time", "date", "year")


@dataclass
class _Gathered:
    """What the sheets that have been read so far hold."""

    parts: list[TablePart] = field(default_factory=list)
    cells: list[pl.DataFrame] = field(default_factory=list)
    notes: list[SideNote] = field(default_factory=list)
    side_cells: list[pl.DataFrame] = field(default_factory=list)


def find_header(source: Source, roles: Sequence[Role], *, by_title: bool = False) -> Header | None:
    """Find the headings of a table with every required role, or None.

    With `by_title`, it is enough that a title names the table's measure.
    """
    return next(iter(find_headers(source, roles, by_title=by_title)), None)


def nearest_header(source: Source, roles: Sequence[Role]) -> Header | None:
    """Find the headings that name the most of these roles, to say what a file lacks."""
    headers = filter(None, (best_header(sheet, roles, whole=False) for sheet in sheets(source)))
    return max(headers, key=lambda header: len(header.matches), default=None)


def lacking_error(source: Source, roles: Sequence[Role], preface: str = "") -> InputError:
    """Make the refusal of a file in which some required role has no column."""
    nearest = nearest_header(source, roles)
    lacking = nearest.lacking if nearest else [role.name for role in roles if role.required]
    chosen = chosen_headings(source, roles)
    wanted = " or ".join(chosen.get(name) or name for name in lacking)
    flags = " ".join(f"--column {name}=HEADING" for name in lacking)
    cause = f"{preface}no column is headed {wanted}. If it has another heading, say {flags}."
    if nearest is None:
        return source.error(cause)
    headings = listed([shortened(stack.text, 30) for stack in nearest.stacks if stack.cells])
    return nearest.sheet.error(f"{cause} The headings are {headings}.", line=nearest.line)


def read_table(
    source: Source, roles: Sequence[Role], *, may_be_empty: bool = False, is_published: bool = False
) -> TextTable:
    """Read the table with these roles, or refuse the file and say why.

    Args:
        may_be_empty: Headings with no rows below them are no fault.
        is_published: An agency fixes the layout and the units, so other columns are only named.
    """
    headers = find_headers(source, roles, by_title=True)
    if not headers:
        raise lacking_error(source, roles)
    return read_below(headers, may_be_empty=may_be_empty, is_published=is_published)


def read_below(
    headers: Sequence[Header], *, may_be_empty: bool = False, is_published: bool = False
) -> TextTable:
    """Read the rows below these headings, one for each sheet, as one table."""
    first, gathered = headers[0], _Gathered()
    source = first.sheet.source
    for header in headers:
        if not header.is_fixed:
            _check_flags(header)
        _gather(header, gathered, is_published=is_published)
    if len({frozenset(part.columns) for part in gathered.parts}) > 1 or (
        len(headers) > 1 and first.measure is None
    ):
        titles = " and ".join(repr(header.sheet.title) for header in headers[:10])
        raise source.error(f"the sheets {titles} each hold such a table. Choose one with --sheet.")
    gathered.notes += leftovers.other_sheets(headers)
    parts = gathered.parts
    if len(parts) == 1:
        cells = gathered.cells[0].rechunk()
    else:
        numbered = (frame.with_columns(part=at) for at, frame in enumerate(gathered.cells))
        cells = pl.concat(numbered, how="diagonal", rechunk=True)
    if cells.is_empty() and not may_be_empty:
        raise first.sheet.error("has headings but no rows below them.", line=first.line)
    for name in () if first.is_fixed else parts[0].columns:
        headings = (part.columns[name].text for part in parts)
        source.account.use(name).headings = [*dict.fromkeys(headings)]
    return TextTable(
        source,
        cells,
        headings={name: column.text for name, column in parts[0].columns.items()},
        units={role.name: role.units for role in first.roles},
        counting="table column" if first.sheet.is_turned else "line",
        parts=parts,
        notes=collect(gathered.notes, gathered.side_cells),
        takes_unit=not is_published,
    )


def find_headers(source: Source, roles: Sequence[Role], *, by_title: bool = False) -> list[Header]:
    """Give the headings on each sheet that holds the table, or under the likeliest delimiter."""
    measure, found = next((role for role in roles if role.is_measure), None), []
    for sheet in sheets(source):
        header = best_header(sheet, roles)
        if header is None and measure and (turned := sheet.turned()):
            header = best_header(turned, roles)
            if header and not header.holds_figures(header.positions[measure.name]):
                header = None
        found.append(header)
    # Beside a sheet with proper headings, a title alone may well be that of a summary.
    if by_title and not any(found):
        found = [layouts.header_by_title(sheet, roles) for sheet in sheets(source)]
    headers = [header for header in found if header]
    if not source.is_workbook:
        return sorted(headers, key=lambda header: (-len(header.matches), -len(header.stacks)))[:1]
    filled = [h for h in headers if any(map(h.sample, h.positions.values()))] or headers[:1]
    if measure is None:
        return filled
    filled = [h for h in filled if h.holds_figures(h.positions[measure.name])] or filled[:1]
    best = min((header.matches[measure.name][0].tier for header in filled), default=0)
    return [header for header in filled if header.matches[measure.name][0].tier == best]


def _check_flags(header: Header) -> None:
    source = header.sheet.source
    for name, heading in (source.options.columns or {}).items():
        if (role := role_called(name, header.roles)) is None:
            known = ", ".join(role.name.replace(" ", "_") for role in header.roles)
            raise source.error(f"--column {name} names no role of this table. They are {known}.")
        if heading.strip() and role.name not in header.matches:
            headings = listed([shortened(stack.text, 30) for stack in header.stacks if stack.cells])
            raise header.sheet.error(
                f"no column is headed {heading}, as --column says. The headings are {headings}.",
                line=header.line,
            )
        source.account.used_flags.add("columns")


def _gather(header: Header, gathered: _Gathered, *, is_published: bool) -> None:
    sheet, blocks = header.sheet, layouts.blocks(header)
    width = len(header.stacks)
    unwanted = {at for block in blocks for at in block.beside} if is_published else set()
    positions = [at for at in range(width) if at not in unwanted]
    # A peak that is merged over two rows is one peak.
    values = {c.position for block in blocks for c in block.columns.values() if c.role.is_measure}
    body = sheet.body(header.lines[-1], positions, width, merged=set(positions) - values)
    stripped = pl.col(*map(str, positions)).str.strip_chars()
    body = body.with_columns(pl.when(stripped != "").then(stripped))

    used: set[int] = set()
    for block in blocks:
        others = {str(at) for at in range(width)} - {str(at) for at in _positions(block)}
        found = sort_rows(block, body.drop(others, strict=False))
        groups = [_without_strays(block, found, group, gathered) for group in found.groups]
        for group in groups:
            refuse_broken_rows(block, group.rows)
            leftovers.refuse_struck_cells(sheet, block.columns.values(), group.rows)
        data = pl.concat(group.rows for group in groups)
        units = unit_columns(block, data)
        used |= {at for at in _positions(block) if at not in block.beside} | set(units.values())
        for group in groups:
            part, cells = _part(block, found, group, units, is_first=group is groups[0])
            gathered.parts.append(part)
            gathered.cells.append(cells)
        for name in block.constants:
            sheet.source.account.use(name).headings = ["the headings of the values"]
        gathered.notes += leftovers.odd_rows(block, found.odd, data)
        gathered.side_cells += [
            column_notes(sheet.title, data["line"], data[str(at)])
            for at in block.beside
            if at in positions and at not in units.values()
        ]
        leftovers.refuse_lookalikes(block, data)
    if not header.is_fixed:
        gathered.notes += leftovers.around(header, body, used)
    for text in [sheet.title, *sheet.grid.attached]:
        kind = "sheet's name" if text == sheet.title else "note"
        gathered.notes += row_notes(sheet.title, kind, None, text.splitlines())


def _positions(block: Block) -> Iterator[int]:
    yield from block.beside
    for column in block.columns.values():
        yield column.position
        if column.role.is_angle:
            yield from angle_parts(column.position, block.header.stacks)


def _without_strays(
    block: Block, found: SortedRows, group: RowGroup, gathered: _Gathered
) -> RowGroup:
    """Hold each row of a list with no dates against the others."""
    times = [name for name, column in block.columns.items() if column.role.is_time]
    if block.header.measure is None or times or block.constants or block.rank:
        return group
    rows = group.rows
    if strays := lists.strays(block, found.pattern, rows):
        gathered.notes += leftovers.odd_rows(block, strays, rows)
        source = block.header.sheet.source
        source.account.warnings.append(
            f"These {source.row_word}s are labelled unlike the others, so they were not read: "
            f"{listed([f'{row.line} ({shortened(row.text, 30)})' for row in strays])}. If one is "
            "a record, retract this ingest and write it like the others."
        )
        rows = rows.filter(~pl.col("line").is_in([row.line for row in strays]))
    return replace(group, rows=rows)


def _part(
    block: Block, found: SortedRows, group: RowGroup, units: dict[str, int], *, is_first: bool
) -> tuple[TablePart, pl.DataFrame]:
    header, rows = block.header, group.rows
    captions = _captions(row.cells.values() for row in group.labels)
    if is_first and not captions and len(found.groups) > 1:
        captions = _captions(header.titles.values()) or [""]
    given = {*block.columns, *block.constants}
    if "month" in given and given.isdisjoint(_DATES):
        years = [year for text in [*captions, header.sheet.title] if (year := heading_year(text))]
        if years:
            block = replace(block, constants={**block.constants, "year": str(years[0])})
    cells = cells_by_role(block, rows, units)
    if block.is_one_of_several and header.measure:
        cells = cells.drop_nulls(header.measure.name)  # a short column is no gap in the record
    unread = {at: header.stacks[at].text for at in block.beside if at not in units.values()}
    is_grid = block.is_one_of_several and not block.beside and len(block.columns) == 1
    part = TablePart(
        header.sheet.title,
        block.columns,
        unread,
        block.label,
        captions,
        continues=(block.rank or lists.first_count(found.pattern, rows) or 0) > 1
        or (is_grid and not block.label),
        has_other_figures=any(
            header.holds_figures(at) and at not in found.pattern.keys and not _names_a_unit(text)
            for at, text in unread.items()
        ),
    )
    return part, cells


def _captions(rows: Iterable[Iterable[str]]) -> list[str]:
    return [note.text for cells in rows for note in row_notes("", "", None, cells)]


def _names_a_unit(heading: str) -> bool:
    return bool(split_heading(heading)[1] or re.search("風向|波向|direction", words.fold(heading)))
