"""What a study is: the inputs it selects, the tasks it hands out and the tables it returns."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import polars as pl

from portcal.settings import Settings

Tables = Mapping[str, pl.DataFrame]
Row = dict[str, Any]
Item = TypeVar("Item")
Answer = TypeVar("Answer")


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
        remember: bool = False,
    ) -> list[Answer]:
        """Call a module-level function on each item and give the answers in order.

        `cpu_seconds` is a rough guess at all the calls together: work too small to repay a
        process stays in line. A task gets all it needs from its item, as it may run on another
        machine. With `remember`, answers are kept between runs under a fingerprint of the item
        and the task's code; items and answers must then be dataclasses, tuples, plain values or
        numpy arrays, and the task's return type must be annotated.
        """


@dataclass(frozen=True)
class Selection:
    """What a study may consult to choose its inputs."""

    query: Query
    settings: Settings
    as_of_year: int | None


@dataclass(frozen=True)
class Job:
    """All that a study may compute from. Nothing else is in its fingerprint."""

    inputs: Tables
    settings: Settings
    upstream: Mapping[str, Tables]
    tasks: Tasks


@dataclass(frozen=True)
class Study:
    """One study. Its fingerprint covers its inputs, settings, files, upstream results and code.

    Attributes:
        name: Also the name of its module, template and wording file.
        compute: Gives frames keyed by the name of their table in the `result` schema.
            NaN and infinity are stored as NULL.
        select: Gives the inputs, in a fixed row order. It runs every night, so it must be quick.
        check: Raises InputError if the inputs cannot be studied, before anything is stored.
        settings: Table of the settings that it reads. It sees defaults in every other.
        needs: Studies whose tables it gets in `Job.upstream`.
        parent: The study that it reviews. It is printed in the parent's report, and lapses
            when the parent moves on without it.
        files: Patterns, under `data/`, of the shipped files that it reads.
        kinds: Kinds of ingest that feed it, which its report lists as its data.
        compare: Recomputes a paper's tables from shipped files and default settings alone. It
            returns `published_comparison` and any other tables that the report needs.
    """

    name: str
    compute: Callable[[Job], Tables]
    select: Callable[[Selection], Tables] = lambda _: {}
    check: Callable[[Tables, Settings], None] = lambda _inputs, _settings: None
    settings: str | None = None
    needs: tuple[str, ...] = ()
    parent: str | None = None
    files: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    compare: Callable[[Tasks], Tables] | None = None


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


class Caution(NamedTuple):
    """A warning for the output and the report: a key under `[warning]` and its placeholders."""

    code: str
    details: Mapping[str, Any]


def warnings(rows: Iterable[Caution]) -> pl.DataFrame:
    """Make a study's `warnings` table."""
    encoded = [(code, json.dumps(dict(details), ensure_ascii=False)) for code, details in rows]
    schema = {"code": pl.String, "details": pl.String}
    return pl.DataFrame(encoded, schema=schema, orient="row").with_row_index("position")
