"""Both reviews against B, and the doubling of circles: `python -m benchmarks.reviews`."""

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import portcal, sampling_seconds, show
from portcal import Workspace
from portcal.numerics.slip import section_from_mapping
from portcal.numerics.slip.adjustment import Strength, adjust, with_strength
from portcal.numerics.slip.limit_states import CLAY_CASES
from portcal.numerics.slip.representative_surfaces import representative_surfaces
from portcal.numerics.slip.sampling import Draws
from portcal.numerics.slip.system import system_pf
from portcal.studies.slip.settings import SlipSettings

SYSTEM = """
SELECT section_id, definition, strength, list(system_pf ORDER BY clay_cv)
FROM slip_system_reliability
JOIN slip_adjustments USING (section_id, target_fs)
JOIN sections USING (section_id)
GROUP BY ALL
"""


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

        moves = [move_on_doubling(*row) for row in Workspace(workspace).sql(SYSTEM).iter_rows()]
        show("largest move of system_pf with twice the circles", 100 * max(moves), "%", at_most=5)


def move_on_doubling(name: str, definition: str, strength: Strength, stored: list[float]) -> float:
    """The largest relative change of any case of a section, on the study's own samples."""
    section, settings = section_from_mapping(json.loads(definition)), SlipSettings()
    found = adjust(section, 1.25, strength)
    frozen = with_strength(section, strength, found.multiplier), found.slip.circle
    surfaces = representative_surfaces(*frozen, CLAY_CASES, settings.clay_mean, doubled=True)
    draws = Draws(settings.samples, settings.seed, name)
    doubled = system_pf(*frozen, surfaces.circles, settings.clay_mean, draws).system
    return float(np.abs(doubled / stored - 1).max())


if __name__ == "__main__":
    main()
