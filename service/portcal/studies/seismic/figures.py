"""Figures of the seismic report."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from portcal.report import canvas, maps
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.tables import Row
from portcal.wording import Wording


def sites(words: Wording, rows: Sequence[Row]) -> Figure:
    """Map the sites by zone, beside their mean 50-year load."""
    figure = canvas.blank(98)
    by_zone, by_load = figure.subplots(1, 2, sharey=True)
    for axes in (by_zone, by_load):
        maps.draw_japan(axes)

    shades = cycle([INK, "white", ACCENT, "white", MUTED])
    zones = sorted({row["zone"] for row in rows}, key=str)
    for zone, marker, shade in zip(zones, cycle(canvas.MARKERS), shades):
        members = [row for row in rows if row["zone"] == zone]
        name = words("zone_name", zone=canvas.literal(zone or "–"))
        style = {"markerfacecolor": shade, "color": INK, "markeredgewidth": 0.4, "markersize": 3.2}
        by_zone.plot(column(members, "lon"), column(members, "lat"), marker, label=name, **style)
    by_zone.legend(loc="upper left")

    def area(load: ArrayLike) -> ArrayLike:
        return 900 * np.square(load)

    circles = {"facecolor": "none", "edgecolor": ACCENT, "linewidth": 0.5}
    by_load.scatter(
        column(rows, "lon"), column(rows, "lat"), area(column(rows, "50_mean")), **circles
    )
    for load in (0.05, 0.1, 0.2, 0.3):
        by_load.scatter([], [], area(load), label=f"{load:.2f}", **circles)
    by_load.legend(loc="upper left", title=words("figure.sites.load"), alignment="left")
    return figure


def stages(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show each zone's figures in 1991, by our chain to 1981, and now."""
    figure = canvas.blank(62)
    zones = sorted({row["zone"] for row in rows})
    marks = [
        ("note", "o", "white", -0.2),
        ("baseline", "s", MUTED, 0),
        ("current", "D", ACCENT, 0.2),
    ]
    quantities = ("mean", "load_factor", "factored_load")
    for axes, quantity in zip(figure.subplots(1, 3), quantities, strict=True):
        for stage, marker, shade, offset in marks:
            if members := [row for row in rows if row["stage"] == stage]:
                places = [zones.index(row["zone"]) + offset for row in members]
                style = {"markerfacecolor": shade, "color": INK, "markeredgewidth": 0.5}
                name = words(f"value.stage.{stage}")
                axes.plot(places, column(members, quantity), marker, label=name, **style)
        axes.set_xticks(range(len(zones)), map(canvas.literal, zones))
        axes.set(title=words(f"value.quantity.{quantity}"), xlabel=words("column.zone"))
        axes.set_ylim(bottom=1 if quantity == "load_factor" else 0, top=1.04 * axes.get_ylim()[1])
        axes.grid(axis="y")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
