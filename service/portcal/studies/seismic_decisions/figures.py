"""The map of the zones on the summary's first page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from portcal.report import canvas, maps
from portcal.report.canvas import MUTED, column
from portcal.report.tables import Row
from portcal.studies.seismic.figures import by_zone, zone_marks
from portcal.wording import Wording

_COLOURS = ("#c51b7d", "#222222", "#2c7fd0", "#1b9e77", "#8c510a")
_MOST_NAMED = 10
_SIZES = {"o": 2.6, "s": 2.2, "D": 2.0}  # in points, so that these cover as little as a triangle
_INSET_BELOW_DEG = 30.2  # the southern islands get an inset, so that the main ones can be larger


def zone_map(words: Wording, ports: Sequence[Row]) -> Figure:
    figure = canvas.blank(54, 68)
    figure.set_layout_engine(None)
    main, inset = figure.add_axes((0, 0, 1, 1)), figure.add_axes((0.68, 0.01, 0.31, 0.33))
    lat, lon = column(ports, "lat"), column(ports, "lon")
    for axes in (main, inset):
        maps.draw_japan(axes)
    main.set(xlim=(128.2, 146.3), ylim=(_INSET_BELOW_DEG - 0.2, 45.8))
    main.set_axis_off()
    east = np.max(lon[lat < _INSET_BELOW_DEG], initial=130) + 0.7
    inset.set(xlim=(122.7, min(east, 147)), ylim=(23.7, _INSET_BELOW_DEG), xticks=[], yticks=[])
    inset.spines[:].set(visible=True, color=MUTED, linewidth=0.3)

    groups = by_zone(words, ports)
    for number, ((name, own), mark) in enumerate(zip(groups.items(), zone_marks(), strict=False)):
        colour, size = _COLOURS[number % len(_COLOURS)], _SIZES.get(mark["marker"], 3)
        mark.update(mfc=colour, mec="white", mew=0.2, ms=size)
        places = np.column_stack([column(own, "lon"), column(own, "lat")])
        is_south = places[:, 1] < _INSET_BELOW_DEG
        main.plot(*places[~is_south].T, label=name[:14] if number < _MOST_NAMED else None, **mark)
        inset.plot(*places[is_south].T, **mark)
    main.legend(
        loc="upper left",
        fontsize=8,
        handletextpad=0,
        borderpad=0,
        labelspacing=0.15,
        markerscale=1.8,
    )
    return figure
