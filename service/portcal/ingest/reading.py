"""How a file was read: what the user is told, and what is stored with the ingest."""

from dataclasses import dataclass

from portcal.errors import InputError
from portcal.ingest.format import Batch
from portcal.ingest.source import Source


@dataclass(frozen=True)
class Reading:
    """The column that was taken for one role."""

    role: str
    column: str


def readings(source: Source, batch: Batch) -> list[Reading]:
    return []


def notes(source: Source) -> list[str]:
    return [*_encoding_note(source), *_unread_note(source)]


def _encoding_note(source: Source) -> list[str]:
    """Text that is not UTF-8 is taken for Shift_JIS, which other encodings can pass for."""
    try:
        is_guessed = source.encoding == "cp932" and not source.options.encoding
    except InputError:  # its reader has coped
        return []
    return ["Read as Shift_JIS (see --encoding)."] if is_guessed else []


def _unread_note(source: Source) -> list[str]:
    if not (lines := sorted(source.unread_lines)):
        return []
    unit = ("row" if source.is_workbook else "line") + "s" * (len(lines) > 1)
    more = f" and {len(lines) - 10:,} more" if len(lines) > 10 else ""
    place = f"{unit} {', '.join(map(str, lines[:10]))}{more}"
    return [f"Taken for comments, totals or remarks, and not read: {place}."]
