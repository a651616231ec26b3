"""Figures of the hazard report."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from portcal.numerics.hazard.curves import SOURCE_KINDS
from portcal.report import canvas, maps
from portcal.report.canvas import ACCENT, INK, MUTED, PALE, column
from portcal.report.tables import Row
from portcal.wording import Wording


def curves(
    words: Wording,
    cities: Sequence[Row],
    points: Sequence[Row],
    spread: Sequence[Row],
    by_kind: bool,
) -> Figure:
    """Draw each city's curve with the paper's three points, and the range of all the sites."""
    figure = canvas.blank(86)
    panels = figure.subplots(2, 3, sharex=True, sharey=True).ravel()
    for axes, city in zip(panels, cities, strict=False):
        own = [row for row in points if row["site_id"] == city["site_id"]]
        gal = column(own, "acceleration_gal")
        total = column(own, "annual_exceedance")
        axes.plot(gal, total, color=INK, linewidth=1.4, label=words("figure.curves.total"))
        for kind, dash in zip(SOURCE_KINDS if by_kind else (), canvas.DASHES[1:], strict=False):
            chance = -np.expm1(-column(own, f"{kind}_rate"))
            axes.plot(gal, chance, color=ACCENT, linestyle=dash, label=words(f"column.{kind}"))
        years = np.array([25, 50, 100])
        style = {"markerfacecolor": "white", "color": INK, "markeredgewidth": 0.6}
        printed = [city[f"paper_{period}"] for period in years]
        axes.plot(printed, 1 / years, "o", label=words("figure.curves.paper"), **style)
        axes.set_title(canvas.literal(city["site"] or city["site_id"]))

    gal = column(spread, "acceleration_gal")
    band = column(spread, "lowest"), column(spread, "highest")
    panels[-1].fill_between(gal, *band, facecolor=PALE, edgecolor=MUTED, linewidth=0.4)
    panels[-1].plot(gal, column(spread, "middle"), color=INK)
    panels[-1].set_title(words("figure.curves.all_sites"))
    for axes in panels:
        axes.set(xscale="log", yscale="log", xlim=(10, 4000), ylim=(1e-4, 1))
        _plain_log_ticks(axes)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_yticks(np.logspace(-4, 0, 5))
        axes.grid()
    panels[4].set_xlabel(words("column.acceleration_gal"))
    figure.supylabel(words("column.annual_exceedance"), fontsize=9)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _plain_log_ticks(axes: Axes) -> None:
    """Leave out minor ticks, which cost more to draw than all the curves."""
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")


def level_map(words: Wording, rows: Sequence[Row]) -> Figure:
    """Map each site's acceleration in classes that grow both darker and larger."""
    figure = canvas.blank(94)
    axes = figure.subplots()
    maps.draw_japan(axes)
    lat, lon, gal = (column(rows, name) for name in ("lat", "lon", "acceleration_gal"))
    if (known := np.isfinite(gal)).any():
        bounds = np.array(MaxNLocator(6).tick_values(gal[known].min(), gal[known].max() + 1))
        classes = np.searchsorted(bounds, gal, side="right") - 1
        for step, shade in enumerate(np.linspace(0, 1, len(bounds) - 1)):
            member = known & (classes == step)
            style = {"color": colormaps["Blues"](shade), "edgecolor": INK, "linewidth": 0.35}
            name = f"{bounds[step]:g}–{bounds[step + 1]:g}"
            axes.scatter(lon[member], lat[member], 9 + 30 * shade, label=name, **style)
    if not known.all():
        axes.plot(lon[~known], lat[~known], "x", color=INK, label=words("figure.map.no_value"))
    axes.legend(loc="upper left", title=words("column.acceleration_gal"), alignment="left")
    return figure


def shares(words: Wording, rows: Sequence[Row]) -> Figure:
    """Map each kind of source's share as the area of a disc."""
    figure = canvas.blank(64)
    discs = {"color": ACCENT, "alpha": 0.6, "linewidth": 0}
    for axes, kind in zip(figure.subplots(1, 3), SOURCE_KINDS, strict=True):
        maps.draw_japan(axes)
        axes.scatter(column(rows, "lon"), column(rows, "lat"), 0.2 * column(rows, kind), **discs)
        axes.set(title=words(f"column.{kind}"), xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
    for percent in (10, 50, 100):
        axes.scatter([], [], 0.2 * percent, label=f"{percent} %", **discs)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def recurrence(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show the observed rates of the complete periods against the fitted laws."""
    figure = canvas.blank(58, 150)
    axes = figure.subplots()
    for group, marker, dash in zip(
        ("shallow", "deep"), canvas.MARKERS, canvas.DASHES, strict=False
    ):
        own = [row for row in rows if row["depth_group"] == group]
        name, magnitude = words(f"value.depth_group.{group}"), column(own, "magnitude")
        for quantity, style in (
            ("observed_rate", {"marker": marker, "linestyle": "", "markerfacecolor": "white"}),
            ("fitted_rate", {"linestyle": dash}),
        ):
            rate = column(own, quantity)
            label = words(f"figure.recurrence.{quantity}", group=name)
            axes.plot(magnitude[rate > 0], rate[rate > 0], color=INK, label=label, **style)
    axes.set(yscale="log", ylim=(1e-3, 100), xlim=(4.9, 8.6))
    axes.set(xlabel=words("figure.recurrence.magnitude"), ylabel=words("figure.recurrence.rate"))
    _plain_log_ticks(axes)
    axes.grid()
    figure.legend(loc="outside right center")
    return figure


def sources(words: Wording, outlines: Sequence[Row]) -> Figure:
    """Map the faults that count, as seen from above."""
    figure = canvas.blank(100)
    axes = figure.subplots()
    maps.draw_japan(axes)
    for kind, colour, dash in (("active_fault", INK, "-"), ("plate_boundary", ACCENT, "--")):
        planes = [
            np.column_stack([row["lon"], row["lat"]])
            for row in outlines
            if row["kind"] == kind and not row["is_cloud"]
        ]
        if planes:
            drawn = PolyCollection(planes, facecolor="none", edgecolor=colour, linewidth=0.5)
            drawn.set(linestyle=dash, label=words(f"column.{kind}"))
            axes.add_collection(drawn)
    if clouds := [row for row in outlines if row["is_cloud"]]:
        lon, lat = (np.concatenate([row[name] for row in clouds]) for name in ("lon", "lat"))
        label = words("figure.sources.points")
        axes.scatter(lon, lat, 1.7, color=ACCENT, linewidth=0, label=label)
    axes.set(xlim=(122.5, 151))
    axes.legend(loc="upper left")
    return figure
