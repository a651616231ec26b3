from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from portcal.cli import options
from portcal.cli.output import print_json, progress_on_one_line
from portcal.engine.core import Engine

if TYPE_CHECKING:
    from portcal.engine.bundles.reproducing import Reproduction

_VERDICTS = {
    "reproduced": "Run {run} is reproduced.",
    "version_differs": "Run {run} comes out differently in this version. That is a difference of "
    "version, and says nothing of the result: to check that, use the software that made it.",
    "result_differs": "Run {run} is NOT reproduced. That is a difference of result, which no "
    "change of software accounts for.",
}
_MARKS = {"version_differs": "version", "result_differs": "RESULT"}


@click.command()
@click.argument("file", metavar="FILE.zip", type=click.Path(path_type=Path))
@options.workers
@options.as_json
@options.engine
def reproduce(engine: Engine, file: Path, workers: int | None, as_json: bool) -> None:
    """Recompute an exported run, and compare every table.

    It needs no workspace, and runs nothing from the file. Exits 3 if a table differs or an input
    file reads otherwise, and says whether that is a difference of version or of result.

    \b
    portcal reproduce run-1.zip
    """
    from portcal.engine.bundles import reproducing

    with progress_on_one_line():
        outcome = reproducing.reproduce(file, workers=workers, progress=engine.progress)
    if as_json:
        print_json(outcome)
    else:
        _print(outcome)
    if outcome.status != "reproduced":
        raise SystemExit(3)


def _print(outcome: Reproduction) -> None:
    tables, files = outcome.tables, outcome.files
    lines = [
        _VERDICTS[outcome.status].format(run=outcome.run_id),
        f"{sum(table.status == 'same' for table in tables)} of {len(tables)} tables agree, and "
        f"{sum(file.status == 'same' for file in files)} of {len(files)} input files read as they "
        "did.",
        f"Checksum of its inputs: {outcome.input_checksum}",
        *(f"Software: {change}." for change in outcome.versions),
        *(f"Warning: {warning}" for warning in outcome.warnings),
        *(
            f"[{_MARKS[file.status]}] {file.file_name} {file.detail}"
            for file in files
            if file.status in _MARKS
        ),
        *(
            f"[{_MARKS[table.status]}] {table.study}, {table.table}: {table.detail}"
            for table in tables
            if table.status in _MARKS
        ),
    ]
    for line in lines:  # a bundle's text must not steer the terminal
        click.echo("".join(char if char.isprintable() else " " for char in line))
