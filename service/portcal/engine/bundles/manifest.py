"""What `manifest.json` of a bundle says, and where the bundle keeps everything else."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta

import portcal
from portcal import shipped
from portcal.engine import fingerprints
from portcal.errors import InputError

FORMAT = 1
MEMBER = "manifest.json"

Number = Annotated[int, Meta(ge=1, lt=2**31)]
Name = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9_]{0,80}\Z")]


@dataclass(frozen=True)
class BundledIngest:
    """One ingest. Most fields are as in the view `ingests`.

    Attributes:
        service: The host that it was fetched from.
        member: Where the bundle has the file as given. None if the workspace had lost it.
        is_masked: Whether credentials that the service's answer repeated are struck out.
        is_replaced: Whether a later portcal has put another shipped file in the place of the run's.
        is_of_earlier_format: Whether it was read before the workspace was last upgraded.
        read_beside: Ingests that its reader may have consulted, and that were retracted later.
    """

    ingest_id: Number
    file_name: str
    kind: str
    format: str
    is_shipped: bool
    ingested_at: Annotated[datetime, Meta(tz=True)]
    sha256: str
    options: str
    matching_rules: Number
    service: str | None
    member: str | None
    is_masked: bool
    is_replaced: bool
    is_of_earlier_format: bool
    read_beside: list[int]


@dataclass(frozen=True)
class LaidOverFile:
    """A file that a scenario laid over the data, as in the view `scenario_files`."""

    file_name: str
    sha256: str
    options: str
    source_id: str | None
    member: str


@dataclass(frozen=True)
class InputState:
    """The inputs at one run. A result that was carried while stale stands for an earlier run's."""

    run_id: Number
    started_at: Annotated[datetime, Meta(tz=True)]
    as_of_year: Annotated[int, Meta(ge=1, le=9999)] | None
    settings: dict[str, dict[str, Any]]
    ingest_ids: list[Number]
    laid_over: list[LaidOverFile]
    checksum: str
    tables: list[Name]


@dataclass(frozen=True)
class BundledResult:
    """One study's result. `code` is that part of its provenance. `inputs_of` names its state."""

    study: Name
    computed_by: Number
    inputs_of: Number
    versions: dict[str, str]
    code: dict[str, str]
    tables: list[Name]


@dataclass(frozen=True)
class Manifest:
    """One run.

    Attributes:
        overrides: Those of the studies' settings alone, which the states already include.
        software: A digest of the readers and the SQL of the portcal that exported it.
        printed_checksums: By run, as a PDF that did not change keeps an earlier run's.
    """

    bundle_format: int
    run_id: Number
    name: str | None
    is_scenario: bool
    overrides: dict[str, Any]
    exported_by: str
    software: str
    printed_checksums: dict[int, str]
    states: list[InputState]
    ingests: list[BundledIngest]
    results: list[BundledResult]

    @property
    def own_state(self) -> InputState:
        return next(state for state in self.states if state.run_id == self.run_id)

    def ingests_of(self, state: InputState) -> list[BundledIngest]:
        return [ingest for ingest in self.ingests if ingest.ingest_id in state.ingest_ids]


def rows_member(state: InputState, table: str) -> str:
    return f"stored/run-{state.run_id}/{table}.csv"


def result_member(study: str, table: str) -> str:
    return f"results/{study}/{table}.csv"


@cache
def software_digest() -> str:
    """Digest what shapes a study's inputs but is in no provenance: the readers and the views."""
    return fingerprints.digest(
        [
            fingerprints.of_files(Path(portcal.__file__).parent, "ingest/**/*.py"),
            fingerprints.of_files(shipped.SQL, "migrations/*.sql", "views/*.sql", "queries/*.sql"),
        ]
    )


def encoded(manifest: Manifest) -> bytes:
    return msgspec.json.format(msgspec.json.encode(manifest), indent=1)


def decoded(content: bytes) -> Manifest:
    """Read a manifest, and make sure that its parts refer to one another."""
    try:
        stated = msgspec.json.decode(content, type=dict[str, Any]).get("bundle_format")
        if isinstance(stated, int) and stated > FORMAT:
            raise InputError(
                f"is of bundle format {stated}, and this portcal reads up to {FORMAT}. Upgrade it."
            )
        manifest = msgspec.json.decode(content, type=Manifest)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{MEMBER} cannot be read: {error}.") from None
    runs = [state.run_id for state in manifest.states]
    ids = [ingest.ingest_id for ingest in manifest.ingests]
    names = [result.study for result in manifest.results]
    if not (
        {manifest.run_id, *(result.inputs_of for result in manifest.results)} == set(runs)
        and ids == sorted({number for state in manifest.states for number in state.ingest_ids})
        and len(set(runs)) == len(runs)
        and len(set(names)) == len(names) > 0
    ):
        raise InputError(
            f"{MEMBER} was altered: its runs, ingests and results do not fit together."
        )
    return manifest
