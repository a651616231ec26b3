"""The year of a fault's last earthquake, which tables give by the calendar or as an age."""

import re
from datetime import UTC, datetime

import polars as pl

from portcal.ingest.tables import words
from portcal.ingest.tables.text_table import TextTable

NAME = "last_event_year"
CALENDAR, AGO, BEFORE_1950 = "calendar year", "years ago", "years before 1950"
_AGE = r"年前|\bago\b|経過|elapsed|\bb\.?p\b|before present|\bka\b"
_COUNTING_BACK = (
    r"遡|さかのぼ|1950 ?年?(?:を基準|基準|から|より)|before 1950|counted back|"
    r"炭素|carbon|14C|現在(?:から|より|を)"
)
_CITATION = (
    r"(?:評価|文献|資料|報告書?|調査|データベース|\(\d{4}\))(?:による|に基づく|を参照|より)\W*$"
)
_NO_AGE = r"西暦|暦年|紀元|不明|空欄|\b(?:ad|bc|ce|calendar|unknown|empty|blank)\b"
_BP = r"(?i)(?:\b|[\dr])b\.?p\b|before present"
_CALENDAR = (
    r"(?i)年|西暦年?|暦年|紀元前は(?:負|マイナス)|years?|yr|a\.?d\.?|c\.?e\.?|calendar(?: years?)?"
)
_CELL = (
    r"^(?:約|ca?\.?)? ?(?<before>紀元前|前|B\.?C\.?E?\.?|西暦|A\.?D\.?|CE)? ?"
    r"(?<number>[-−▲△]?[\d,.]+) ?"
    r"(?<after>(?:YEARS?|YRS?|年)? ?(?:前|AGO|B\.?P\.?|B\.?C\.?E?\.?|A\.?D\.?|CE)?)頃?$"
)
_PRESENT = 1950  # of dates that are given as BP


def last_event_years(table: TextTable) -> pl.Series:
    """Give calendar years, negative before the era, or null."""
    this_year = table.source.year_given or datetime.now(UTC).year
    if NAME not in table:
        return table.numbers(NAME, required=False)
    text, (meant, scale) = table.text(NAME, required=False), _meaning(table)
    parts = text.str.normalize("NFKC").str.to_uppercase().str.extract_groups(_CELL).struct.unnest()
    marks = (parts["before"].fill_null("") + "|" + parts["after"]).str.replace_all(
        ".", "", literal=True
    )
    bare = table.with_text(NAME, parts["number"].fill_null(text))
    cells = pl.DataFrame({"number": bare.numbers(NAME, -1e6, 1e6, required=False), "marks": marks})
    number, mark = pl.col("number"), pl.col("marks")
    meanings = cells.select(
        pl.when(mark.str.ends_with("BP"))
        .then(pl.lit(BEFORE_1950))
        .when(mark.str.contains(r"\|.*(?:前|AGO)$"))
        .then(pl.lit(AGO))
        .when(mark.str.contains("前|BC|西暦|AD|CE"))
        .then(pl.lit(CALENDAR))
        .when(number.is_not_null())
        .then(pl.lit(meant))
    ).to_series()
    is_age = meanings != CALENDAR
    table.refuse(NAME, is_age & (cells["number"] < 0), "is an age, so it cannot be negative.")
    if scale > 1:
        cause = f"is in years, but the column counts in {scale:,}s of them. Keep one unit."
        table.refuse(NAME, is_age & marks.str.contains("年|YEAR|YR"), cause)
    is_unmarked = ~marks.str.contains("前|AGO|BP|BC|西暦|AD|CE") & (meanings == CALENDAR)
    if is_age.any():
        table.refuse(NAME, is_unmarked, "may be an age, as others here are. Write it as AD 800.")
    origin = meanings.replace_strict({AGO: this_year, BEFORE_1950: _PRESENT}, default=None)
    years = cells.select(
        pl.when(is_age)
        .then(origin - number * scale)
        .when(mark.str.contains(r"前\||BC"))
        .then(-number.abs())
        .otherwise(number)
        .alias(NAME)
    ).to_series()
    table.refuse(NAME, years > this_year + 1, f"is impossible: it must be {this_year + 1} at most.")
    table.source.account.use(NAME).units = meanings.drop_nulls().unique().sort().to_list()
    if (meanings == AGO).any():
        table.source.account.notes.append(f"Years ago were counted back from {this_year}.")
    return years


def _meaning(table: TextTable) -> tuple[str, int]:
    """Tell from `--unit` or the heading what a bare number is, and how many years it counts in."""
    source, column, flag = table.source, table.parts[0].columns[NAME], table.source.options.unit
    if flag and (flagged := _said(flag) or (re.fullmatch(_CALENDAR, flag) and (CALENDAR, 1))):
        source.account.used_flags.add("unit")
        return flagged
    if headed := _said(column.text):
        return headed
    way_out = "Say --unit AD, --unit BP or --unit 'years ago'."
    for remark in column.remarks:
        if not re.fullmatch(_CALENDAR, remark):
            raise source.error(
                f"the unit {remark!r} is not known here. {way_out}", column=column.text
            )
    if not re.search(r"(?i)西暦|暦年|\b(?:ad|ce|calendar)\b", column.text):
        # A footnote that explains this column may do so in any words.
        name = "|".join(map(re.escape, [*column.role.aliases, NAME]))
        for note in table.notes.search(f"{_AGE}|{_COUNTING_BACK}|{name}"):
            is_age = words.find(f"{_AGE}|{_COUNTING_BACK}", note.text)
            is_explained = not is_age and words.find(f"{_NO_AGE}|{_CITATION}", note.text)
            if not is_explained and (note.kind != "side cell" or not re.search(r"\d", note.text)):
                cause = f"may hold ages, by the {note.kind} ({note.place(source.row_word)})."
                raise source.error(f"{cause} {way_out}", column=column.text)
    return CALENDAR, 1


def _said(text: str) -> tuple[str, int] | None:
    text = words.plain(text).replace("_", " ")
    if not re.search(f"(?i){_AGE}", text) and not re.search(_BP, text):
        return None
    scale = 10_000 if "万年" in text else 1000 if re.search(r"(?i)千年|\bk(?:a|yr?)\b", text) else 1
    return BEFORE_1950 if re.search(_BP, text) else AGO, scale
