"""The cells of a file that are not data: each is named to the user, and kept as a remark."""

import re
from collections.abc import Collection, Iterable, Sequence

import polars as pl

from portcal.ingest.account import column_flag, listed, shortened
from portcal.ingest.tables import words
from portcal.ingest.tables.headers import Header
from portcal.ingest.tables.layouts import Block
from portcal.ingest.tables.matching import HeadedColumn, chosen_headings
from portcal.ingest.tables.notes import SideNote, row_notes
from portcal.ingest.tables.roles import split_heading
from portcal.ingest.tables.rows import OddRow
from portcal.ingest.tables.sheets import Sheet
from portcal.ingest.tables.units import UNIT_WORD
from portcal.ingest.tables.workbooks import column_letter, worksheets

_FEWEST_ROWS_OF_A_TABLE = 2
_NUMBER = re.compile(r"-?[\d.]+")
_LEGEND = r"(?i)説明|凡例|注|表紙|単位|概要|note|read.?me|about|legend|meta|info"


def odd_rows(block: Block, rows: Sequence[OddRow], data: pl.DataFrame) -> list[SideNote]:
    """Name the rows that are no data, and give what they say."""
    sheet, notes = block.header.sheet, list[SideNote]()
    last = data["line"][-1] if data.height else 0
    for row in rows:
        has_figures = any(map(words.is_figure, [*row.cells.values()][1:]))
        is_bare_comment = row.kind == "comment" and not has_figures and "※" not in row.text
        if row.cells and row.kind != "heading" and not is_bare_comment:
            sheet.source.account.unread_rows.setdefault(
                (sheet.title, row.line), next(iter(row.cells.values()))
            )
        if row.kind != "heading":
            kind = "footnote" if row.line > last else "label"
            kind = "summary" if row.kind == "summary" else kind
            notes += row_notes(sheet.title, kind, row.line, row.cells.values())
    hidden = data.filter(pl.col("line").is_in([*sheet.grid.hidden_lines]))["line"]
    if len(hidden):
        lines = listed([str(line) for line in hidden])
        sheet.source.account.warnings.append(
            f"Hidden rows of {sheet.title} were read too: {lines}."
        )
    return notes


def around(header: Header, body: pl.DataFrame, used: Collection[int]) -> list[SideNote]:
    """Name the titles and the columns that were not read, and give what they say."""
    sheet, account, notes = header.sheet, header.sheet.source.account, list[SideNote]()
    where = f" of sheet {sheet.title}" if sheet.title else ""
    for line, cells in header.titles.items():
        notes += row_notes(sheet.title, "title", line, cells)
    lines = [line for line, cells in header.titles.items() if not cells[0].startswith("#")]
    if titles := [str(line) for line in lines if line not in header.lines]:
        rows = sheet.source.row_word + "s" * (len(titles) > 1)
        account.notes.append(f"Taken for titles: {rows} {listed(titles)}{where}.")

    unread, unheaded, empty = [], [], list[str]()
    for stack in (stack for stack in header.stacks if stack.position not in used):
        name = str(stack.position)
        is_filled = name not in body.columns or body[name].count() > 0
        if is_filled or stack.cells:
            unread.append(stack.text if stack.cells else f"{stack.text} (no heading)")
        if not stack.cells and header.holds_figures(stack.position):
            unheaded.append(stack)
        is_role = any(split_heading(stack.text)[0] in role.spellings for role in header.roles)
        if (not is_filled and not is_role) or re.search(rf"{UNIT_WORD}\W*\w|^※", stack.text):
            empty += stack.cells
    notes += row_notes(sheet.title, "side cell", header.line, empty)
    account.unread_columns[sheet.title] = unread
    measure = header.positions.get(header.measure.name) if header.measure else None
    if measure is not None and any(stack.position == measure + 1 for stack in unheaded):
        letters = listed([stack.text for stack in unheaded if stack.position > measure])
        account.warnings.append(
            f"Only column {column_letter(measure)}{where} was read. The figures in {letters} have "
            "no heading and were not read. If they are more of the same, retract this ingest and "
            "put all in one column."
        )
    return notes


def other_sheets(headers: Sequence[Header]) -> list[SideNote]:
    """Name the sheets that were not read, and give what those of words alone say."""
    source, notes, named, tables = headers[0].sheet.source, list[SideNote](), [], []
    read = {header.sheet.title for header in headers}
    for grid in worksheets(source) if source.is_workbook else ():
        rows = [cells for _, cells in grid.rows[:1000] if any(cells)]
        if grid.title in read or not (rows or grid.attached):
            continue
        named.append(shortened(grid.title) + " (hidden)" * grid.is_hidden)
        if sum(any(map(_NUMBER.fullmatch, cells)) for cells in rows) >= _FEWEST_ROWS_OF_A_TABLE:
            tables.append(named[-1])
            if not re.search(_LEGEND, grid.title):
                continue
        texts = [*(" ".join(filter(None, cells)) for cells in rows), *grid.attached]
        kind = f"sheet {shortened(grid.title)}"
        notes += [SideNote(None, kind, None, words.plain(text)) for text in texts]
    if tables and source.options.sheet is None:
        source.account.warnings.append(
            f"These sheets hold figures, but were not read: {listed(tables)}. To read one, ingest "
            "the file again with --sheet, and with --column if its headings are not known."
        )
        named = [title for title in named if title not in tables]
    if named:
        source.account.notes.append(f"Sheets that were not read: {listed(named)}.")
    return notes


def refuse_struck_cells(sheet: Sheet, columns: Iterable[HeadedColumn], rows: pl.DataFrame) -> None:
    """A value that is struck through may be withdrawn, or may only be marked."""
    read = {column.position: column for column in columns}
    lines = set(rows["line"]) if sheet.grid.struck else set()
    for line, at in sheet.grid.struck:
        if at in read and line in lines:
            cause = "the cell is struck through. Delete the row, or take the line off the cell."
            raise sheet.error(cause, line=line, column=read[at].text)


def refuse_lookalikes(block: Block, rows: pl.DataFrame) -> None:
    """Refuse a column that may have a role that no other has, as results depend on it."""
    header = block.header
    chosen = chosen_headings(header.sheet.source, header.roles)
    for role in header.roles:
        if not role.resembles or role.name in block.columns or role.name in chosen:
            continue
        for at in (at for at in block.beside if str(at) in rows.columns and rows[str(at)].count()):
            heading = header.stacks[at].text
            if re.search(role.resembles, words.plain(heading)):
                raise header.sheet.error(
                    f"may be the column {role.name}. If it is, say "
                    f"{column_flag(role.name, heading)}; if it is not, say --column {role.name}= "
                    "with nothing after it.",
                    line=header.line,
                    value=heading,
                )
