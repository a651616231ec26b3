"""Finds the formats, and tells which of them a file is in."""

import importlib
import pkgutil
from contextlib import suppress
from functools import cache

from portcal.errors import InputError
from portcal.ingest import formats
from portcal.ingest.format import Format
from portcal.ingest.kinds import KINDS
from portcal.ingest.nesting import refuse_deep_nesting
from portcal.ingest.source import Source
from portcal.ingest.tables.matching import role_called
from portcal.ingest.tables.reader import find_header, lacking_error, nearest_header


@cache
def all_formats() -> tuple[Format, ...]:
    modules = (
        importlib.import_module(f"{formats.__name__}.{module.name}")
        for module in pkgutil.iter_modules(formats.__path__)
    )
    exported = (value for module in modules for value in vars(module).values())
    return tuple(value for value in exported if isinstance(value, Format))


def recognise(source: Source) -> Format:
    """Tell a file's format by its content. `--kind` and `--column` narrow the choice."""
    kind = source.options.kind
    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind {kind} is not known. The kinds are {', '.join(KINDS)}.")
    allowed = [format for format in all_formats() if kind in (None, format.kind)]
    for format in allowed:
        with suppress(InputError):  # what cannot be decoded is refused below
            if format.is_unmistakable and format.recognise(source):
                return format
    refuse_deep_nesting(source)
    plain = [format for format in allowed if format.is_plain]
    # Any table may give its stations' positions, so it lists stations only if it is nothing else.
    lists = [format for format in plain if format.kind == "stations"]
    plain = [format for format in plain if format not in lists] or lists
    # --column wind_speed=... asks for the wind in a table that has waves too.
    named = [format for format in plain if _has_flagged_roles(source, format)]
    errors = []
    for candidates, fits in (
        ([format for format in allowed if not format.is_plain], _is_recognised),
        (named, _is_recognised),
        (plain, _is_recognised),
        (plain, _is_named_by_title),
        (lists, _is_recognised),
    ):
        found = []
        for format in candidates:
            try:
                found += [format] if fits(source, format) else []
            except InputError as error:  # another format may cope with what this one cannot
                errors.append(error)
        if len(kinds := sorted({format.kind for format in found})) > 1:
            raise source.error(f"may hold {' or '.join(kinds)}. Say which with --kind.")
        if found:
            return found[0]
    if errors:
        raise errors[0]
    if not source.is_workbook and (not source.text or source.text.isspace()):
        raise source.error("is empty.")
    if kind and plain:
        return plain[0]
    if len(named) == 1:
        return named[0]
    _refuse_near_miss(source, plain)
    raise source.error(
        "is in no format that portcal knows. For a plain table, name its kind with --kind "
        f"({', '.join(KINDS)}) to be told which columns it lacks, or name them with --column."
    )


def _is_recognised(source: Source, format: Format) -> bool:
    return format.recognise(source)


def _is_named_by_title(source: Source, format: Format) -> bool:
    has_measure = any(role.is_measure for role in format.roles)
    return has_measure and find_header(source, format.roles, by_title=True) is not None


def _has_flagged_roles(source: Source, format: Format) -> bool:
    names = source.options.columns or {}
    return bool(names) and all(role_called(name, format.roles) for name in names)


def _refuse_near_miss(source: Source, plain: list[Format]) -> None:
    """Name the column that is lacking from a table that has most of a format's."""
    for format in plain:
        header = nearest_header(source, format.roles)
        if header and not header.measure and 0 < len(header.lacking) < len(header.matches) - 1:
            raise lacking_error(source, format.roles, f"looks like a table of {format.kind}, but ")
