"""Figures of the seismic report."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from portcal.report import canvas, maps
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.tables import Row
from portcal.wording import Wording


def by_zone(words: Wording, rows: Sequence[Row]) -> dict[str, list[Row]]:
    """Group rows under the printed name of their zone, in the order of the zones."""
    groups: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: str(row["zone"])):
        name = words("zone_name", zone=canvas.literal(row["zone"] or "–"))
        groups.setdefault(name, []).append(row)
    return groups


def zone_marks() -> Iterator[dict[str, Any]]:
    """Give the style of each zone's points in turn, without end."""
    for marker, shade in zip(cycle(canvas.MARKERS), cycle([INK, "white", ACCENT, "white", MUTED])):
        yield {"marker": marker, "ls": "", "mfc": shade, "color": INK, "mew": 0.4}


def sites(words: Wording, rows: Sequence[Row]) -> Figure:
    """Map the sites by zone, beside their mean 50-year load."""
    figure = canvas.blank(98)
    zone_map, load_map = figure.subplots(1, 2, sharey=True)
    for axes in (zone_map, load_map):
        maps.draw_japan(axes)

    for (zone, members), mark in zip(by_zone(words, rows).items(), zone_marks(), strict=False):
        place = column(members, "lon"), column(members, "lat")
        zone_map.plot(*place, label=zone, markersize=3.2, **mark)
    zone_map.legend(loc="upper left")

    def area(load: ArrayLike) -> ArrayLike:
        return 900 * np.square(load)

    circles = {"facecolor": "none", "edgecolor": ACCENT, "linewidth": 0.5}
    load_map.scatter(
        column(rows, "lon"), column(rows, "lat"), area(column(rows, "50_mean")), **circles
    )
    for load in (0.05, 0.1, 0.2, 0.3):
        load_map.scatter([], [], area(load), label=f"{load:.2f}", **circles)
    load_map.legend(loc="upper left", title=words("figure.sites.load"), alignment="left")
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
