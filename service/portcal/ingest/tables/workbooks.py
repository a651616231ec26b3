"""The sheets of an xlsx or xls workbook, with all that a person sees on them besides values."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import unescape
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from portcal.ingest.source import Source
from portcal.ingest.tables.cell_formats import cell_text

MAX_COLUMNS = 2000
MAX_CELLS = 20_000_000

Row = tuple[int, list[str]]  # line number, cells

_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^<>]{0,300} hidden="(?:1|true)"')
_FORMULA = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^<>]{0,99}><f[^<>]{0,99}>([^<]{1,500})</f>')
_ATTACHED = re.compile(rb'Target="([^"]{0,99}(?:comments?|drawings/drawing)\d*\.xml)"')
_PARAGRAPH_END = re.compile(r"</(?:a:p|comment)>")
_WORDS = re.compile(r"<(?:a:)?t(?: [^<>]{0,99})?>([^<]*)<")
_MARGIN = re.compile(rb"<odd(?:Header|Footer)>([^<]*)<")


class Merge(NamedTuple):
    """Merged cells, by their first and last line and position."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Worksheet:
    """One sheet.

    Attributes:
        attached: The text of its comments, text boxes, and printed header and footer.
        struck: The line and position of each cell that is struck through.
        totals: The positions, by line, of formulas over a range of their own column.
    """

    title: str = ""
    rows: Sequence[Row] = ()
    is_hidden: bool = False
    merges: Sequence[Merge] = ()
    attached: Sequence[str] = ()
    hidden_lines: Sequence[int] = ()
    struck: Sequence[tuple[int, int]] = ()
    totals: Mapping[int, list[int]] = field(default_factory=dict)


_worksheets: WeakKeyDictionary[Source, list[Worksheet]] = WeakKeyDictionary()


def worksheets(source: Source) -> list[Worksheet]:
    """Give every sheet of a workbook, which is parsed once however many formats look at it."""
    if source not in _worksheets:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                read = _read_xls if source.encoding == "xls" else _read_xlsx
                _worksheets[source] = list(read(source.data))
        except Exception as error:  # both libraries pass on whatever a damaged part raises
            cause = error.__cause__ or error
            if "Forbidden" in type(cause).__name__:
                raise source.error("declares XML entities, which are not read.") from None
            raise source.error(
                f"cannot be read as an {source.encoding} workbook ({cause}). If it has a password, "
                "save it without one."
            ) from None
    return _worksheets[source]


def column_letter(position: int) -> str:
    """Give `A` for position 0, and `AA` for 26."""
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def column_position(letters: str) -> int:
    """Give 0 for `A`, and 26 for `AA`."""
    return sum(26**at * (ord(letter) - 64) for at, letter in enumerate(reversed(letters))) - 1


def _read_xlsx(data: bytes) -> Iterator[Worksheet]:
    import openpyxl  # slow to import, and seldom needed

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    archive, room = zipfile.ZipFile(io.BytesIO(data)), MAX_CELLS
    sheet: Any
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers misstate them
        rows, struck = [], []
        for line, cells in enumerate(sheet.iter_rows(), start=1):
            room = _less(room, len(cells) + 1)
            texts = [""] * min(len(cells), MAX_COLUMNS)
            for at, cell in enumerate(cells[:MAX_COLUMNS]):
                if cell.value is not None:
                    texts[at] = cell_text(cell.value, cell.number_format)
                    struck += [(line, at)] if cell.font.strike else []
            rows.append((line, texts))
        # openpyxl's frugal mode passes over all that follows, so it is taken from the XML.
        path = sheet._worksheet_path
        xml = archive.read(path)
        merges = [
            Merge(int(top), int(bottom), *(column_position(end.decode()) for end in (left, right)))
            for left, top, right, bottom in _MERGE.findall(xml)
        ]
        room = _less(room, sum(min(merge.bottom, len(rows)) - merge.top + 1 for merge in merges))
        yield Worksheet(
            sheet.title,
            rows,
            is_hidden=sheet.sheet_state != "visible",
            merges=merges,
            attached=[*_attached_texts(archive, path), *_margin_texts(xml)],
            hidden_lines=[int(line) for line in _HIDDEN_ROW.findall(xml)],
            struck=struck,
            totals=_totals(xml),
        )


def _attached_texts(archive: zipfile.ZipFile, sheet_path: str) -> Iterator[str]:
    folder, name = posixpath.split(sheet_path)
    links, members = f"{folder}/_rels/{name}.rels", set(archive.namelist())
    for target in set(_ATTACHED.findall(archive.read(links))) if links in members else ():
        path = posixpath.normpath(posixpath.join(folder, target.decode())).lstrip("/")
        if path in members:
            for paragraph in _PARAGRAPH_END.split(archive.read(path).decode(errors="replace")):
                if text := unescape("".join(_WORDS.findall(paragraph))).strip():
                    yield text


def _margin_texts(xml: bytes) -> Iterator[str]:
    for margin in _MARGIN.findall(xml):
        if text := re.sub(r'&(?:"[^"]*"|\d+|[A-Z])', " ", unescape(margin.decode())).strip():
            yield text


def _totals(xml: bytes) -> dict[int, list[int]]:
    totals: dict[int, list[int]] = {}
    for letters, line, formula in _FORMULA.findall(xml):
        own_range = rb"(?<![!A-Z$])\$?%b\$?(\d+):\$?%b\$?(\d+)" % (letters, letters)
        if any(int(last) - int(first) > 0 for first, last in re.findall(own_range, formula)):
            totals.setdefault(int(line), []).append(column_position(letters.decode()))
    return totals


def _read_xls(data: bytes) -> Iterator[Worksheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    room = MAX_CELLS
    for sheet in book.sheets():
        rows, struck = [], []
        for index in range(sheet.nrows):
            room = _less(room, sheet.row_len(index) + 1)
            texts = []
            for at, cell in enumerate(sheet.row(index)):
                style = book.xf_list[cell.xf_index]
                texts.append(_xls_text(book, cell, book.format_map[style.format_key].format_str))
                if texts[-1] and book.font_list[style.font_index].struck_out:
                    struck.append((index + 1, at))
            rows.append((index + 1, texts))
        merges = [
            Merge(top + 1, end, left, past - 1) for top, end, left, past in sheet.merged_cells
        ]
        room = _less(room, sum(merge.bottom - merge.top + 1 for merge in merges))
        yield Worksheet(
            sheet.name,
            rows,
            is_hidden=bool(sheet.visibility),
            merges=merges,
            attached=[note.text for note in sheet.cell_note_map.values()],
            hidden_lines=[index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden],
            struck=struck,
        )


def _xls_text(book: Any, cell: Any, number_format: str | None) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return cell_text(moment.time() if cell.value < 1 else moment)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
    return cell_text(value, number_format or "General")


def _less(room: int, cells: int) -> int:
    if room < cells:
        raise ValueError(f"it has over {MAX_CELLS:,} cells; use CSV")
    return room - max(cells, 0)
