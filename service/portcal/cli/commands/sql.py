import csv
import io
import json
import re
import signal
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path

import click

from portcal.cli import options
from portcal.cli.output import plain, print_json, print_table
from portcal.engine.core import Engine
from portcal.files import replacing
from portcal.workspace import Workspace

Rows = Sequence[Sequence[object]]

_SUFFIXES = (".csv", ".xlsx", ".parquet")
_FORMULA = re.compile(r"[\t\r\n]*[=+\-@＝＋－＠]")  # Japanese Excel takes full-width signs too


@click.command()
@click.argument("query")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="How to print the rows. A table rounds to 6 digits; the others do not.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write to this .csv, .xlsx or .parquet file instead.",
)
@click.option(
    "--bom", is_flag=True, help="Mark the .csv file as UTF-8, or Japanese Excel garbles it."
)
@options.as_json
@options.engine
def sql(
    engine: Engine, query: str, form: str, output: Path | None, bom: bool, as_json: bool
) -> None:
    """Answer a read-only SQL query. Times are in UTC.

    In a .csv file, text that a spreadsheet would take for a formula gets a leading apostrophe.

    \b
    portcal sql "FROM zone_load_factors WHERE life_years = 50 AND beta = 1"
    """
    # DuckDB may not look up from a query for minutes, and one that only reads has nothing to undo.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    if bom and not (output and output.suffix.lower() == ".csv"):
        raise click.UsageError("--bom goes with --output FILE.csv.")
    if output:
        _write(engine, query, output, bom)
        if as_json:
            print_json({"output": output})
        return
    columns, rows = _rows(engine, query)
    if as_json or form == "json":
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif form == "csv":
        click.echo(_csv(columns, rows, cell=_exact), nl=False)
    else:
        numeric = {at for row in rows for at, value in enumerate(row) if _is_number(value)}
        print_table(columns, ([_rounded(value) for value in row] for row in rows), numeric)


def _write(engine: Engine, query: str, output: Path, bom: bool) -> None:
    suffix = output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise click.BadParameter(
            f"the name must end in {', '.join(_SUFFIXES)}.", param_hint="--output"
        )
    if not output.parent.is_dir():
        raise click.ClickException(f"Cannot write {output}: there is no folder {output.parent}.")
    with replacing(output) as draft:
        if suffix == ".parquet":
            Workspace(engine.path).sql(query).write_parquet(draft)
        elif suffix == ".xlsx":
            from portcal.report import spreadsheet

            draft.write_bytes(spreadsheet.of_rows(*_rows(engine, query)))
        else:
            text = _csv(*_rows(engine, query), cell=_inert)
            draft.write_bytes(text.encode("utf-8-sig" if bom else "utf-8"))


def _rows(engine: Engine, query: str) -> tuple[list[str], Rows]:
    """Give the columns and plain rows, which spares importing polars."""
    with engine.query(query) as answer:
        return answer.columns, answer.fetchall()


def _csv(columns: Sequence[str], rows: Rows, cell: Callable[[object], str]) -> str:
    def line(row: Sequence[object]) -> str:
        # With its own line end, the writer also quotes a lone carriage return.
        csv.writer(text := io.StringIO()).writerow(map(cell, row))
        return text.getvalue().removesuffix("\r\n") + "\n"

    return "".join(map(line, [columns, *rows]))


def _inert(value: object) -> str:
    text = _exact(value)
    return f"'{text}" if _FORMULA.match(text) and not _is_number(value) else text


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _exact(value: object) -> str:
    if isinstance(value, bool | list | dict):
        return json.dumps(plain(value), ensure_ascii=False)
    return "" if value is None else str(value)


def _rounded(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e5 or abs(value) > 1e15 else f"{value:.0f}"
    return "NULL" if value is None else _exact(value)
