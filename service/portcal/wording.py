"""The English and Japanese wording of `templates/wording/`.

Each entry has `en` and `ja`, with `{placeholders}` in the manner of `str.format`. It may use the
tags sub, sup, i, b, code and br, which plain text leaves out.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from portcal import shipped
from portcal.errors import InputError

Labels = Mapping[str, Mapping[str, str]]  # phrases that come from code, by key and language

_TAG = re.compile(r"</?(sub|sup|i|b|code)>")


@dataclass(frozen=True)
class Wording:
    """Phrases in one language by dotted key. Calling it gives plain text."""

    language: str
    phrases: Mapping[str, str]

    def __call__(self, key: str, /, **values: object) -> str:
        return _TAG.sub("", self.phrases[key]).replace("<br>", " ").format(**values)

    def __contains__(self, key: str) -> bool:
        return key in self.phrases


def load(
    language: str, *topics: str, overrides: Path | None = None, labels: Labels | None = None
) -> Wording:
    """Give the common wording and that of the topics, with a workspace's own laid over it."""
    of_models = {key: label[language] for key, label in (labels or {}).items()}
    return Wording(language, of_models | _merged(language, ("common", *topics), overrides))


def across_studies(
    language: str, studies: Iterable[str], *topics: str, overrides: Path | None = None
) -> Wording:
    """Give the same, with the wording of changes and what each study has under `[summary]`."""
    shared = {
        key.removeprefix("summary."): phrase
        for study in studies
        for key, phrase in _merged(language, [study], overrides, "summary").items()
        if key.startswith("summary.")
    }
    own = load(language, "changes", *topics, overrides=overrides)
    return Wording(language, {**shared, **own.phrases})


def _merged(
    language: str, topics: Iterable[str], overrides: Path | None, table: str = ""
) -> dict[str, str]:
    """Read the topics' files. Of a shipped one, what comes before `table` is not even parsed."""
    phrases: dict[str, str] = {}
    for topic in topics:
        for folder in filter(None, (shipped.TEMPLATES, overrides)):
            path = folder / "wording" / f"{topic}.toml"
            if path.exists():
                content = path.read_bytes()
                start = content.find(f"\n[{table}".encode()) if table and folder != overrides else 0
                phrases.update(_phrases(_parsed(path, content[max(start, 0) :]), language))
    return phrases


@lru_cache(maxsize=128)
def _parsed(path: Path, content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {error}") from None


def _phrases(tree: Mapping[str, Any], language: str, key: str = "") -> Iterator[tuple[str, str]]:
    for name, branch in tree.items():
        if isinstance(branch, dict):
            yield from _phrases(branch, language, f"{key}.{name}" if key else name)
        elif name == language:
            yield key, branch.strip("\n")
