"""Figures of the calibration report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from portcal.report import canvas
from portcal.report.canvas import ACCENT, INK, MUTED, column
from portcal.report.names import shortened
from portcal.report.tables import Row, width_of
from portcal.wording import Wording

_SERIES = (
    ("beta_before", "o", {"color": MUTED, "fillstyle": "none"}),
    ("beta", "s", {"color": ACCENT}),
    ("beta_averaged", "^", {"color": INK, "fillstyle": "none"}),
)
_LETTERS_ACROSS = 95


def indices(words: Wording, cases: Sequence[Row], groups: Sequence[Row], parameter: str) -> Figure:
    """Show the index of every case against its group's target, and below it the design's change."""
    order = {group["subject"]: place for place, group in enumerate(groups)}
    cases = sorted(cases, key=lambda case: order[case["subject"]])
    change, x = column(cases, "design_percent"), np.arange(1, len(cases) + 1)
    has_change = bool(np.isfinite(change).any())
    figure = canvas.blank(76 if has_change else 55)
    ratios = [2, 1] if has_change else [1]
    panels = figure.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
    upper, lower = panels[0], panels[-1]
    size = float(np.clip(30 / np.sqrt(len(cases)), 1.6, 5))
    marks = {"markersize": size, "mew": min(0.8, size / 5)}

    for name, marker, style in _SERIES:
        if np.isfinite(beta := column(cases, name)).any():
            upper.plot(x, beta, marker, label=words(f"figure.indices.{name}"), **marks, **style)
    ends = np.cumsum([0, *column(groups, "cases")]) + 0.5
    target = words("column.target_beta")
    upper.hlines(column(groups, "target_beta"), ends[:-1], ends[1:], INK, lw=0.8, label=target)
    upper.set(ylabel=words("figure.indices.axis"), xlim=(ends[0], ends[-1]))
    low, high = upper.get_ylim()
    if high - low < 0.2:  # cases that are all on target must not show their rounding errors
        upper.set_ylim((low + high) / 2 - 0.1, (low + high) / 2 + 0.1)
    figure.legend(loc="outside upper center", ncols=4, markerscale=4 / size)
    if has_change:
        lower.axhline(0, color=INK, lw=0.6)
        lower.plot(x, change, "s", color=ACCENT, **marks)
        name = canvas.literal(parameter[:12])
        lower.set_ylabel(words("figure.indices.change", parameter=name))
        lower.margins(y=0.2)

    if len(groups) > 1:
        names, places = [group["subject"] for group in groups], (ends[:-1] + ends[1:]) / 2
        for axes in panels:
            axes.set_xticks(ends, minor=True)
            axes.grid(axis="x", which="minor", color=MUTED, lw=0.3)
    else:
        names, places = [case["title"] for case in cases], x
    names = [shortened(name) for name in names]
    if len(names) * (max(map(width_of, names)) + 1) <= _LETTERS_ACROSS:
        lower.set_xticks(places, [canvas.literal(name) for name in names])
    else:
        lower.xaxis.get_major_locator().set_params(integer=True)
        lower.set_xlabel(words("figure.indices.cases"))
    return figure
