"""The chart of indicated against adopted values on the summary's first page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import INK, MUTED
from portcal.report.decisions import DecisionLine, change_percent
from portcal.wording import Wording

_MARKS = {"keep": ("o", "white"), "watch": ("s", "#e8a33d"), "revise": ("D", "#9c1c1c")}
_LEAST_REACH = 90  # per cent


def decision_chart(words: Wording, lines: Sequence[DecisionLine]) -> Figure:
    """Draw each indicated value and its interval as a percentage above or below the adopted one."""
    figure = canvas.blank(54, 100)
    axes = figure.add_subplot()
    quantities = list(dict.fromkeys(line.quantity for line in lines))
    ordered = sorted(lines, key=lambda line: quantities.index(line.quantity))
    places = np.arange(len(ordered)) + [0.8 * quantities.index(line.quantity) for line in ordered]
    # One very long interval must not flatten the others, so it ends in an arrow.
    reach = max([_LEAST_REACH, *(1.5 * change_percent(line.row) for line in lines)])
    for place, line in zip(places, ordered, strict=True):
        row = line.row
        values = np.array([row[f"indicated{end}"] for end in ("", "_low", "_high")], dtype=float)
        value, low, high = 100 * (values / row["adopted"] - 1)
        marker, colour = _MARKS[row["action"]]
        axes.plot([place, place], [low, np.minimum(high, reach)], color=MUTED, lw=1)
        if high > reach:
            axes.plot(place, reach, "^", color=MUTED, ms=3.5)
            axes.annotate(
                f"{high:.0f}", (place, reach), (3, -2), textcoords="offset points", size=6
            )
        axes.plot(place, value, marker, mfc=colour, mec=INK, mew=0.6, ms=4.5)
    for action, (marker, colour) in _MARKS.items():
        axes.plot(
            [], [], marker, mfc=colour, mec=INK, mew=0.6, label=words(f"value.action.{action}")
        )
    for quantity in quantities:
        middle = places[[line.quantity == quantity for line in ordered]].mean()
        axes.text(middle, 1.02, quantity, transform=axes.get_xaxis_transform(), ha="center", size=7)

    axes.set_ylim(top=min(axes.get_ylim()[1], 1.12 * reach))
    axes.axhline(0, color=INK, lw=0.6, zorder=0)
    ticks = (f"tick.{line.row['study']}.{line.row['subject']}" for line in ordered)
    labels = [
        words(tick) if tick in words else canvas.literal(line.row["subject"][:4])
        for tick, line in zip(ticks, ordered, strict=True)
    ]
    axes.set_xticks(places, labels)
    axes.tick_params(labelsize=7, length=2)
    axes.set_ylabel(words("figure.decision_chart.axis"), size=7.5)
    axes.legend(loc="upper left", fontsize=7, handletextpad=0, borderpad=0, labelspacing=0.2)
    return figure
