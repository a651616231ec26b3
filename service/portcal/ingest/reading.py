"""How a file was read: what the user is told, and what is stored with the ingest."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import ColumnUse, listed, shortened
from portcal.ingest.format import Batch
from portcal.ingest.source import Source
from portcal.ingest.times import JAPAN


@dataclass(frozen=True)
class Reading:
    """What was taken for one role.

    Attributes:
        column: Its heading in the file, or whatever else gave it.
        unit: The unit that the file was taken to be in.
        timezone: Of times.
        first, last: The span of the times that were read, in Japan time as ISO 8601 writes it.
        smallest, largest: Of the values that were read, in `stored_unit`.
    """

    role: str
    column: str
    unit: str | None = None
    timezone: str | None = None
    first: str | None = None
    last: str | None = None
    smallest: float | None = None
    largest: float | None = None
    stored_unit: str | None = None


class _StoredColumn(NamedTuple):
    """A column of the `input` schema, and the names that readers give to the role that fills it."""

    name: str
    roles: tuple[str, ...]
    unit: str | None = None


_POSITION = [
    _StoredColumn("lat", ("lat", "latitude"), "degrees"),
    _StoredColumn("lon", ("lon", "longitude"), "degrees"),
]
_TIME = _StoredColumn("time", ("time", "date", "year", "month", "day"))
_YEARS = _StoredColumn("record_years", ("record_years",), "years")
_STORED = {
    "wind": [_TIME, _StoredColumn("value", ("wind_speed",), "m/s")],
    "wave": [_TIME, _StoredColumn("value", ("wave_height",), "m")],
    "storm_peaks": [_TIME, _StoredColumn("height_m", ("wave_height",), "m"), _YEARS],
    "accelerations": [_StoredColumn("acceleration_gal", ("acceleration",), "Gal"), _YEARS],
    "earthquake_records": [
        _TIME,
        *_POSITION,
        _StoredColumn("depth_km", ("depth",), "km"),
        _StoredColumn("magnitude", ("magnitude",)),
    ],
    "sites": _POSITION,
    "fault_activities": [
        _StoredColumn("mean_interval_years", ("mean_interval", "AVRACT"), "years"),
        _StoredColumn("last_event_year", ("last_event_year", "NEWACT"), "calendar year"),
    ],
    "fault_shapes": [
        *_POSITION,
        _StoredColumn("depth_km", ("top_depth",), "km"),
        _StoredColumn("length_km", ("length",), "km"),
        _StoredColumn("width_km", ("width",), "km"),
        _StoredColumn("max_magnitude", ("max_magnitude", "magnitude")),
    ],
}
_FLAG_NAMES = {"columns": "--column", "unit": "--unit", "sheet": "--sheet"}
_OLDER_FLAG_NAMES = {"station": "--station", "years": "--years", "timezone": "--timezone"}


def readings(source: Source, batch: Batch) -> list[Reading]:
    """Give the column, unit and zone of each role, with the span and the extremes of its values."""
    found = {role: _reading(role, use) for role, use in source.account.uses.items() if use.headings}
    for rows in (rows for rows in batch.rows if rows.frame.height):
        table = rows.frame["load"][0] if rows.table == "station_values" else rows.table
        for stored in (stored for stored in _STORED.get(table, []) if stored.name in rows.frame):
            values = rows.frame[stored.name]
            values = (values.explode() if values.dtype.is_nested() else values).drop_nulls()
            if len(values):
                zoned = (role for role in stored.roles if role in found and found[role].timezone)
                known = (role for role in stored.roles if role in found)
                role = next(zoned, None) or next(known, stored.roles[0])
                described = found.get(role, Reading(role, "as the format has it"))
                found[role] = _with_extremes(described, values, stored.unit)
    if found:
        return [*found.values()]
    return [
        Reading(rows.table, "the keys of the file", unit="as the name of each key says")
        for rows in batch.rows
    ]


def describe(reading: Reading) -> str:
    """Give a reading as one line, such as `wind_speed: 最大風速, in kt; largest 25.7 m/s`."""
    how = [reading.column, *([f"in {reading.unit}"] if reading.unit else [])]
    how += [f"time zone {reading.timezone}"] if reading.timezone else []
    text = f"{reading.role}: {', '.join(how)}"
    if reading.first and reading.last:
        span = (
            f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M}"
            for time in (reading.first, reading.last)
        )
        text += f"; from {' to '.join(span)} JST"
    if reading.largest is not None:
        text += f"; smallest {reading.smallest:g}, largest {reading.largest:g}"
        text += f" {reading.stored_unit or ''}"
    return text.rstrip()


def notes(source: Source, batch: Batch) -> list[str]:
    """Give the guesses that were made, the cells that were not read, and flags that did nothing."""
    return [
        *_encoding_note(source),
        *_unread_notes(source),
        *batch.notes,
        *dict.fromkeys(source.account.notes),
        *_unread_column_notes(source),
        *_unused_flags(source, _OLDER_FLAG_NAMES),
    ]


def warnings(source: Source, batch: Batch) -> list[str]:
    """Give what the user should check, and the flags for tables that did nothing."""
    unused = _unused_flags(source, _FLAG_NAMES)
    return [*batch.warnings, *dict.fromkeys(source.account.warnings), *unused]


def _reading(role: str, use: ColumnUse) -> Reading:
    return Reading(
        role.replace(" ", "_"),
        listed([shortened(heading) for heading in use.headings], 5),
        " and ".join(use.units) or None,
        " or ".join(use.zones) or None,
    )


def _with_extremes(reading: Reading, values: pl.Series, unit: str | None) -> Reading:
    low, high = values.gather([values.arg_min() or 0, values.arg_max() or 0])
    if not isinstance(low, datetime):
        return replace(reading, smallest=low, largest=high, stored_unit=unit)
    first, last = (time.astimezone(JAPAN).isoformat() for time in (low, high))
    return replace(reading, first=first, last=last, timezone=reading.timezone or str(JAPAN))


def _unused_flags(source: Source, names: dict[str, str]) -> list[str]:
    return [
        f"{flag} was not used, as it does not apply to this file."
        for name, flag in names.items()
        if getattr(source.options, name) not in (None, {}) and name not in source.account.used_flags
    ]


def _encoding_note(source: Source) -> list[str]:
    """Text that is not UTF-8 is taken for Shift_JIS, which other encodings can pass for."""
    try:
        encoding = source.encoding
    except InputError:  # its reader has coped
        return []
    if source.options.encoding and encoding in ("xls", "xlsx", "Parquet"):
        return ["--encoding was not used, as it does not apply to this file."]
    is_guessed = encoding == "cp932" and not source.options.encoding
    return ["Read as Shift_JIS (see --encoding)."] if is_guessed else []


def _unread_column_notes(source: Source) -> list[str]:
    read = {heading for use in source.account.uses.values() for heading in use.headings}
    return [
        f"Columns{f' of sheet {sheet}' if sheet else ''} that were not read: {listed(unread, 30)}."
        for sheet, headings in source.account.unread_columns.items()
        if (unread := [shortened(heading, 30) for heading in headings if heading not in read])
    ]


def _unread_notes(source: Source) -> list[str]:
    by_sheet: dict[str, dict[int, str]] = {}
    for (sheet, line), label in sorted(source.account.unread_rows.items()):
        by_sheet.setdefault(sheet, {})[line] = shortened(label, 30)
    return [
        f"Taken for comments, totals or remarks ({listed([*dict.fromkeys(labels.values())])}), and "
        f"not read: {source.row_word}{'s' * (len(labels) > 1)} {listed([*map(str, labels)], 30)}"
        f"{f' of sheet {sheet}' if sheet else ''}."
        for sheet, labels in by_sheet.items()
    ]
