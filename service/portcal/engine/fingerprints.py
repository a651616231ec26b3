"""Digests of data and of code."""

import hashlib
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import portcal
from portcal import shipped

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
    paths = sorted(
        {path for pattern in patterns for path in folder.glob(pattern) if path.is_file()}
    )
    return digest(
        part for path in paths for part in (path.relative_to(folder).as_posix(), path.read_bytes())
    )


def of_installation() -> str:
    """Digest all of portcal's code and SQL. The source is read once, as by `of_code`."""
    return digest([_of_all_source(), _of_tree(shipped.SQL, ".sql")])


@cache
def _of_all_source() -> str:
    return _of_tree(_SOURCE, ".py")


def _of_tree(root: Path, ending: str) -> str:
    """Do as `of_files` does, but several times as fast, since a quiet night does little else."""
    parts: list[bytes | str] = []
    for folder, _, names in sorted(os.walk(root)):
        for name in sorted(names):
            if name.endswith(ending):
                with open(path := f"{folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
                    parts += path.removeprefix(str(root)), file.read()
    return digest(parts)


def of_code(*modules: str) -> str:
    """Digest the source of these modules and of all of portcal that they import, at any remove."""
    names = sorted(modules_behind(*modules))
    return digest(part for name in names for part in (name, _source(name)))


def modules_behind(*modules: str) -> set[str]:
    reached, waiting = set(), list(modules)
    while waiting:
        if (name := waiting.pop()) not in reached and _path(name):
            reached.add(name)
            waiting += _imports(name)
    return reached


@cache
def _path(module: str) -> Path | None:
    if not module.startswith("portcal."):  # the top holds the version, which changes no result
        return None
    stem = _SOURCE.joinpath(*module.split(".")[1:])
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


@cache
def _source(module: str) -> str:
    path = _path(module)
    return path.read_text(encoding="utf-8") if path else ""


@cache
def _imports(module: str) -> list[str]:
    """Give the modules that one imports. Parsing every file would slow a quiet run."""
    found = []
    for plain, package, names in _IMPORT.findall(_source(module)):
        members = (f"{package}.{name}" for name in re.findall(r"(\w+)(?: as \w+)?", names))
        found += [plain] if plain else [name if _path(name) else package for name in members]
    # A package may load its modules by finding them, as that of the attenuation relations does.
    if (path := _path(module)) and path.name == "__init__.py":
        found += [f"{module}.{member.stem}" for member in path.parent.glob("[!_]*")]
    return found
