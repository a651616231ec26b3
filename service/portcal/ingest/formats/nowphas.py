"""NOWPHAS wave records as the agency's site gives them: one text file for a station and a year.

A line with the station's code and name is followed by records `(I4,3I2,2I6,4(F6.2,F6.1),I6)`: year,
month, day, hour, flag, number of waves, height and period of the mean, significant, one-tenth and
highest wave, and direction. Twenty-minute files have the minute after the hour.
"""

import re
from dataclasses import replace
from datetime import UTC, datetime

import polars as pl

from portcal.errors import InputError
from portcal.ingest import times
from portcal.ingest.account import ColumnUse, NoValuesError, passed_over
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.plain_waves import CALM_CODES, HIGHEST_M, NO_VALUE_CODES, series_batch
from portcal.ingest.formats.station_values import without_repeats
from portcal.ingest.gauges import Gauge, place_records
from portcal.ingest.source import Source
from portcal.ingest.tables.sheets import split_lines
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import plain

FILE_NAME = re.compile(r"(?i)(?P<series>h(?P<code>\d{3})[0-9e])\.\d{3}\b")  # h207e.010.txt

_PAIR, _WHOLE = "[ 0-9][0-9]", "[ 0-9]{5}[0-9]"
_HEIGHT, _PERIOD = r"[ 0-9-]{3}\.[0-9]{2}", r"[ 0-9-]{4}\.[0-9]"
_IN_COLUMNS = (
    rf"^[0-9]{{4}}(?:{_PAIR}){{3,4}}(?:{_WHOLE}){{2}}(?:{_HEIGHT}{_PERIOD}){{4}}[ 0-9-]{{6}}$"
)
_DECIMAL = r" +-?[0-9]*\.[0-9]+"
_SPACED = (
    rf"^(?P<clock>[0-9]{{4}}(?:{_PAIR}){{3,4}}) +(?P<flag>[0-9]{{1,6}}) +[0-9]+(?:{_DECIMAL}){{2}}"
    rf"(?P<height>{_DECIMAL})(?:{_DECIMAL}){{5}} +-?[0-9]+$"
)
_TITLE = r"(\d{3})(?:\s+(\D.*))?"
_CALM_FLAGS = (66, 77)
# Estimates from the pressure gauge (4) or the analogue record (7, 77) fill in for the storms in
# which the main gauge fails, so leaving them out would lower the load.
_USED_FLAGS = (0, 4, 7, 77)
_SUPERSEDED = "another value in a later file of the archive"


def recognise(source: Source) -> bool:
    if source.members or source.is_parquet:
        return not source.is_parquet
    lines = [line.rstrip() for line in _narrow("\n".join(source.head[:10])).split("\n")]
    if FILE_NAME.match(source.name.rpartition("/")[2]) and not any(lines[1:]):
        return True  # a year in which the gauge gave nothing may have its title alone
    return any(re.match(_IN_COLUMNS, line) or re.match(_SPACED, line) for line in lines)


def read(source: Source, stored: Stored) -> Batch:
    gauges, values = _read_members(source) if source.members else _read_file(source)
    if not values["value"].count():
        raise no_values(source)
    codes = set(values["code"].unique())
    gauges = [*{gauge.code: gauge for gauge in gauges if gauge.code in codes}.values()]
    source.account.uses |= {
        "time": ColumnUse(["its place in the format"], zones=[str(times.JAPAN)]),
        "wave_height": ColumnUse(["significant wave height"], ["m"]),
    }
    return records_batch(source, gauges, values, stored)


def judged(records: pl.DataFrame) -> pl.DataFrame:
    """Give `value`, `quality` and `reason` for each `flag` and `height`, which may be a code."""
    flag, height = pl.col("flag"), pl.col("height")
    is_absent = height.is_null() | height.is_in(NO_VALUE_CODES)
    is_calm = (height.is_in(CALM_CODES) | (is_absent & flag.is_in(_CALM_FLAGS))).fill_null(False)
    is_impossible = ~(is_absent | is_calm | height.is_between(0, HIGHEST_M))
    is_used = flag.is_in(_USED_FLAGS).fill_null(False)
    return records.with_columns(
        value=pl.when(is_calm).then(0.0).when(~is_absent & ~is_impossible).then(height),
        quality=pl.when(is_calm)
        .then(pl.lit("calm"))
        .when(is_used)
        .then(pl.lit("good"))
        .otherwise(pl.lit("doubtful")),
        reason=pl.when(is_impossible)
        .then(pl.lit(f"a height outside 0 to {HIGHEST_M} m"))
        .when(~(is_absent | is_calm | is_used))
        .then(pl.format("flag {}, which is not known to be good", flag)),
    )


def records_batch(
    source: Source, gauges: list[Gauge], values: pl.DataFrame, stored: Stored
) -> Batch:
    """Make the batch of judged records, each with the `code` of one of these gauges."""
    site_ids, sites = place_records(source, gauges, stored)
    site_id = pl.lit(site_ids[0])
    if len(gauges) > 1:
        site_id = pl.col("code").replace_strict([gauge.code for gauge in gauges], site_ids)
    batch = series_batch(source, values.with_columns(site_id=site_id), stored)
    used_m, doubted_m = (
        values.select(pl.col("value").filter(quality=quality).max()).item() or 0
        for quality in ("good", "doubtful")
    )
    notes, warnings = [], []
    if values.filter(pl.col("flag") != 0, pl.col("value") > 0, quality="good").height:
        notes.append("Heights that NOWPHAS estimated (flags 4, 7 and 77) are used.")
    if doubted_m > used_m:
        warnings.append(
            f"The largest height, {doubted_m} m, has a flag that is not known to be good, and "
            "is not used. If it is real, the load is too low."
        )
    if superseded := values["reason"].eq(_SUPERSEDED).sum():
        warnings.append(
            f"Two different values for one station and time; the later file's stands: "
            f"{superseded:,} in this archive."
        )
    return station_table.joined(batch, sites, Batch([], notes=notes, warnings=warnings))


def _read_members(source: Source) -> tuple[list[Gauge], pl.DataFrame]:
    """Read a station's years as one text, for speed, or else one by one to find the fault."""
    passed, skip = source.account.passed_over, source.options.skip_bad_members
    try:
        texts = [_utf8(member) for member in source.members]
        if not all(re.match(rb"\s*\d{3}(?:\s|$)", text) for text in texts):
            raise source.error("has a member with no title.")
        gauges, values = _read_text(source, b"\n".join(texts))
        ends = pl.Series([text.count(b"\n") + 1 for text in texts]).cum_sum()
        values = values.with_columns(member=ends.search_sorted(values["line"]))
    except InputError:
        gauges, years = [], []
        for at, member in enumerate(source.members):
            try:
                named, year = _read_file(member)
            except InputError as error:
                passed.append(passed_over(member.name, error, skip))
            else:
                gauges += named
                years.append(year.with_columns(member=at))
        if not years:
            raise no_values(source) from None
        values = _latest(pl.concat(years))
    has_values = pl.col("value").is_not_null() | pl.col("reason").is_not_null()
    alive = set(values.select(pl.col("member").filter(has_values).unique())["member"])
    refused = {member.file_name for member in passed}
    passed += [
        passed_over(member.name, no_values(member), skip)
        for at, member in enumerate(source.members)
        if at not in alive and member.name not in refused
    ]
    return gauges, values.filter(pl.col("member").is_in(alive))


def _read_file(source: Source) -> tuple[list[Gauge], pl.DataFrame]:
    return _read_text(source, _utf8(source))


def _read_text(source: Source, text: bytes) -> tuple[list[Gauge], pl.DataFrame]:
    """Give the stations that a text names, and its judged records."""
    lines = split_lines(text).with_columns(pl.col("text").str.strip_chars_end())
    if (lines["text"] == "").all():
        raise source.error("is empty.")
    is_record = lines["text"].str.contains(r"^[0-9]{4}[ 0-9]{6}")
    above, gauges = lines.head(is_record.arg_max() or 0)["text"], dict[int, Gauge]()
    # Files that were joined end to end have a title above each part.
    for line, other in lines.filter(~is_record, pl.col("text") != "").iter_rows():
        if title := re.fullmatch(_TITLE, plain(other)):
            gauges[line] = Gauge(title[2], f"NOWPHAS {title[1]}")
        elif other not in above and not re.fullmatch(r"(?i)</?pre>", other):
            is_record[line - 1] = True
    if not gauges and (named := FILE_NAME.match(source.name.rpartition("/")[2])):
        gauges[0] = Gauge(code=f"NOWPHAS {named['code']}")
    table = TextTable(source, lines.filter(is_record).rename({"text": "record"}))
    values = judged(_records(table))
    cause = f"has an impossible significant height: it must be from 0 to {HIGHEST_M} m."
    is_refused = values["reason"].is_not_null() & (values["quality"] == "good")
    table.refuse("record", is_refused, cause)

    codes = pl.Series([gauge.code for gauge in gauges.values()] or [None], dtype=pl.String)
    parts = pl.Series([*gauges][1:], dtype=pl.Int64).search_sorted(table.lines)
    values = values.with_columns(code=codes.gather(parts))
    if _repeats_a_time(values):
        named_values = values.with_columns(days=0, station=pl.col("code").fill_null("The station"))
        without_repeats(source, named_values.drop_nulls("value"), "station", "time")
    return [*gauges.values()], values


def _records(table: TextTable) -> pl.DataFrame:
    """Give `line`, `time`, `flag` and `height`. Cutting by columns is far the faster way."""
    record = table.cells["record"]
    in_columns = record.str.contains(_IN_COLUMNS)
    fields = table.cells.select(
        clock=pl.col("record").str.head(-66),
        flag=pl.col("record").str.slice(-66, 6),
        height=pl.col("record").str.slice(-42, 6),
    )
    if not in_columns.all():
        spaced = record.str.extract_groups(_SPACED).struct.unnest()
        fields = pl.DataFrame(
            fields[name].zip_with(in_columns, spaced[name]) for name in spaced.columns
        )
    clock = pl.col("clock").str.replace_all(" ", "0", literal=True).str.pad_end(12, "0")
    fields = fields.with_columns(digits=clock.cast(pl.Int64, strict=False))
    digits = pl.col("digits")  # YYYYMMDDhhmm
    minutes = digits // 100 % 100 * 60 + digits % 100
    midnight = pl.lit(_midnights(fields["digits"] // 10_000))
    exists = (minutes <= 24 * 60) & (digits % 100 < 60)
    records = fields.select(
        table.lines,
        time=pl.when(exists).then(midnight + pl.duration(minutes=minutes)),
        flag=pl.col("flag").str.strip_chars().cast(pl.Int32, strict=False),
        height=pl.col("height").str.strip_chars().cast(pl.Float64, strict=False),
    )
    cause = "is cut off or damaged: a NOWPHAS record has a time and eleven numbers."
    table.refuse("record", records["flag"].is_null() | records["height"].is_null(), cause)
    table.refuse("record", records["time"].is_null(), "has a date or a time that does not exist.")
    time = times.to_utc(records["time"], times.JAPAN)
    table.refuse("record", time > datetime.now(UTC), "is in the future.")
    return records.with_columns(time=time)


def _midnights(days: pl.Series) -> pl.Series:
    """Give the start of each day such as 20110311, or null. A day is parsed once for its rows."""
    dates = days.rle().struct.field("value").cast(pl.String).str.zfill(8)
    return dates.str.to_date("%Y%m%d", strict=False).cast(pl.Datetime("us")).gather(days.rle_id())


def _latest(values: pl.DataFrame) -> pl.DataFrame:
    """Where a year was downloaded twice and the files differ, the later file's value stands."""
    if not _repeats_a_time(values):
        return values
    is_superseded = pl.col("value") != pl.col("value").drop_nulls().last().over("code", "time")
    return values.with_columns(
        value=pl.when(~is_superseded).then("value"),
        reason=pl.when(is_superseded).then(pl.lit(_SUPERSEDED)).otherwise("reason"),
    )


def _repeats_a_time(values: pl.DataFrame) -> bool:
    return (values["time"].cast(pl.Int64).sort().diff() == 0).any()


def _utf8(source: Source) -> bytes:
    """Only the title needs decoding in a file as it was downloaded."""
    title, _, body = source.data.partition(b"\n")
    if not body.isascii() or b"\0" in body or b"\r\r" in body or body.endswith(b"\x1a"):
        return _narrow(source.text).encode(errors="replace")
    decoded = _narrow(replace(source, data=title).text).removesuffix("\n")
    return f"{decoded}\n".encode(errors="replace") + body


def no_values(source: Source) -> NoValuesError:
    return NoValuesError(f"{source.name}: has no wave height in any row.")


def _narrow(text: str) -> str:
    """Turn full-width figures and spaces into ordinary ones, column for column."""
    return re.sub("[０-９．－\u3000\xa0]", lambda wide: plain(wide[0]) or " ", text)


FORMAT = Format("NOWPHAS wave record", "waves", recognise, read, is_unmistakable=True)
