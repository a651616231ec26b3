"""Finds the formats, and tells which of them a file is in."""

import importlib
import pkgutil
from functools import cache

from portcal.errors import InputError
from portcal.ingest import formats
from portcal.ingest.format import KINDS, Format
from portcal.ingest.headings import nearest_header
from portcal.ingest.source import Source


@cache
def all_formats() -> tuple[Format, ...]:
    modules = (
        importlib.import_module(f"{formats.__name__}.{module.name}")
        for module in pkgutil.iter_modules(formats.__path__)
    )
    return tuple(module.FORMAT for module in modules if hasattr(module, "FORMAT"))


def recognise(source: Source) -> Format:
    """Tell a file's format by its content. `--kind` narrows the choice."""
    kind = source.options.kind
    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind {kind} is not known. The kinds are {', '.join(KINDS)}.")
    allowed = [each for each in all_formats() if kind in (None, each.kind)]
    plain = [each for each in allowed if each.is_plain]
    obstacles = []
    for candidates in ([each for each in allowed if not each.is_plain], plain):
        found = []
        for each in candidates:
            try:
                found += [each] if each.recognise(source) else []
            except InputError as error:  # another format may cope with what this one cannot
                obstacles.append(error)
        if len(kinds := sorted({each.kind for each in found})) > 1:
            raise source.error(f"may hold {' or '.join(kinds)}. Say which with --kind.")
        if found:
            return found[0]
    if obstacles:
        raise obstacles[0]
    if not source.is_workbook and (not source.text or source.text.isspace()):
        raise source.error("is empty.")
    if kind and plain:
        return plain[0]
    _refuse_near_miss(source, plain)
    raise source.error(
        "is in no format that portcal knows. For a plain table, name its kind with --kind "
        f"({', '.join(KINDS)}) to be told which columns it lacks."
    )


def _refuse_near_miss(source: Source, plain: list[Format]) -> None:
    """Name the column that is lacking from a table that has most of a format's."""
    for each in plain:
        if header := nearest_header(source, each.columns):
            lacking = header.lacking
            if 0 < len(lacking) < len(header.positions) - 1:
                cause = f"looks like a table of {each.kind}, but no column is headed"
                raise source.error(f"{cause} {' or '.join(lacking)}.", line=header.line)
