"""Rows that break the pattern of a list of peaks, where no date vouches for each row.

Any number in such a list passes for a peak. So its ranks, its labels, its gaps and its arithmetic
are all held against a row, whatever language the row's label is in.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product, takewhile
from statistics import median

import polars as pl

from portcal.ingest.account import shortened
from portcal.ingest.tables import words
from portcal.ingest.tables.layouts import Block
from portcal.ingest.tables.rows import OddRow, RowPattern, refusal

_MOST_ROWS = 50_000  # a longer list is refused for its rate of storms
_FEWEST_ROWS = 4  # that make a pattern
_LONGEST_TAIL = 8


def strays(block: Block, pattern: RowPattern, rows: pl.DataFrame) -> list[OddRow]:
    """Give the first and last rows that are labelled unlike the others. Refuse doubtful ones."""
    if not 1 < rows.height <= _MOST_ROWS:
        return []
    names = [name for name in rows.columns if name.isdigit()]
    cells = {
        row["line"]: {int(name): row[name] for name in names if row[name]}
        for row in rows.iter_rows(named=True)
        if row[str(pattern.values[0])] and not words.is_absent(row[str(pattern.values[0])])
    }
    counts = [
        at for at in pattern.keys if words.is_count([row.get(at, "") for row in cells.values()])
    ]
    lines = [*cells]
    odd = {
        *_edge(block, pattern, counts, cells, lines),
        *_edge(block, pattern, counts, cells, lines[::-1]),
    }
    kept = {line: row for line, row in cells.items() if line not in odd}
    if counts:
        _check_count(block, counts[0], pattern.values[0], kept)
    elif len(kept) > _FEWEST_ROWS:
        _check_ends(block, pattern, kept, rows["line"].to_list())
    return [OddRow(line, "summary", cells[line]) for line in sorted(odd)]


def first_count(pattern: RowPattern, rows: pl.DataFrame) -> int | None:
    """Give the rank or number at which a list begins, if its rows are counted."""
    columns = (rows[str(at)].head(20).fill_null("").to_list() for at in pattern.keys)
    return next((words.count_in(cells[0]) for cells in columns if words.is_count(cells)), None)


def _edge(
    block: Block,
    pattern: RowPattern,
    counts: Sequence[int],
    cells: dict[int, dict[int, str]],
    lines: Sequence[int],
) -> list[int]:
    """Give the lines, from one end, with words where all other rows have a count or nothing."""
    found: list[int] = []
    for at in counts:
        usual = _usual_letters([row.get(at, "") for row in cells.values()])
        unlike = {line for line, row in cells.items() if _is_unlike(row.get(at, ""), usual)}
        found += takewhile(unlike.__contains__, lines)
    read = {column.position for column in block.columns.values()}
    for at in pattern.labels if not counts else ():
        labelled = [*takewhile(lambda line: at in cells[line], lines)]  # noqa: B023
        is_alone = sum(at in row for row in cells.values()) == len(labelled)
        if labelled and is_alone and at not in read and 3 * len(labelled) <= len(lines):
            if at < pattern.values[0]:
                found += labelled
            elif not block.header.stacks[at].cells and lines[0] > lines[-1]:
                label = cells[labelled[0]][at]
                if not words.is_figure(cells[labelled[0]].get(at + 1, "")):
                    raise refusal(block, labelled[0], at, label, "labels this row alone.")
    return found


def _check_count(block: Block, at: int, value_at: int, cells: dict[int, dict[int, str]]) -> None:
    """Every row must be counted, or tie with the row above; and the last must not leap ahead."""
    usual = _usual_letters([row.get(at, "") for row in cells.values()])
    above: dict[int, str] = {}
    for line, row in cells.items():
        cell = row.get(at, "")
        is_tie = row[value_at] == above.get(value_at) or cell in words.DITTO_MARKS
        if _is_unlike(cell, usual) and not is_tie:
            raise refusal(block, line, at, cell, "stands where the other rows have a number.")
        if words.count_in(cell) is None and not is_tie:
            raise refusal(block, line, at, cell or None, "has no number, as the other rows have.")
        above = row
    numbers = [(line, words.count_in(row.get(at, ""))) for line, row in cells.items()]
    first = numbers[0][1] if numbers else None
    for place, (line, number) in enumerate(numbers):
        if first is None or number is None or first + place - 3 <= number <= first + place:
            continue
        rest = [later for _, later in numbers[place:]]
        are_periods = all(later and (later % 5 == 0 or later == 2) for later in rest)
        if place >= _FEWEST_ROWS and len(rest) <= _LONGEST_TAIL and are_periods:
            cause = "breaks the count of the rows above, as a return period would."
            raise refusal(block, line, at, cells[line][at], cause)
        return


def _check_ends(
    block: Block, pattern: RowPattern, cells: dict[int, dict[int, str]], all_lines: Sequence[int]
) -> None:
    value_at, lines = pattern.values[0], [*cells]
    last, rows = cells[lines[-1]], [*cells.values()]
    read = {column.position for column in block.columns.values()}
    labels = [at for at in pattern.labels if at not in read]
    for at, ordered in product(pattern.keys, (lines, lines[::-1])):
        dated = [words.is_figure(cells[line].get(at, "")) for line in ordered]
        place = dated.index(False) if False in dated else len(dated)
        if _FEWEST_ROWS <= place < len(dated) and not any(dated[place:]):
            for line in ordered[place:]:
                cell = cells[line].get(at, "")
                if not (words.is_absent(cell) or words.names_an_event(cell)):
                    cause = "is unlike those of all the other rows."
                    raise refusal(block, line, at, cell or None, cause)
    for at in labels:
        _check_labelled_run(block, pattern, at, cells, lines)
        if at < value_at:
            _check_labelled_run(block, pattern, at, cells, lines[::-1])
    if any(words.is_figure(last.get(at, "")) for at in pattern.keys) or any(
        words.names_an_event(last.get(at, "")) for at in (*pattern.keys, *labels)
    ):
        return
    station = block.columns.get("station")
    is_named = station is not None and station.position in last
    after_gaps = [later for earlier, later in pairwise(all_lines) if later > earlier + 1]
    if len(after_gaps) == 1 and not is_named:
        tail = [line for line in lines if line >= after_gaps[0]]
        if 0 < len(tail) <= min(3, len(lines) // 4) and not _goes_on(pattern, rows, len(tail)):
            cause = "stands apart from the list above."
            raise refusal(block, tail[0], value_at, cells[tail[0]][value_at], cause)
    above = rows[:-1]
    for at in sorted(set(above[0]).intersection(*above) - set(last) - read):
        if at < value_at or _stands_out(pattern, rows):
            raise refusal(block, lines[-1], at, None, "is empty in this row alone.")
    for at in (at for at in labels if at in last):
        forms = Counter(_letters(row.get(at, "")) for row in above)
        if _letters(last[at]) not in forms and _stands_out(pattern, rows):
            if _is_regular(forms):
                raise refusal(block, lines[-1], at, last[at], "labels the last row alone.")
            block.header.sheet.source.account.warnings.append(
                f"The last row, {shortened(last[at], 30)}, holds the largest or the mean value, "
                "and was read as a peak. If it is a summary, retract this ingest and delete it."
            )
    if not is_named and (derivation := _derived(pattern, rows)):
        raise refusal(block, lines[-1], value_at, last[value_at], derivation)


def _check_labelled_run(
    block: Block,
    pattern: RowPattern,
    at: int,
    cells: dict[int, dict[int, str]],
    lines: Sequence[int],
) -> None:
    """Refuse rows that end `lines`, top all the others, and lack the labels that those share."""
    values = [value for value, _ in _values(pattern, [cells[line] for line in lines])]
    labels = [cells[line].get(at, "") for line in lines]
    forms = [*map(_letters, labels)]
    for start in range(max(len(values) - _LONGEST_TAIL, 2 * len(values) // 3), len(values)):
        usual = Counter(forms[:start])
        if start < _FEWEST_ROWS or "" in usual or not _is_regular(usual):
            continue
        is_own = all(form and form not in usual for form in forms[start:])
        is_dated = any(words.is_figure(cells[lines[start]].get(key, "")) for key in pattern.keys)
        is_vouched = is_dated or any(map(words.names_an_event, labels[start:]))
        if is_own and not is_vouched and min(values[start:]) > max(values[:start]):
            cause = "is unlike the other labels, and its value tops them as an estimate would."
            raise refusal(block, lines[start], at, labels[start], cause)


def _is_regular(forms: Counter[str]) -> bool:
    return sum(count for count in forms.values() if count > 1) >= 0.8 * forms.total()


def _goes_on(pattern: RowPattern, rows: Sequence[dict[int, str]], count: int) -> bool:
    """Tell whether the last rows carry on a falling list, by steps like its own."""
    values = [value for value, _ in _values(pattern, rows)]
    steps = [earlier - later for earlier, later in pairwise(values)]
    is_alike = all(row.keys() == rows[0].keys() == {pattern.values[0]} for row in rows[-count:])
    if not steps or not is_alike or min(steps) < 0:
        return False
    return all(0 < step <= 2 * median(steps[:-count]) for step in steps[-count:])


def _values(pattern: RowPattern, rows: Sequence[dict[int, str]]) -> list[tuple[float, float]]:
    """Give each value with its rounding error, or none at all if one is no number."""
    found = [
        re.match(r"\d+(?:\.(\d*))?(?![\d,])", words.plain(row[pattern.values[0]])) for row in rows
    ]
    values = [(float(number[0]), 0.51 * 10 ** -len(number[1] or "")) for number in found if number]
    return values if len(values) == len(rows) else []


def _stands_out(pattern: RowPattern, rows: Sequence[dict[int, str]]) -> bool:
    """Tell whether the last value is what a summary's would be: the largest, or the mean."""
    if not (values := _values(pattern, rows)):
        return False
    *above, last = (value for value, _ in values)
    is_in_order = above == sorted(above)
    is_mean = abs(last - sum(above) / len(above)) <= values[-1][1]
    return (last >= max(above) and not is_in_order) or is_mean


def _derived(pattern: RowPattern, rows: Sequence[dict[int, str]]) -> str | None:
    """Say how the last rows seem to be worked out from the others, if they do."""
    rounded = _values(pattern, rows)
    values = [value for value, _ in rounded]
    for end in range(len(values) - 1, max(len(values) - 5, _FEWEST_ROWS) - 1, -1):
        above, (value, rounding) = values[:end], rounded[end]
        steps = [later - earlier for earlier, later in pairwise(above)]
        is_falling = len(above) >= 2 * _FEWEST_ROWS and max(steps) <= 0 and value > above[-1]
        is_rising = len(above) >= 2 * _FEWEST_ROWS and min(steps) >= 0 and value < above[-1]
        is_precise = rounding < 0.001
        if abs(value - sum(above)) <= rounding and value > 2 * max(above):
            return "ends in the sum of the values above."
        if (is_falling or is_rising or is_precise) and abs(value - sum(above) / end) <= rounding:
            return "ends in the mean of the values above."
        if is_falling and value == above[0]:
            return "ends in the largest of the values above."
        labels = [at for at in pattern.labels if at < pattern.values[0] and at in rows[end]]
        is_new = any(all(row.get(at) != rows[end][at] for row in rows[:end]) for at in labels)
        if (is_falling or is_rising) and is_new:
            return "ends in a row that has a label of its own and breaks the order of the list."
    return None


def _letters(cell: str) -> str:
    letters = re.sub(r"[\d\W_]|タイ|同率|(?<=\d)(?:st|nd|rd|th|[a-e])$", "", words.plain(cell))
    return letters.casefold()


def _usual_letters(cells: Sequence[str]) -> str:
    letters = [_letters(cell) for cell in cells if words.count_in(cell) is not None]
    return max(dict.fromkeys(letters), key=letters.count, default="")


def _is_unlike(cell: str, usual: str) -> bool:
    return _letters(cell) not in ("", usual) and cell not in words.DITTO_MARKS
