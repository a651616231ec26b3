"""What a study tells the reports about itself. They know it by nothing else."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import Field, dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

from portcal import wording
from portcal.wording import Labels, Wording


class Difference(NamedTuple):
    """How one study's results differ between two runs.

    Attributes:
        because: Which of `inputs`, `settings` and `code` changed. Empty if the results are one.
        rows: Runs a named query, which may use `$before` and `$after`, the two runs' numbers;
            `$before_ingests` and `$after_ingests`, all the files of each; and `$added` and
            `$removed`, the user's files that only one had, of the kinds that the study reads.
    """

    because: Collection[str]
    rows: Callable[[str], list[dict[str, Any]]]


@dataclass(frozen=True)
class ChangedInput:
    """Something that a study read, such as a station's record, and one file that changed it.

    Its sentence is `input.<kind>.<change>` in the wording. `set_aside_en` and `set_aside_ja` name
    what it displaced, or what counts again now that it is removed.
    """

    study: str
    kind: str
    change: Literal["added", "removed", "revised"]
    subject: str
    name_en: str
    name_ja: str
    ingest_id: int
    set_aside_en: list[str] = field(default_factory=list)
    set_aside_ja: list[str] = field(default_factory=list)


# Gives the fields of `ChangedInput` but `study`, the weightiest first: a query, or a function.
InputFinder = str | Callable[[Difference], Iterable[Mapping[str, Any]]]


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
    kinds_used: str | None
    settings: tuple[str, ...]
    figures: str
    causes: type[Causes] | None
    changed_inputs: InputFinder | None
    subject_names: str | None
    decides: bool
    has_open_subjects: bool
    verdicts: tuple[str, ...]
    subject_members: str | None
    labels: Labels
    upstream: tuple[str, ...]
    defaults: Mapping[str, object]  # of its own settings, as a run stores them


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
