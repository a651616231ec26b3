"""Sentences on the headline figures that moved, and on the part that an upgrade had in that."""

from collections.abc import Sequence
from dataclasses import replace

from portcal.report.changes import (
    ChangedVerdict,
    MovedFigure,
)
from portcal.report.names import (
    in_sentence,
    listed,
    shortened,
    subject_name,
)
from portcal.report.tables import fixed
from portcal.report.upgrade import UpgradedStudy
from portcal.wording import Wording

_NAMED = 6


def _values(figure: MovedFigure) -> tuple[str, str]:
    return fixed(figure.before, figure.decimals), fixed(figure.after, figure.decimals)


def visible(figures: Sequence[MovedFigure]) -> list[MovedFigure]:
    """Keep those that moved by their last digit or more, and put the most moved first."""
    moved = (figure for figure in figures if len(set(_values(figure))) > 1)
    return sorted(moved, key=lambda figure: -abs(figure.relative_change or 0))


def largest_step(
    study: str, steps: Sequence[MovedFigure], words: Wording, of_study: Wording
) -> str:
    before, after = _values(steps[0])
    return words(
        "upgrade.steps" if steps[1:] else "upgrade.step",
        study=study,
        count=len(steps),
        subject=_subject(steps[0], of_study),
        figure=in_sentence(figure_name(steps[0].figure, of_study)),
        before=before,
        after=after,
    )


def sentence(
    figure: MovedFigure, upgrade: UpgradedStudy | None, words: Wording, of_study: Wording
) -> str:
    before, after = _values(figure)
    percent = fixed(100 * (figure.relative_change or 0), 1, signed=True)
    kind = "new" if figure.before is None else "gone" if figure.after is None else "moved"
    told = words(
        f"figure.{kind}",
        subject=_subject(figure, of_study),
        figure=figure_name(figure.figure, of_study),
        before=before,
        after=after,
        percent=words("figure.percent", percent=percent) if percent != "0.0" else "",
    )
    if not upgrade or upgrade.is_only_cause or not upgrade.bridge_run:
        return told
    value = fixed(figure.after_upgrade, figure.decimals)
    part = {before: "none", after: "all"}.get(value, "some")
    return words(f"upgrade.part.{part}", sentence=told, value=value)


def with_upgrade(
    causes: Sequence[str],
    upgraded: Sequence[UpgradedStudy],
    moved: Sequence[MovedFigure],
    verdicts: Sequence[ChangedVerdict],
    words: Wording,
) -> list[str]:
    """Add an upgrade to one report's causes. It leads, unless the others are known to do more."""
    brought = []
    if files := list(dict.fromkeys(name for one in upgraded for name in one.shipped_files)):
        named = [words(key) if (key := f"shipped.{name}") in words else name for name in files]
        brought.append(words("upgrade.data", files=listed(named, _NAMED, words)))
    if keys := [key for one in upgraded for key in one.new_settings]:
        brought.append(words("upgrade.settings", keys=listed(keys, _NAMED, words)))
    told = [*causes, words("upgrade.space").join(brought)] if brought else [*causes]

    if all(one.is_only_cause for one in upgraded):
        return [words("upgrade.only"), *told]
    if not all(one.bridge_run for one in upgraded):
        return [words("upgrade.unparted"), *told]
    run = min(one.bridge_run or 0 for one in upgraded if not one.is_only_cause)
    steps = visible([replace(figure, after=figure.after_upgrade) for figure in moved])
    remaining = visible([replace(figure, before=figure.after_upgrade) for figure in moved])
    own, others = (abs(part[0].relative_change or 1) if part else 0 for part in (steps, remaining))
    if others > own or not all(verdict.is_by_upgrade for verdict in verdicts):
        return [*told, words("upgrade.too", run=run)]
    return [words("upgrade.mostly" if remaining else "upgrade.all_but", run=run), *told]


def _subject(figure: MovedFigure, of_study: Wording) -> str:
    name = figure.name_ja if of_study.language == "ja" else figure.name_en
    name = shortened(name or subject_name(figure.subject, of_study))
    key = "headline.in_full.subject"
    return of_study(key, name=name) if key in of_study else name


def figure_name(figure: str, words: Wording) -> str:
    in_full = f"headline.in_full.{figure}"
    return words(in_full if in_full in words else f"headline.{figure}")
