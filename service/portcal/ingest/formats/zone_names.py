"""The column `zone` of a table of sites. A zone may have any name."""

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.format import Stored
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import caseless, tidy_name

_LONGEST_NAME = 40


def read_zones(table: TextTable, stored: Stored) -> tuple[pl.Series, list[str]]:
    """Give each row's zone, `a` being the stored `A`, and a warning of those that are new."""
    written = tidy_name(table.text("zone")).fill_null("")
    is_name = [
        0 < len(name) <= _LONGEST_NAME and name.isprintable() and any(map(str.isalnum, name))
        for name in written
    ]
    table.refuse(
        "zone", ~pl.Series(is_name), f"is not a zone's name of up to {_LONGEST_NAME} characters."
    )
    known = stored("inputs.zones")["zone"].to_list()
    spellings = {caseless(name): name for name in known}
    zones = pl.Series("zone", [spellings.setdefault(caseless(name), name) for name in written])
    new = zones.filter(~zones.is_in(known)).unique(maintain_order=True).to_list()
    if not new or table.source.is_shipped:
        return zones, []
    return zones, [
        f"These zones are new, so see that none is a slip of the pen: {listed(new)}. A zone is "
        "computed, but has no decision until an edition gives it values."
    ]
