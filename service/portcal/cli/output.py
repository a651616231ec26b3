"""Printing results: tables for people and JSON for programs."""

import json
import logging
import math
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import click

_ERASE_LINE = "\x1b[K"


def print_json(document: object) -> None:
    click.echo(json.dumps(plain(document), ensure_ascii=False, indent=2))


def plain(value: object) -> object:
    """Give a value in JSON's own types. What JSON cannot hold, such as NaN, becomes null."""
    match value:
        case float():
            return value if math.isfinite(value) else None
        case None | int() | str():
            return value
        case Decimal():
            return float(value)
        case date():
            return value.isoformat()
        case Mapping():
            return {str(key): plain(member) for key, member in value.items()}
        case list() | tuple():
            return [plain(member) for member in value]
    return (
        plain(asdict(value)) if is_dataclass(value) and not isinstance(value, type) else str(value)
    )


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[int] = ()
) -> None:
    """Print text that is already formatted. The `numeric` columns are aligned on the point."""
    from tabulate import tabulate

    lines, right = [list(row) for row in rows], set(numeric)
    for index in right:
        decimals = [len("".join(line[index].partition(".")[1:])) for line in lines]
        most = max(decimals, default=0)
        for line, own in zip(lines, decimals, strict=True):
            line[index] += " " * (most - own)
    align = (
        ["right" if index in right else "left" for index in range(len(headings))] if lines else None
    )
    click.echo(
        tabulate(lines, headings, colalign=align, disable_numparse=True, preserve_whitespace=True)
    )


@contextmanager
def progress_on_one_line() -> Iterator[None]:
    """On a terminal, let each step of the log take the place of the last. Warnings stay."""

    def overwrite(record: logging.LogRecord) -> bool:
        is_step = record.levelno <= logging.INFO
        step = record.getMessage()[: shutil.get_terminal_size().columns - 1] if is_step else ""
        click.echo(f"\r{_ERASE_LINE}{step}\r", err=True, nl=False)
        return not is_step

    handlers = logging.getLogger("portcal").handlers if sys.stderr.isatty() else []
    for handler in handlers:
        handler.addFilter(overwrite)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(overwrite)
            click.echo(_ERASE_LINE, err=True, nl=False)


def moment(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S} UTC" if time else ""


def near_path(path: Path) -> str:
    """Give a path from the working folder if it lies inside it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
