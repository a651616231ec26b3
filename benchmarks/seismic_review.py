"""The seismic review's resampled fits against a loop of scipy fits."""

from collections.abc import Callable

import numpy as np
import scipy.stats

from benchmarks import measure
from benchmarks import simulated_catalogues as simulated
from portcal.numerics import extremes, resampling
from portcal.numerics.arrays import Floats
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_review import chain, intervals

SETTINGS = simulated.SETTINGS
LOOPED_RESAMPLES = 20


def batched_fits(zone: chain.Zone, record: Window, resamples: int) -> Floats:
    """Give the scale of the best law as ports × replicates, the way that the review does."""
    counts = resampling.bootstrap_years(record.record_years, resamples, chain.SEED)
    blocks = chain.replicate_peaks(zone, record, chain.year_indices(record), counts, SETTINGS)
    return np.concatenate([extremes.fit(gal).scale for gal, _ in blocks])


def looped_fits(zone: chain.Zone, record: Window, resamples: int) -> Floats:
    """Give the same by one `scipy.stats.linregress` for each port, replicate and candidate."""
    counts = resampling.bootstrap_years(record.record_years, resamples, chain.SEED)
    repeats = counts[:, chain.year_indices(record)]
    gal = record.accelerations_gal(
        zone.ports["lat"].to_numpy(), zone.ports["lon"].to_numpy(), SETTINGS
    )
    positions = np.arange(1, SETTINGS.peaks + 1) / (SETTINGS.peaks + 1)
    variates = [
        scipy.stats.gumbel_r.ppf(positions),
        *(scipy.stats.weibull_min.ppf(positions, law.shape) for law in extremes.CANDIDATES[1:]),
    ]

    def scale(values: Floats) -> float:
        peaks = np.sort(values)[-SETTINGS.peaks :]
        fits = (scipy.stats.linregress(variate, peaks) for variate in variates)
        return max(fits, key=lambda fit: fit.rvalue).slope

    return np.array([[scale(np.repeat(port, times)) for times in repeats] for port in gal])


def cpu_seconds_per_fit(fits: Callable[[chain.Zone, Window, int], Floats], resamples: int) -> float:
    record, zone = simulated.catalogue(np.random.default_rng(0)), simulated.zones()[0]
    scales, seconds = measure.cpu_timed(lambda: fits(zone, record, resamples))
    return seconds / scales.size


def main() -> None:
    looped = cpu_seconds_per_fit(looped_fits, LOOPED_RESAMPLES)
    batched = cpu_seconds_per_fit(batched_fits, intervals.RESAMPLES)
    measure.show("resampled fits against a scipy loop", looped / batched, "× as fast", at_least=50)


if __name__ == "__main__":
    main()
