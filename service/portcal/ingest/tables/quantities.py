"""Whether a column holds the quantity that is wanted, by all that the file says of it."""

import re
from collections.abc import Sequence

import polars as pl

from portcal.ingest.account import column_flag
from portcal.ingest.tables import words
from portcal.ingest.tables.matching import HeadedColumn
from portcal.ingest.tables.notes import SideNote
from portcal.ingest.tables.parts import TablePart
from portcal.ingest.tables.roles import Confusion
from portcal.ingest.tables.text_table import TextTable

_DENIAL = (
    r"(?i)ではな|でない|含ま[なずれ]|除[くきい外]|異な|\bnot\b|\bno\b|\bexclud|rather than|"
    r"times (?:these|those)|本表(?:の値)?の約?[\d.]+倍"
)
_THRESHOLD = r"以[上下]|未満|超|単位|[<>≧≦≥≤]|\b(?:over|above|below|under|least|more|exceed)"
ESTIMATES = Confusion(
    r"確率(?:波|風速|値|加速度)|再現期待値|設計(?:波|風速|沖波)|"
    r"return (?:value|level)|design (?:wave|wind)",
    "estimates, not observations",
    unless=r"算[定出]|推[定算]|計算|検討|用|ため|資料|解析|標本|データ|"
    r"\bfor\b|\bdata\b|analysis|sample",
)


def refuse_confusions(
    table: TextTable, name: str, confusions: Sequence[Confusion], need: str
) -> None:
    """Refuse a column that its heading or a remark says is of another quantity.

    A remark draws only a warning if `--column` names the column. `need` says what is wanted.
    """
    for part in table.parts:
        column = part.columns[name]
        for confusion in confusions:
            if _speaks_of(column.text, confusion):
                cause = (
                    f"holds {confusion.name}. {need} Name its column with --column {name}=HEADING."
                )
                raise table.source.error(cause, column=column.text, sheet=part.sheet)
            if (note := _remark(table, part, name, confusion)) is None:
                continue
            said = f"{confusion.name}, by the {note.kind} ({note.place(table.source.row_word)})"
            if column.is_chosen:
                warning = f"{column.text} was read as --column says, but may hold {said}."
                table.source.account.warnings.append(warning)
                continue
            others = (
                " Or choose another sheet with --sheet."
                if len(table.parts) > 1 and part.sheet
                else ""
            )
            raise table.source.error(
                f"holds {said}. {need} If this column has that, say "
                f"{column_flag(name, column.text)}.{others}",
                column=column.text,
                sheet=part.sheet,
            )


def _remark(table: TextTable, part: TablePart, name: str, confusion: Confusion) -> SideNote | None:
    """A heading that says just what it holds outranks talk of a column beside it, and a denial."""
    column = part.columns[name]
    is_explicit = column.tier == 0
    if confusion.ruled_out_by and words.find(confusion.ruled_out_by, column.text):
        return None
    if is_explicit and any(_speaks_of(heading, confusion) for heading in part.unread.values()):
        return None
    notes = table.notes.search(confusion.pattern, part.sheet)
    values = _figures(table.cells[name]) if notes else set()
    for note in notes:
        is_elsewhere = note.sheet is None and is_explicit
        is_a_result = note.kind in ("summary", "side cell", "footnote") and confusion is ESTIMATES
        is_aside = note.kind == "side cell" and is_explicit and re.search(r"\d", note.text)
        if note.kind == "summary" or is_elsewhere or is_a_result or is_aside:
            continue
        # Under a vague heading, only a remark on one row can be taken to cite another value.
        may_cite = note.kind == "side cell" or (note.kind == "footnote" and is_explicit)
        text = _without_citations(note.text, confusion, column, values) if may_cite else note.text
        if _speaks_of(text, confusion) and not re.search(_DENIAL, text):
            return note
    return None


def _without_citations(
    text: str, confusion: Confusion, column: HeadedColumn, values: set[float]
) -> str:
    """Cut out `gust 41.8 m/s`, unless the column has that figure or it is a threshold."""
    units = "|".join(re.escape(words.plain(unit)) for unit in column.role.units)
    cited = rf"(?:{confusion.pattern})[^\d,、。;(]{{0,10}}(?P<figure>[1-9]\d*(?:\.\d+)?) ?"
    found = words.find(rf"{cited}(?:{units})(?![a-z/])", text)
    if found is None or words.find(_THRESHOLD, text):
        return text
    return text if float(found["figure"]) in values else found.string.replace(found[0], " ")


def _figures(cells: pl.Series) -> set[float]:
    written = cells.unique().str.normalize("NFKC").str.extract(r"([0-9.]+)")
    return set(written.cast(pl.Float64, strict=False).drop_nulls())


def _speaks_of(text: str, confusion: Confusion) -> bool:
    text = words.plain(text).replace("_", " ")
    if confusion.unless and words.find(confusion.unless, text):
        return False
    return words.find(confusion.pattern, text) is not None
