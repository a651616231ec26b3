"""Figures of the seismic review."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from portcal.report import canvas
from portcal.report.canvas import INK, column
from portcal.report.tables import Row
from portcal.studies.seismic.figures import by_zone, zone_marks
from portcal.wording import Wording


def assumptions(words: Wording, rows: Sequence[Row], variants: Sequence[Row]) -> Figure:
    """Show how far each variant moves each zone's factor and factored load."""
    figure = canvas.blank(86)
    zones = by_zone(words, [row for row in rows if row["position"] > 0])
    offsets = np.linspace(-0.5, 0.5, len(zones) + 4)[2:-2]
    panels = figure.subplots(1, 2, sharey=True)
    for axes, change in zip(panels, ("factor_percent", "load_percent"), strict=True):
        for (zone, members), offset, mark in zip(
            zones.items(), offsets, zone_marks(), strict=False
        ):
            places = column(members, "position") + offset
            axes.plot(column(members, change), places, label=zone, **mark)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set_xlabel(words(f"column.{change}"))
        axes.set_yticks(np.arange(len(variants)) + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.grid(axis="y", which="minor")
    names = [f"{words('value.variant.' + row['variant'])} {row['amount']}" for row in variants]
    panels[0].set_yticks(range(1, len(variants)), [name.strip() for name in names[1:]])
    panels[0].set_ylim(len(variants) - 0.5, 0.5)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def history(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show each zone's three quantities year by year."""
    figure = canvas.blank(72)
    quantities = ("mean", "load_factor", "factored_load")
    for axes, quantity in zip(figure.subplots(1, 3), quantities, strict=True):
        for (zone, members), dash in zip(by_zone(words, rows).items(), cycle(canvas.DASHES)):
            years, values = column(members, "year"), column(members, quantity)
            axes.plot(years, values, linestyle=dash, label=zone)
        axes.set_title(words(f"value.quantity.{quantity}"))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(useOffset=False)
        axes.grid(axis="y")
        if quantity != "load_factor":
            axes.set_ylim(bottom=0)
    handles = axes.get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=5, handlelength=3.5)
    return figure
