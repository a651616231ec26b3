"""The figure of the seismic study in one port's sheet."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from portcal.numerics import extremes
from portcal.numerics.arrays import Floats
from portcal.numerics.load_factors import seismic_coefficient
from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, column
from portcal.report.tables import Row
from portcal.wording import Wording

_MARKED_PERIODS_YEARS = (10, 50, 200)


def plotted_peaks(fit: Row, peaks: Sequence[Row]) -> tuple[Floats, Floats]:
    """Give the reduced variates and the seismic coefficients to which the law was fitted."""
    law = next(law for law in extremes.CANDIDATES if law.name == fit["candidate"])
    positions = extremes.plotting_positions(len(peaks), law, fit["plotting"])
    coefficients = seismic_coefficient(column(peaks, "acceleration_gal"), fit["coefficient"])
    return extremes.reduced_variate(positions, law.family, law.shape), coefficients


def probability_paper(
    words: Wording, fit: Row, peaks: Sequence[Row], of_1991: Sequence[Row]
) -> Figure:
    """Plot the peaks and their law. The 1991 law is of another record, so it goes by period."""
    law = next(law for law in extremes.CANDIDATES if law.name == fit["candidate"])
    years_per_peak = fit["record_years"] / fit["peaks"]

    def at_periods(years: Floats) -> Floats:
        chance = np.where(years > years_per_peak, 1 - years_per_peak / years, np.nan)
        return extremes.reduced_variate(chance, law.family, law.shape)

    figure = canvas.blank(78, 72)
    axes = figure.subplots()
    variates, coefficients = plotted_peaks(fit, peaks)
    periods = np.array([t for t in _MARKED_PERIODS_YEARS if t > years_per_peak], dtype=float)
    ends = np.array([variates.min(), max([variates.max(), *at_periods(periods)])])
    names = {key: words(f"figure.probability_paper.{key}") for key in ("peaks", "now", "then")}
    axes.plot(variates, coefficients, "o", color=INK, mfc="white", mew=0.5, label=names["peaks"])
    axes.plot(ends, fit["location"] + fit["scale"] * ends, color=ACCENT, label=names["now"])
    if of_1991:
        places = at_periods(column(of_1991, "return_period_years"))
        axes.plot(places, column(of_1991, "value"), "--", color=INK, label=names["then"])
    top = axes.secondary_xaxis("top")
    top.set_xticks(at_periods(periods), [f"{years:g}" for years in periods])
    top.set_xlabel(words("column.return_period_years"))
    axes.set(xlabel=words("reduced_variate"), ylabel=words("seismic_coefficient"), ylim=(0, None))
    axes.grid(axis="y")
    figure.legend(loc="outside lower center", ncols=2, columnspacing=1, handlelength=1.6)
    return figure
