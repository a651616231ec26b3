"""What the later years say about a zone, measured against shuffles of the record's years.

If nothing has changed, the early years are as good as any others, and the record's own split
ranks anywhere among random splits. That test is exact however heavy the tail of the loads.
"""

from dataclasses import dataclass

import numpy as np

from portcal.numerics import resampling
from portcal.numerics.arrays import Floats, Integers
from portcal.studies.seismic import published
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_review import chain

SHUFFLES = 1999


@dataclass(frozen=True)
class Evidence:
    """One quantity of one zone, over the record's own split (first) and its shuffles.

    Attributes:
        early_values: The quantity from the years counted as early.
        late_shares: The share of the ports' largest accelerations that the other years hold. Far
            more earthquakes bear on it than on a fit, so it shows a change of rate much sooner.
            None for the load factor, which measures scatter and hardly depends on the rate.
    """

    early_values: Floats
    late_shares: Floats | None

    @property
    def expected_baseline(self) -> float:
        """Give the value that a record as short as the early one has on average."""
        return float(np.nanmean(self.early_values[1:]))

    def chance(self, *, of_rise: bool) -> float:
        """Give the two-sided probability of so strong a rise, or fall, if nothing has changed."""
        rises = [-self.early_values, *([] if self.late_shares is None else [self.late_shares])]
        return min(1.0, 2 * resampling.chance(*(rise if of_rise else -rise for rise in rises)))

    @property
    def chance_of_share(self) -> float:
        """Give the same for the share alone, whichever way it has gone."""
        if self.late_shares is None:
            return 1.0
        return 2 * min(0.5, *(resampling.chance(sign * self.late_shares) for sign in (1, -1)))


def permutation_tests(
    zone: chain.Zone,
    record: Window,
    settings: SeismicSettings,
    shuffles: int = SHUFFLES,
    last_early_year: int = published.LAST_YEAR,
) -> dict[str, Evidence]:
    """Give the evidence on each quantity for which the shuffled records could be fitted."""
    early_years = last_early_year - record.first_year + 1
    early = resampling.permuted_years(record.record_years, early_years, shuffles, chain.SEED)
    (maximum,) = chain.replicate_maxima(zone, record, early, settings)
    peaks = _peaks_by_year(zone, record, settings)
    late_shares = (1 - early) @ peaks / peaks.sum()
    return {
        quantity: Evidence(values, None if quantity == "load_factor" else late_shares)
        for quantity, values in chain.loads(maximum, settings.target_beta).items()
        if resampling.is_usable(values)
    }


def _peaks_by_year(zone: chain.Zone, record: Window, settings: SeismicSettings) -> Integers:
    # Further down the ranking come small earthquakes, which the early catalogue misses.
    count = min(settings.peaks, published.PEAKS)
    _, causes = record.top_accelerations(*zone.places, count, settings)
    return np.bincount(chain.year_indices(record)[causes.ravel()], minlength=record.record_years)
