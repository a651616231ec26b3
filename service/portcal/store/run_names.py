"""Naming a run, and finding one by its number, its name or the word `current`."""

import difflib
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import count

from duckdb import DuckDBPyConnection

from portcal.errors import InputError
from portcal.store import queries

RunReference = int | str | None

CURRENT = "current"
_LONGEST_NAME = 40
_NEAREST = 3
_LARGEST_NUMBER = 2**31 - 1


def resolve(connection: DuckDBPyConnection, run: RunReference) -> int | None:
    """Give the number of a run, or None for the current one. Case and width do not matter."""
    if run is None or (text := _folded(str(run))) == CURRENT:
        return None
    if _is_number(text):
        if len(text) > 20 or abs(int(text)) > _LARGEST_NUMBER:
            raise InputError(f"There is no run {text[:20]}. `portcal history` lists the runs.")
        return int(text)
    named = _named(connection)
    if text in named:
        return int(named[text]["run_id"])
    for row in queries.rows(connection, "runs.former_names"):
        if _folded(row["name"]) == text:
            raise InputError(
                f"Run {row['run_id']}, {row['name']!r}, has no results: its status is "
                f"{row['status']}. {_nearest(text, named)}"
            )
    raise InputError(f"No run is named {str(run)[:80]!r}. {_nearest(text, named)}")


def nearest(connection: DuckDBPyConnection, name: str) -> str:
    """Give a sentence that offers the names nearest to this one."""
    return _nearest(_folded(name), _named(connection))


def checked(name: object) -> str:
    """Give a name as it is stored, or refuse one that could not be told from a number."""
    text = unicodedata.normalize("NFC", name).strip() if isinstance(name, str) else ""
    if not (0 < len(text) <= _LONGEST_NAME and text.replace("\u3000", " ").isprintable()):
        raise InputError(
            f"A run's name takes 1 to {_LONGEST_NAME} printable characters, not {name!r:.80}."
        )
    if _is_reserved(text):
        raise InputError(
            f"{text!r} cannot name a run: it would be taken for a run's number, for the current "
            f"run or for an option. Try {'plan-' + text.lstrip('-')!r}."
        )
    return text


def require_free(connection: DuckDBPyConnection, name: str) -> None:
    named = _named(connection)
    if holder := named.get(_folded(name)):
        raise InputError(
            f"Run {holder['run_id']} is named {holder['name']!r} already. "
            f"{_nearest(_folded(name), named)} Choose another, such as "
            f"{free_name(connection, name)!r}, or discard that run if it is a scenario."
        )


def free_name(connection: DuckDBPyConnection, wish: str) -> str:
    """Give the first free name that can be made of any text, such as the name of a file."""
    named = _named(connection)
    return next(name for name in _variants(wish) if _folded(name) not in named)


def _variants(wish: str) -> Iterator[str]:
    stem = "".join(filter(str.isprintable, unicodedata.normalize("NFC", wish))).strip()
    stem = f"with {stem}".strip() if not stem or _is_reserved(stem) else stem
    yield stem[:_LONGEST_NAME].rstrip()
    for number in count(2):
        yield f"{stem[: _LONGEST_NAME - len(str(number)) - 1]}-{number}"


def _named(connection: DuckDBPyConnection) -> dict[str, queries.Row]:
    return {_folded(row["name"]): row for row in queries.rows(connection, "runs.names")}


def _nearest(text: str, named: Mapping[str, queries.Row]) -> str:
    near = difflib.get_close_matches(text, [*named, CURRENT], n=_NEAREST, cutoff=0)
    names = (
        f"{named[key]['name']!r} (run {named[key]['run_id']})" if key in named else repr(key)
        for key in near
    )
    return f"The nearest names are {', '.join(names)}."


def _is_reserved(name: str) -> bool:
    text = _folded(name)
    return text == CURRENT or _is_number(text) or text.startswith("-")


def _is_number(text: str) -> bool:
    return text.removeprefix("-").isdecimal()


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
