"""Digests of data and of code."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import portcal

_SOURCE = Path(portcal.__file__).parent
_IMPORT = re.compile(
    r"^\s*(?:import (portcal[\w.]*)|from (portcal[\w.]*) import (\([^)]*\)|.*))", re.MULTILINE
)


def digest(parts: Iterable[bytes | str]) -> str:
    """Give 64 bits of SHA-256 over parts that cannot run into one another."""
    whole = hashlib.sha256()
    for part in parts:
        whole.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return whole.hexdigest()[:16]


def of_files(folder: Path, *patterns: str) -> str:
    """Digest the names and contents of the files that match."""
    paths = sorted({path for each in patterns for path in folder.glob(each) if path.is_file()})
    return digest(
        part for path in paths for part in (path.relative_to(folder).as_posix(), path.read_bytes())
    )


@cache
def of_code(module: str) -> str:
    """Digest a module's source and all of portcal that it imports, at any remove.

    Sources are read once in a process, so the digest keeps describing the code that was loaded.
    """
    names = sorted(modules_behind(module))
    return digest(part for name in names for part in (name, _source(name) or ""))


def modules_behind(module: str) -> set[str]:
    reached, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in reached and _source(name) is not None:
            reached.add(name)
            waiting += _imports(name)
    return reached


@cache
def _source(module: str) -> str | None:
    if module == "portcal":  # it holds the version number, which changes no result
        return None
    stem = _SOURCE.joinpath(*module.split(".")[1:])
    for path in (stem / "__init__.py", stem.with_suffix(".py")):
        if path.is_file():
            return path.read_text(encoding="utf-8")
    return None


@cache
def _imports(module: str) -> list[str]:
    """Give what may be a module in each import. Parsing every file would slow a quiet run."""
    found = []
    for plain, package, names in _IMPORT.findall(_source(module) or ""):
        found += [plain or package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return found
