"""Running the named queries of `sql/queries/`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from duckdb import DuckDBPyConnection

from portcal import shipped

Row = dict[str, Any]

_remembered: dict[int, dict[str, tuple[list[str], list[tuple[Any, ...]]]]] = {}


def bound(name: str, parameters: dict[str, object]) -> tuple[str, dict[str, object]]:
    """Give a query with just the parameters that it uses, as DuckDB refuses any other."""
    text = shipped.query(name)
    return text, {key: parameters[key] for key in set(re.findall(r"\$([a-z_]\w*)", text))}


def execute(connection: DuckDBPyConnection, name: str, /, **parameters: object) -> None:
    connection.execute(*bound(name, parameters))


def rows(connection: DuckDBPyConnection, name: str, /, **parameters: object) -> list[Row]:
    text, used = bound(name, parameters)
    answers, key = _remembered.get(id(connection), {}), repr((name, sorted(used.items())))
    if key not in answers:
        cursor = connection.execute(text, used)
        answers[key] = [column[0] for column in cursor.description], cursor.fetchall()
    columns, found = answers[key]
    return [dict(zip(columns, values, strict=True)) for values in found]


@contextmanager
def remembering(connection: DuckDBPyConnection) -> Iterator[None]:
    """Let `rows` run each query once. Nothing may write to the database meanwhile."""
    _remembered[id(connection)] = {}
    try:
        yield
    finally:
        del _remembered[id(connection)]
