"""The largest bedrock motion of a lifetime, against closed forms."""

import numpy as np
import pytest

from portcal.numerics.attenuation import RELATIONS
from portcal.numerics.attenuation.relation import Predictors
from portcal.numerics.hazard import lifetime
from portcal.numerics.hazard.faults import Fault, Rupture
from portcal.numerics.hazard.geometry import PointCloud
from portcal.numerics.hazard.occurrence import Renewal
from portcal.numerics.hazard.seismicity import area_cells

PER_GAL = 0.6 / 980


def test_an_exponential_rate_gives_gumbels_law():
    rates = 2 * np.exp(-lifetime.accelerations_gal()[None] / 40)
    mean_gal = 40 * (np.log(2 * 50) + np.euler_gamma)
    mean, cov = lifetime.lifetime_maximum(rates, 50, "mean")
    assert mean == pytest.approx([PER_GAL * mean_gal], rel=1e-3)
    assert cov == pytest.approx([40 * np.pi / 6**0.5 / mean_gal], rel=3e-3)
    expected = PER_GAL * 40 * np.log(2 * 75)
    assert lifetime.return_value(rates, 75, "mean") == pytest.approx([expected], rel=2e-3)


@pytest.mark.parametrize("name", RELATIONS)
def test_one_fault_counts_at_its_mean_interval_with_its_magnitude_saturated(name):
    point = PointCloud(np.zeros(1), np.zeros(1), np.array([40.0]), 25)
    just_broken = Fault("plate_boundary", Renewal(100, 0), (Rupture(point, 9, 9),))
    motion, lat = lifetime.BedrockMotion(RELATIONS[name], 7.8), np.array([0.0, 30])
    rates = lifetime.long_run_rates(area_cells([]), [just_broken], lat, np.zeros(2), motion)

    at = Predictors(np.array(7.8), np.array(40.0), np.array(25.0), "plate_boundary")
    coefficient, chance = PER_GAL * 10 ** RELATIONS[name].log10_gal(at), -np.expm1(-0.5)
    mean, cov = lifetime.lifetime_maximum(rates, 50, "mean")
    assert mean == pytest.approx([chance * coefficient, np.nan], rel=5e-3, nan_ok=True)
    assert cov[0] == pytest.approx((1 / chance - 1) ** 0.5, rel=2e-3)
    assert lifetime.return_value(rates, 200, "mean")[0] == pytest.approx(coefficient, rel=0.01)
    assert np.isnan(lifetime.return_value(rates, 50, "mean")).all()
