"""The figure of the wind and wave study in one port's sheet."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, column
from portcal.report.tables import Row
from portcal.wording import Wording


def station_fits(
    words: Wording, series: Sequence[Row], peaks: Sequence[Row], curves: Sequence[Row]
) -> Figure:
    """Plot the peaks of the wind and of the waves, each against its best law."""
    figure = canvas.blank(48, 80 * len(series))
    for axes, one in zip(figure.subplots(1, len(series), squeeze=False)[0], series, strict=True):
        for rows, style in (
            (peaks, {"color": INK, "marker": "o", "mfc": "white", "mew": 0.5, "ms": 3, "ls": ""}),
            (curves, {"color": ACCENT}),
        ):
            own = [row for row in rows if row["load"] == one["load"]]
            axes.plot(column(own, "reduced_variate"), column(own, "value"), **style)
        axes.set(xlabel=words("reduced_variate"), ylabel=words(f"value.load.{one['load']}"))
        axes.grid(axis="y")
    return figure
