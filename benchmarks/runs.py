"""Whole runs as a user meets them, and a small query: `python -m benchmarks.runs`."""

import shutil
import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.measure import Cost, import_seconds, in_imports, portcal, show

QUERY = "FROM zone_load_factors WHERE life_years = 50 AND beta = 1"
MADE_UP_EARTHQUAKE = "time,latitude,longitude,depth,magnitude\n2025-12-01 09:00,35.5,139.8,20,7.4\n"


def _in_units(measure: Callable[[], Cost]) -> tuple[float, Cost]:
    """Give a long command's time in the U of just before and after it, as the machine drifts."""
    before, cost, after = import_seconds(3), measure(), import_seconds(3)
    return cost.wall_seconds / statistics.mean([before, after]), cost


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch, "workspace")
        units, first = _in_units(lambda: portcal(workspace, "run"))
        show("U, importing the libraries", first.wall_seconds / units, "s")
        show("first run of every study, with English reports", first.wall_seconds, "s")
        show("  the same", units, "U", at_most=70)
        show("  its largest process", first.peak_gb, "GB", at_most=2)

        quiet = in_imports(lambda: portcal(workspace, "run"))
        show("run with nothing to do", quiet, "U", at_most=1.5)
        query = in_imports(lambda: portcal(workspace, "sql", QUERY))
        show("small sql query", query, "U", at_most=1)

        (file := Path(scratch, "earthquake.csv")).write_text(MADE_UP_EARTHQUAKE)
        copies = [shutil.copytree(workspace, f"{workspace}{n}", symlinks=True) for n in range(3)]
        times = sorted(_in_units(partial(portcal, copy, "ingest", file))[0] for copy in copies)
        show("one new earthquake, to finished reports, median of three", times[1], "U", at_most=24)
        files = sorted(Path(copies[0], "reports", "latest", "en").iterdir())
        print(f"  from {times[0]:.1f} to {times[-1]:.1f} U")
        print("  reused:", ", ".join(path.name for path in files if path.stat().st_nlink > 1))


if __name__ == "__main__":
    main()
