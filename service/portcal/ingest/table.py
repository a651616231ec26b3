"""The rows below a table's headings, read as typed columns."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property, partial

import polars as pl

from portcal.ingest import numbers, times
from portcal.ingest.headings import (
    ANGLE_PARTS,
    TIMEZONE,
    Column,
    Header,
    find_header,
    fold,
    heading_zone,
    nearest_header,
    split_heading,
)
from portcal.ingest.rows import whole_rows
from portcal.ingest.source import Source

_TRUE = ["true", "t", "yes", "y", "1", "はい", "○", "〇", "真"]
_FALSE = ["false", "f", "no", "n", "0", "いいえ", "×", "偽"]
_PLAIN_UNITS = {"", "deg", "degree", "degrees", "度", "分", "秒", "年", "years", "jst", "utc"}
_CLOCK_SLACK = timedelta(minutes=10)


@dataclass(frozen=True)
class Table:
    """Cells as text, with `line`. Each method gives a typed column, or refuses the file."""

    source: Source
    cells: pl.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    counting: str = "line"  # what `line` counts, in a format that has no lines to speak of

    def __contains__(self, name: str) -> bool:
        return name in self.cells.columns

    def __len__(self) -> int:
        return self.cells.height

    @property
    def lines(self) -> pl.Series:
        return self.cells["line"]

    def filter(self, keep: pl.Series) -> "Table":
        return replace(self, cells=self.cells.filter(keep))

    def with_text(self, name: str, text: pl.Series) -> "Table":
        """Replace or add a column, for instance once its quality marks are stripped."""
        return replace(self, cells=self.cells.with_columns(text.alias(name)))

    def refuse(self, name: str, bad: pl.Series, cause: str) -> None:
        """Refuse the file at the first row marked `bad`, quoting its cell: `'73' <cause>`."""
        if not (rows := bad.fill_null(False).arg_true()).is_empty():
            others = f" ({len(rows) - 1:,} more rows are like it.)" if len(rows) > 1 else ""
            value = self.text(name, required=False)[rows[0]]
            raise self.source.error(
                (cause if value is not None else f"the cell {cause}") + others,
                line=self.lines[rows[0]],
                column=self.headings.get(name, name),
                value=value,
                counting=self.counting,
            )

    def text(self, name: str, *, required: bool = True) -> pl.Series:
        """Give the cells as written. Like every typed column, it is all null if it is absent."""
        if name not in self:
            return pl.repeat(None, len(self), dtype=pl.String, eager=True).alias(name)
        if required:
            self.refuse(name, self.cells[name].is_null(), "is empty.")
        return self.cells[name]

    def numbers(
        self,
        name: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        required: bool = True,
        hint: str = "",
    ) -> pl.Series:
        """Give numbers from `low` to `high`, converted from the unit that the heading names."""
        factor, units = self._unit(name)
        values = numbers.parse_numbers(
            self.text(name, required=required),
            partial(self.refuse, name),
            largest=max(-low, high) / abs(factor),
            decimal_comma=self._decimal_comma,
            affixes=units,
        )
        if required and name in self:
            self.refuse(name, values.is_null(), "is not a number.")
        values = values if factor == 1 else (values * factor).round(9)
        limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        cause = f"is impossible: it must be {limits}. {hint}"
        self.refuse(name, ~values.is_between(low, high), cause.strip())
        return values.alias(name)

    def integers(self, name: str, low: int, high: int, *, required: bool = True) -> pl.Series:
        values = self.numbers(name, low, high, required=required)
        self.refuse(name, values != values.round(), "is not a whole number.")
        return values.cast(pl.Int64)

    def latitudes(self, name: str, *, required: bool = True) -> pl.Series:
        decimal = self._in_degrees(name, "NS", required)
        is_longitude = decimal.text(name, required=False).str.contains(r"^1[0-7]\d\b").any()
        hint = "Are latitude and longitude swapped?" if is_longitude else ""
        return decimal.numbers(name, -90, 90, required=required, hint=hint)

    def longitudes(self, name: str, *, required: bool = True) -> pl.Series:
        east = self._in_degrees(name, "EW", required).numbers(name, -180, 360, required=required)
        return (east - 360).zip_with((east > 180).fill_null(False), east)

    def choices(
        self, name: str, meanings: Mapping[str, str], *, required: bool = True
    ) -> pl.Series:
        """Give the meaning of each cell; the keys of `meanings` are in lower case."""
        text = self.text(name, required=required).str.normalize("NFKC").str.to_lowercase()
        chosen = text.replace_strict(meanings, default=None, return_dtype=pl.String)
        known = ", ".join(dict.fromkeys(meanings.values()))
        self.refuse(name, text.is_not_null() & chosen.is_null(), f"is not one of {known}.")
        return chosen

    def flags(self, name: str) -> pl.Series:
        """Give true, false, or null for an empty cell."""
        meanings = dict.fromkeys(_TRUE, "true") | dict.fromkeys(_FALSE, "false")
        return self.choices(name, meanings, required=False) == "true"

    def years(self, name: str, *, required: bool = True) -> pl.Series:
        """Give calendar years, which may be written as era years."""
        text = self.text(name, required=required)
        years = times.parse_years(text)
        self.refuse(
            name, text.is_not_null() & years.is_null(), "is not a year such as 2011 or H23."
        )
        self.refuse(name, years > datetime.now(times.JAPAN).year, "is in the future.")
        return years

    def times(self, name: str, *, zone: tzinfo | None = None) -> pl.Series:
        """Give times in UTC, none in the future. A date alone is its midnight.

        A time that names no zone is in `zone`, for a format that has its own; else in the
        heading's, as in `time (UTC)`; else in that of `--timezone`; else in Japan's.
        """
        return self.time_details(name, zone=zone)["time"].alias(name)

    def time_details(
        self, name: str, *, zone: tzinfo | None = None, required: bool = True
    ) -> pl.DataFrame:
        """As `times`, with whether each cell `has_clock` and `has_zone`."""
        refuse = partial(self.refuse, name)
        parsed = times.parse_times(
            self.text(name, required=required), zone or self.zone(name), refuse
        )
        refuse(parsed["time"] > datetime.now(UTC) + _CLOCK_SLACK, "is in the future.")
        return parsed

    def zone(self, *names: str) -> tzinfo:
        """The zone of those times in these columns that name none themselves."""
        flag = self.source.options.timezone
        headings = [self.headings.get(name, "") for name in names]
        statements = [(heading, heading_zone(heading)) for heading in headings]
        if TIMEZONE.name in self:
            statements.append((self.headings[TIMEZONE.name], self._zone_of_column()))
        for heading, stated in statements:
            if stated:
                if times.zone_of_flag(flag, stated) != stated:
                    raise self.source.error(f"contradicts --timezone {flag}.", column=heading)
                return stated
        return times.zone_of_flag(flag)

    def _zone_of_column(self) -> tzinfo | None:
        text = self.text(TIMEZONE.name, required=False)
        zones = {each: times.find_zone(each) for each in text.drop_nulls().unique().head(100)}
        first = zones.get(text.drop_nulls().head(1).str.join().item())
        others = [each for each, zone in zones.items() if zone != first]
        cause = "differs from the zone above. Write each zone after its time instead."
        self.refuse(TIMEZONE.name, text.is_in(others), cause)
        return first

    def _in_degrees(self, name: str, hemispheres: str, required: bool) -> "Table":
        text = self.text(name, required=required)
        if f"{name} minutes" in self:
            parts = (self.text(f"{name} {part}", required=False) for part in ANGLE_PARTS)
            text = numbers.joined_angle(text, *parts)
        return self.with_text(name, numbers.decimal_degrees(text, hemispheres))

    def _unit(self, name: str) -> tuple[float, list[str]]:
        """The factor of the heading's unit, and the spellings of that unit."""
        if not (units := self.units.get(name)):
            return 1.0, []
        heading = self.headings.get(name, name)
        _, unit = split_heading(heading)
        factors = {fold(each): factor for each, factor in units.items()}
        if unit and fold(unit) not in factors:
            cause = f"the unit {unit!r} is not known here. Use {' or '.join(units)}."
            raise self.source.error(cause, column=heading)
        suffix = max((each for each in factors if _ends_with(heading, each)), key=len, default="")
        factor = factors.get(fold(unit) or suffix, next(iter(units.values())))
        return factor, [each for each in units if units[each] == factor]

    @cached_property
    def _decimal_comma(self) -> bool | None:
        sample = self.cells.drop("line").head(1000)
        return numbers.comma_is_decimal(pl.concat(sample.get_columns()))


def read_table(source: Source, columns: Sequence[Column], *, may_be_empty: bool = False) -> Table:
    """Read the table with these columns, or refuse the file and name the columns that it lacks."""
    header = find_header(source, columns)
    if header is None:
        nearest = nearest_header(source, columns)
        lacking = nearest.lacking if nearest else [each.name for each in columns if each.required]
        raise source.error(
            f"no column is headed {' or '.join(lacking)}.", line=nearest.line if nearest else None
        )
    parts = header.angle_parts.values()
    labels = [fold(cell) if at not in parts else at for at, cell in enumerate(header.cells)]
    for at in header.positions.values():
        if labels.count(labels[at]) > 1:
            cause = "heads two columns, so it is not clear which to read. Remove or rename one."
            raise source.error(cause, line=header.line, value=header.cells[at])
    table = table_below(header)
    if not len(table) and not may_be_empty:
        raise source.error("has headings but no rows below them.", line=header.line)
    return table


def table_below(header: Header, after_line: int | None = None) -> Table:
    """Read the rows below the headings, or below `after_line` if more header lines follow."""
    positions = {**header.positions, **header.angle_parts}
    optional = {each.name for each in header.columns if not each.required}
    needed = [at for name, at in header.positions.items() if name not in optional]
    wanted = sorted({*positions.values()})
    rows = header.sheet.body(after_line or header.line, wanted, len(header.cells))
    rows = whole_rows(header.sheet, header.cells, rows, needed).drop("start")
    stripped = {name: pl.col(str(at)).str.strip_chars() for name, at in positions.items()}
    cells = rows.select(
        "line", **{name: pl.when(cell != "").then(cell) for name, cell in stripped.items()}
    )
    headings = {name: header.cells[at] or str(at + 1) for name, at in positions.items()}
    if (units_row := _units_row(header, cells)) is not None:
        headings |= {name: f"{headings[name]} ({unit})" for name, unit in units_row.items()}
        cells = cells.slice(1)
    # Downloads that were joined end to end repeat their headings.
    repeats = pl.all_horizontal(
        pl.col(name).eq_missing(header.cells[at] or None) for name, at in header.positions.items()
    )
    units = {column.name: column.units for column in header.columns}
    return Table(header.sheet.source, cells.filter(~repeats).rechunk(), headings, units)


def _units_row(header: Header, cells: pl.DataFrame) -> dict[str, str] | None:
    """Give the units of a first row that holds nothing else, such as `,(deg),(deg),(km)`."""
    first = cells.drop("line").row(0, named=True) if cells.height else {}
    written = {name: unicodedata.normalize("NFKC", cell) for name, cell in first.items() if cell}
    known = {fold(unit) for column in header.columns for unit in column.units} | _PLAIN_UNITS
    if not written or not all(
        fold(cell) in known or re.fullmatch(r"[(\[]\D+[)\]]", cell) for cell in written.values()
    ):
        return None
    return {name: cell.strip("()[]") for name, cell in written.items() if fold(cell)}


def _ends_with(heading: str, unit: str) -> bool:
    """Tell `depth_m` and `DepthKm` from a label that merely ends in the same letters."""
    words = re.findall(r"[A-Z]+[a-z0-9]*|[a-z0-9]+", unicodedata.normalize("NFKC", heading))
    tails = ("".join(words[start:]).lower() for start in range(len(words)))
    return unit in tails or (len(unit) > 1 and fold(heading).endswith(unit))
