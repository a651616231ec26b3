"""Whether a column holds the quantity that is wanted, by all that the file says of it."""

import re
from collections.abc import Sequence

from portcal.ingest.tables import words
from portcal.ingest.tables.notes import SideNote
from portcal.ingest.tables.parts import TablePart
from portcal.ingest.tables.roles import Confusion
from portcal.ingest.tables.text_table import TextTable

_DENIAL = r"(?i)ではな|でない|含ま[なずれ]|除[くきい外]|異な|\bnot\b|\bno\b|\bexclud|rather than"
ESTIMATES = Confusion(
    r"確率(?:波|風速|値|加速度)|再現期待値|設計(?:波|風速|沖波)|"
    r"return (?:value|level)|design (?:wave|wind)",
    "estimates, not observations",
    unless=r"算[定出]|推[定算]|計算|検討|用|ため|資料|解析|標本|データ|\bfor\b|\bdata\b|analysis|sample",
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
                f"holds {said}. {need} If this column has that, say --column "
                f"{name}={column.text}.{others}",
                column=column.text,
                sheet=part.sheet,
            )


def _remark(table: TextTable, part: TablePart, name: str, confusion: Confusion) -> SideNote | None:
    """A heading that says just what it holds outranks talk of a column beside it, and a denial."""
    is_explicit = part.columns[name].tier == 0
    if is_explicit and any(_speaks_of(heading, confusion) for heading in part.unread.values()):
        return None
    for note in table.notes.search(confusion.pattern, part.sheet):
        is_elsewhere = note.sheet is None and is_explicit
        is_a_result = note.kind in ("summary", "side cell", "footnote") and confusion is ESTIMATES
        is_aside = note.kind == "side cell" and is_explicit and re.search(r"\d", note.text)
        if note.kind == "summary" or is_elsewhere or is_a_result or is_aside:
            continue
        if _speaks_of(note.text, confusion) and not re.search(_DENIAL, note.text):
            return note
    return None


def _speaks_of(text: str, confusion: Confusion) -> bool:
    text = words.plain(text).replace("_", " ")
    if confusion.unless and re.search(f"(?i){confusion.unless}", text):
        return False
    return re.search(f"(?i){confusion.pattern}", text) is not None
