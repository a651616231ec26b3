"""Figures of the slip review."""

from collections.abc import Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.tables import Row
from portcal.wording import Wording

_SHADES = ("white", MUTED, ACCENT, INK, "white")
_NAME_LINE = 9  # characters
_CHARACTER_MM = 3.2  # of the widest, which are Japanese


def validation(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show the reliability index of every design, by rule and case, against the target."""
    figure = canvas.blank(72)
    rules = list(dict.fromkeys(row["design_rule"] for row in rows))
    cases = sorted({row["clay_cv"] for row in rows})
    names = list(dict.fromkeys(row["section_id"] for row in rows))
    kinds = {"with_clay": ("o", ACCENT), "sandy": ("^", "white"), "trial": ("x", INK)}
    target = rows[0]["target_beta"]

    def kind(row: Row) -> str:
        return row["ground"] if row["in_calibration"] else "trial"

    def place(row: Row) -> float:
        """The case's tick, with each section a little aside so that equal values show."""
        aside = (names.index(row["section_id"]) + 0.5) / len(names) - 0.5
        return cases.index(row["clay_cv"]) + 0.55 * aside

    panels = figure.subplots(1, len(rules), sharey=True)
    for axes, rule in zip(panels, rules, strict=True):
        for name, (marker, shade) in kinds.items():
            if own := [row for row in rows if row["design_rule"] == rule and kind(row) == name]:
                label = words(f"figure.review_validation.{name}")
                axes.plot(
                    [*map(place, own)], column(own, "beta"), marker, label=label, **_mark(shade)
                )
        if target is not None:
            label = words("figure.review_validation.target", beta=target)
            axes.axhline(target, color=INK, linestyle="--", linewidth=0.7, label=label)
        axes.set_xticks(range(len(cases)), [f"{cv:.2f}" for cv in cases])
        axes.set(title=words(f"value.review_rule.{rule}"), xlabel=words("review.clay_cv"))
        axes.set_xlim(-0.5, len(cases) - 0.5)
        axes.grid(axis="y")
    panels[0].set_ylabel(words("table.review_summary.beta"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def system(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show by how much many circles raise the failure probability of each calibrated section."""
    members = [row for row in rows if row["in_calibration"]]
    figure, axes = _by_section(words, members, "ratio")
    axes.axhline(1, color=INK, linewidth=0.6, zorder=1)
    axes.set_ylabel(words("figure.review_system.ratio"))
    return figure


def left_out(words: Wording, rows: Sequence[Row]) -> Figure:
    """Show how the required safety factor moves without each section."""
    figure, axes = _by_section(words, [r for r in rows if r["proposed"]], "required_fs_change")
    axes.axhline(0, color=INK, linewidth=0.6, zorder=1)
    axes.set_ylabel(words("figure.review_left_out.change"))
    axes.set_xlabel(words("table.review_left_out.section_id"))
    return figure


def _by_section(words: Wording, rows: Sequence[Row], quantity: str) -> tuple[Figure, Axes]:
    """Plot a quantity over the sections, with a marker for each CV of the clay and for sand."""
    names = list(dict.fromkeys(row["section_id"] for row in rows))
    labels = [fill(name, _NAME_LINE, max_lines=2, placeholder="…") for name in names]
    longest_mm = _CHARACTER_MM * min(max(map(len, names)), _NAME_LINE)
    is_upright = longest_mm * len(names) > canvas.TEXT_WIDTH_MM
    figure = canvas.blank(62 + longest_mm * is_upright)
    axes = figure.subplots()
    cases = list(dict.fromkeys(row["clay_cv"] for row in rows))
    offsets = np.linspace(-0.26, 0.26, len(cases))
    for cv, offset, marker, shade in zip(cases, offsets, cycle(canvas.MARKERS), cycle(_SHADES)):
        own = [row for row in rows if row["clay_cv"] == cv]
        places = [names.index(row["section_id"]) + offset for row in own]
        label = f"CV {cv:.2f}" if cv else words("value.review_ground.sandy")
        axes.plot(places, column(own, quantity), marker, label=label, **_mark(shade))
    axes.set_xticks(range(len(names)), map(canvas.literal, labels), rotation=90 * is_upright)
    axes.set_xticks(np.arange(len(names) - 1) + 0.5, minor=True)
    axes.tick_params(axis="x", which="both", length=0)
    axes.set(xlim=(-0.5, len(names) - 0.5), xlabel=words("table.review_system.section_id"))
    axes.grid(axis="x", which="minor")
    figure.legend(loc="outside lower center", ncols=len(cases))
    return figure, axes


def _mark(shade: str) -> dict[str, Any]:
    return {"markerfacecolor": shade, "color": INK, "markeredgewidth": 0.5}
