"""What a what-if costs in time and in space."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import import_seconds, portcal, show

SOURCES = ("nankai", "sagami", "tohoku", "tokachi", "nemuro")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch, "workspace")
        store = workspace / "results.duckdb"
        portcal(workspace, "run", "--study", "seismic_decisions", "--no-report")
        before = store.stat().st_size

        what_if = ("run", "--study", "seismic", "--no-report", "--event")
        took = statistics.median(
            portcal(workspace, *what_if, source).wall_seconds / import_seconds(1)
            for source in SOURCES
        )
        show("seismic what-if with its review and decisions, no reports", took, "U", at_most=12)

        show("store with one real run", before / 1e6, "MB")
        show(f"  with {len(SOURCES)} what-ifs", store.stat().st_size / 1e6, "MB")
        portcal(workspace, "discard", *SOURCES)
        show("  after discarding them", store.stat().st_size / 1e6, "MB", at_most=before / 1e6)


if __name__ == "__main__":
    main()
