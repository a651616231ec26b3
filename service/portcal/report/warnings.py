"""Warnings as a committee reads them: those of studies, and those that files drew on ingest."""

import json
import re
import tomllib
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from portcal import shipped, wording
from portcal.store import queries
from portcal.store.queries import Row
from portcal.wording import Wording

_TOPIC = "file_warnings"


class FileWarning(NamedTuple):
    """One doubt, and the files that drew it."""

    file_names: list[str]
    text: str
    is_serious: bool


class Kind(NamedTuple):
    name: str
    pattern: re.Pattern[str]
    is_serious: bool


def of_study(warning: Row, words: Wording) -> str:
    """Word a row of the view `warnings`, without what follows `<br>`, which is for the operator."""
    details = json.loads(warning["details"])
    # Earlier releases stored ids alone, which then stand in for the names.
    fallback = {f"{key}_{words.language}": value for key, value in details.items()}
    key = f"warning.{warning['code']}"
    cut = Wording(words.language, {key: words.phrases[key].partition("<br>")[0]})
    return cut(key, **fallback | details)


def of_files(
    connection: DuckDBPyConnection,
    run_id: int,
    kinds: Collection[str],
    language: str,
    own_templates: Path | None,
) -> list[FileWarning]:
    """Give the doubts about a run's files of these kinds, the serious ones first."""
    words = wording.load(language, _TOPIC, overrides=own_templates)
    files: dict[tuple[str, bool], list[str]] = {}
    for row in queries.rows(connection, "report/common.doubted", run_id=run_id, kinds=list(kinds)):
        for stored in row["warnings"]:
            files.setdefault(reworded(stored, words), []).extend(row["file_names"])
    found = [FileWarning(sorted({*names}), *said) for said, names in files.items()]
    return sorted(found, key=lambda warning: not warning.is_serious)


def reworded(stored: str, words: Wording) -> tuple[str, bool]:
    """Give a reader's English text as a committee's sentence, and whether it is serious.

    Nothing tells how much a text of no known kind matters, so it is taken as serious.
    """
    for kind in known_kinds():
        if match := kind.pattern.search(stored):
            return words(f"kind.{kind.name}", **match.groupdict()), kind.is_serious
    return stored if words.language == "en" else words("unknown"), True


@cache
def known_kinds() -> list[Kind]:
    text = (shipped.TEMPLATES / "wording" / f"{_TOPIC}.toml").read_text(encoding="utf-8")
    return [
        Kind(name, re.compile(entry["pattern"], re.DOTALL), entry.get("is_serious", False))
        for name, entry in tomllib.loads(text)["kind"].items()
    ]
