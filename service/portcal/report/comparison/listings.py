"""The form in which every table of a comparison is held, whatever it is then printed as."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from portcal import wording
from portcal.report.comparison.aspects import Aspect
from portcal.store.queries import Row
from portcal.wording import Wording


@dataclass(frozen=True)
class Entry:
    """One subject, with its quantities and their text for each run. None where a run lacks it."""

    subject: str
    case: str | None
    name: str
    values: Sequence[Row | None]
    cells: Sequence[str | None]
    is_minor: bool = False

    @property
    def differs(self) -> bool:
        return len(set(self.cells)) > 1


@dataclass(frozen=True)
class Listing:
    """`study` is the one in whose report it belongs, or None if it is of the whole run."""

    study: str | None
    aspect: Aspect
    entries: Sequence[Entry]


def wording_for(language: str, studies: Iterable[str], own_templates: Path | None) -> Wording:
    names = list(studies)
    topics = ("compare", *(f"compare_{name}" for name in names))
    return wording.across_studies(language, names, *topics, overrides=own_templates)
