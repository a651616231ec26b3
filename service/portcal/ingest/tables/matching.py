"""Which role each column has, by the headings over it or by `--column`."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from portcal.ingest.source import Source
from portcal.ingest.tables import words
from portcal.ingest.tables.periods import is_year_among
from portcal.ingest.tables.roles import Role, split_heading
from portcal.ingest.tables.sheets import Sheet
from portcal.ingest.tables.units import parse_unit
from portcal.ingest.tables.workbooks import column_letter, column_position

# Headings that say no more than "the value".
VALUE_WORDS = {
    "",
    "値",
    "数値",
    "観測値",
    "測定値",
    "実測値",
    "データ",
    "value",
    "values",
    "observed",
}
ANGLE_PARTS = {"minutes": ("分", "min", "minutes"), "seconds": ("秒", "sec", "seconds")}
_DEGREES = ("度", "deg", "degree", "degrees")


@dataclass(frozen=True)
class Stack:
    """The headings over one column, from the top down.

    Attributes:
        inherited: Those that stand further left, and are only supposed to cover this column.
    """

    position: int
    cells: tuple[str, ...]
    inherited: frozenset[str] = frozenset()

    @property
    def text(self) -> str:
        """The headings as the user is told them, or the letter of a column that has none."""
        return " ".join(filter(words.fold, self.cells)) or column_letter(self.position)

    @property
    def label(self) -> str:
        """The folded heading that is nearest to the values."""
        labels = (split_heading(cell)[0] for cell in reversed(self.cells))
        return next(filter(None, labels), "")


@dataclass(frozen=True)
class HeadedColumn:
    """A column that has, or may have, a role.

    Attributes:
        tier: Of its heading, in `Role.tiers`.
        remarks: What its own headings add to the role's name. Each must be understood.
        above: The headings further up, which it shares with other columns.
        nearby: Those that may or may not cover it.
        is_chosen: `--column` names it.
    """

    role: Role
    position: int
    text: str
    tier: int = 0
    rank: int = 0
    remarks: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    nearby: tuple[str, ...] = ()
    has_subheading: bool = False
    is_chosen: bool = False


def chosen_headings(source: Source, roles: Sequence[Role]) -> dict[str, str]:
    """Give the heading that `--column` names for each of these roles. Empty means none."""
    chosen = {}
    for name, heading in (source.options.columns or {}).items():
        if role := role_called(name, roles):
            chosen[role.name] = heading.strip()
    return chosen


def role_called(name: str, roles: Sequence[Role]) -> Role | None:
    """Find a role by its name, or else by any of its headings."""
    label = words.fold(name)
    by_name = (role for role in roles if words.fold(role.name) == label)
    return next(by_name, None) or next((role for role in roles if label in role.spellings), None)


def is_chosen_heading(cell: str, heading: str) -> bool:
    """Tell whether a cell is the heading given to `--column`, with or without its brackets."""
    return bool(label := words.fold(heading)) and label in (
        words.fold(cell),
        split_heading(cell)[0],
    )


def match_columns(
    sheet: Sheet, roles: Sequence[Role], stacks: Sequence[Stack], sample: Callable[[int], list[str]]
) -> dict[str, list[HeadedColumn]]:
    """Give each role the columns that are headed best for it. `sample` gives a column's cells."""
    chosen = chosen_headings(sheet.source, roles)
    matches = {
        role.name: columns
        for role in roles
        if (columns := _chosen_columns(role, chosen.get(role.name, ""), stacks))
    }
    taken = {column.position for columns in matches.values() for column in columns}
    lowest = [stack.cells[-1] for stack in stacks if stack.cells]
    years = {cell for cell in lowest if is_year_among(cell, lowest)}
    headed = [stack for stack in stacks if stack.cells]
    found = {
        role.name: [match for stack in headed if (match := _match(role, stack, years))]
        for role in roles
    }
    named_outright = {
        match.position
        for columns in found.values()
        for match in columns
        if not match.has_subheading
    }
    for role in sorted(roles, key=lambda role: not role.is_angle):
        columns = [
            match
            for match in found[role.name]
            if match.position not in taken
            and not (match.has_subheading and match.position in named_outright)
        ]
        if role.is_measure and len(columns) > 1:
            filled = [
                match for match in columns if any(map(words.is_figure, sample(match.position)))
            ]
            columns = [match for match in columns if match in filled or not match.has_subheading]
        elif sum(match.has_subheading for match in columns) > 1 and not role.is_angle:
            columns = [match for match in columns if not match.has_subheading]
        if columns and role.name not in chosen:
            best = min(map(_merit, columns))
            matches[role.name] = [match for match in columns if _merit(match) == best]
        if role.name in matches:
            taken |= {match.position for match in matches[role.name]}
            if role.is_angle:
                taken |= set(angle_parts(matches[role.name][0].position, stacks))
    return {role.name: matches[role.name] for role in roles if role.name in matches}


def angle_parts(position: int, stacks: Sequence[Stack]) -> list[int]:
    """Give the positions of the minutes, seconds and marks that follow a column of degrees."""
    parts, waiting = [], [*ANGLE_PARTS.values()]
    own = stacks[position].label
    for stack in stacks[position + 1 : position + 7]:
        is_bare = all(
            cell in stacks[position].cells or not words.fold(cell) for cell in stack.cells
        )
        last = words.fold(stack.cells[-1]) if stack.cells else ""
        if not is_bare:
            endings = waiting.pop(0) if waiting else ()
            subjects = [last.removesuffix(ending) for ending in endings if last.endswith(ending)]
            if not any(subject[:2] in ("", own[:2]) for subject in subjects):
                break
        parts.append(stack.position)
    return parts


def _merit(match: HeadedColumn) -> tuple[int, bool, int]:
    return match.tier, match.has_subheading, match.rank


def _match(role: Role, stack: Stack, years: Collection[str] = ()) -> HeadedColumn | None:
    """Match the longest run of the headings, read down or up, that spells the role."""
    if len(stack.cells) == 1 and split_heading(stack.cells[0])[0] not in role.spellings:
        return None
    labels = {
        at: label
        for at, cell in enumerate(stack.cells)
        if (label := split_heading(cell)[0]) and not (at and _adds_nothing(role, cell))
    }
    order, runs = [*labels], []
    for start in range(len(order)):
        for stop in range(start + 1, len(order) + 1):
            run = [labels[at] for at in order[start:stop]]
            for spelt in ("".join(run), "".join(reversed(run))):
                if spelt in role.spellings and stack.cells[order[stop - 1]] not in years:
                    runs.append((spelt, order[start], order[stop - 1]))
    outright = [run for run in runs if run[2] == order[-1]]
    if any(role.spellings[spelt].tier == 0 for spelt, first, last in outright if first == last):
        runs = [run for run in runs if stack.cells[run[1]] not in stack.inherited] or runs
    if not runs:
        return None
    spelt, first, last = max(runs, key=lambda run: len(run[0]))
    if not outright and not role.is_measure and stack.cells[first] in stack.inherited:
        return None
    spelling, remarks = role.spellings[spelt], list[str]()
    for at, cell in enumerate(stack.cells[first:], start=first):
        label, bracketed = split_heading(cell)
        is_name = label in role.spellings and cell not in years
        if at <= last or label in VALUE_WORDS or is_name:
            remarks += bracketed
        else:
            remarks.append(words.plain(cell))
    return HeadedColumn(
        role,
        stack.position,
        stack.text,
        spelling.tier,
        spelling.rank,
        remarks=(*filter(None, [spelling.unit]), *remarks),
        above=tuple(cell for cell in stack.cells[:first] if cell not in stack.inherited),
        nearby=tuple(cell for cell in stack.cells[:first] if cell in stack.inherited),
        has_subheading=not outright,
    )


def _adds_nothing(role: Role, cell: str) -> bool:
    label = split_heading(cell)[0]
    is_degrees = role.is_angle and label in _DEGREES
    return label in VALUE_WORDS or is_degrees or parse_unit(cell, role.units) is not None


def _chosen_columns(role: Role, heading: str, stacks: Sequence[Stack]) -> list[HeadedColumn]:
    """Find a column by its whole heading, by one of its rows, or by its letter or number."""
    if not heading:
        return []
    found = (
        [
            stack
            for stack in stacks
            if stack.cells and words.plain(stack.text) == words.plain(heading)
        ]
        or [stack for stack in stacks if stack.cells and is_chosen_heading(stack.text, heading)]
        or [stack for stack in stacks if any(is_chosen_heading(c, heading) for c in stack.cells)]
    )
    if not found and re.fullmatch(r"[A-Z]{1,2}|[1-9]\d{0,2}", heading):
        position = int(heading) - 1 if heading.isdigit() else column_position(heading)
        found = [*stacks[position : position + 1]]
    if len(found) > 1 and role.is_measure:  # such as a station's name over its speed and direction
        known = [match for stack in found if (match := _match(role, stack))]
        best = [match.position for match in known if _merit(match) == min(map(_merit, known))]
        found = [stack for stack in found if stack.position in best] or found
    columns = []
    for stack in found:
        own = [cell for cell in stack.cells if cell not in stack.inherited]
        match = _match(role, stack)
        remarks = [remark for cell in own for remark in split_heading(cell)[1]]
        columns.append(
            HeadedColumn(
                role,
                stack.position,
                stack.text,
                remarks=match.remarks if match else tuple(remarks),
                above=tuple(own),
                nearby=tuple(stack.inherited),
                is_chosen=True,
            )
        )
    return columns
