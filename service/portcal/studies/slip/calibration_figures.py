"""Figures of the calibration: its target, its samples, its factors and the choice among them."""

from collections.abc import Sequence
from itertools import groupby, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.partial_factors import PROPOSED_CASES, PartialFactors
from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, PALE, column
from portcal.report.tables import Row, fixed
from portcal.wording import Wording

_FAILED, _SAMPLE = "#c0392b", "#a9b4bf"
_SYMBOLS = (r"$\gamma_\mathrm{S}$", r"$\gamma_\mathrm{R}$", r"$\gamma_{\Delta\mathrm{M}}$")
_PLOT_SHARE = np.array([0.88, 0.84])  # of the width and height of its place in the grid


def target(words: Wording, rows: Sequence[Row], target_fs: float) -> Figure:
    """Plot the safety factors from which the target is judged (the Note's Figure 2.4)."""
    figure = canvas.blank(56)
    axes = figure.subplots()
    for name, marker, fill in (("safety_factor", "o", ACCENT), ("fs_over_ratio", "s", "none")):
        label = words(f"figure.target.{name}")
        axes.plot(column(rows, name), marker, color=ACCENT, mfc=fill, ms=5, label=label)
    _draw_target(axes, words("figure.target.line"), target_fs)
    _name_sections(axes, words, [row["section_id"] for row in rows])
    axes.set_ylabel(words("column.safety_factor"))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def probabilities(words: Wording, rows: Sequence[Row], target_pf: float | None) -> Figure:
    """Plot each section's failure probability for the five cases, about the target."""
    figure = canvas.blank(66)
    axes = figure.subplots()
    cases = [name for name in rows[0] if name.startswith("0.")]
    for n, case in enumerate(cases):
        pf = column(rows, case)
        _draw_case(axes, n, case, np.where(pf > 0, pf, np.nan))
    if target_pf:
        _draw_target(axes, words("figure.probabilities.target"), 100 * target_pf)
    _name_sections(axes, words, [row["section_id"] for row in rows])
    axes.set(yscale="log", ylabel=words("figure.probabilities.y"))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    figure.legend(loc="outside upper center", ncols=6)
    return figure


def section_factors(words: Wording, rows: Sequence[Row]) -> Figure:
    """Plot each section's three factors in the proposed cases (the Note's Figure 3.4)."""
    figure = canvas.blank(92)
    panels = figure.subplots(3, sharex=True)
    for axes, factor, symbol in zip(panels, PartialFactors._fields, _SYMBOLS, strict=True):
        for n, case in enumerate(PROPOSED_CASES):
            _draw_case(axes, n, f"{case.cv:.2f}", column(rows, f"{case.cv:.2f}_{factor}"))
        axes.set_ylabel(symbol, fontsize=11)
        axes.grid(axis="y")
    _name_sections(panels[-1], words, [row["section_id"] for row in rows])
    figure.legend(handles=panels[0].lines, loc="outside upper center", ncols=3)
    return figure


def scatter(words: Wording, points: Sequence[Row], samples: Sequence[Row]) -> Figure:
    """Plot R against S for each design point, over Sk (the Note's Appendices D and E).

    All the plots are laid out in one Axes, as dozens of their own would take seconds to draw.
    """
    across = 2 * len(PROPOSED_CASES)
    down = -(-len(points) // across)
    height_mm = 18 + 24 * down
    figure = canvas.blank(height_mm)
    figure.set_layout_engine(None)
    axes = figure.add_axes((0.07, 10 / height_mm, 0.93, 1 - 18 / height_mm))
    axes.set(xlim=(0, across), ylim=(-down, 0))
    axes.spines[:].set_visible(False)

    plots = {(row["section_id"], row["clay_cv"]): n for n, row in enumerate(points)}
    plot = np.array([plots[row["section_id"], row["clay_cv"]] for row in samples])
    corners = np.array([(n % across, -1 - n // across) for n in range(len(points))])
    values = np.column_stack([column(samples, "driving"), column(samples, "resisting")])
    values /= column(points, "driving")[plot, None]
    reach = max(np.abs(values[:, 0] - 1).max(), 0.06) * 1.05
    low = np.array([1 - reach, min(values[:, 1].min(), 0.95) - 0.05])
    high = np.array([1 + reach, values[:, 1].max() + 0.05])

    def placed(values: Floats) -> Floats:
        return np.asarray((values - low) / (high - low) * _PLOT_SHARE)

    frame = _PLOT_SHARE * [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    equal = placed(np.array([[1 - reach] * 2, [1 + reach] * 2]).clip(low, high))
    frames = LineCollection([c + frame for c in corners], color=MUTED, lw=0.4, clip_on=False)
    axes.add_collection(frames)
    axes.add_collection(LineCollection([c + equal for c in corners], color=INK, lw=0.5))
    z, spots = column(samples, "z"), corners[plot] + placed(values)
    gamma_s, gamma_r = column(points, "gamma_s"), column(points, "gamma_r")
    rk = np.column_stack([np.ones(len(points)), column(points, "target_fs")])
    design = rk * np.column_stack([gamma_s, gamma_r])
    shifted = z < column(points, "delta_z")[plot]
    series: dict[str, tuple[Any, ...]] = {
        "sample": (spots[z >= 0], ".", 2.6, _SAMPLE, "none"),
        "failed": (spots[z < 0], ".", 2.8, _FAILED, "none"),
        "shifted": (spots[shifted], "o", 2.3, "none", INK),
        "characteristic": (corners + placed(rk), "s", 3.5, ACCENT, "white"),
        "design": (corners + placed(design), "D", 3.8, "#ffd84d", INK),
    }
    handles: list[Line2D] = []
    for name, (at, marker, size, fill, edge) in series.items():
        style = {"ms": size, "mfc": fill, "mec": edge, "mew": 0.2 if marker in ".o" else 0.5}
        handles += axes.plot(*at.T, marker, label=words(f"figure.scatter.{name}"), **style)
    for row, (x, y) in zip(points, corners, strict=True):
        title = f"{canvas.literal(row['section_id'][:10])}, CV {row['clay_cv']:.2f}"
        axes.text(x, y + _PLOT_SHARE[1] + 0.025, title, fontsize=7)

    ticks = ((0.95, 1.0, 1.05) if reach < 0.12 else (0.9, 1.0, 1.1), (1.0, 1.25, 1.5))
    for n, (axis, starts) in enumerate(
        ((axes.xaxis, range(across)), (axes.yaxis, range(-down, 0)))
    ):
        marks = [mark for mark in ticks[n] if low[n] < mark < high[n]]
        pairs = list(product(starts, marks))
        at = np.array([start + placed(np.full(2, mark))[n] for start, mark in pairs])
        axis.set_ticks(at, [f"{mark:g}" for _, mark in pairs])
    axes.tick_params(labelsize=6.5, length=1.5, width=0.4, pad=1.5)
    axes.set_xlabel(r"$S\,/\,S_\mathrm{k}$", labelpad=2)
    axes.set_ylabel(r"$R\,/\,S_\mathrm{k}$", labelpad=2)
    figure.legend(
        handles=handles,
        loc="upper center",
        ncols=5,
        fontsize=7.5,
        markerscale=1.5,
        handletextpad=0,
        columnspacing=1,
    )
    return figure


def flow(words: Wording, rows: Sequence[Row]) -> Figure:
    """Draw the questions that lead to a row of factors (the Note's section 3.3 and Figure 4.1)."""

    def factors(row: Row) -> str:
        name = words(f"figure.flow.row_{round(100 * (row['clay_cv'] or 0))}")
        values = " / ".join(fixed(row[factor], 3) for factor in PartialFactors._fields)
        return f"{name}:  {values}"

    by_ground = {
        ground: "\n".join(map(factors, own))
        for ground, own in groupby(rows, lambda row: row["ground"])
    }
    steps = {  # each question, and where "no" leads
        "scope": words("figure.flow.outside"),
        "clay": by_ground["sandy"],
        "cover": words("figure.flow.single"),
        "cv": words("figure.flow.none"),
    }
    figure = canvas.blank(82)
    figure.set_layout_engine(None)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 170), ylim=(82, 0))
    axes.set_axis_off()

    def box(x: float, y: float, width: float, height: float, text: str, fill: str) -> None:
        xs, ys = x + width * np.array([0, 1, 1, 0]), y + height * np.array([0, 0, 1, 1])
        axes.fill(xs, ys, facecolor=fill, edgecolor=INK, linewidth=0.5)
        axes.text(xs.mean(), ys.mean(), text, ha="center", va="center", fontsize=8.5)

    def arrow(start: tuple[float, float], end: tuple[float, float], marker: str) -> None:
        axes.plot(*zip(start, end, strict=True), marker=marker, markevery=[1], color=INK, lw=0.6)

    for n, (step, outcome) in enumerate(steps.items()):
        y = 1 + 16 * n
        box(1, y, 84, 10, words(f"figure.flow.{step}"), "white")
        box(99, y, 70, 10, outcome, PALE if step == "clay" else "white")
        arrow((85, y + 5), (98.2, y + 5), ">")
        arrow((43, y + 10), (43, y + 15.2), "v")
        axes.text(91, y + 3.8, words("figure.flow.no"), ha="center", fontsize=8)
        axes.text(45, y + 13, words("figure.flow.yes"), va="center", fontsize=8)
    box(1, 65, 84, 16, by_ground["with_clay"], PALE)
    return figure


def _draw_case(axes: Axes, number: int, cv: str, values: Floats) -> None:
    """The cases for which the Note proposes factors have filled marks."""
    edge, fill = (ACCENT, ACCENT) if number < len(PROPOSED_CASES) else (MUTED, "white")
    axes.plot(values, canvas.MARKERS[number], color=edge, mfc=fill, label=f"CV {cv}")


def _draw_target(axes: Axes, label: str, value: float) -> None:
    axes.axhline(value, color=INK, linestyle="--", linewidth=0.7, label=label)


def _name_sections(axes: Axes, words: Wording, ids: Sequence[str]) -> None:
    names = [canvas.literal(section_id[:14]) for section_id in ids]
    is_crowded = len(names) * max(map(len, names)) > 70
    axes.set_xticks(range(len(names)), names)
    for name, tick in zip(names, axes.get_xticklabels(), strict=True):
        tick.set_rotation(90 if is_crowded and len(name) > 1 else 0)
    axes.set_xlabel(words("column.section_id"))
    axes.grid(axis="y")
