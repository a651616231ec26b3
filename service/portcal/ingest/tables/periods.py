"""Years and months as tables write them: in headings, by era, or with no era said."""

import re
from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from portcal.ingest import times
from portcal.ingest.tables.words import plain

_MONTH_NAMES = [name.lower() for name in times.MONTHS]
_MONTH = r"^(?<year>.+?) ?(?<mark>[-/.年]) ?(?<month>\d\d?)月?$"
_PACKED_MONTH = r"^(?<year>1[89]\d\d|20\d\d)(?<month>0[1-9]|1[0-2])$"
_NAMED_MONTH = r"(?i)^(?<name>[a-z]{3})[a-z]*[-. ]+(?<year>\d{4})$"


def heading_year(cell: str) -> int | None:
    """Read a heading such as `1995`, `1995年` or `H7`."""
    year = times.parse_year(cell) if 1 < len(cell) < 30 else None
    return (
        year
        if year is not None and times.LIKELY_YEARS[0] <= year <= times.LIKELY_YEARS[1]
        else None
    )


def heading_month(cell: str) -> int | None:
    """Read a heading such as `3月` or `Mar`."""
    text = plain(cell).lower()
    if numbered := re.fullmatch(r"(0?[1-9]|1[0-2])月", text):
        return int(numbered[1])
    is_name = re.fullmatch(r"[a-z]{3}(?:t|uary|ruary|ch|il|e|y|ust|tember|ober|ember)?\.?", text)
    return _MONTH_NAMES.index(text[:3]) + 1 if is_name and text[:3] in _MONTH_NAMES else None


def heading_rank(cell: str) -> int | None:
    """Read a heading such as `第3位` or `3rd`."""
    found = re.fullmatch(r"第?(\d{1,3})(?:位|st|nd|rd|th)", plain(cell))
    return int(found[1]) if found else None


def is_run_of_periods(cells: Sequence[str]) -> bool:
    """Tell a row of headings that are years, months or ranks from a row of values."""
    filled = [cell for cell in cells if cell]
    if sum(heading_month(cell) is not None for cell in filled) > 1:
        return True
    ranks = [heading_rank(cell) for cell in filled if re.search(r"\d", cell)]
    if len(ranks) > 1 and ranks == [*range(1, len(ranks) + 1)]:
        return True
    if [str(month) for month in range(1, 13)] == [cell for cell in filled if cell.isdigit()]:
        return True
    years = [year for cell in filled if (year := heading_year(cell))]
    steps = [abs(later - earlier) for earlier, later in pairwise(years)]
    numbers = sum(cell[0].isdigit() for cell in filled)
    return bool(steps) and 0 < min(steps) <= 10 and numbers <= len(years)


def is_year_among(cell: str, cells: Sequence[str]) -> bool:
    """Tell the year `H13` in a row of years from the wave height H1/3, which folds alike."""
    return cell[:1] in "HＨ" and heading_year(cell) is not None and is_run_of_periods(cells)


def with_eras(text: pl.Series, heading: str) -> pl.Series:
    """Give `8` the era of `平成7` above it, or that of its heading. Other cells stay as they are.

    A number that falls, as at an unmarked change of era, is left bare and so is refused.
    """
    plain_text = text.str.normalize("NFKC").str.to_uppercase().str.replace_all(" ", "")
    is_bare = plain_text.str.contains(r"^(?:\d\d?|元)年?$")
    if not is_bare.any():
        return text
    named = re.findall("明治|大正|昭和|平成|令和", heading)
    cells = pl.DataFrame(
        {
            "text": plain_text,
            "era": plain_text.str.extract(rf"({times.ERA})\.?[\d元]"),
            "number": plain_text.str.replace("元", "1").str.extract(
                rf"(?:^|{times.ERA})\.?(\d\d?)\b"
            ),
        }
    )
    number = pl.col("number").fill_null(pl.col("text").str.replace("元", "1").str.extract(r"(\d+)"))
    is_rising = number.cast(pl.Int64, strict=False).forward_fill().diff() >= 0
    era: pl.Expr = pl.when(is_rising).then(pl.col("era").forward_fill())
    era = era.fill_null(named[0]) if len(named) == 1 and not cells["era"].count() else era
    written = pl.when(is_bare).then(era + pl.col("text"))
    return cells.select(written).to_series().fill_null(text)


def first_days(text: pl.Series, *, may_be_dotted: bool) -> pl.Series:
    """Rewrite months such as `1995/1`, `H7.1` or `199501` as `1995-1-1`, and all else as null.

    `1995.5` may be a decimal year, so it counts only if `may_be_dotted`, or if the column shows a
    month as `1995.05`.
    """
    text = text.str.normalize("NFKC")
    spelt = text.str.extract_groups(_MONTH).struct.unnest()
    packed = text.str.extract_groups(_PACKED_MONTH).struct.unnest()
    named = text.str.extract_groups(_NAMED_MONTH).struct.unnest()
    by_name = (
        named["name"].str.to_lowercase().replace_strict(_MONTH_NAMES, range(1, 13), default=None)
    )
    year = times.parse_years(spelt["year"].fill_null(packed["year"]).fill_null(named["year"]))
    written = spelt["month"].fill_null(packed["month"])
    month = written.cast(pl.Int64, strict=False).fill_null(by_name)
    is_decimal = ((spelt["mark"] == ".") & spelt["year"].str.contains(r"^\d+$")).fill_null(False)
    if is_decimal.any():
        is_padded = written.str.contains("^0[1-9]").any()
        if not (may_be_dotted or is_padded):
            month = month.set(is_decimal, None)
        elif not (written == "10").any():  # a spreadsheet writes October as 1995.1
            is_one = is_decimal & (written == "1")
            month = _october_or_january(year, month, is_one, is_padded)
    parts = pl.DataFrame({"year": year, "month": month})
    first = pl.format("{}-{}-1", "year", "month")
    return parts.select(pl.when(pl.col("month").is_between(1, 12)).then(first)).to_series()


def _october_or_january(
    year: pl.Series, month: pl.Series, is_one: pl.Series, is_padded: bool
) -> pl.Series:
    """January is `1995.01` in a padded column. In another, only the months beside it tell."""
    if is_padded:
        return month.set(is_one, 10)
    count = year * 12 + month
    before, after = count - count.shift(1), count.shift(-1) - count
    is_october = ((before == -8) | (after == 10)).fill_null(False)
    is_january = ((before == 1) | (after == 1)).fill_null(False)
    return month.set(is_one & is_october, 10).set(is_one & ~is_october & ~is_january, None)
