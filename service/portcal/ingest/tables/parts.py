"""One run of rows of a block, as cells by role: ditto marks resolved and parts joined."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from portcal.ingest.tables import words
from portcal.ingest.tables.layouts import Block
from portcal.ingest.tables.matching import HeadedColumn, angle_parts
from portcal.ingest.tables.units import UNIT_WORD, parse_unit

# Prefixes of the columns that go with the cells of the roles.
UNIT_OF, PARTS_OF, BESIDE = "unit of ", "parts of ", "beside "


@dataclass(frozen=True)
class TablePart:
    """Rows that share a sheet and headings. A table has several if it is wide or in blocks.

    Attributes:
        columns: By role.
        unread: The headings of the columns beside them, by position.
        label: What its column's heading says that the others' do not.
        captions: The titles or the sheet's name that tell it from the other parts.
        continues: Its rows are counted on from those of another part.
        has_other_figures: A column of figures that is not read names no unit of its own.
    """

    sheet: str = ""
    columns: Mapping[str, HeadedColumn] = field(default_factory=dict)
    unread: Mapping[int, str] = field(default_factory=dict)
    label: str = ""
    captions: Sequence[str] = ()
    continues: bool = False
    has_other_figures: bool = False


def unit_columns(block: Block, rows: pl.DataFrame) -> dict[str, int]:
    """Find, for each role, the column that gives the unit of each of its cells."""
    stacks, found = block.header.stacks, {}
    by_position = {column.position: column for column in block.columns.values()}
    for at in (at for at in block.beside if str(at) in rows.columns):
        cells = rows[str(at)].head(1000).drop_nulls().unique().to_list()
        cells = [cell for cell in cells if cell not in words.DITTO_MARKS]
        is_headed = re.fullmatch(f"(?i).{{0,20}}(?:{UNIT_WORD[4:]})", stacks[at].text)
        if not cells or not (is_headed or 2 * rows[str(at)].count() > rows.height):
            continue
        # The unit of figures that are not read is none of this table's business.
        before = [left for left in range(at) if block.header.holds_figures(left)]
        owners = [column for column in by_position.values() if column.role.units]
        if before and before[-1] in by_position and by_position[before[-1]].role.units:
            owners = [by_position[before[-1]]]
        elif not block.header.measure or (owners[0].position < at and not block.constants):
            continue
        for owner in owners:
            is_unit = all(parse_unit(cell, owner.role.units) for cell in cells)
            if is_unit or (is_headed and (owner.role.is_measure or len(owners) == 1)):
                found[owner.role.name] = at
                break
    return found


def cells_by_role(block: Block, rows: pl.DataFrame, units: Mapping[str, int]) -> pl.DataFrame:
    """Name the cells of some rows of data by their roles, with what goes with them."""
    read = [column.position for column in block.columns.values()]
    beside = [at for at in block.beside if block.header.measure and at not in units.values()]
    rows = _without_ditto_marks(block, rows, [*read, *units.values()], beside)
    cells = {name: pl.col(str(column.position)) for name, column in block.columns.items()}
    cells |= {name: pl.lit(text) for name, text in block.constants.items()}
    cells |= {UNIT_OF + name: pl.col(str(at)) for name, at in units.items()}
    for name, column in block.columns.items():
        parts = angle_parts(column.position, block.header.stacks) if column.role.is_angle else []
        if parts:
            joined = pl.concat_str(map(str, parts), separator=" ", ignore_nulls=True)
            cells[PARTS_OF + name] = joined.replace("", None)
    cells |= {f"{BESIDE}{at}": pl.col(str(at)) for at in beside if str(at) in rows.columns}
    return rows.select("line", **cells)


def _without_ditto_marks(
    block: Block, rows: pl.DataFrame, read: Sequence[int], beside: Sequence[int]
) -> pl.DataFrame:
    for at in (at for at in (*read, *beside) if str(at) in rows.columns):
        cells = rows[str(at)]
        is_ditto = cells.is_in(words.DITTO_MARKS).fill_null(False)
        if not is_ditto.any():
            continue
        above = cells.fill_null("").set(is_ditto, None).forward_fill().replace("", None)
        if at in read and (orphans := (is_ditto & above.is_null()).arg_true()).len():
            raise block.header.sheet.error(
                "repeats the cell above, but there is none. Write the value out.",
                line=rows["line"][orphans[0]],
                column=block.header.stacks[at].text,
                value=cells[orphans[0]],
            )
        rows = rows.with_columns(above)
    return rows
