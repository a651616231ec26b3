"""The CPU time of both reviews, against B."""

import tempfile
from pathlib import Path

from benchmarks.measure import portcal, sampling_seconds, show


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch, "workspace")
        portcal(workspace, "run", "--no-report", "--study", "seismic", "--study", "slip")
        # Whole commands, so starting the workers and storing the results count too.
        costs = {
            study: portcal(workspace, "run", "--no-report", "--study", study).cpu_seconds
            for study in ("seismic_review", "slip_review")
        }
        baseline = sampling_seconds()
        for study, cpu_seconds in costs.items():
            show(f"{study}, CPU time", cpu_seconds / baseline, "B")
        show("both reviews", sum(costs.values()) / baseline, "B", at_most=1)


if __name__ == "__main__":
    main()
