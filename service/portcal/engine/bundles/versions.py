"""How the software that reproduces a bundle differs from that which made its results."""

import platform

import duckdb

from portcal import __version__
from portcal.engine import planning
from portcal.engine.bundles import manifest
from portcal.engine.bundles.manifest import BundledResult, Manifest
from portcal.engine.bundles.recomputing import owner_of

_DIGESTS = ("source", "queries", "shipped files")


def behind_inputs(bundle: Manifest) -> list[str]:
    """Name the differences that bear on how any file is read, or on any study's inputs."""
    found = []
    if bundle.exported_by != __version__:
        found.append(f"portcal is {__version__}, and was {bundle.exported_by}")
    elif bundle.software != manifest.software_digest():
        found.append("the code that reads and selects the inputs has changed")
    if any(ingest.is_replaced for ingest in bundle.ingests):
        found.append("shipped data were replaced after the run")
    return found


def behind_result(bundle: Manifest, result: BundledResult) -> list[str]:
    """Name those that bear on a study, or on one upstream of it."""
    if (owner := owner_of(result.study)) is None:
        return [f"this portcal has no study {result.study}"]
    code = planning.code_parts(owner)
    now = {
        "portcal": __version__,
        "python": platform.python_version(),
        "duckdb": duckdb.__version__,
    }
    found = [
        f"{name} is {version}, and was {result.versions[name]}"
        for name, version in (now | code).items()
        if result.versions.get(name, version) != version
    ]
    if any(result.code.get(part) != code[part] for part in _DIGESTS):
        found.append(f"the code or the shipped tables of {owner.name} have changed")
    for other in bundle.results:
        if other.study in owner.upstream and result.study == owner.name:
            found += behind_result(bundle, other)
    return list(dict.fromkeys([*found, *behind_inputs(bundle)]))
