"""What a study is: the inputs it selects, the tasks it hands out and the tables it returns."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import polars as pl

from portcal.report.outline import Causes, InputFinder, Outline
from portcal.wording import Labels

Tables = Mapping[str, pl.DataFrame]
Row = dict[str, Any]
Item = TypeVar("Item")
Answer = TypeVar("Answer")
OwnSettings = TypeVar("OwnSettings")


class Query(Protocol):
    def __call__(self, name: str, /, **parameters: object) -> pl.DataFrame:
        """Run the named query of `sql/queries/` on the stored inputs."""


class Tasks(Protocol):
    def map(
        self,
        task: Callable[[Item], Answer],
        items: Sequence[Item],
        *,
        label: str,
        cpu_seconds: float,
        cached: bool = False,
    ) -> list[Answer]:
        """Call a module-level function on each item and give the answers in order.

        `cpu_seconds` is a rough guess at all the calls together: work too small to repay a
        process stays in line. A task gets all it needs from its item, as it may run on another
        machine. If `cached`, answers are kept between runs under a fingerprint of the item
        and the task's code; items and answers must then be dataclasses, tuples, plain values,
        frames or numpy arrays, and the task's return type must be annotated.
        """


@dataclass(frozen=True)
class Selection(Generic[OwnSettings]):
    """What a study may consult to choose its inputs.

    Ingests from the number `laid_over_from` on are a scenario's files, if it has any. `this_year`
    stands for the clock, which no study may read: a run must come out alike in any later year.
    """

    query: Query
    settings: OwnSettings
    as_of_year: int | None
    this_year: int
    laid_over_from: int | None = None


class Deferred(NamedTuple):
    """An input too large to read every night, or to hold at once.

    Each part is `read` and reduced to small tables, which are cached like a task's answer, so a
    part is read only when it is new. The job gets those tables, stacked, under their own names.
    `stamp` must change whenever any rows do, and a part whenever its own do.
    """

    stamp: pl.DataFrame
    parts: Sequence[Any]
    read: Callable[[Any], pl.DataFrame]
    reduce: Callable[[Any, pl.DataFrame], Tables]


@dataclass(frozen=True)
class Job(Generic[OwnSettings]):
    """All that a study may compute from. Nothing else is in its provenance."""

    inputs: Tables
    settings: OwnSettings
    upstream: Mapping[str, Tables]
    tasks: Tasks
    upstream_settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """All that the rest of portcal knows of one study.

    Attributes:
        name: Also the name of its package, templates, wording, queries and table of settings.
        compute: Gives frames keyed by the name of their table in the `result` schema.
            NaN and infinity are stored as NULL.
        tables: The tables that it may give, besides `headlines` and `warnings`.
        position: Its place in lists and in the summary, lowest first.
        select: Gives the inputs, in a fixed row order. It runs every night, so it must be quick.
        check: Raises InputError if the inputs cannot be studied, before anything is stored.
        settings: A frozen dataclass of `setting` fields. A review without one gets its parent's.
        needs: Studies whose tables it gets in `Job.upstream`.
        needs_for: Names those of `needs` that the selected inputs call for, if that may be fewer.
            It gets no others, and stays up to date when they move.
        parent: The study that it reviews. It is printed in the parent's report, and lapses
            when the parent moves on without it.
        files: Patterns, under `data/`, of the shipped files that it reads.
        kinds: Kinds of ingest that feed it, which its report lists as its data.
        kinds_used: A query of `kind` for `$run_id`, if a result may rest on only some of `kinds`.
        compare: Recomputes a paper's tables from shipped files and default settings alone. It
            returns `published_comparison` and any other tables that the report needs.
        causes: Finds and tells what moved its results, beyond the files and settings that differ.
        changed_inputs: Finds what each added or removed file changed, such as a station.
        subject_names: A query of `subject`, `name_en` and `name_ja` for `$run_id`, if the
            subjects of its headlines are ids.
        serious_warnings: Codes of the warnings that may make a figure wrong for a decision. They
            come first everywhere, and the summary's first page gives them.
        failures: Codes of the warnings that say that a part of it could not be computed. They
            are serious, lead the output of `run`, and stand in `status` for as long as they last.
        follows: Whether it joins, unasked, any run that covers all the studies upstream of it.
        read_edition: Checks its parent's table of an edition's file, and gives the values. A
            study with one gives `decisions`, `edition_reliability` and `edition_proposals`.
        has_open_subjects: Whether users define what it decides on, so that there may be nothing
            or very much. The first page then lists only its most urgent decisions, and charts none.
        verdicts: Queries of `kind`, `subject`, `quantity` and `value` for `$run_id`. A change
            of one leads `diff`, the summary and the mail, and is always mailed.
        subject_members: A query of `subject` and `members`, for the subjects of its decisions
            that its wording does not describe.
        sheet_sites: A query of `site_id`, `kind`, `name_en` and `name_ja` for `$run_id`, if it has
            a part in one port's sheet.
        labels: Phrases from the records of its models, which join its wording.
    """

    name: str
    compute: Callable[[Job[Any]], Tables]
    tables: tuple[str, ...] = ()
    position: int = 1000
    select: Callable[[Selection[Any]], Mapping[str, pl.DataFrame | Deferred]] | None = None
    check: Callable[[Tables, Any], None] | None = None
    settings: type | None = None
    needs: tuple[str, ...] = ()
    parent: str | None = None
    files: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    compare: Callable[[Tasks], Tables] | None = None
    causes: type[Causes] | None = None
    changed_inputs: InputFinder | None = None
    subject_names: str | None = None
    serious_warnings: tuple[str, ...] = ()
    follows: bool = False
    read_edition: Callable[[object, Query], Mapping[str, Mapping[str, float]]] | None = None
    verdicts: tuple[str, ...] = ()
    subject_members: str | None = None
    sheet_sites: str | None = None
    labels: Labels = field(default_factory=dict)
    needs_for: Callable[[Mapping[str, Any]], Collection[str]] | None = None
    failures: tuple[str, ...] = ()
    has_open_subjects: bool = False
    kinds_used: str | None = None

    @property
    def upstream(self) -> tuple[str, ...]:
        return (*self.needs, self.parent) if self.parent else self.needs

    @property
    def settings_table(self) -> str | None:
        return self.name if self.settings else self.parent

    @property
    def outline(self) -> Outline:
        return Outline(
            name=self.name,
            report=self.parent or self.name,
            kinds=self.kinds,
            kinds_used=self.kinds_used,
            settings=(*self.needs, self.name),
            figures=f"{__package__}.{self.name}.figures",
            causes=self.causes,
            changed_inputs=self.changed_inputs,
            subject_names=self.subject_names,
            decides=self.read_edition is not None,
            has_open_subjects=self.has_open_subjects,
            verdicts=self.verdicts,
            subject_members=self.subject_members,
            labels=self.labels,
            upstream=self.upstream,
            defaults=json.loads(json.dumps(asdict(self.settings()))) if self.settings else {},
        )


class Headline(NamedTuple):
    """A figure that `run` prints, `diff` follows and mail watches.

    `figure` is a key under `[headline]` in the study's wording; `subject` is what the figure is
    of, such as a zone, in text that reads in both languages.
    """

    figure: str
    subject: str
    value: float | None
    decimals: int


def headlines(rows: Iterable[Headline]) -> pl.DataFrame:
    """Make a study's `headlines` table."""
    schema = {"figure": pl.String, "subject": pl.String, "value": pl.Float64, "decimals": pl.Int64}
    return pl.DataFrame(list(rows), schema=schema, orient="row").with_row_index("position")


class StudyWarning(NamedTuple):
    """A warning for the output and the report: a key under `[warning]` and its placeholders."""

    code: str
    details: Mapping[str, Any]


def names_by_id(table: pl.DataFrame) -> dict[str, tuple[str, str]]:
    """From rows of an id and an English and a Japanese name, give both names with none empty."""
    return {key: (en or ja or key, ja or en or key) for key, en, ja in table.iter_rows()}


def named(placeholder: str, names: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Give a warning's details for a list of things, each with its English and Japanese name."""
    return {
        f"{placeholder}_en": ", ".join(name for name, _ in names),
        f"{placeholder}_ja": "，".join(name for _, name in names),
    }


def warnings(rows: Iterable[StudyWarning]) -> pl.DataFrame:
    """Make a study's `warnings` table."""
    encoded = [(code, json.dumps(dict(details), ensure_ascii=False)) for code, details in rows]
    schema = {"code": pl.String, "details": pl.String}
    return pl.DataFrame(encoded, schema=schema, orient="row").with_row_index("position")
