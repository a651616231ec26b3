"""Figures of the wind and wave report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from portcal.numerics.distributions import DISTRIBUTIONS, Family
from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.tables import Row
from portcal.wording import Wording

_PEAKS: dict[str, Any] = {
    "color": INK,
    "marker": "o",
    "mfc": "white",
    "mew": 0.5,
    "ms": 3,
    "ls": "",
}
_LINES: dict[str, dict[str, Any]] = {
    "best": {"color": ACCENT, "linestyle": "-"},
    "rival": {"color": INK, "linestyle": "--"},
    "likelihood": {"color": INK, "linestyle": ":"},
}
_MARKED_PERIODS_YEARS = (1, 2, 10, 50, 200)
_BARRED_PERIODS_YEARS = (10, 50, 200)
_LONGEST_NAME = 24


def probability_plots(
    words: Wording, stations: Sequence[Row], peaks: Sequence[Row], curves: Sequence[Row]
) -> Figure:
    """Plot each station's peaks on the probability paper of its best law, two stations abreast."""
    rows = (len(stations) + 1) // 2
    figure = canvas.blank(71 * rows - 5)
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.05)
    for number, station in enumerate(stations, start=1):
        axes = figure.add_subplot(rows, min(len(stations), 2), number)
        _plot(axes, words, station, _station_rows(station, peaks), _station_rows(station, curves))
    marks = {
        "peaks": Line2D([], [], **_PEAKS),
        **{role: Line2D([], [], **style) for role, style in _LINES.items()},
        "interval": Line2D([], [], color=MUTED, marker="|", markersize=9, mew=2, linestyle=""),
    }
    names = [words(f"figure.probability_plots.{name}") for name in marks]
    figure.legend(marks.values(), names, loc="outside lower center", ncols=5, columnspacing=1.2)
    return figure


def _station_rows(station: Row, rows: Sequence[Row]) -> list[Row]:
    key = (station["load"], station["site_id"])
    return [row for row in rows if (row["load"], row["site_id"]) == key]


def _plot(
    axes: Axes, words: Wording, station: Row, peaks: Sequence[Row], curves: Sequence[Row]
) -> None:
    best = [row for row in curves if row["role"] == "best"]
    barred = [row for row in best if row["return_period_years"] in _BARRED_PERIODS_YEARS]
    ends = column(barred, "value_low"), column(barred, "value_high")
    axes.vlines(column(barred, "reduced_variate"), *ends, color=MUTED, linewidth=2, alpha=0.7)
    axes.plot(column(peaks, "reduced_variate"), column(peaks, "value"), **_PEAKS)
    if is_logarithmic := DISTRIBUTIONS[Family[station["distribution"].upper()]].is_logarithmic:
        axes.set_yscale("log")
    for role, style in _LINES.items():
        line = [row for row in curves if row["role"] == role]
        # The best law's line alone sets the scale: another can stray far in the tails.
        axes.plot(column(line, "reduced_variate"), column(line, "value"), **style)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    if is_logarithmic:
        low, high = axes.get_ylim()
        # Even steps would crowd at the top of a long axis, and leave the peaks below with none.
        even, logarithmic = MaxNLocator(6, steps=[1, 2, 5, 10]), LogLocator(subs=(1, 2, 3, 5))
        ticks = np.asarray((logarithmic if high > 4 * low else even).tick_values(low, high))
        axes.set_yticks(ticks[(low <= ticks) & (ticks <= high)])
        axes.yaxis.set(major_formatter=ScalarFormatter(), minor_locator=NullLocator())

    marked = [row for row in best if row["return_period_years"] in _MARKED_PERIODS_YEARS]
    periods = axes.secondary_xaxis("top")
    labels = [f"{row['return_period_years']:g}" for row in marked]
    periods.set_xticks(column(marked, "reduced_variate"), labels)
    periods.set_xlabel(words("column.return_period_years"), fontsize=8)

    site = station["site"]
    site = site if len(site) <= _LONGEST_NAME else f"{site[: _LONGEST_NAME - 1]}…"
    law = words(f"value.distribution.{station['distribution']}")
    law += f", k = {station['shape']:.2f}" if station["shape"] else ""
    axes.text(0.03, 0.96, f"{canvas.literal(site)}\n{law}", transform=axes.transAxes, va="top")
    axes.set(xlabel=words("column.reduced_variate"), ylabel=words(f"value.axis.{station['load']}"))
    axes.grid(axis="y")
