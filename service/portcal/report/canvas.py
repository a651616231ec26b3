"""The look that all figures share, and their way onto the page."""

import base64
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from numpy.typing import NDArray

from portcal.report import figure_renderer, fonts
from portcal.report.tables import Row
from portcal.wording import Wording

TEXT_WIDTH_MM = 170
INK, ACCENT, MUTED, PALE = "#1a1a1a", "#1f4e79", "#7f7f7f", "#e4e7ea"
# Series differ in marker or dash, never in colour alone.
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

_FONT_FAMILY = re.compile(r"font-family: '[^;\"<>]*'(?=[;\"])")


def blank(height_mm: float, width_mm: float = TEXT_WIDTH_MM) -> Figure:
    """Give an empty figure of the size at which it is printed."""
    figure = Figure(figsize=(width_mm / 25.4, height_mm / 25.4), dpi=72, layout="constrained")
    FigureCanvasSVG(figure)
    return figure


def column(rows: Sequence[Row], name: str) -> NDArray[np.float64]:
    """Give a column of numbers, with NaN for NULL."""
    return np.array([row[name] for row in rows], dtype=float)


def literal(text: str) -> str:
    """Keep users' text from being read as mathematics."""
    return text.replace("$", r"\$")


def prepare() -> None:
    """Read the fonts and the grammar of mathematics, which the first figure would wait for."""
    with mpl.rc_context(_style()):
        figure = blank(10)
        figure.text(0, 0, "$x$")
        figure_renderer.svg(figure)


def data_url(draw: Callable[..., Figure], words: Wording, *data: object) -> str:
    """Draw a figure in the common style, as SVG whose text is set in the page's fonts."""
    with mpl.rc_context(_style()):
        drawn = figure_renderer.svg(draw(words, *data))
    families = ",".join(dict.fromkeys(f"portcal {face.family}" for face in fonts.faces()))
    svg = _FONT_FAMILY.sub(f"font-family: {families}", drawn)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


@cache
def _style() -> Any:
    families = []
    for face in fonts.faces():
        font_manager.fontManager.addfont(face.path)
        families.append(font_manager.get_font(face.path).family_name)
    return {
        "font.family": list(dict.fromkeys(families)),
        "font.size": 9,
        "mathtext.fontset": "stix",
        "axes.titlesize": 9.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": f"cycler(color={[ACCENT, INK, MUTED]})",
        "lines.linewidth": 1.1,
        "lines.markersize": 4,
        "grid.color": PALE,
        "grid.linewidth": 0.5,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "portcal",
    }
