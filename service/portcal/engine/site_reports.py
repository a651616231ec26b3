"""Finds a port by its id or name, and writes its sheet. It changes nothing in the store."""

import hashlib
import re
from collections import ChainMap
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from portcal import installation, studies
from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.files import replacing
from portcal.ingest.stations import nearest_sites, sites_called
from portcal.report import contents, rendering
from portcal.report.site_sheet import SheetJob
from portcal.settings import LANGUAGES
from portcal.store import queries, run_names


@dataclass(frozen=True)
class SiteReport:
    """One port's sheet, as it was written."""

    file: Path
    run_id: int
    site_id: str
    language: str


def site_report(
    engine: Engine,
    site: str,
    run: run_names.RunReference = None,
    language: str | None = None,
    output: Path | None = None,
) -> SiteReport:
    """Write the sheet of any run, by default the current one, under `reports/sites/`."""
    if language not in (None, *LANGUAGES):
        raise InputError(f"Reports are in {' or '.join(LANGUAGES)}, not {language!r}.")
    if output and (output.suffix.lower() != ".pdf" or output.is_dir()):
        raise InputError(f"{output}: a sheet is a file whose name ends in .pdf.")
    if output and not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}.")
    settings = engine.settings()
    language = language or settings.report.languages[0]
    installation.require_unchanged()
    with engine.store.reading() as connection:
        found = contents.succeeded_run(connection, run_names.resolve(connection, run))
        run_id = found["run_id"]
        by_study = _sites_by_study(connection, run_id)
        # Each site is as the first study that has it describes it.
        wanted = _find(site, list(ChainMap(*by_study.values()).values()), run_id)
        job = SheetJob(
            run=found,
            site=wanted,
            language=language,
            title=settings.report.title,
            outlines=studies.outlines(),
            reports=list(by_study),
            knowing=[study for study, own in by_study.items() if wanted["site_id"] in own],
            own_templates=engine.path / "templates",
        )
        content = rendering.site_pdf(connection, job)
    site_id = job.site["site_id"]
    name = f"run-{run_id:04d}-{_file_stem(site_id)}-{language}.pdf"
    file = (output or engine.path / "reports" / "sites" / name).absolute()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with replacing(file) as draft:
            draft.write_bytes(content)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}.") from None
    return SiteReport(file, run_id, site_id, language)


def _sites_by_study(
    connection: DuckDBPyConnection, run_id: int
) -> dict[str, dict[str, queries.Row]]:
    return {
        name: {site["site_id"]: site for site in queries.rows(connection, query, run_id=run_id)}
        for name, study in studies.load().items()
        if (query := study.sheet_sites)
    }


def _find(name: str, sites: list[queries.Row], run_id: int) -> queries.Row:
    if not sites:
        raise InputError(f"Run {run_id} has no results for any port. `portcal run` computes them.")
    if not name.strip():
        raise InputError("Give a port's id or name.")
    # A city answers to its name only where no port or station has it.
    found = sites_called(name, sites) or sites_called(name, [s | {"kind": ""} for s in sites])
    if len(found) > 1:
        raise InputError(f"{name!r:.80} may be {_listed(found, ' or ')}. Give its id.")
    if not found:
        raise InputError(
            f"Run {run_id} has no site {name!r:.80}. The nearest are "
            f"{_listed(nearest_sites(name, sites), ', ')}."
        )
    return found[0]


def _listed(sites: list[queries.Row], between: str) -> str:
    def described(site: queries.Row) -> str:
        names = dict.fromkeys(filter(None, (site["name_en"], site["name_ja"])))
        return f"{site['site_id']} ({', '.join(names)})" if names else site["site_id"]

    return between.join(map(described, sites))


def _file_stem(site_id: str) -> str:
    """An id that must be changed to name a file gets a digest, so that no two share one."""
    stem = re.sub(r"[^\w-]", "_", site_id)[:40]
    return stem if stem == site_id else f"{stem}-{hashlib.sha256(site_id.encode()).hexdigest()[:6]}"
