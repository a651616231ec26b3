"""Figures of the steel-frame report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.tables import Row
from portcal.wording import Wording

_READINGS = (("total", "s", ACCENT), ("seismic_only", "^", MUTED))


def ratios(words: Wording, printed: Sequence[Row], ours: Sequence[Row]) -> Figure:
    """Show γ/φ as printed and under both readings. The two tables have the same rows."""
    figure = canvas.blank(66)
    axes = figure.subplots()
    cities = list(dict.fromkeys(row["city"] for row in ours))
    x = np.array([cities.index(row["city"]) for row in ours], dtype=float)
    x += 0.24 * np.log2(column(ours, "return_period_years") / 50)

    label = words("column.published")
    of_paper = column(printed, "printed_factor_ratio")
    axes.plot(x - 0.05, of_paper, "o", color=INK, fillstyle="none", label=label)
    for shift, (reading, marker, colour) in zip((0, 0.05), _READINGS, strict=True):
        ratio = column(ours, f"{reading}_factor_ratio")
        axes.plot(x + shift, ratio, marker, color=colour, label=words(f"column.{reading}"))
        on_edge = np.array([row[f"{reading}_search"] == "on_edge" for row in ours])
        axes.plot(x[on_edge] + shift, ratio[on_edge], "x", color=INK, markersize=8, mew=0.6)

    axes.set(yscale="log", ylabel=words("column.factor_ratio"))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_yticks([1, 2, 5, 10, 20])
    axes.minorticks_off()
    axes.set_xticks(range(len(cities)), cities)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def indices(words: Wording, designs: Sequence[Row], target_beta: float) -> Figure:
    """Show the index of every frame, city by city."""
    figure = canvas.blank(58)
    axes = figure.subplots()
    cities = list(dict.fromkeys(row["city"] for row in designs))
    axes.axhline(target_beta, color=INK, linewidth=0.6)
    for shift, (reading, marker, colour) in zip((-0.2, 0.2), _READINGS, strict=True):
        rows = [row for row in designs if row["variability"] == reading]
        # Spread by height, so that equal indices do not hide one another.
        x = [cities.index(row["city"]) + shift + (row["height_m"] - 15) / 90 for row in rows]
        label = words(f"column.{reading}")
        axes.plot(x, column(rows, "beta"), marker, color=colour, markersize=2.5, label=label)
    axes.set_xticks(range(len(cities)), cities)
    axes.set_ylabel(words("figure.indices.beta"))
    figure.legend(loc="outside upper center", ncols=2, markerscale=1.6)
    return figure
