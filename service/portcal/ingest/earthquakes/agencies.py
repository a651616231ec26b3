"""Whose record it is, which network gave its id, and whose record is preferred."""

import polars as pl

from portcal.ingest.tables.words import tidy_name

BORROWED_PREFERENCE = -1

_PREFERENCE = {"JMA": 2, "USGS": 1}  # any other agency has 0; among equals the later ingest wins
_SPELLINGS = {
    "JMA": r"気象庁|^JMA\b|JAPAN METEOROLOGICAL AGENCY|^RJTD$",
    "USGS": r"米国地質調査所|^(?:USGS|NEIC)\b|^U(?:\W*S|NITED STATES)\W*GEOL|^(?:US|NEIS|PDE)$",
}
# The networks, other than USGS's own, whose solutions around Japan its catalogue serves.
_CONTRIBUTORS = r"^(iscgem|official|cent|gcmt|duputel|choy|at|pt|ak)"
_USGS_ID = r"^(?:us[0-9a-z]{8}$|(?:iscgem|iscgemsup|official|cent)[0-9])"


def standard_names(written: pl.Series) -> pl.Series:
    """Give each agency's name in one spelling: `気象庁` and `jma` are both `JMA`."""
    spellings = written.drop_nulls().unique()
    names = tidy_name(spellings).str.to_uppercase()
    for agency, pattern in _SPELLINGS.items():
        names = names.set(names.str.contains(pattern), agency)
    return written.replace(spellings, names)


def preference() -> pl.Expr:
    """Rank records by `agency` and `magnitude_type`; the highest of an event is used.

    JMA computes no body-wave magnitude. Those in its files, marked B, are copied from USGS and
    saturate near M 7, so they rank below every other record.
    """
    agency, scale = pl.col("agency"), pl.col("magnitude_type")
    is_borrowed = (scale == "B") | ((agency == "JMA") & scale.is_in(["b", "mb", "mB", "Mb", "MB"]))
    by_agency = agency.replace_strict(_PREFERENCE, default=0, return_dtype=pl.Int8)
    return pl.when(is_borrowed).then(BORROWED_PREFERENCE).otherwise(by_agency).cast(pl.Int8)


def id_issuer() -> pl.Expr:
    """Name the catalogue that `agency_id` is from. With no `agency`, the id's form stands in."""
    name = pl.col("agency_id")
    form = pl.format("{} {}", name.str.extract(r"^([A-Za-z]{0,2})"), name.str.len_chars())
    by_form = pl.when(name.str.contains(_USGS_ID)).then(pl.lit("USGS")).otherwise(form)
    return pl.when(name.is_not_null()).then(pl.coalesce("agency", by_form))


def id_network() -> pl.Expr:
    """Name the contributor that `agency_id` is from, or give "" for a catalogue's own network."""
    return pl.col("agency_id").str.extract(_CONTRIBUTORS).fill_null("")
