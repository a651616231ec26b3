"""Rows of delimited text that are cut off or too long."""

import re

import polars as pl

from portcal.ingest.tables.layouts import Block


def refuse_broken_rows(block: Block, rows: pl.DataFrame) -> None:
    """Refuse the first row of data with more or fewer cells than the headings account for."""
    sheet, stacks = block.header.sheet, block.header.stacks
    if rows.is_empty() or not sheet.delimiter:
        return
    source, width = sheet.source, len(stacks)
    needed = [column.position for column in block.columns.values() if column.role.required]
    # Some programs leave out empty cells at the end of a row, but then most rows are short.
    usual = max((stack.position + 1 for stack in stacks if stack.cells), default=width)
    if rows.height > 2 or source.text.endswith("\n"):
        usual = min(usual, max([*rows["cells"].mode(), *(at + 1 for at in needed)]))
    broken = rows.filter(pl.col("overflows") | (pl.col("cells") < usual))
    for row in broken.head(1).iter_rows(named=True):
        count = f"has {row['cells']} cells where the headings have {width}"
        if row["overflows"]:
            cause = f"{count}. Quote any value that holds a {sheet.delimiter!r}."
            raise source.error(cause, line=row["line"], value=row["start"])
        cause = f"{count}, so it is cut off or a cell is left out."
        column = stacks[row["cells"]].text
        raise source.error(cause, line=row["line"], column=column, value=row["start"])

    is_read = str(width - 1) in rows.columns and width - 1 not in block.beside
    if is_read and not source.text.endswith("\n"):
        last = rows[str(width - 1)].fill_null("")
        if rows["line"][-1] > source.text.count("\n") and _looks_cut_off(last):
            cause = "looks cut off. If the line is complete, end it with a line break."
            raise source.error(cause, line=rows["line"][-1], column=stacks[-1].text, value=last[-1])


def _looks_cut_off(cells: pl.Series) -> bool:
    """The file ends inside its last cell if that has fewer decimals than every cell above it."""
    if re.fullmatch(r"-?\d+[.,]", cells[-1]):
        return True
    if len(cells) < 3 or not cells.head(-1).str.contains(r"^-?\d+[.,]\d+$").all():
        return False
    decimals = cells.str.extract(r"[.,](\d*)$").str.len_chars().fill_null(0)
    return decimals.head(-1).n_unique() == 1 and decimals[-1] < decimals[0]
