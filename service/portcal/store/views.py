"""Builds the views of `sql/views/`, with the comments that stand beside their columns.

A view that selects from `store.run_results` is written once and made twice: as `history.<name>`
for every run, and as `<name>` for the current run alone, without `run_id`.
"""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from portcal import shipped

_FOUNDATIONS = ("runs.sql", "inputs.sql")  # other files may select from these
_HEAD = re.compile(r"((?:\s*--.*\n)*)\s*CREATE\s+VIEW\s+([\w.]+)\s+AS\b", re.IGNORECASE)
_COLUMN_COMMENT = re.compile(r"(\w+)\"?,?  -- (.+)$", re.MULTILINE)
_COLUMNS = (
    "SELECT schema_name || '.' || table_name, list(column_name) FROM duckdb_columns() GROUP BY 1"
)


class View(NamedTuple):
    name: str
    query: str
    meaning: str
    column_meanings: dict[str, str]


def are_current(connection: DuckDBPyConnection) -> bool:
    return connection.execute("SELECT digest FROM store.views").fetchall() == [(_digest(),)]


def drop(connection: DuckDBPyConnection) -> None:
    """Drop every view, so that none stands in the way of a migration."""
    existing = connection.execute(
        "SELECT schema_name, view_name FROM duckdb_views() WHERE NOT internal"
    ).fetchall()
    for schema, name in existing:
        connection.execute(f'DROP VIEW "{schema}"."{name}"')


def create(connection: DuckDBPyConnection) -> list[View]:
    made = list(_definitions(connection))
    for view in made:
        connection.execute(f"CREATE VIEW {view.name} AS {view.query}")
    connection.execute("DELETE FROM store.views")
    connection.execute("INSERT INTO store.views VALUES (?)", [_digest()])
    return made


def describe(connection: DuckDBPyConnection, made: Iterable[View]) -> None:
    """Give the views and their columns the comments that SQL clients show."""
    glossary = tomllib.loads((shipped.SQL / "views" / "columns.toml").read_text(encoding="utf-8"))
    columns = dict(connection.execute(_COLUMNS).fetchall())
    for view in made:
        meanings = glossary | view.column_meanings
        comments = [f"COMMENT ON VIEW {view.name} IS {_quoted(view.meaning)}"] + [
            f'COMMENT ON COLUMN {view.name}."{column}" IS {_quoted(meanings[column])}'
            for column in columns[view.name if "." in view.name else f"main.{view.name}"]
            if column in meanings
        ]
        connection.execute(";".join(comments))


def _definitions(connection: DuckDBPyConnection) -> Iterator[View]:
    for path in _files():
        for statement in connection.extract_statements(path.read_text(encoding="utf-8")):
            if not (head := _HEAD.match(text := statement.query)):
                raise ValueError(f"{path}: not of the form CREATE VIEW name AS: {text.strip()}")
            comment, name, query = *head.groups(), text[head.end() :].rstrip().removesuffix(";")
            meaning = " ".join(line.strip("- ") for line in comment.strip().splitlines())
            columns = dict(reversed(_COLUMN_COMMENT.findall(query)))
            if "store.run_results" in query and "." not in name:
                current = query.replace("store.run_results", "store.current_results")
                yield View(name, f"SELECT * EXCLUDE (run_id) FROM ({current}\n)", meaning, columns)
                yield View(f"history.{name}", query, f"{meaning} For every run.", columns)
            else:
                yield View(name, query, meaning, columns)


def _files() -> list[Path]:
    folder = shipped.SQL / "views"
    others = sorted(path for path in folder.glob("*.sql") if path.name not in _FOUNDATIONS)
    return [folder / name for name in _FOUNDATIONS] + others


def _digest() -> str:
    paths = [*_files(), shipped.SQL / "views" / "columns.toml"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
