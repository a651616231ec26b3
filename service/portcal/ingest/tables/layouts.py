"""Where a table's values lie: in one column, or across stations, years, months or ranks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from portcal.errors import InputError
from portcal.ingest.account import listed
from portcal.ingest.tables import words
from portcal.ingest.tables.headers import Header, best_header, header_above_figures
from portcal.ingest.tables.matching import VALUE_WORDS, HeadedColumn, angle_parts, chosen_headings
from portcal.ingest.tables.periods import heading_month, heading_rank, heading_year
from portcal.ingest.tables.roles import Role, split_heading
from portcal.ingest.tables.sheets import Sheet
from portcal.ingest.tables.units import parse_unit
from portcal.ingest.tables.workbooks import column_letter

_RETURN_PERIOD = r"(?i)再現期間|確率年|return.?period|recurrence"
_COUNT_HEADINGS = {"順位", "順", "番号", "通番", "連番", "no", "rank", "order", "number", "index"}


@dataclass(frozen=True)
class Block:
    """The columns that make up records, with at most one column of the table's measure.

    Attributes:
        columns: By role.
        beside: The positions of the other columns that bear on these records.
        constants: What the measure's heading gives for a role, such as the year.
        label: What else tells this block from the others. It may be a station.
        rank: That of its peaks, where ranks run across.
    """

    header: Header
    columns: Mapping[str, HeadedColumn]
    beside: Sequence[int]
    constants: Mapping[str, str] = field(default_factory=dict)
    label: str = ""
    is_one_of_several: bool = False
    rank: int = 0


def header_by_title(sheet: Sheet, roles: Sequence[Role]) -> Header | None:
    """Find a table whose measure heads no column, but is named in a title or by the sheet."""
    measure = next((role for role in roles if role.is_measure), None)
    if measure is None or measure.name in chosen_headings(sheet.source, roles):
        return None
    header = best_header(sheet, roles, whole=False) or header_above_figures(sheet, roles)
    if header is None:
        return None
    titles = [cell for cells in header.titles.values() for cell in cells if cell]
    mentions = [
        (len(alias), tier, text)
        for text in (*titles, *header.stacks[0].cells, sheet.title)
        for tier, aliases in enumerate(measure.tiers)
        for alias in aliases
        if _mentions(text, alias)
    ]
    if not mentions:
        return None
    _, tier, title = max(mentions)
    header = _with_years_by_content(header)
    taken = set(header.positions.values())
    columns = []
    for stack in header.stacks:
        if stack.position in taken or _is_count(header, stack.position):
            continue
        if stack.cells and header.holds_figures(stack.position):
            text = f"{title} {stack.text}"
            own = tuple(map(words.plain, stack.cells))
            columns.append(
                HeadedColumn(measure, stack.position, text, tier, 0, own, (title,), (), True)
            )
    return replace(header, matches={**header.matches, measure.name: columns}) if columns else None


def blocks(header: Header) -> list[Block]:
    """Give the blocks of a table, or refuse it if it is not clear which column to read."""
    measure = header.measure
    values = _value_columns(header, header.matches[measure.name]) if measure else []
    if len(values) > 1 or header.sheet.is_turned:
        header = _with_years_by_content(header)
    others = {name: [*columns] for name, columns in header.matches.items()}
    if measure is None:
        return [_block(header, _singles(header, others, None), range(len(header.stacks)))]
    del others[measure.name]
    lead = _lead(header, values)
    starts = [max(column.position - lead, 0) for column in values]
    described = _described(header, values, has_own_keys=lead > 0)
    found = []
    for at, (value, constants, label) in enumerate(described):
        end = starts[at + 1] if at + 1 < len(starts) else len(header.stacks)
        own = range(starts[at], end)
        theirs = set(range(starts[0], len(header.stacks))) - set(own)
        nearest = {
            name: [column for column in columns if column.position not in theirs] or columns
            for name, columns in others.items()
            if name not in constants
        }
        columns = {**_singles(header, nearest, value), measure.name: value}
        block = _block(header, columns, [*range(starts[0]), *own])
        if not words.is_summary(label) and not (label == "年" and any(c for _, c, _ in described)):
            _refuse_return_values(block, value)
            several = len(values) > 1
            rank = heading_rank(label) or 0
            block = replace(block, constants=constants, label="" if rank else label, rank=rank)
            found.append(replace(block, is_one_of_several=several))
    if not found:
        raise unclear(header, values)
    if any(block.constants for block in found):  # what stands beside years or months sums them up
        found = [block for block in found if block.constants]
    return found


def unclear(header: Header, columns: Sequence[HeadedColumn]) -> InputError:
    """Make the refusal of a table that has several columns for one role."""
    letters = listed([column_letter(column.position) for column in columns])
    return header.sheet.error(
        f"heads two columns or more ({letters}), so it is not clear which to read. Name one, as "
        f"with --column {columns[0].role.name}={column_letter(columns[0].position)}.",
        line=header.line,
        value=columns[0].text,
    )


def _block(header: Header, columns: Mapping[str, HeadedColumn], span: Sequence[int]) -> Block:
    read = {column.position for column in columns.values()}
    for column in columns.values():
        if column.role.is_angle:
            read |= set(angle_parts(column.position, header.stacks))
    return Block(header, columns, [at for at in span if at not in read])


def _singles(
    header: Header, matches: Mapping[str, Sequence[HeadedColumn]], value: HeadedColumn | None
) -> dict[str, HeadedColumn]:
    """Choose one column for each role. A date under another quantity's heading loses."""
    chosen = {}
    for name, columns in matches.items():
        if value is not None and len(columns) > 1:
            over = set(header.stacks[value.position].cells)
            columns = [c for c in columns if over & {*c.above, *c.nearby}] or columns
        first = columns[0]
        parts = angle_parts(first.position, header.stacks) if first.role.is_angle else []
        duplicates = [
            column
            for column in columns
            if words.fold(column.text) == words.fold(first.text) and column.position not in parts
        ]
        if len(duplicates) > 1:
            raise unclear(header, duplicates)
        chosen[name] = first
    return chosen


def _value_columns(header: Header, columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """Of one quantity in two units, or with a variant beside it, the first column is read."""
    first, *others = columns
    plain = [column for column in columns if _words_of(column) == _words_of(first)]
    if others and not _words_of(first) and len({words.fold(c.text) for c in plain}) == len(plain):
        return [first]
    return [*columns]


def _words_of(column: HeadedColumn) -> list[str]:
    """What a column's headings say besides its role and unit."""
    said = [*column.nearby, *column.above, *column.remarks]
    return [
        text
        for text in said
        if parse_unit(text, column.role.units) is None and split_heading(text)[0] not in VALUE_WORDS
    ]


def _described(
    header: Header, values: Sequence[HeadedColumn], *, has_own_keys: bool
) -> list[tuple[HeadedColumn, dict[str, str], str]]:
    """Give each column of values with the year, month or label that tells it from the others."""
    said = [_words_of(column) for column in values]
    common = set(said[0]).intersection(*said)
    if len(values) == 1 and values[0].has_subheading and not values[0].is_chosen:
        common -= {text for text in values[0].remarks if not values[0].role.is_harmless(text)}
    has_periods = {"year", "month"} <= {role.name for role in header.roles}
    numbers = [text for texts in said for text in texts if text.isdigit()]
    are_months = numbers == [str(month) for month in range(1, 13)] and "month" not in header.matches
    described = []
    for column, texts in zip(values, said, strict=True):
        own = [text for text in texts if text not in common]
        constants, labels, units = {}, [], []
        for text in own:
            month = int(text) if are_months and text.isdigit() else heading_month(text)
            if has_periods and (year := heading_year(text)):
                constants["year"] = str(year)
            elif has_periods and month:
                constants["month"] = str(month)
            else:
                units += [r for r in split_heading(text)[1] if parse_unit(r, column.role.units)]
                labels.append(re.sub(r"\s*[(\[].*", "", words.plain(text)) if units else text)
        remarks = (*(text for text in column.remarks if text not in own), *units)
        described.append((replace(column, remarks=remarks), constants, " ".join(labels)))
    is_merged = any(
        merge.top in header.lines and merge.left == values[0].position < merge.right
        for merge in header.sheet.grid.merges
    )
    is_grid = is_merged and len(header.matches) == 1 and len(values) == len(header.stacks)
    keys = {(label, *constants.values()) for _, constants, label in described}
    if len(keys) < len(values) and not has_own_keys and not is_grid:
        raise unclear(header, values)
    _refuse_fiscal_months(header, [int(c["month"]) for _, c, _ in described if "month" in c])
    return described


def _refuse_fiscal_months(header: Header, months: Sequence[int]) -> None:
    year = header.matches.get("year")
    if months[:1] == [4] and 1 in months and not (year and "年度" in year[0].text):
        cause = "has its months from April to March, so its years may be fiscal ones."
        raise header.sheet.error(
            f"{cause} If they are, head them 年度 and say --column year=年度.", line=header.line
        )


def _lead(header: Header, values: Sequence[HeadedColumn]) -> int:
    """Count the columns, such as a year or a rank, that recur before each column of values."""
    if len(values) < 2:
        return 0
    lead, taken = 0, {column.position for column in values}
    while values[0].position > lead:
        before = [column.position - lead - 1 for column in values]
        labels = {header.stacks[at].label for at in before}
        if len(labels) > 1 or labels == {""} or taken & set(before):
            break
        lead += 1
    return lead


def _with_years_by_content(header: Header) -> Header:
    """The corner of a wide table often names the other direction, or nothing."""
    if "year" not in {role.name for role in header.roles}:
        return header
    if "year" in chosen_headings(header.sheet.source, header.roles):
        return header
    dated = [columns for columns in header.matches.values() if columns[0].role.is_time]
    first = next((stack for stack in header.stacks if header.sample(stack.position)), None)
    if first is None or "年度" in first.text:
        return header
    if any(columns[0].position == first.position for columns in dated):
        duplicates = header.matches.get("year", [])
        # Months across may end in a second column headed 年, with the year's own value.
        is_total = len(duplicates) == 2 and duplicates[1].position == len(header.stacks) - 1
        return header.with_column("year", first.position) if is_total else header
    is_undated = not any(columns[0].role.name in ("year", "date", "time") for columns in dated)
    if is_undated and _holds_years(header, first.position):
        return header.with_column("year", first.position)
    return header


def _holds_years(header: Header, position: int) -> bool:
    cells = header.sample(position)
    return 2 * sum(heading_year(cell) is not None for cell in cells) > len(cells)


def _is_count(header: Header, position: int) -> bool:
    cells = header.sample(position)[:3]
    return header.stacks[position].label in _COUNT_HEADINGS or cells == ["1", "2", "3"]


def _mentions(text: str, alias: str) -> bool:
    if not alias.isascii():
        return alias in words.plain(text)
    spaced = alias.replace("_", " ")
    return len(alias) > 2 and re.search(rf"(?i)\b{re.escape(spaced)}s?\b", text) is not None


def _refuse_return_values(block: Block, value: HeadedColumn) -> None:
    """Values that are listed by return period are a result, whatever heads them."""
    header = block.header
    for at in range(value.position - 1, -1, -1):
        if not header.stacks[at].cells or _is_count(header, at):
            return
        if any(column.position == at and column.role.is_time for column in block.columns.values()):
            return
        if re.search(_RETURN_PERIOD, header.stacks[at].text) and not value.is_chosen:
            earlier = (left for left in range(at) if _is_count(header, left))
            if not any(all(stack.cells for stack in header.stacks[left:at]) for left in earlier):
                raise header.sheet.error(
                    "holds values by return period, which are results and not observations. "
                    f"Name the observations with --column {value.role.name}=HEADING.",
                    line=header.line,
                    column=value.text,
                )
