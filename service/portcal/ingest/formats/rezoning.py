"""A table of `site_id` and `zone`, which moves stored ports between zones."""

import difflib
from dataclasses import replace

import polars as pl

from portcal.ingest.format import Batch, Counts, Rows, Skipped, Stored
from portcal.ingest.formats.zone_names import read_zones
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.word_table import read_words
from portcal.ingest.tables.words import fold, is_count

_VALUES = ("zone", "code_region", "in_calibration")


def is_rezoning(source: Source, site_roles: list[Role]) -> bool:
    """Other figures make it a table of something else, such as wind, that also names a region."""
    if (header := find_header(source, _roles(site_roles))) is None:
        return False
    others = set(range(len(header.stacks))) - set(header.positions.values())
    has_figures = any(
        header.holds_figures(at) and not is_count(header.sample(at)[:20]) for at in others
    )
    return not (has_figures or header.matches.keys() & {"lat", "lon"})


def read(source: Source, stored: Stored, site_roles: list[Role]) -> Batch:
    table = read_words(source, _roles(site_roles), ("site_id", *_VALUES))
    ports = stored("inputs.zoned_ports")
    zones, warnings = read_zones(table, stored)
    given = pl.select(
        site_id=_port_ids(table, ports),
        zone=zones,
        code_region=table.integers("code_region", 1, 3, required=False),
        in_calibration=table.flags("in_calibration"),
    )
    rows = given.with_columns(table.lines).filter(table.first_rows("site_id", given))
    differs = pl.any_horizontal(pl.col(name) != pl.col(f"{name}_stored") for name in _VALUES)
    revised = rows.join(ports, on="site_id", suffix="_stored").filter(differs).height
    repeats, others = len(table) - rows.height, ports.height - rows.height
    return Batch(
        [Rows("site_zones", rows)],
        skipped=[Skipped("identical to an earlier row", repeats)] if repeats else [],
        notes=[f"This is a rezoning. Ports that it leaves in their zones: {others:,}."],
        warnings=warnings,
        counts=Counts(0, revised, rows.height - revised),
    )


def _roles(site_roles: list[Role]) -> list[Role]:
    return [replace(role, required=role.name in ("site_id", "zone")) for role in site_roles]


def _port_ids(table: TextTable, ports: pl.DataFrame) -> pl.Series:
    spellings = {site_id.casefold(): site_id for site_id in ports["site_id"]}
    written = table.text("site_id")
    ids = pl.Series([spellings.get(cell.casefold()) for cell in written], dtype=pl.String)
    if ids.has_nulls():
        by_word = {
            fold(word): port["site_id"]
            for port in ports.iter_rows(named=True)
            for word in filter(None, (port["name_ja"], port["name_en"], port["site_id"]))
        }
        first = fold(written.filter(ids.is_null())[0])
        [near] = difflib.get_close_matches(first, by_word, n=1, cutoff=0)
        table.refuse(
            "site_id",
            ids.is_null(),
            f"is not the id of a stored port. The nearest is {by_word[near]}. A new site needs "
            "lat, lon and code_region too.",
        )
    return ids
