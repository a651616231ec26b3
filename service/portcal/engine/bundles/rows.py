"""Stored rows as CSV and back, and a database in memory that holds one run's inputs.

Values travel as DuckDB's own text, which loses no digit. Names of tables and columns reach SQL
from this portcal's schema alone, never from a bundle.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from portcal.engine.bundles.manifest import BundledIngest
from portcal.errors import InputError
from portcal.store import frames, queries, schema

ColumnTypes = Mapping[str, str]


def tables_of(connection: DuckDBPyConnection, schema_name: str) -> dict[str, ColumnTypes]:
    found = queries.rows(connection, "bundles.columns", schema=schema_name)
    return {row["table_name"]: dict(zip(row["names"], row["types"], strict=True)) for row in found}


def input_tables(connection: DuckDBPyConnection) -> dict[str, ColumnTypes]:
    """Give the tables that readers fill."""
    return {
        name: columns
        for name, columns in tables_of(connection, "input").items()
        if "ingest_id" in columns and name != "ingests"
    }


def input_text(connection: DuckDBPyConnection, table: str, ingest_ids: list[int]) -> pl.DataFrame:
    select = (
        f"SELECT COLUMNS(*)::VARCHAR FROM input.{table} AS stored "
        "WHERE list_contains(?, stored.ingest_id) ORDER BY stored.ingest_id, rowid"
    )
    return pl.DataFrame(connection.sql(select, params=[ingest_ids]))


def result_text(connection: DuckDBPyConnection, table: str, result_id: int) -> pl.DataFrame:
    select = (
        f"SELECT COLUMNS(* EXCLUDE (result_id))::VARCHAR FROM result.{table} "
        "WHERE result_id = ? ORDER BY rowid"
    )
    return pl.DataFrame(connection.sql(select, params=[result_id]))


def to_csv(text: pl.DataFrame) -> bytes:
    content = io.BytesIO()
    text.write_csv(content)
    return content.getvalue()


def from_csv(members: Mapping[str, bytes], name: str) -> pl.DataFrame:
    if name not in members:
        raise InputError(f"was altered: {name} is missing.")
    # polars would unpack compressed content, whatever its size.
    if not members[name][:2].replace(b"_", b"a").isalnum():
        raise InputError(f"was altered: {name} does not begin with the name of a column.")
    try:
        return pl.read_csv(members[name], infer_schema=False)
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{name} cannot be read: {str(error).splitlines()[0]}") from None


def typed(connection: DuckDBPyConnection, text: pl.DataFrame, types: ColumnTypes) -> pl.DataFrame:
    """Give the columns that this portcal knows, in its types. Raises duckdb.Error if it cannot."""
    known = [name for name in types if name in text.columns]
    if not known:
        return pl.DataFrame()
    casts = ", ".join(f'"{name}"::{types[name]} AS "{name}"' for name in known)
    with frames.registered(connection, "bundled_rows", text.select(known)):
        return pl.DataFrame(connection.sql(f"SELECT {casts} FROM bundled_rows"))


@contextmanager
def holding(
    ingests: Sequence[BundledIngest], tables: Mapping[str, pl.DataFrame]
) -> Iterator[DuckDBPyConnection]:
    """Give a database with just these inputs: none of the data that this portcal ships."""
    with schema.in_memory() as connection:
        place = "the list of ingests"
        try:
            for ingest in ingests:
                queries.execute(connection, "bundles.add_ingest", **vars(ingest))
            for name, types in input_tables(connection).items():
                if name in tables:
                    place = f"the stored table {name}"
                    known = tables[name].select(pl.selectors.by_name(*types, require_all=False))
                    frames.append(connection, f"input.{name}", known)
        except duckdb.Error as error:
            raise InputError(f"{place} cannot be used: {str(error).splitlines()[0]}") from None
        yield connection
