"""Finding a table's headings, which may fill several rows, and the columns that they name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from portcal.ingest.tables import words
from portcal.ingest.tables.matching import (
    HeadedColumn,
    Stack,
    chosen_headings,
    is_chosen_heading,
    match_columns,
)
from portcal.ingest.tables.periods import is_run_of_periods, is_year_among
from portcal.ingest.tables.roles import Role, split_heading
from portcal.ingest.tables.sheets import Sheet
from portcal.ingest.tables.units import UNIT_WORD, parse_unit

_MOST_ROWS_BESIDE = 3  # above and below the row that names the most roles
_PLAIN_UNITS = {"", "deg", "degree", "degrees", "度", "分", "秒", "年", "years", "jst", "utc"}


@dataclass(frozen=True)
class Header:
    """The headings of a table.

    Attributes:
        line: That of the row which names the most roles.
        lines: Those of all its rows.
        stacks: The headings over each column.
        matches: The columns that may have each role, best first.
        is_fixed: Its reader knows the layout, and itself accounts for the other columns.
    """

    sheet: Sheet
    roles: Sequence[Role]
    line: int
    lines: Sequence[int]
    stacks: Sequence[Stack]
    matches: Mapping[str, Sequence[HeadedColumn]]
    is_fixed: bool = False

    @property
    def positions(self) -> dict[str, int]:
        return {name: columns[0].position for name, columns in self.matches.items()}

    @property
    def cells(self) -> list[str]:
        return self.sheet.head.get(self.line, [""] * len(self.stacks))

    @property
    def lacking(self) -> list[str]:
        return [role.name for role in self.roles if role.required and role.name not in self.matches]

    @property
    def measure(self) -> Role | None:
        return next((role for role in self.roles if role.is_measure), None)

    @cached_property
    def titles(self) -> dict[int, list[str]]:
        """The rows above the headings, and those among them that hold a single cell."""
        return {
            line: cells
            for line, cells in self.sheet.head.items()
            if line < self.line and (line not in self.lines or _count(cells) == 1)
        }

    def sample(self, position: int) -> list[str]:
        """Give the first cells of a column that are not empty."""
        rows = (cells for line, cells in self.sheet.head.items() if line > self.lines[-1])
        return [cells[position] for cells in rows if position < len(cells) and cells[position]]

    def holds_figures(self, position: int) -> bool:
        """Tell whether most of the values of a column are figures."""
        cells = [cell for cell in self.sample(position) if not words.is_absent(cell)]
        return bool(cells) and 2 * sum(map(words.is_figure, cells)) >= len(cells)

    def with_column(self, name: str, position: int) -> "Header":
        """Give a role to a column that no heading assigns to it."""
        role = next(role for role in self.roles if role.name == name)
        others = {
            other: columns
            for other, columns in self.matches.items()
            if columns[0].position != position
        }
        column = HeadedColumn(role, position, self.stacks[position].text)
        return replace(self, matches={**others, name: [column]})


def fixed_header(sheet: Sheet, lines: Sequence[int], positions: Mapping[Role, int]) -> Header:
    """Make the header of a layout that its reader knows. The first of `lines` has the headings."""
    cells = sheet.head[lines[0]]
    stacks = [Stack(at, (cell,) if cell else ()) for at, cell in enumerate(cells)]
    matches = {
        role.name: [HeadedColumn(role, at, cells[at], remarks=split_heading(cells[at])[1])]
        for role, at in positions.items()
    }
    return Header(sheet, [*positions], lines[0], lines, stacks, matches, is_fixed=True)


def best_header(sheet: Sheet, roles: Sequence[Role], *, whole: bool = True) -> Header | None:
    """Find the headings of the sheet's first table with every required role, or any role."""
    best: tuple[tuple[int, int], Header] | None = None
    rows_of_data = 0
    for line, cells in sheet.head.items():
        if named := _roles_named(sheet, roles, line):
            header, score = _header_at(sheet, roles, line), (named, _count(cells))
            rows_of_data = 0
            if not (whole and header.lacking) and (best is None or score > best[0]):
                best = score, header
        elif best is not None:
            first_filled = next(cell for cell in cells if cell)
            rows_of_data += any(map(words.is_figure, cells)) and not first_filled.endswith(":")
            if rows_of_data == 2 and _has_data_below(best[1]):
                break
    if best is None and _names_columns_by_place(sheet, roles):
        unnamed = header_above_figures(sheet, roles)
        return unnamed if unnamed and not (whole and unnamed.lacking) else None
    return best[1] if best else None


def header_above_figures(sheet: Sheet, roles: Sequence[Role]) -> Header | None:
    """Take for headings whatever row stands above the first figures. There may be none."""
    above = 0
    for line, cells in sheet.head.items():
        if any(map(words.is_figure, cells)) and (above or not is_run_of_periods(cells)):
            if above and is_run_of_periods(cells) and _count(sheet.head[above]) < 2:
                return _header_at(sheet, roles, line)
            if above and (_count(sheet.head[above]) > 1 or _count(cells) == 1):
                return _header_at(sheet, roles, above)
            stacks = [Stack(at, ()) for at in range(max(len(cells), sheet.width))]
            header = Header(sheet, roles, line - 1, [line - 1], stacks, {})
            return replace(header, matches=match_columns(sheet, roles, stacks, header.sample))
        above = line
    return None


def _has_data_below(header: Header) -> bool:
    wanted = (header.positions.get(role.name) for role in header.roles if role.required)
    return any(at is not None and any(map(words.is_figure, header.sample(at)[:2])) for at in wanted)


def _names_columns_by_place(sheet: Sheet, roles: Sequence[Role]) -> bool:
    chosen = chosen_headings(sheet.source, roles).values()
    return any(re.fullmatch(r"[A-Z]{1,2}|\d{1,3}", heading) for heading in chosen)


def _roles_named(sheet: Sheet, roles: Sequence[Role], line: int) -> int:
    """Count the roles that a row names. A title, or a key beside its value, names none."""
    cells = sheet.head[line]
    named = _named(sheet, roles, cells)
    if not named:
        return 0
    if not is_run_of_periods(cells) and all(
        at + 1 < len(cells) and words.is_figure(cells[at + 1]) and at + 1 not in named
        for at in named
    ):
        return 0
    lower = (row for later, row in sheet.head.items() if later > line)
    below = next((row for row in lower if _count(row) > 1 or any(map(words.is_figure, row))), [])
    if _count(cells) == 1 and _count(below) > 1:
        is_data = any(map(words.is_figure, below)) and not is_run_of_periods(below)
        if not is_data or _named(sheet, roles, below):
            return 0
    return len(set(named.values()))


def _named(sheet: Sheet, roles: Sequence[Role], cells: Sequence[str]) -> dict[int, str]:
    """Give the role that each cell names by itself."""
    chosen, named = chosen_headings(sheet.source, roles), {}
    for at, cell in enumerate(cells):
        if cell and not is_year_among(cell, cells):
            label = split_heading(cell)[0]
            for role in roles:
                if label in role.spellings or (
                    role.name in chosen and is_chosen_heading(cell, chosen[role.name])
                ):
                    named[at] = role.name
                    break
    return named


def _header_at(sheet: Sheet, roles: Sequence[Role], line: int) -> Header:
    lines = [*reversed([*_rows_above(sheet, roles, line)]), line, *_rows_below(sheet, roles, line)]
    width = max(len(sheet.head[line]), sheet.width)
    stacks = _stacks(sheet, lines, width)
    header = Header(sheet, roles, line, lines, stacks, {})
    return replace(header, matches=match_columns(sheet, roles, stacks, header.sample))


def _rows_above(sheet: Sheet, roles: Sequence[Role], line: int) -> Iterator[int]:
    """Give the lines that group or qualify the headings, nearest first."""
    for upper in [earlier for earlier in sheet.head if earlier < line][::-1][:_MOST_ROWS_BESIDE]:
        cells, lower = sheet.head[upper], sheet.head[line]
        first = next(at for at, cell in enumerate(cells) if cell)
        labels = [words.fold(cell) for cell in lower if cell]
        is_named = first in _named(sheet, [role for role in roles if not role.is_measure], cells)
        stands_over = lower[first] if first < len(lower) else ""
        is_aligned = first > next(at for at, cell in enumerate(lower) if cell) or (
            (is_named and not stands_over)
            if _count(cells) == 1
            else stands_over in ("", cells[first])
            or len(set(labels)) < len(labels)
            or (is_named and _count(cells) > 2)
        )
        if (
            upper < line - 1 - sum(cell.count("\n") for cell in lower) * bool(sheet.delimiter)
            or not is_aligned
            or len(cells) > max(len(lower), sheet.width)
            or any(re.search(rf"{UNIT_WORD}.|^[#※]", cell) for cell in cells)
            or (any(map(words.is_figure, cells)) and not is_run_of_periods(cells))
        ):
            return
        yield upper
        line = upper


def _rows_below(sheet: Sheet, roles: Sequence[Role], line: int) -> Iterator[int]:
    """Give the lines of subheadings and units."""
    own = sheet.head[line]
    named = _named(sheet, roles, own)
    for lower in [later for later in sheet.head if later > line][:_MOST_ROWS_BESIDE]:
        cells = sheet.head[lower]
        filled = {at: cell for at, cell in enumerate(cells) if cell}
        units = {at for at, cell in filled.items() if _is_unit(cell, roles)}
        known = units | set(_named(sheet, roles, cells))
        others = [cell for at, cell in filled.items() if at not in known]
        splits_a_heading = any(at >= len(own) or not own[at] for at in filled)
        if is_run_of_periods(cells) and splits_a_heading and 0 not in filled:
            yield lower
            continue
        is_row = any(words.is_absent(cells[at]) for at in named if at in filled) and others
        has_meaning = any(words.fold(filled[at]) for at in known)
        if (
            cells == own
            or is_row
            or any(map(words.is_figure, others))
            or re.match(r"[#※]", next(iter(filled.values())))
            or (others and not has_meaning and (len(filled) == 1 or not splits_a_heading))
            or (len(cells) > len(own) and sheet.delimiter and any(cells[len(own) :]))
        ):
            return
        yield lower


def _is_unit(cell: str, roles: Sequence[Role]) -> bool:
    return (
        words.fold(cell) in _PLAIN_UNITS
        or re.fullmatch(r"[(\[]\D+[)\]]", words.plain(cell)) is not None
        or any(parse_unit(cell, role.units) for role in roles if role.units)
    )


def _stacks(sheet: Sheet, lines: Sequence[int], width: int) -> list[Stack]:
    """A heading covers the columns that it is merged over, or else the empty cells to its right."""
    rows = [(sheet.head[line] + [""] * width)[:width] for line in lines]
    inherited: list[set[str]] = [set() for _ in range(width)]
    edges = {0}
    for depth, (line, row) in enumerate(zip(lines, rows, strict=True)):
        edges |= {at for at, cell in enumerate(row) if cell}
        merges = [merge for merge in sheet.grid.merges if merge.top == line and merge.left < width]
        merges = [merge for merge in merges if merge.right > merge.left]
        for merge in merges:
            for at in range(merge.left + 1, min(merge.right + 1, width)):
                row[at] = row[merge.left]
        for at in range(1, width) if not merges else ():
            is_split = any(lower[at] for lower in rows[depth + 1 :])
            if is_split and at not in edges and row[at - 1]:
                row[at] = row[at - 1]
                inherited[at].add(row[at])
    return [
        Stack(at, tuple(dict.fromkeys(filter(None, cells))), frozenset(inherited[at]))
        for at, cells in enumerate(zip(*rows, strict=True))
    ]


def _count(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))
