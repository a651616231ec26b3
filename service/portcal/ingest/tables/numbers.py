"""Numbers as people write them, read a column at a time."""

import re
from collections.abc import Iterable, Mapping

import polars as pl

from portcal.ingest.tables.units import parse_unit
from portcal.ingest.tables.words import ABSENT
from portcal.ingest.times import Refuse

_GROUPED = r"^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$"
_CONTINENTAL = r"^[+-]?[1-9]\d{0,2}(?:[. ]\d{3})+,\d+$"  # 1.200,5
_POINT_GROUPED = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"  # 1.200
_DECIMAL_COMMA = r"^[+-]?\d*,\d+(?:[eE][+-]?\d+)?$"
_WITH_UNIT = r"^(?<number>.*[0-9]) ?(?<unit>[^\d\s.,][^\d]*[2-3]?|[^\d\s]+ ?s-[12])$"


def parse_numbers(
    text: pl.Series,
    refuse: Refuse,
    *,
    largest: float,
    decimal_comma: bool | None = None,
    prefixes: Iterable[str] = (),
) -> pl.Series:
    """Give finite numbers, and null for an empty cell or a word such as `N/A` or `不明`.

    `1,234` is read by what the column shows, else by `decimal_comma` (what the file shows), else
    by whether 1234 exceeds `largest`. A cell may begin with one of `prefixes`, as `Mw7.3` does.
    """
    numbers = text.cast(pl.Float64, strict=False)
    if decimal_comma:
        cause = "is ambiguous: beside decimal commas, the point may mark thousands."
        refuse(text.str.contains(_POINT_GROUPED) & (numbers.abs() * 1000 <= largest), cause)
    if numbers.null_count() > text.null_count() or not numbers.is_finite().all():
        plain = plain_cells(text)
        if prefix := "|".join(map(re.escape, prefixes)):
            plain = plain.str.replace(f"(?i)^(?:{prefix}) ?([0-9])", "$1")
        plain = _without_commas(plain, refuse, largest, decimal_comma)
        numbers = plain.cast(pl.Float64, strict=False)
        is_power = text.str.contains("[²³¹⁰-⁹]")  # NFKC would make 103 of 10³
        unread = ~numbers.is_finite().fill_null(False) | is_power
        refuse(plain.is_not_null() & unread, "is not a number.")
    return numbers


def split_units(text: pl.Series, units: Mapping[str, float]) -> tuple[pl.Series, pl.Series]:
    """Give each cell without any of `units` that it ends in, and that unit or null."""
    none = text.clear(len(text))
    if text.cast(pl.Float64, strict=False).null_count() == text.null_count():
        return text, none
    parts = text.str.normalize("NFKC").str.extract_groups(_WITH_UNIT).struct.unnest()
    endings = parts["unit"].drop_nulls().unique().head(100)
    has_unit = parts["unit"].is_in([ending for ending in endings if parse_unit(ending, units)])
    has_unit = has_unit.fill_null(False)
    return parts["number"].zip_with(has_unit, text), parts["unit"].zip_with(has_unit, none)


def comma_is_decimal(text: pl.Series) -> bool | None:
    """Tell whether these cells use a decimal comma; None if they do not show it."""
    if (text.str.contains(_DECIMAL_COMMA) & ~text.str.contains(_GROUPED)).any():
        return True
    return False if text.str.contains(r"^[+-]?[\d,]*\.\d+$").any() else None


def plain_cells(text: pl.Series) -> pl.Series:
    """Give cells in their ordinary width, and null for those that stand for no value."""
    plain = text.str.normalize("NFKC").str.strip_chars()
    plain = plain.set(plain.str.contains(ABSENT).fill_null(False), None)
    return plain.str.replace("^[−–‐▲△] ?", "-")


def _without_commas(
    plain: pl.Series, refuse: Refuse, largest: float, decimal_comma: bool | None
) -> pl.Series:
    if not plain.str.contains(",", literal=True).any():
        return plain
    continental = plain.str.contains(_CONTINENTAL).fill_null(False)
    plain = plain.str.replace_all("[. ]", "").zip_with(continental, plain)
    grouped = plain.str.contains(_GROUPED).fill_null(False)
    joined = plain.str.replace_all(",", "", literal=True)
    shown = comma_is_decimal(plain)
    is_decimal = decimal_comma if shown is None else shown
    if not is_decimal and (joined.filter(grouped).cast(pl.Float64).abs() > largest).all():
        is_decimal = True if is_decimal is None else is_decimal
    if is_decimal is None:
        refuse(grouped, "is ambiguous: the comma may mark decimals or thousands. Use a point.")
    return plain.str.replace(",", ".") if is_decimal else joined.zip_with(grouped, plain)
