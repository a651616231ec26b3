"""The unit of a column, from wherever the file states it.

A unit that is tied to the column is applied: in its headings, in its cells or their format, or in
a column of units. So is a remark that says nothing but the unit of the table's only figures. Any
other mention of another unit stops the file, until `--unit` settles it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

from portcal.ingest.source import Source
from portcal.ingest.tables import words
from portcal.ingest.tables.matching import HeadedColumn
from portcal.ingest.tables.notes import SideNote, SideNotes
from portcal.ingest.tables.parts import TablePart
from portcal.ingest.tables.roles import split_heading
from portcal.ingest.tables.units import (
    SCALE_WORD,
    Unit,
    declaration,
    default_unit,
    mentioned_units,
    parse_unit,
    search_pattern,
)

_PLAIN_DECLARATION = r"(?i)(?:単位|\bunits?)\s*(?:[は:=]|is\b|are\b)|^\W*(?:単位|units?\b)"
_OTHER_QUANTITY = (
    r"潮位|水深|津波|標高|降水|雨量|積雪|距離|波長|流速|移動速度|変位|沈下|"
    r"\b(?:tide|surge|water depth|tsunami|elevation|rain(?:fall)?|distance|forward speed)"
)


@dataclass(frozen=True)
class UnitQuestion:
    """One column of one part of a table, whose unit is to be found.

    Attributes:
        flag: `--unit`, if the table takes it.
        are_whole: All its values are whole numbers, as tenths would be.
        is_alone: No other part of the table is on its sheet under a label of its own.
    """

    source: Source
    part: TablePart
    column: HeadedColumn
    units: Mapping[str, float]
    notes: SideNotes
    flag: str | None
    are_whole: bool
    is_alone: bool

    def refuse(self, cause: str) -> NoReturn:
        raise self.source.error(cause, column=self.column.text, sheet=self.part.sheet)


def stated_unit(question: UnitQuestion, in_cells: Unit | None) -> tuple[Unit, str]:
    """Give a column's unit and where it is stated, or refuse the file.

    `in_cells` is a unit that its cells, or a column beside them, give.
    """
    flagged = _of_flag(question)
    own = _of_headings(question, is_settled=flagged is not None)
    if flagged is not None:
        tied = own or in_cells
        is_scale_of_it = tied is not None and flagged.is_scaled and not tied.is_scaled
        if (
            tied is None
            or is_same(tied, flagged)
            or (is_scale_of_it and _is_tenfold(tied, flagged))
        ):
            question.source.account.used_flags.add("unit")
            return flagged, "--unit"
        if question.column.role.is_measure:
            question.refuse(f"is in {tied.name}, which contradicts --unit {question.flag}.")
    declared = _of_notes(question, own or in_cells)
    if own is not None:
        return own, ""
    if in_cells is not None:
        return in_cells, "as its rows say"
    return declared or (default_unit(question.units), "assumed")


def is_same(one: Unit, other: Unit) -> bool:
    return abs(one.factor / other.factor - 1) < 1e-9


def _is_tenfold(whole: Unit, scaled: Unit) -> bool:
    return round(whole.factor / scaled.factor, 6) in (10, 100, 1000)


def _of_flag(question: UnitQuestion) -> Unit | None:
    if question.flag is None:
        return None
    unit = parse_unit(question.flag, question.units)
    if unit is None and question.column.role.is_measure:
        question.refuse(f"--unit {question.flag} is not known here. Use {_choices(question)}.")
    return unit


def _of_headings(question: UnitQuestion, *, is_settled: bool) -> Unit | None:
    column, units, found = question.column, question.units, []
    for remark in column.remarks:
        pieces = [remark] if parse_unit(remark, units) else re.split("[,、;]", remark)
        for piece in pieces:
            if unit := parse_unit(piece, units):
                found.append(unit)
            elif words.fold(piece) and not (is_settled or column.role.is_harmless(piece)):
                question.refuse(
                    f"the unit {piece.strip()!r} is not known here. Use {_choices(question)}; or, "
                    "if that is no unit, give the unit with --unit."
                )
    for heading in reversed(column.above) if not found else ():
        remarks = (parse_unit(text, units) for text in (heading, *split_heading(heading)[1]))
        found = found or [unit for unit in remarks if unit]
    if found and (other := next((unit for unit in found if not is_same(unit, found[0])), None)):
        question.refuse(f"names both {found[0].name} and {other.name}. Keep one in the heading.")
    return found[0] if found else None


def _of_notes(question: UnitQuestion, tied: Unit | None) -> tuple[Unit, str] | None:
    """Give the unit that a remark declares, and refuse any remark that casts doubt on the unit."""
    units, column = question.units, question.column
    found = question.notes.search(f"{search_pattern(units)}|{SCALE_WORD}", question.part.sheet)
    found += [
        SideNote("", "heading", None, words.plain(text)) for text in (*column.above, *column.nearby)
    ]
    found = [
        _without_other_quantities(question, note)
        for note in found
        if not _is_about_another_column(question, note)
    ]
    declared = next(filter(None, (_declared(question, note) for note in found)), None)
    taken = tied or (declared[0] if declared else default_unit(units))
    for note in found:
        said = declaration(note.text)
        mentions = mentioned_units(note.text, units)
        is_lone_letter = note.kind == "side cell" and len(note.text) <= 1
        whole = None if is_lone_letter else parse_unit(note.text, units)
        if whole:
            mentions = [whole]
        # With decimals in the column, 0.1 m/s is how finely it was measured.
        mentions = [unit for unit in mentions if question.are_whole or not unit.is_scaled or whole]
        others = [unit for unit in mentions if not is_same(unit, taken)]
        is_outranked = tied is not None and not (said and len(others) == len(mentions))
        for unit in (unit for unit in others if unit.is_scaled or not is_outranked):
            _refuse_note(question, note, tied, f"says {unit.name}")
        is_scale = question.are_whole and re.search(SCALE_WORD, note.text)
        if is_scale and not taken.is_scaled:
            _refuse_note(question, note, tied, "speaks of a scale")
        is_unknown = said and not mentions and not re.match(r"(?i)[\d年月日時]|of\b", said[1])
        is_plainly_declared = re.search(_PLAIN_DECLARATION, note.text)
        is_listed = said and any(parse_unit(piece, units) for piece in re.split("[,、 ]", said[1]))
        is_open = tied is None and column.role.is_measure and not is_listed
        if is_unknown and is_plainly_declared and is_open:
            _refuse_note(question, note, tied, "names a unit that is not known")
    return declared


def _declared(question: UnitQuestion, note: SideNote) -> tuple[Unit, str] | None:
    """Read a remark that can only be about this column, and about all its rows."""
    role, said = question.column.role, declaration(note.text)
    names_it = said is not None and split_heading(said[0])[0] in role.spellings
    if said is None and note.kind == "side cell":
        return None
    unit = parse_unit(said[1] if said and names_it else note.text, question.units)
    is_sole = role.is_measure and not question.part.has_other_figures
    is_of_all_rows = note.kind in ("title", "footnote") or (note.kind, note.line) == ("note", None)
    if unit is None or not (question.is_alone and is_of_all_rows and (names_it or is_sole)):
        return None
    if (note.kind == "note" and said is None) or (unit.is_scaled and not question.are_whole):
        return None
    return unit, f"as the {note.kind} says"


def _is_about_another_column(question: UnitQuestion, note: SideNote) -> bool:
    """`潮位の単位はcm` says nothing of the wave height."""
    text, part = words.fold(note.text), question.part
    others = [
        *part.unread.values(),
        *(other.text for other in part.columns.values() if other.role is not question.column.role),
    ]
    said = declaration(note.text)
    subject = words.fold(said[0]) if said else ""
    is_mine = any(
        words.fold(alias) in text for tier in question.column.role.tiers for alias in tier
    )
    return not is_mine and bool(subject) and any(split_heading(t)[0] == subject for t in others)


def _without_other_quantities(question: UnitQuestion, note: SideNote) -> SideNote:
    """Cut out `潮位偏差120cm` or `津波の高さの単位はm`, even where no column holds them."""
    names = sorted((words.plain(name) for name in question.units), key=len, reverse=True)
    own = "|".join(re.escape(alias) for tier in question.column.role.tiers for alias in tier)
    clause = (
        rf"(?i)(?:{_OTHER_QUANTITY})(?:の?(?:高さ|偏差|量)| \w+)?[はがの:= ]*(?:最大|約)?"
        rf"(?:[-+]?[\d.]+ ?|単位[はが:= ]*)(?:{'|'.join(map(re.escape, names))})(?![a-z/])"
    )
    # In 波高と潮位の単位はcm the unit is that of both.
    is_shared = re.search(rf"(?i)(?:{own}|値|高さ)\W*(?:[と・、,や]|及び|および|and)", note.text)
    return note if is_shared else note._replace(text=re.sub(clause, " ", note.text))


def _refuse_note(question: UnitQuestion, note: SideNote, tied: Unit | None, says: str) -> NoReturn:
    own = f"is in {tied.name}" if tied else "names no unit"
    question.refuse(
        f"{own}, but the {note.kind} {says} ({note.place(question.source.row_word)}). "
        f"Give the unit of this column with --unit: {_choices(question)}."
    )


def _choices(question: UnitQuestion) -> str:
    by_factor = {factor: name for name, factor in reversed([*question.units.items()])}
    names = [name for name in question.units if name in by_factor.values()]
    scaled = f", or a scale such as '0.1 {names[0]}'" if question.column.role.is_measure else ""
    return " or ".join(names) + scaled
