"""The map of the zones on the summary's first page."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from portcal.report import canvas, maps
from portcal.report.canvas import column
from portcal.report.tables import Row
from portcal.studies.seismic.figures import by_zone, zone_marks
from portcal.wording import Wording

_COLOURS = ("#c51b7d", "#222222", "#2c7fd0", "#1b9e77", "#8c510a")
_MOST_NAMED = 10


def zone_map(words: Wording, ports: Sequence[Row]) -> Figure:
    figure = canvas.blank(54, 68)
    axes = figure.add_axes((0, 0, 1, 1))
    figure.set_layout_engine(None)
    maps.draw_japan(axes)
    axes.set_axis_off()
    groups = by_zone(words, ports)
    for number, ((name, own), mark) in enumerate(zip(groups.items(), zone_marks(), strict=False)):
        mark.update(mfc=_COLOURS[number % len(_COLOURS)], mec="white", mew=0.2, ms=3)
        label = name[:14] if number < _MOST_NAMED else None
        axes.plot(column(own, "lon"), column(own, "lat"), label=label, **mark)
    axes.legend(
        loc="upper left",
        fontsize=8,
        handletextpad=0,
        borderpad=0,
        labelspacing=0.15,
        markerscale=1.5,
    )
    return figure
