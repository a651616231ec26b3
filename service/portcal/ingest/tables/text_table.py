"""The rows below a table's headings, read as typed columns."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property, partial

import polars as pl

from portcal.ingest import times
from portcal.ingest.account import column_flag
from portcal.ingest.source import Source
from portcal.ingest.tables import angles, numbers, periods, words
from portcal.ingest.tables.column_units import UnitQuestion, is_same, stated_unit
from portcal.ingest.tables.matching import HeadedColumn
from portcal.ingest.tables.notes import SideNote, SideNotes
from portcal.ingest.tables.parts import BESIDE, PARTS_OF, UNIT_OF, TablePart
from portcal.ingest.tables.roles import TIMEZONE, Role, heading_zone, split_heading
from portcal.ingest.tables.units import Unit, default_unit, parse_unit

_TRUE = ["true", "t", "yes", "y", "1", "はい", "○", "〇", "真"]
_FALSE = ["false", "f", "no", "n", "0", "いいえ", "×", "偽"]
_CLOCK_SLACK = timedelta(minutes=10)
_ANGLE_HINT = "If it is in degrees and minutes, say --unit deg.min."
_UTC = r"\b(?:UTC?|GMT)\b|[^a-z](?:UTC|GMT)|世界(?:標準)?時|グリニッジ"
_ALL_IN_UTC = (
    r"^\W*(?:注\W*)?(?:(?:発[生震]|観測)?(?:時刻|日時|時間)|(?:all |origin )?times?(?: ?zone)?)"
    r"(?:は(?:すべて|全て)?|\W|are|is|in)*(?:UTC?|GMT|(?:協定)?世界(?:標準)?時)(?:\(UTC?\))?"
    r"(?:です|である|で?表[記示]|とする)?\W*$"
)
_AFTERNOON = r"^(?:午後|p\.?m\.?)$"
_MEND = "Mend it or, if the row is no record, delete it or begin it with '# '."
_NOT_UTC = r"(?i)(?:UTC|GMT) ?\+ ?0?9"
_FOREIGN_ZONE = r"\b(?-i:(?:[ABCEHIKMP]|A[EK]|NZ)[SD]T|[CEW]ES?T)\b"


@dataclass(frozen=True)
class TextTable:
    """Cells as text, with `line`. Each method gives a typed column, or refuses the file.

    Every typed column is entered in the source's account, with its heading, unit and zone.

    Attributes:
        counting: What `line` counts, in a format that has no lines to speak of.
        parts: If there are several, the cells have a column `part` that indexes them.
        notes: What the file says beside its data.
        takes_unit: `--unit` applies, as no agency fixes the units.
    """

    source: Source
    cells: pl.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    counting: str = "line"
    parts: Sequence[TablePart] = (TablePart(),)
    notes: SideNotes = field(default_factory=SideNotes)
    takes_unit: bool = False

    def __contains__(self, name: str) -> bool:
        return name in self.cells.columns

    def __len__(self) -> int:
        return self.cells.height

    @property
    def lines(self) -> pl.Series:
        return self.cells["line"]

    @property
    def part_numbers(self) -> pl.Series:
        """The index in `parts` of each row."""
        return self.cells["part"] if "part" in self else pl.zeros(len(self), pl.Int32, eager=True)

    def filter(self, keep: pl.Series) -> "TextTable":
        return replace(self, cells=self.cells.filter(keep))

    def with_text(self, name: str, text: pl.Series) -> "TextTable":
        """Replace or add a column, for instance once its quality marks are stripped."""
        return replace(self, cells=self.cells.with_columns(text.alias(name)))

    def renamed(self, names: Mapping[str, str]) -> "TextTable":
        """Keep some columns of a table that has one part, under new names: old by new."""
        (part,) = self.parts
        return replace(
            self,
            cells=self.cells.select("line", **{new: pl.col(old) for new, old in names.items()}),
            headings={new: self.headings[old] for new, old in names.items()},
            parts=[replace(part, columns={new: part.columns[old] for new, old in names.items()})],
        )

    def beside(self) -> dict[str, pl.Series]:
        """Give the columns that no role reads, by heading, in a table that has a measure."""
        unread = {at: heading for part in self.parts for at, heading in part.unread.items()}
        return {unread[at]: self.cells[f"{BESIDE}{at}"] for at in unread if f"{BESIDE}{at}" in self}

    def refuse(self, name: str, bad: pl.Series, cause: str) -> None:
        """Refuse the file at the first row marked `bad`, quoting its cell: `'73' <cause>`."""
        if not (rows := bad.fill_null(False).arg_true()).is_empty():
            others = f" ({len(rows) - 1:,} more rows are like it.)" if len(rows) > 1 else ""
            value = self.cells[name][rows[0]] if name in self else None
            part = self.parts[self.part_numbers[rows[0]]]
            raise self.source.error(
                (cause if value is not None else f"the cell {cause}") + others,
                line=self.lines[rows[0]],
                column=self._column(part, name).text,
                value=value,
                counting=self.counting,
                sheet=part.sheet,
            )

    def text(self, name: str, *, required: bool = True) -> pl.Series:
        """Give the cells as written. Like every typed column, it is all null if it is absent."""
        if name not in self:
            return pl.repeat(None, len(self), dtype=pl.String, eager=True).alias(name)
        if required:
            self.refuse(name, self.cells[name].is_null(), f"is empty. {_MEND}")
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
        """Give numbers from `low` to `high`, converted from the unit that the file states."""
        factors = self.factors(name)
        values = numbers.parse_numbers(
            self._without_units(name)[0]
            if self.units.get(name)
            else self.text(name, required=False),
            partial(self.refuse, name),
            largest=max(-low, high) / min(factors.unique().abs(), default=1),
            decimal_comma=self._decimal_comma,
            prefixes=[*self.units.get(name, ())][:1],
        )
        if required and name in self:
            self.text(name)
            self.refuse(name, values.is_null(), "is not a number.")
        values = values if (factors == 1).all() else (values * factors).round(9)
        limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        cause = f"is impossible: it must be {limits}. {hint}"
        self.refuse(name, ~values.is_between(low, high), cause.strip())
        return values.alias(name)

    def factors(self, name: str) -> pl.Series:
        """Give what converts each cell to the role's own unit: one value, or one for each row."""
        self._enter(name)
        if name not in self or not (units := self.units.get(name)):
            return pl.Series([1.0])
        text, written = self._without_units(name)
        spelt = {cell: parse_unit(cell, units) for cell in written.drop_nulls().unique().head(100)}
        cause = f"has a unit that is not known here. Use {' or '.join(units)}."
        self.refuse(
            name, written.is_not_null() & ~written.is_in([c for c in spelt if spelt[c]]), cause
        )
        in_cells = {cell: unit for cell, unit in spelt.items() if unit}
        found = [
            self._part_factors(name, at, text, written, in_cells) for at in range(len(self.parts))
        ]
        if len(found) == 1:
            return found[0]
        counts = self.part_numbers.value_counts().rows_by_key("part", unique=True)
        spread = (
            f if len(f) > 1 else f.new_from_index(0, counts.get(at, (0,))[0])
            for at, f in enumerate(found)
        )
        return pl.concat(spread)

    def integers(self, name: str, low: int, high: int, *, required: bool = True) -> pl.Series:
        values = self.numbers(name, low, high, required=required)
        self.refuse(name, values != values.round(), "is not a whole number.")
        return values.cast(pl.Int64)

    def latitudes(self, name: str, *, required: bool = True) -> pl.Series:
        decimal = self._in_degrees(name, "NS", required)
        is_longitude = decimal.text(name, required=False).str.contains(r"^1[0-7]\d\b").any()
        hint = "Are latitude and longitude swapped?" if is_longitude else _ANGLE_HINT
        return decimal.numbers(name, -90, 90, required=required, hint=hint)

    def longitudes(self, name: str, *, required: bool = True) -> pl.Series:
        decimal = self._in_degrees(name, "EW", required)
        east = decimal.numbers(name, -180, 360, required=required, hint=_ANGLE_HINT)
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
        column = self._column(self.parts[0], name)
        text = self.text(name, required=required)
        if column.is_chosen:
            text = text.str.replace("年度", "年")
        years = times.parse_years(periods.with_eras(text, column.text))
        cause = f"is not a year such as 2011 or H23. {_MEND}"
        if text.str.contains("年度").any():
            cause = (
                f"is a fiscal year. To take it for the year, say {column_flag(name, column.text)}."
            )
        self.refuse(name, text.is_not_null() & years.is_null(), cause)
        if not self.source.may_be_future:
            self.refuse(name, years > datetime.now(times.JAPAN).year, "is in the future.")
        self._enter(name)
        return years

    def calendar_years(self, name: str, months: pl.Series) -> pl.Series:
        """Give the year of each month. A fiscal year ends in the March of the next."""
        is_fiscal = self.text(name).str.contains("年度") | ("年度" in self.headings.get(name, ""))
        return self.years(name) + (is_fiscal & (months < 4))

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
        refuse, zone = partial(self.refuse, name), zone or self.zone(name)
        parsed = times.parse_times(self.text(name, required=required), zone, refuse)
        if not self.source.may_be_future:
            refuse(parsed["time"] > datetime.now(UTC) + _CLOCK_SLACK, "is in the future.")
        self._refuse_half_days(name, parsed, zone)
        has_zone = parsed["has_zone"].filter(parsed["time"].is_not_null())
        self._enter(name)
        self.source.account.use(name).zones = [
            *([str(zone)] if not has_zone.all() or has_zone.is_empty() else []),
            *(["as each cell says"] if has_zone.any() else []),
        ]
        return parsed

    def zone(self, *names: str) -> tzinfo:
        """The zone of those times in these columns that name none themselves."""
        flag = self.source.options.timezone
        self.source.account.used_flags.add("timezone")
        zones = [self._zone_of_part(part, names) for part in self.parts]
        for heading, stated in zones:
            if stated and times.zone_of_flag(flag, stated) != stated:
                raise self.source.error(f"contradicts --timezone {flag}.", column=heading)
        found = {stated or times.zone_of_flag(flag) for _, stated in zones}
        if len(found) > 1:
            raise self.source.error(
                "has times in two zones. Read one sheet at a time with --sheet."
            )
        return found.pop()

    def note_of_utc(self, *names: str) -> SideNote | None:
        """Find a remark that speaks of UTC, if nothing else says what zone these times are in."""
        if self.source.options.timezone or self._zone_of_part(self.parts[0], names)[1]:
            return None
        notes = self.notes.search(_UTC)
        return next((note for note in notes if not re.search(_NOT_UTC, note.text)), None)

    def first_rows(self, name: str, values: pl.DataFrame) -> pl.Series:
        """Mark the first of identical rows of `values`, and refuse two that share only `name`."""
        is_first = values.select(pl.struct(pl.all()).is_first_distinct()).to_series()
        is_conflict = is_first & values[name].is_not_null() & ~values[name].is_first_distinct()
        self.refuse(name, is_conflict, "is given twice, with different values.")
        return is_first

    def _refuse_half_days(self, name: str, parsed: pl.DataFrame, zone: tzinfo) -> None:
        """A column of 午前 and 午後 that is not read would leave the afternoons 12 hours early."""
        for note in self.notes.search(_AFTERNOON)[:1]:
            clocked = parsed["time"].filter(parsed["has_clock"]).drop_nulls()
            hours = {time.astimezone(zone).hour for time in clocked.head(1000)}
            if hours and min(hours) < 12 and max(hours) <= 12:
                cause = f"has {note.text} in a cell apart. Write the hours from 0 to 23."
                self.refuse(name, self.lines == (note.line or 0), cause)

    def _zone_of_part(self, part: TablePart, names: Sequence[str]) -> tuple[str, tzinfo | None]:
        for column in (self._column(part, name) for name in names if name in self):
            said = [column.text, *column.remarks]
            if stated := heading_zone(said[0]) or next(
                filter(None, map(times.find_zone, said)), None
            ):
                return column.text, stated
            if not self.source.options.timezone and _hints_at_another_zone(column.text):
                cause = "speaks of a time zone, but not plainly. Name the zone with --timezone."
                raise self.source.error(cause, column=column.text, sheet=part.sheet)
        if TIMEZONE.name not in self:
            # A title or a footnote that says nothing else is as good as a heading.
            kinds = {note.kind for note in self.notes.search(_ALL_IN_UTC, part.sheet)}
            is_utc = kinds & {"title", "footnote"} and not self.source.options.timezone
            return "", times.find_zone("UTC") if is_utc else None
        text = self.text(TIMEZONE.name, required=False)
        zones = {cell: times.find_zone(cell) for cell in text.drop_nulls().unique().head(100)}
        first = zones.get(text.drop_nulls().head(1).str.join().item())
        others = [cell for cell, zone in zones.items() if zone != first]
        cause = "differs from the zone above. Write each zone after its time instead."
        self.refuse(TIMEZONE.name, text.is_in(others), cause)
        if first is None and not self.source.options.timezone:
            cause = "is not a known time zone. Name the zone with --timezone."
            self.refuse(TIMEZONE.name, text.str.contains(r"\w"), cause)
        return self.headings[TIMEZONE.name], first

    def _column(self, part: TablePart, name: str) -> HeadedColumn:
        """Describe a column, even one that its reader has put together."""
        heading = self.headings.get(name, name)
        return part.columns.get(name) or HeadedColumn(Role(name), 0, heading)

    def _enter(self, name: str, unit: str = "") -> None:
        """Put a column in the account. Those under a heading are there already."""
        if name in self:
            use = self.source.account.use(name)
            if not use.headings and (name in self.headings or not self.parts[0].columns):
                use.headings.append(self.headings.get(name, name))
            if unit and unit not in use.units:
                use.units.append(unit)

    def _without_units(self, name: str) -> tuple[pl.Series, pl.Series]:
        """Part each cell such as `40 kt` from its unit, which may also be in a column of units."""
        text, written = numbers.split_units(self.text(name, required=False), self.units[name])
        in_column = self.text(UNIT_OF + name, required=False)
        self.refuse(name, written != in_column, "contradicts the unit beside it.")
        return text, written.fill_null(in_column)

    def _part_factors(
        self, name: str, at: int, text: pl.Series, written: pl.Series, spelt: Mapping[str, Unit]
    ) -> pl.Series:
        part, units, is_own = self.parts[at], self.units[name], self.part_numbers == at
        own = text.filter(is_own) if len(self.parts) > 1 else text
        found = [spelt[cell] for cell in written.filter(is_own).drop_nulls().unique().sort()]
        question = UnitQuestion(
            self.source,
            part,
            self._column(part, name),
            units,
            self.notes,
            flag=self.source.options.unit if self.takes_unit else None,
            are_whole=not own.head(10_000).str.contains(r"[.,．]\d*[1-9１-９]").any(),
            is_alone=not part.captions,
        )
        unit, basis = stated_unit(question, found[0] if found else None)
        if not self.takes_unit and basis == "assumed":
            basis = ""
        if all(is_same(unit, other) for other in found) and (
            basis != "as its rows say" or is_same(unit, default_unit(units))
        ):
            self._enter(name, f"{unit.name} ({basis})" if basis else unit.name)
            return pl.Series([unit.factor])
        factors = {cell: float(other.factor) for cell, other in spelt.items()}
        by_row = written.replace_strict(factors, default=None, return_dtype=pl.Float64)
        if basis != "as its rows say":
            cause = f"is not in {unit.name}, as its heading or --unit says. Keep one unit."
            self.refuse(name, is_own & ((by_row / unit.factor - 1).abs() > 1e-9), cause)
        cause = f"has no unit, where other rows have {found[0].name}. Write it, or say --unit."
        self.refuse(name, is_own & by_row.is_null() & text.str.contains(r"\d"), cause)
        for other in found:
            self._enter(name, f"{other.name} ({basis})")
        return by_row.filter(is_own).fill_null(1.0)

    def _in_degrees(self, name: str, hemispheres: str, required: bool) -> "TextTable":
        text = self.text(name, required=required)
        if PARTS_OF + name in self:
            text = angles.joined(text, self.cells[PARTS_OF + name])
        meant = self._notation(name, text)
        if meant != angles.DEGREES:
            text = angles.unpacked(text, meant, partial(self.refuse, name))
        decimal = angles.decimal_degrees(text, hemispheres)
        is_spelt = meant == angles.DEGREES and decimal is not text
        self._enter(name, "degrees, or as each cell says" if is_spelt else meant)
        return self.with_text(name, decimal)

    def _notation(self, name: str, text: pl.Series) -> str:
        """Tell how a bare number such as 34.30 is meant: by `--unit`, or else by its heading."""
        column, flag = self._column(self.parts[0], name), self.source.options.unit
        if self.takes_unit and flag and (flagged := angles.notation(flag)):
            self.source.account.used_flags.add("unit")
            return flagged
        said = [*column.remarks, *split_heading(column.text)[1], *column.above]
        if headed := next(filter(None, map(angles.notation, said)), None):
            return headed
        for note in self.notes.search(angles.SEXAGESIMAL)[:1]:
            cause = (
                f"may be in degrees and minutes, by the {note.kind} "
                f"({note.place(self.source.row_word)}). Say --unit deg, deg.min or deg.min.sec."
            )
            self.refuse(name, angles.is_bare(text), cause)
        return angles.DEGREES

    @cached_property
    def _decimal_comma(self) -> bool | None:
        cells = self.cells.head(1000).select(
            pl.selectors.string() - pl.selectors.starts_with(BESIDE)
        )
        return numbers.comma_is_decimal(pl.concat(cells.get_columns()))


def _hints_at_another_zone(heading: str) -> bool:
    """`time (from UTC)` and `time (CST)` leave the zone open, but it may well not be Japan's."""
    is_foreign = words.find(f"{_UTC}|{_FOREIGN_ZONE}", heading)
    return bool(is_foreign) and not words.find(_NOT_UTC, heading)
