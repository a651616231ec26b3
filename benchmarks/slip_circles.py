"""How far the slip review's probability of any circle failing moves with twice the circles."""

import json
import tempfile

import numpy as np

from benchmarks.measure import show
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


def move_on_doubling(name: str, definition: str, strength: Strength, stored: list[float]) -> float:
    """The largest relative change of any case of a section, on the study's own samples."""
    section, settings = section_from_mapping(json.loads(definition)), SlipSettings()
    found = adjust(section, settings.target_fs, strength)
    frozen = with_strength(section, strength, found.multiplier), found.slip.circle
    surfaces = representative_surfaces(*frozen, CLAY_CASES, settings.clay_mean, doubled=True)
    draws = Draws(settings.samples, settings.seed, name)
    doubled = system_pf(*frozen, surfaces.circles, settings.clay_mean, draws).system
    return float(np.abs(doubled / stored - 1).max())


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(scratch)
        workspace.run("slip_review", report=False, workers=1)
        moves = [move_on_doubling(*row) for row in workspace.sql(SYSTEM).iter_rows()]
    show("largest move of system_pf with twice the circles", 100 * max(moves), "%", at_most=5)


if __name__ == "__main__":
    main()
