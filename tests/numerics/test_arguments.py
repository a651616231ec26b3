"""The public numerics take plain lists, and refuse what they could only misread."""

import numpy as np
import pytest

from portcal.numerics import extremes, slip
from portcal.numerics.attenuation import acceleration_gal
from portcal.numerics.declustering import mainshocks
from portcal.numerics.likelihood import LikelihoodFit
from portcal.numerics.load_factors import design_coefficient, load_factor, seismic_coefficient
from portcal.numerics.peaks import storm_peaks
from tests.numerics.slip.sections import printed

PEAKS = [212, 171, 150, 118, 104, 96, 88, 79, 73, 70]


def section():
    return slip.section_from_mapping(printed("K"))


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: seismic_coefficient(300, "Mean"), "one of mean, noda, not 'Mean'"),
        (lambda: load_factor(-0.3, 1), "negative"),
        (lambda: storm_peaks(np.arange(3).astype("M8[h]"), [1, 5], 4), "3 times but 2"),
        (lambda: design_coefficient(4, 1, 1.0), "code_region must be one of 1, 2, 3, not 4"),
        (lambda: design_coefficient(1, 0, 1.0), "ground_class"),
        (lambda: design_coefficient(1, 1, -1.0), "importance must be above zero"),
        (lambda: acceleration_gal(7, 40, 15, "port_smac", "disk"), "one of disc, point"),
        (lambda: acceleration_gal(7, 40, 15, "smac", "disc"), "relation"),
        (lambda: mainshocks([0, 1], [35, 35], [139, 139], [7, np.nan]), "finite"),
        (lambda: mainshocks([0, 1], [35, 35, 35], [139, 139], [7, 6]), "every event"),
        (lambda: extremes.fit(PEAKS, "Gringorten"), "plotting"),
        (lambda: extremes.fit(PEAKS, candidates=[]), "one candidate or more"),
        (lambda: LikelihoodFit("weibull", 1, 1, 0, 0), "one of gumbel, gev, pareto"),
        (lambda: extremes.fit(PEAKS[:2]), "three peaks or more, not 2"),
        (lambda: extremes.lifetime_maximum(extremes.fit(PEAKS), 0, 50), "peaks_per_year"),
        (lambda: extremes.lifetime_maximum(extremes.fit(PEAKS), 1, -50), "life_years"),
        (lambda: extremes.return_value(extremes.fit(PEAKS), -1, -50), "peaks_per_year"),
        (lambda: slip.safety_factors(section(), [slip.Circle(-8, 5, 17, "Left")]), "toward"),
        (lambda: slip.critical_circle(section(), "Bishop"), "method"),
        (lambda: slip.check_design(section(), smallest_m=0), "smallest_m"),
    ],
)
def test_a_mistyped_or_impossible_argument_is_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


def test_lists_serve_as_arrays():
    gal = acceleration_gal([7, 7], [40, 40], [15, 15], "port_smac", "disc")
    assert gal == pytest.approx([263.49, 263.49], abs=0.01)
    assert mainshocks([1, 0], [35, 35], [139, 139], [6, 7]).tolist() == [False, True]
