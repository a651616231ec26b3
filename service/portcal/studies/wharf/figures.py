"""Figures of the wharf report."""

import math
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, PALE, column
from portcal.report.tables import Row
from portcal.wording import Wording


def sections(words: Wording, cases: Sequence[Row], piles: Sequence[Row]) -> Figure:
    """Draw each wharf to scale, three to a row."""
    across = min(len(cases), 3)
    down = math.ceil(len(cases) / across)
    figure = canvas.blank(62 * down, width_mm=max(90, 56 * across))
    for number, case in enumerate(cases, start=1):
        axes = figure.add_subplot(down, across, number)
        _draw_section(axes, case, [pile for pile in piles if pile["case_id"] == case["case_id"]])
        name = case["case_id"] if len(case["case_id"]) <= 18 else f"{case['case_id'][:17]}…"
        axes.set_title(words("figure.sections.case", case=canvas.literal(name)))
        axes.set(xlabel=words("column.position_m"), ylabel=words("figure.sections.level"))
    return figure


def _draw_section(axes: Axes, case: Row, piles: Sequence[Row]) -> None:
    width, deck, seabed = case["width_m"], case["deck_level_m"], case["seabed_level_m"]
    bottom = column(piles, "tip_level_m").min() - 3
    axes.fill_between([-6, width + 4], bottom, seabed, color=PALE, linewidth=0)
    # The model needs the slope only as far as the last pile.
    x, slope = [0, *column(piles, "position_m")], [seabed, *column(piles, "ground_level_m")]
    axes.fill_between(x, seabed, slope, facecolor="white", edgecolor=MUTED, hatch="//", lw=0.5)
    for pile in piles:
        thickness = 2.6 if pile["pile"] == case["governing_pile"] else 1
        ends = [pile["position_m"]] * 2, [pile["tip_level_m"], deck]
        axes.plot(*ends, color=ACCENT, linewidth=thickness, solid_capstyle="butt")
    axes.plot([0, width], [deck, deck], color=INK, linewidth=3, solid_capstyle="butt")
    axes.set(xlim=(-6, width + 4), ylim=(bottom, deck + 2), aspect="equal")


def sweeps(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show the fall in β against the load level, and β against the correlation."""
    figure = canvas.blank(60)
    by_load, by_correlation = figure.subplots(1, 2)
    legend = {}
    for (_, model), members in groupby(rows, itemgetter("case_id", "model")):
        sweep = list(members)
        series = model if sweep[0]["is_paper_case"] else "own"
        colour, dash, width = {
            "published_surface": (ACCENT, "-", 0.6),
            "frame": (MUTED, "--", 0.6),
            "own": (INK, ":", 1.6),
        }[series]

        own = [row for row in sweep if row["is_own_correlation"] and row["target_beta"]]
        independent = column(own, "beta_independent")
        fall = independent - column(own, "beta")
        (legend[series],) = by_load.plot(independent, fall, dash, color=colour, linewidth=width)
        level = [row for row in sweep if row["is_reference"]]
        rho, beta = column(level, "correlation"), column(level, "beta")
        by_correlation.plot(rho, beta, dash, color=colour, linewidth=width)

    by_load.set(xlabel=words("figure.sweeps.independent"), ylabel=words("figure.sweeps.fall"))
    by_correlation.set(xlim=(0, -1), xlabel=words("figure.sweeps.correlation"))
    by_correlation.set(ylabel=words("figure.sweeps.beta"))
    for axes in (by_load, by_correlation):
        axes.grid()
    names = [words(f"value.model.{series}") for series in legend]
    figure.legend(legend.values(), names, loc="outside upper center", ncols=3)
    return figure


def correlations(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show the soil column's estimates beside the paper's."""
    figure = canvas.blank(55)
    axes = figure.subplots()
    x, median = np.arange(len(rows)), column(rows, "median")
    spread = [median - column(rows, "strongest"), column(rows, "weakest") - median]
    ours, printed = words("figure.correlations.ours"), words("column.published")
    axes.errorbar(x + 0.1, median, spread, fmt="s", linewidth=0.7, capsize=2, label=ours)
    axes.plot(x - 0.1, column(rows, "printed"), "o", color=INK, fillstyle="none", label=printed)
    axes.set_xticks(x, [row["case_id"] for row in rows])
    axes.set(xlabel=words("column.case_id"), ylabel=words("figure.sweeps.correlation"))
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
