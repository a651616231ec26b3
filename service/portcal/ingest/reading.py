"""How a file was read: what the user is told, and what is stored with the ingest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import ColumnUse, listed, shortened
from portcal.ingest.format import Batch
from portcal.ingest.source import Source
from portcal.ingest.tables.words import fold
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
_SIZE = [_StoredColumn("length_km", ("length",), "km"), _StoredColumn("width_km", ("width",), "km")]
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
    "gauges": _POSITION,
    "ruptures": [_TIME, *_POSITION, *_SIZE],
    "fault_activities": [
        _StoredColumn("mean_interval_years", ("mean_interval", "AVRACT"), "years"),
        _StoredColumn("last_event_year", ("last_event_year", "NEWACT"), "AD"),
    ],
    "fault_shapes": [
        *_POSITION,
        _StoredColumn("depth_km", ("top_depth",), "km"),
        *_SIZE,
        _StoredColumn("max_magnitude", ("max_magnitude", "magnitude")),
    ],
}
_MOST_READINGS = 12
_FIXED_PLACE = "its place in the format"
_BY_KEYS = Reading("each value", "its key")
_WARNED_IF_UNUSED = {"columns": "--column", "unit": "--unit", "sheet": "--sheet"}
_NOTED_IF_UNUSED = {"station": "--station", "years": "--years", "timezone": "--timezone"}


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
                described = found.get(role, Reading(role, _FIXED_PLACE))
                found[role] = _with_extremes(described, values, stored.unit)
    return [*found.values()] or [_BY_KEYS]


def describe(found: Sequence[Reading]) -> list[str]:
    """Give one sentence for the roles that share a unit or a zone, and one for those with none."""
    groups: dict[str, list[str]] = {}
    for reading in found:
        how = f"in {reading.unit}" if reading.unit else ""
        how += f"with the time zone {reading.timezone}" if reading.timezone else ""
        groups.setdefault(how, []).append(_origin(reading) + _range(reading))
    rest = groups.pop("", None)
    lines = [f"Read {how}: {', '.join(roles)}." for how, roles in groups.items()]
    return [*lines, f"{'Also read' if lines else 'Read'} {', '.join(rest)}."] if rest else lines


def describe_together(found: Sequence[Reading]) -> list[str]:
    """Describe many files' readings at once, with the widest span of those that are alike."""
    merged: dict[tuple[str | None, ...], Reading] = {}
    for reading in found:
        key = reading.role, reading.column, reading.unit, reading.timezone
        both = reading, merged.get(key, reading)
        ends: dict[str, Any] = {
            end: pick((v for one in both if (v := getattr(one, end)) is not None), default=None)
            for end, pick in {"first": min, "last": max, "smallest": min, "largest": max}.items()
        }
        merged[key] = replace(reading, **ends)
    return describe([*merged.values()][:_MOST_READINGS])


def _origin(reading: Reading) -> str:
    """A heading such as `top_depth_km` tells its own role."""
    role = reading.role.replace("_", " ")
    is_told = fold(reading.column).startswith(fold(role)) and not reading.column.startswith("--")
    return reading.column if is_told else f"{role} from {reading.column}"


def _range(reading: Reading) -> str:
    if reading.first and reading.last:
        ends = dict.fromkeys(map(datetime.fromisoformat, (reading.first, reading.last)))
        return f" ({' to '.join(f'{time:%Y-%m-%d %H:%M}' for time in ends)} JST)"
    if reading.largest is None:
        return ""
    is_said = reading.stored_unit in (None, (reading.unit or "").partition(" (")[0])
    unit = "" if is_said else f" {reading.stored_unit}"
    if reading.smallest == reading.largest:
        return f" ({reading.largest:g}{unit})"
    return f" (smallest {reading.smallest:g}, largest {reading.largest:g}{unit})"


def notes(source: Source, batch: Batch) -> list[str]:
    """Give the guesses that were made, the cells that were not read, and flags that did nothing."""
    return [
        *_encoding_note(source),
        *_unread_notes(source),
        *batch.notes,
        *dict.fromkeys(source.account.notes),
        *_unread_column_notes(source),
        *_unused_flags(source, _NOTED_IF_UNUSED),
    ]


def warnings(source: Source, batch: Batch) -> list[str]:
    """Give what the user should check, and the flags for tables that did nothing."""
    unused = _unused_flags(source, _WARNED_IF_UNUSED)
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
