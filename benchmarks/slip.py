"""Circles a second against pyslope and xslope, and the slip study against B and itself.

All programs get the same circles on one three-layer slope, at 50 slices, in CPU time on one core.
The peers are called below their searches and checks of input, with their own tolerances, which
are looser than portcal's. portcal's time includes building the ground, and it cuts about six more
slices, at the changes of material.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyslope
from threadpoolctl import threadpool_limits

from benchmarks import measure
from benchmarks.measure import cpu_seconds, show
from benchmarks.slip_peer import xslope_factor, xslope_model
from portcal.numerics.slip import Circle, Section, safety_factors, section_from_mapping
from portcal.numerics.slip.ground import build_ground

SLICES = 50
CIRCLES, PYSLOPE_CIRCLES, XSLOPE_CIRCLES = 20_000, 400, 10
ROUNDS = 7
HEIGHT_M, RUN_M = 10.0, 20.0
# Unit weight, φ, c, and the depth of the bottom below the crest.
SOILS = ((18.0, 30.0, 5.0, 4.0), (19.0, 25.0, 12.0, 9.0), (20.0, 20.0, 25.0, 30.0))


def both_slopes() -> tuple[Any, Section]:
    theirs = pyslope.Slope(height=HEIGHT_M, angle=None, length=RUN_M)
    theirs.set_materials(*(pyslope.Material(*soil) for soil in SOILS))
    theirs.update_analysis_options(slices=SLICES)
    crest, toe = theirs.get_top_coordinates(), theirs.get_bottom_coordinates()
    width = toe[0] + crest[0]
    layers = [
        {
            "role": "native_sand",
            "bottom": [[0, crest[1] - depth], [width, crest[1] - depth]],
            "wet_weight": weight,
            "phi": phi,
            "c0": cohesion,
        }
        for weight, phi, cohesion, depth in SOILS
    ]
    surface = [[0, crest[1]], crest, toe, [width, toe[1]]]
    return theirs, section_from_mapping({"surface": surface, "layer": layers})


def trial_circles(section: Section) -> list[Circle]:
    """Circles that all pass under the toe and stay inside the model."""
    generator, (toe_x, toe_y) = np.random.default_rng(3), section.surface[2]
    x = toe_x - generator.uniform(2, 10, CIRCLES)
    y = toe_y + generator.uniform(14, 26, CIRCLES)
    radius = np.hypot(x - toe_x, y - toe_y) + generator.uniform(0.1, 4, CIRCLES)
    return [Circle(*row, "right") for row in np.column_stack([x, y, radius]).tolist()]


def speed_ratio(method: str, peer: Callable[[Circle], float], count: int, most_gap: float) -> float:
    """Circles a second against a peer's on the first `count`, once the two are seen to agree."""
    section = both_slopes()[1]
    circles = trial_circles(section)

    def theirs() -> list[float]:
        return [peer(circle) for circle in circles[:count]]

    def ours() -> Any:
        build_ground.cache_clear()
        return safety_factors(section, circles, method, divisions=SLICES)

    found = ours()
    gap = np.abs(found[:count] / np.array(theirs()) - 1).max()
    if not (np.isfinite(found).all() and gap < most_gap):
        raise RuntimeError(f"the two programs do not solve the same problem: gap {gap:.4f}")
    # The two take turns, so that a drift in the machine's speed falls on both.
    ratios = [cpu_seconds(theirs) / cpu_seconds(ours) for _ in range(ROUNDS)]
    return float(np.median(ratios)) * CIRCLES / count


def against_peers() -> None:
    slope, section = both_slopes()

    def by_pyslope(name: str) -> Callable[[Circle], float]:
        one_circle = getattr(slope, f"_analyse_circular_failure_{name}")
        return lambda circle: one_circle(circle.centre_x, circle.centre_y, circle.radius)

    for method, name, target in (("fellenius", "ordinary", 40), ("bishop", "bishop", 80)):
        ratio = speed_ratio(method, by_pyslope(name), PYSLOPE_CIRCLES, 0.02)
        show(f"Slip circles a second, {name} method", ratio, "× pyslope", at_least=target)
    by_xslope = partial(xslope_factor, xslope_model(section), method="spencer", slices=SLICES)
    ratio = speed_ratio("spencer", by_xslope, XSLOPE_CIRCLES, 0.001)
    show("Slip circles a second, Spencer's method", ratio, "× xslope", at_least=100)


def whole_study() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(measure.portcal, Path(folder) / "workspace", "run", "--study", "slip")
        run("--no-report", "--set", "slip.samples=1000")  # creates the workspace
        forced = partial(run, "--force", "--no-report", "--workers")
        pairs = [(forced("1"), forced("2")) for _ in range(3)]
    pairs.sort(key=lambda pair: pair[0].wall_seconds / pair[1].wall_seconds)
    one, two = pairs[len(pairs) // 2]
    print("Two workers against one:", *(f"{a.wall_seconds / b.wall_seconds:.2f}" for a, b in pairs))
    baseline = measure.sampling_seconds()
    show("Slip study with its comparison, one worker", one.cpu_seconds / baseline, "B", at_most=1)
    show("Slip study with its comparison, two workers", two.cpu_seconds / baseline, "B", at_most=1)
    speed_up = one.wall_seconds / two.wall_seconds
    show("Slip study, two workers against one", speed_up, "× as fast", at_least=1.5)
    show("Slip study, largest process", max(one.peak_gb, two.peak_gb), "GB", at_most=1)


def main() -> None:
    with threadpool_limits(1):
        against_peers()
    whole_study()


if __name__ == "__main__":
    main()
