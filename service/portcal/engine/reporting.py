"""Keeps the folders under `reports/` complete, rendering only the files that changed.

Each folder has a manifest with the key of every file in it. Files are made in a draft folder and
moved into place, and `latest` is a link that is swapped last.
"""

import json
import logging
import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from portcal import installation, studies
from portcal.engine import fingerprints
from portcal.engine.outcomes import Reports
from portcal.engine.tasks import TaskRunner
from portcal.errors import InputError, PortcalError
from portcal.files import flush, replacing
from portcal.report import contents, dependencies
from portcal.report.contents import RenderJob, Variant
from portcal.settings import LANGUAGES, Settings
from portcal.store import queries
from portcal.store.database import Store

log = logging.getLogger(__name__)

_MANIFEST = ".manifest.json"
_CPU_SECONDS_PER_FILE = 1.5


def after_run(
    store: Store, settings: Settings, run_id: int, tasks: TaskRunner, force: bool
) -> tuple[Reports | None, str | None]:
    """Render a run's reports. A failure is recorded and returned, as the results stand."""
    try:
        return _refresh(store, run_id, contents.variants(settings), tasks, force), None
    except (PortcalError, OSError) as error:
        log.warning("the results are stored, but the reports could not be rendered")
        with suppress(Exception):
            _note(store, run_id, error=str(error))
        return None, str(error)


def on_request(
    store: Store,
    settings: Settings,
    run_id: int | None,
    language: str | None,
    tasks: TaskRunner,
    force: bool,
) -> Reports:
    """Render any run that succeeded, by default the current one."""
    if language not in (None, *LANGUAGES):
        raise InputError(f"Reports are in {' or '.join(LANGUAGES)}, not {language!r}.")
    with store.reading() as connection:
        run = contents.succeeded_run(connection, run_id)
        is_latest = contents.lineage(connection, run["run_id"]).is_current
    variants = contents.variants(settings)
    if language:
        # `latest` must stay complete, so it gets the usual languages too.
        asked = Variant(language, language, settings.report.title)
        variants = list(dict.fromkeys([asked, *(variants if is_latest else [])]))
    reports = _refresh(store, run["run_id"], variants, tasks, force)
    if run["report_error"]:
        _note(store, run["run_id"], error=None)
    return reports


def prepare() -> None:
    """Load in a worker all that rendering will need, whatever the results are."""
    from portcal.report import rendering

    rendering.prepare(studies.outlines())


def folder_name(run_id: int) -> str:
    return f"run-{run_id:04d}"


def is_complete(folder: Path) -> bool:
    """Tell whether a folder of reports still has every file that was put there."""
    return _intact(folder).keys() == _manifest(folder).keys() != set()


def _refresh(
    store: Store, run_id: int, variants: Sequence[Variant], tasks: TaskRunner, force: bool
) -> Reports:
    root, own_templates = store.workspace / "reports", store.workspace / "templates"
    outlines = studies.outlines()
    with store.reading() as connection:
        lineage = contents.lineage(connection, run_id)
        subjects = contents.subjects(connection, run_id, outlines)
    folder = root / folder_name(lineage.first_run_id)
    jobs = contents.render_jobs(
        subjects, lineage, variants, outlines, store.private_file, own_templates
    )
    keys = _keys(jobs, own_templates)

    present = {} if force else _intact(folder)
    missing = [name for name in jobs if present.get(name) != keys[name]]
    rendered: list[str] = []
    if missing:
        draft = root / ".draft"
        shutil.rmtree(draft, ignore_errors=True)
        try:
            rendered = (
                missing if force else _reuse(root, {name: keys[name] for name in missing}, draft)
            )
            _render([replace(jobs[name], target=draft / name) for name in rendered], tasks)
            _install(draft, folder, _intact(folder) | keys)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    if lineage.is_current:
        _point_latest_at(folder)
    if lineage.report_folder is None:
        _note(store, lineage.first_run_id, folder=folder.name, error=None)
    return Reports(folder, list(jobs), rendered)


def _note(store: Store, run_id: int, *, error: str | None, folder: str | None = None) -> None:
    with store.transaction() as connection:
        queries.execute(connection, "runs.note_reports", run_id=run_id, folder=folder, error=error)


def _keys(jobs: Mapping[str, RenderJob], own_templates: Path) -> dict[str, str]:
    """Digest all that shapes each file."""
    software = fingerprints.of_installation()
    templates = dependencies.read_templates(own_templates)
    digests = {name: fingerprints.digest([name, *texts]) for name, texts in templates.items()}

    def key(job: RenderJob) -> str:
        own = sorted(digests[name] for name in dependencies.templates_behind(job, templates))
        return fingerprints.digest([software, *own, job.identity])

    return {name: key(job) for name, job in jobs.items()}


def _manifest(folder: Path) -> dict[str, tuple[str, int]]:
    try:
        return json.loads((folder / _MANIFEST).read_bytes())
    except (OSError, ValueError):
        return {}


def _intact(folder: Path) -> dict[str, str]:
    """Give the keys of a folder's files, but for those that someone has deleted or changed."""
    return {
        name: key
        for name, (key, size) in _manifest(folder).items()
        if (folder / name).is_file() and (folder / name).stat().st_size == size
    }


def _reuse(root: Path, wanted: dict[str, str], draft: Path) -> list[str]:
    """Link into the draft what other folders already hold, and name what is left to render."""
    left = dict(wanted)
    for folder in [root / "latest", *sorted(root.glob("run-*"), reverse=True)[:10]]:
        by_key = {key: folder / name for name, key in _intact(folder).items()}
        for name in [name for name, key in left.items() if key in by_key]:
            source = by_key[left.pop(name)]
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(source, draft / name)
            except OSError:
                shutil.copyfile(source, draft / name)
    return list(left)


def _render(jobs: Sequence[RenderJob], tasks: TaskRunner) -> None:
    if jobs:
        installation.require_unchanged()
        log.info("rendering %s", ", ".join("/".join(job.target.parts[-2:]) for job in jobs))
        # The spreadsheet is among the longest, and the last studies' reports are the shortest.
        # In this order no worker is left busy alone for long at the end.
        places = {"tables": 0, "summary": len(jobs) / 2 - 0.5}
        numbered = sorted(enumerate(jobs, 1), key=lambda pair: places.get(pair[1].name, pair[0]))
        jobs = [job for _, job in numbered]
        cpu_seconds = _CPU_SECONDS_PER_FILE * len(jobs)
        tasks.map_here(_render_file, jobs, label="reports", cpu_seconds=cpu_seconds)


def _render_file(job: RenderJob) -> None:
    from portcal.report import rendering  # a quiet run must not import the libraries that render

    rendering.render(job)


def _install(draft: Path, folder: Path, keys: dict[str, str]) -> None:
    made = [path for path in draft.rglob("*") if path.is_file()]
    for path in made:
        flush(path)
    if folder.exists():
        for path in made:
            target = folder / path.relative_to(draft)
            target.parent.mkdir(exist_ok=True)
            path.replace(target)
    else:
        draft.rename(folder)
    manifest = {name: (key, (folder / name).stat().st_size) for name, key in keys.items()}
    with replacing(folder / _MANIFEST) as path:
        path.write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _point_latest_at(folder: Path) -> None:
    latest = folder.with_name("latest")
    if latest.is_symlink() and latest.readlink() == Path(folder.name):
        return
    if latest.is_dir() and not latest.is_symlink():  # a backup tool made a copy of the link
        shutil.rmtree(latest)
    with replacing(latest) as link:
        link.symlink_to(folder.name, target_is_directory=True)
