"""The figure of the hazard study in one port's sheet."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from portcal.numerics.hazard.curves import SOURCE_KINDS
from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, column
from portcal.report.tables import Row
from portcal.wording import Wording


def hazard_curve(words: Wording, points: Sequence[Row]) -> Figure:
    """Draw the site's curve, and that of each kind of source alone."""
    figure = canvas.blank(60, 150)
    axes = figure.subplots()
    gal, total = column(points, "acceleration_gal"), column(points, "annual_exceedance")
    axes.set(xscale="log", yscale="log", xlim=(10, 4000), ylim=(1e-4, 1))
    axes.plot(gal, total, color=INK, linewidth=1.4, label=words("figure.hazard_curve.total"))
    for kind, dash in zip(SOURCE_KINDS, canvas.DASHES[1:], strict=False):
        if (chance := -np.expm1(-column(points, f"{kind}_rate"))).any():
            axes.plot(gal, chance, color=ACCENT, linestyle=dash, label=words(f"column.{kind}"))
    axes.set_xticks([10, 30, 100, 300, 1000, 3000])
    axes.set_yticks(np.logspace(-4, 0, 5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter("{x:g}")
    axes.set(xlabel=words("column.surface_gal"), ylabel=words("figure.hazard_curve.chance"))
    axes.grid()
    figure.legend(loc="outside right center")
    return figure
