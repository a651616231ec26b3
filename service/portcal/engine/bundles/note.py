"""The note that tells an auditor what a bundle is, in English and Japanese."""

from collections.abc import Iterator

from portcal import wording
from portcal.engine.bundles.manifest import Manifest
from portcal.settings import LANGUAGES

MEMBER = "README.txt"


def text(manifest: Manifest) -> str:
    paragraphs = (part for language in LANGUAGES for part in _paragraphs(manifest, language))
    return "\n\n".join(paragraphs) + "\n"


def gaps(manifest: Manifest, language: str) -> list[str]:
    """Say what the bundle lacks, or holds otherwise than the run had it."""
    words, found = wording.load(language, "bundle"), []
    for code, names in {
        "lost": [ingest.file_name for ingest in manifest.ingests if ingest.member is None],
        "masked": [ingest.file_name for ingest in manifest.ingests if ingest.is_masked],
        "replaced": [ingest.file_name for ingest in manifest.ingests if ingest.is_replaced],
    }.items():
        if names:
            found.append(words(f"gap.{code}", files=", ".join(names)))
    for state in manifest.states:
        if state.run_id != manifest.run_id:
            stale = (
                result.study for result in manifest.results if result.inputs_of == state.run_id
            )
            found.append(words("gap.stale", studies=", ".join(stale), run=state.run_id))
    return found


def _paragraphs(manifest: Manifest, language: str) -> Iterator[str]:
    words, state = wording.load(language, "bundle"), manifest.own_state
    versions = sorted({result.versions["portcal"] for result in manifest.results})
    run = f"{manifest.run_id} ({manifest.name})" if manifest.name else manifest.run_id
    yield words("heading", run=run, time=f"{state.started_at:%Y-%m-%d %H:%M}")
    if manifest.is_scenario:
        yield words("is_scenario")
    yield words("checksum", checksum=state.checksum)
    if earlier := [
        words("of_run", run=number, checksum=checksum)
        for number, checksum in manifest.printed_checksums.items()
        if checksum != state.checksum
    ]:
        yield "\n".join([words("earlier"), *earlier])
    yield words("how", versions=", ".join(versions))
    yield words("members")
    yield from gaps(manifest, language)
    yield words("trust")
