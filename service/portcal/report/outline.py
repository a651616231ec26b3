"""What a study tells the reports about itself. They know it by nothing else."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import Field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from portcal import wording
from portcal.wording import Labels, Wording


class Difference(NamedTuple):
    """How one study's results differ between two runs.

    Attributes:
        because: Which of `inputs`, `settings` and `code` changed. Empty if the results are one.
        rows: Runs a named query, which may use `$before` and `$after`, the two runs' numbers.
    """

    because: Collection[str]
    rows: Callable[[str], list[dict[str, Any]]]


class Causes(Protocol):
    """A study's own account of a change: a dataclass, whose fields join the answer of `diff`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @classmethod
    def find(cls, difference: Difference) -> Self: ...

    def sentences(self, words: Wording, files: Mapping[str, set[str]], most: int) -> Iterable[str]:
        """Tell the causes, weightiest first and at most `most` of a kind.

        `files` says of each kind of ingest whether files were `added`, `removed` or both.
        """


class Outline(NamedTuple):
    """Fields as in `Study`. `report` names the study in whose PDF this one is printed."""

    name: str
    report: str
    kinds: tuple[str, ...]
    settings: tuple[str, ...]
    figures: str
    causes: type[Causes] | None
    subject_names: str | None
    decides: bool
    verdicts: tuple[str, ...]
    subject_members: str | None
    labels: Labels


Outlines = Mapping[str, Outline]


def wording_of(language: str, *outlines: Outline, overrides: Path | None = None) -> Wording:
    """Give the wording of studies that are printed together."""
    labels = {key: label for outline in outlines for key, label in outline.labels.items()}
    names = (outline.name for outline in outlines)
    return wording.load(language, *names, overrides=overrides, labels=labels)


def printed_with(names: Collection[str] | None, outlines: Outlines) -> list[str]:
    """Give the studies that share a PDF with any of these. None stands for all."""
    reports = {outlines[name].report for name in (outlines if names is None else names)}
    return [name for name, outline in outlines.items() if outline.report in reports]
