"""The files that one of two runs laid over the data and the other did not."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal.report.outline import Outlines
from portcal.store import queries
from portcal.wording import Wording


@dataclass(frozen=True)
class ChangedScenarioFile:
    """`added` is the later run's, and `studies` are the changed ones that read its kinds.

    `source_id` is the source that broke, if `--event` wrote the file.
    """

    change: Literal["added", "removed"]
    run_id: int
    file_name: str
    kinds: list[str]
    source_id: str | None
    studies: list[str]


def differing(
    connection: DuckDBPyConnection, before_run: int, after_run: int, fed: Outlines
) -> Iterator[ChangedScenarioFile]:
    """`fed` are the studies whose inputs changed. Files are alike if bytes and flags are."""
    before, after = (
        {
            (row["sha256"], row["options"]): row
            for row in queries.rows(connection, "scenarios.files", run_id=run_id)
        }
        for run_id in (before_run, after_run)
    )
    sides: Mapping[Literal["added", "removed"], tuple[int, list[queries.Row]]] = {
        "added": (after_run, [row for key, row in after.items() if key not in before]),
        "removed": (before_run, [row for key, row in before.items() if key not in after]),
    }
    for change, (run_id, rows) in sides.items():
        for row in rows:
            readers = [
                study for study, outline in fed.items() if {*row["kinds"]} & {*outline.kinds}
            ]
            yield ChangedScenarioFile(
                change, run_id, row["file_name"], row["kinds"], row["source_id"], readers
            )


def sentences(files: Sequence[ChangedScenarioFile], words: Wording) -> Iterator[str]:
    groups: dict[tuple[int, str | None], list[str]] = {}
    for file in files:
        groups.setdefault((file.run_id, file.source_id), []).append(file.file_name)
    for (run_id, source_id), names in groups.items():
        if source_id is None:
            yield words("laid_over.files", run=run_id, files=words("comma").join(names))
        else:
            yield words("laid_over.event", run=run_id, source=source_id)
