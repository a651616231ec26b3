"""What a what-if costs in time and in space: `python -m benchmarks.what_ifs`."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Cost, command, portcal, show

SOURCES = ("nankai", "sagami", "tohoku", "tokachi", "nemuro")
# One thread, since the idle ones of a BLAS library would spin and swell U's CPU time.
IMPORTS = (
    "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; "
    "import duckdb, polars, numpy, scipy.special"
)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch, "workspace")
        store = workspace / "results.duckdb"
        portcal(workspace, "run", "--study", "seismic_decisions", "--no-report")
        before = store.stat().st_size

        turns: list[tuple[Cost, Cost]] = []
        for source in SOURCES:
            cost = portcal(workspace, "run", "--study", "seismic", "--event", source, "--no-report")
            turns.append((cost, command(sys.executable, "-c", IMPORTS)))
        wall = statistics.median(cost.wall_seconds / unit.wall_seconds for cost, unit in turns)
        cpu = statistics.median(cost.cpu_seconds / unit.cpu_seconds for cost, unit in turns)
        show("seismic what-if with its review and decisions, no reports", wall, "U", at_most=12)
        show("  the same in CPU time, which a busy machine disturbs less", cpu, "U", at_most=12)

        show("store with one real run", before / 1e6, "MB")
        show(f"  with {len(SOURCES)} what-ifs", store.stat().st_size / 1e6, "MB")
        portcal(workspace, "discard", *SOURCES)
        show("  after discarding them", store.stat().st_size / 1e6, "MB", at_most=before / 1e6)


if __name__ == "__main__":
    main()
