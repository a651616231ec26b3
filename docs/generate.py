"""Writes the reference pages from the code: `make docs`. A test fails when they have drifted."""

import inspect
import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path

import click

from portcal import cli, settings_file
from portcal.store.database import Store

_NOTICE = "<!-- Written by `make docs` from the code. -->"


def pages() -> dict[str, str]:
    """Give the text of each page by its file name."""
    writers = {"commands.md": _commands, "settings.md": _settings, "views.md": _views}
    return {name: "\n\n".join([_NOTICE, *write()]) + "\n" for name, write in writers.items()}


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield inspect.cleandoc("""
        Results go to standard output, and progress and errors to standard error. The exit status
        is 0 for done, 1 for failed or refused, 2 for wrong usage, and 3 when `check` or `verify`
        computed its answer but a check is not met. With `--json` a command prints one JSON
        document; if it fails, that has the key `"error"`.

        The workspace is `--workspace DIR`, else `$PORTCAL_WORKSPACE`, else `./workspace`.
        `PORTCAL_DEBUG=1` adds a traceback to an error.
    """)
    root = click.Context(cli.portcal, info_name="portcal")
    for name in cli.portcal.list_commands(root):
        command = cli.portcal.get_command(root, name)
        assert command and command.help
        context = click.Context(command, root, name)
        description, _, examples = inspect.cleandoc(command.help).partition("\b")
        usage = " ".join(["portcal", name, *command.collect_usage_pieces(context)])
        yield f"## {name}"
        yield description.strip()
        yield f"```text\n{usage}\n{examples}\n```"
        records = (
            each.get_help_record(context)
            for each in command.params
            if isinstance(each, click.Option)
        )
        options = [record for record in records if record and "--workspace" not in record[0]]
        if options:
            yield _table(["Option", "Meaning"], ([f"`{flag}`", text] for flag, text in options))


def _settings() -> Iterator[str]:
    yield "# Settings"
    yield inspect.cleandoc("""
        Settings stand in `portcal.toml` in the workspace, which the first run writes with every
        default. Each but a committee's is also a key for `run --set`, as in
        `--set seismic.peaks=30`, which makes the run a scenario. Changing a study's setting
        recomputes that study, and those that need it, at the next run.
    """)
    for name, table in settings_file.TABLES.items():
        yield f"## `[[{name}]]`" if name == "committee" else f"## `[{name}]`"
        yield _table(
            ["Key", "Default", "Takes", "Meaning"],
            (
                [
                    f"`{each.name}`",
                    "absent" if each.default in (None, "") else f"`{json.dumps(each.default)}`",
                    settings_file.accepted(f"{name}.{each.name}"),
                    each.metadata["meaning"],
                ]
                for each in fields(table)
            ),
        )


def _views() -> Iterator[str]:
    yield "# SQL views"
    yield inspect.cleandoc("""
        These views show the current state. Those marked † also exist as `history.<name>`, with
        `run_id`, for every run that succeeded, scenarios included. What could not be computed is
        NULL, never NaN. The meanings below are the views' own SQL comments.
        [Queries](queries.md) has examples.
    """)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder))
        with store.writer("docs"), store.reading() as connection:
            views = connection.execute("""
                SELECT
                    view_name,
                    view_name IN (
                        SELECT view_name FROM duckdb_views() WHERE schema_name = 'history'
                    ),
                    v.comment,
                    list([column_name, data_type, c.comment] ORDER BY column_index)
                FROM duckdb_views() AS v JOIN duckdb_columns() AS c ON table_oid = view_oid
                WHERE v.schema_name = 'main' AND NOT v.internal
                GROUP BY view_name, v.comment ORDER BY view_name
            """).fetchall()
    yield ", ".join(f"[{name}](#{name})" for name, *_ in views)
    for name, has_history, meaning, columns in views:
        yield f"## {name}"
        yield f"{meaning} †" if has_history else meaning
        rows = (
            [f"`{column}`", kind.replace("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ"), comment]
            for column, kind, comment in columns
        )
        yield _table(["Column", "Type", "Meaning"], rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
