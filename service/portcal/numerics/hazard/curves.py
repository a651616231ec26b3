"""Hazard curves, the accelerations of return periods, and each source's share in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.area import AreaCells, area_rate_function
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.ground_motion import DEFAULT_MOTION, GroundMotion

SOURCE_KINDS = ("area", "active_fault", "plate_boundary")
CURVE_RANGE_GAL = (1.0, 10_000.0)

_FAULT_KINDS = {
    "crustal": "active_fault",
    "plate_boundary": "plate_boundary",
    "intraslab": "plate_boundary",
}
_POINTS_PER_DECADE = 20
# Bounds the memory of the table by source, site and acceleration.
_SITES_AT_ONCE = 200


class BeyondCurveError(ValueError):
    """A return period is so long that its acceleration lies above the end of a site's curve."""

    def __init__(self, return_period_years: float, site: int, longest_years: float) -> None:
        super().__init__(
            f"{return_period_years:g} years is beyond the curve of site {site}, "
            f"which ends at {longest_years:.3g} years"
        )
        self.return_period_years = return_period_years
        self.site = site
        self.longest_years = longest_years


@dataclass(frozen=True, eq=False)
class Hazard:
    """The hazard of some sites, which run along the first axis of every array.

    Attributes:
        rates: Exceedances a year by kind of source and by acceleration of the curve.
        levels_gal: By return period. NaN where even the curve's least acceleration is rarer.
        shares: Of the rate at each level, by return period and kind of source.
        leading_fault: By return period, the fault with the largest share, or -1 if none has any.
        leading_share: That fault's share.
    """

    rates: Floats
    levels_gal: Floats
    shares: Floats
    leading_fault: Integers
    leading_share: Floats

    @property
    def annual_exceedance(self) -> Floats:
        """The chance in a year of exceeding each acceleration of the curve."""
        return -np.expm1(-self.rates.sum(axis=1))


def curve_accelerations_gal() -> Floats:
    """Give the accelerations at which every curve is computed."""
    low, high = np.log10(CURVE_RANGE_GAL)
    return np.logspace(low, high, round((high - low) * _POINTS_PER_DECADE) + 1)


def source_kind(fault: Fault) -> str:
    """Class a fault as Kitahara and others do. A fault in a slab belongs to its plate boundary."""
    return chosen("tectonics", fault.tectonics, _FAULT_KINDS)


def site_hazard(
    cells: AreaCells,
    faults: Sequence[Fault],
    lat: Floats,
    lon: Floats,
    return_periods_years: Sequence[float],
    motion: GroundMotion = DEFAULT_MOTION,
) -> Hazard:
    """Combine independent sources at each site. No site's result depends on another site.

    Raises:
        BeyondCurveError: If a return period is longer than some site's curve reaches.
    """
    periods = np.array(return_periods_years, dtype=np.float64)
    if not (periods > 1).all():
        raise ValueError(f"return periods must be above one year, not {periods.min():g}")
    accelerations = curve_accelerations_gal()
    area_rates = area_rate_function(cells, accelerations, motion)
    source_kinds = np.array(["area", *map(source_kind, faults)])
    membership = (source_kinds == np.array(SOURCE_KINDS)[:, None]).astype(np.float64)

    blocks = []
    for first in range(0, max(len(lat), 1), _SITES_AT_ONCE):
        sites = unit_vectors(*(axis[first : first + _SITES_AT_ONCE] for axis in (lat, lon)))
        rates = np.empty((sites.shape[1], 1 + len(faults), len(accelerations)))
        rates[:, 0] = area_rates(sites)
        for place, fault in enumerate(faults, start=1):
            rates[:, place] = fault.exceedance_rates(sites, accelerations, motion)
        position = _positions(rates.sum(axis=1), periods, first)
        levels = accelerations[0] * 10 ** (position / _POINTS_PER_DECADE)
        shares = _shares(rates, position)
        of_faults = np.where(source_kinds == "area", 0.0, np.nan_to_num(shares))
        leading = of_faults.argmax(axis=2) - 1
        leading_share = np.where(leading < 0, np.nan, of_faults.max(axis=2))
        blocks.append((membership @ rates, levels, shares @ membership.T, leading, leading_share))
    return Hazard(*(np.concatenate(parts) for parts in zip(*blocks, strict=True)))


def _positions(total: Floats, periods: Floats, first_site: int) -> Floats:
    """Find where curves pass each return period, in fractional steps: straight in log-log."""
    wanted = -np.log1p(-1 / periods)
    beyond = np.argwhere(total[:, -1:] >= wanted)
    if len(beyond):
        site, period = beyond[total[beyond[:, 0], -1].argmax()]
        longest_years = -1 / np.expm1(-total[site, -1])
        raise BeyondCurveError(periods[period], first_site + int(site), longest_years)
    step = (total[:, None, :] >= wanted[:, None]).sum(axis=2) - 1
    site, period = np.nonzero(step >= 0)
    step = step[site, period]
    upper, lower = total[site, step], np.maximum(total[site, step + 1], np.finfo(np.float64).tiny)
    position = np.full((len(total), len(periods)), np.nan)
    position[site, period] = step + np.log(upper / wanted[period]) / np.log(upper / lower)
    return position


def _shares(rates: Floats, position: Floats) -> Floats:
    """Give each source's share of the rate, by site, return period and source."""
    site, period = np.nonzero(np.isfinite(position))
    step = np.minimum(position[site, period].astype(np.int64), rates.shape[2] - 2)
    onward = (position[site, period] - step)[:, None]
    at_level = rates[site, :, step] ** (1 - onward) * rates[site, :, step + 1] ** onward
    shares = np.full((*position.shape, rates.shape[1]), np.nan)
    shares[site, period] = at_level / at_level.sum(axis=1, keepdims=True)
    return shares
