"""A run's decisions in words, for the summary's first page, the mail and the terminal alike."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from portcal.report.names import (
    in_sentence,
    listed,
    quantity_of_decision,
    shortened,
    subject_of_decision,
)
from portcal.report.outline import Outline, Outlines
from portcal.report.tables import fixed
from portcal.store import queries
from portcal.store.queries import Row
from portcal.wording import Wording

_URGENCY = ("keep", "watch", "revise")
_NAMED = 5
_MOST_OPEN = 4  # lines on the first page, of the subjects that users define


class DecisionLine(NamedTuple):
    """One value as a reader sees it. `row` is its row of the view `decisions`.

    `is_open` says that its study `has_open_subjects`.
    """

    subject: str
    extent: str
    quantity: str
    adopted: str
    indicated: str
    interval: str
    rounded: str
    action: str
    to_print: str
    reason: str
    row: Row
    is_open: bool


def lines(
    connection: DuckDBPyConnection,
    run_id: int,
    outlines: Outlines,
    words: Wording,
    studies: Collection[str] | None = None,
) -> list[DecisionLine]:
    """Give a line for each decision of these studies, or of all, in the studies' order."""
    rows = queries.rows(connection, "editions.decisions", run_id=run_id)
    found = []
    for name, outline in outlines.items():
        if outline.decides and (studies is None or name in studies):
            query, given = outline.subject_members, {"run_id": run_id, "language": words.language}
            groups = queries.rows(connection, query, **given) if query else []
            members = {group["subject"]: group["members"] for group in groups}
            own = (row for row in rows if row["study"] == outline.report)
            found += [_line(row, members.get(row["subject"]), outline, words) for row in own]
    return found


def main_lines(every: Sequence[DecisionLine]) -> list[DecisionLine]:
    """Leave out a minor value, unless it calls for more than any other of its subject."""
    kept = []
    for _, group in groupby(every, lambda line: (line.row["study"], line.row["subject"])):
        own = list(group)
        most = max((_urgency(line) for line in own if not line.row["is_minor"]), default=-1)
        kept += [line for line in own if not line.row["is_minor"] or _urgency(line) > most]
    return kept


def foremost(main: Sequence[DecisionLine]) -> list[DecisionLine]:
    """Keep only the most urgent few of the subjects that users define, which may be any number."""
    kept = by_urgency(line for line in main if line.is_open)[:_MOST_OPEN]
    return [line for line in main if not line.is_open or line in kept]


def by_urgency(every: Iterable[DecisionLine]) -> list[DecisionLine]:
    """Sort by action, then with an edition's own values first, and then by the size of the gap."""
    return sorted(
        every,
        key=lambda line: (
            -_urgency(line),
            bool(line.row["adopted_from"]),
            -abs(change_percent(line.row)),
        ),
    )


def answer(main: Sequence[DecisionLine], words: Wording) -> str:
    """Say in a sentence whether the committee must act, and on what.

    Values that no edition states yet get a second sentence, if they call for anything.
    """
    stated = [line for line in main if not line.row["adopted_from"]]
    unstated = _called_for("revise", [line for line in main if line.row["adopted_from"]], words)
    beyond = words("answer.unstated.revise", revise=unstated) if unstated else ""
    if not stated:
        return beyond or words("answer.unstated.keep")
    revise, watch = (_called_for(action, stated, words) for action in ("revise", "watch"))
    key = "revise_and_watch" if revise and watch else _URGENCY[max(map(_urgency, stated))]
    early = [line for line in stated if line.row["reason"] == "few_new_years"]
    if key == "watch" and early:
        key = "too_early"
        if any(line.row["chance"] is not None for line in stated):  # older values were tested
            watch = _called_for("watch", [line for line in stated if line not in early], words)
            key = "partly_early.watch" if watch else "partly_early.keep"
    named = {"revise": revise, "watch": watch, "early": _called_for("watch", early, words)}
    first = words(f"answer.{key}", edition=edition_name(stated[0].row["edition"], words), **named)
    return words("answer.both", first=first, second=beyond) if beyond else first


def _called_for(action: str, every: Sequence[DecisionLine], words: Wording) -> str:
    """Name the values that have an action, by quantity."""
    own = [line for line in every if line.row["action"] == action]
    named = foremost(own)
    subjects: dict[str, list[str]] = {}
    for line in sorted(named, key=lambda line: -change_percent(line.row)):
        percent = fixed(change_percent(line.row), 0, signed=True)
        name = words("answer.moved", subject=line.subject, percent=percent)
        known = name if line.row["indicated"] else line.subject
        subjects.setdefault(in_sentence(line.quantity), []).append(known)
    text = words("answer.and").join(
        words("answer.value", quantity=quantity, subjects=listed(names, _NAMED, words))
        for quantity, names in subjects.items()
    )
    return words("and_more", names=text, count=len(own) - len(named)) if own != named else text


def edition_name(name: str, words: Wording) -> str:
    own = f"edition.of.{name}"
    return words(own) if own in words else words("edition.named", name=name)


def change_percent(row: Row) -> float:
    """Give how far the indicated value lies above the adopted one, or 0 if there is none."""
    step = (row["indicated"] or row["adopted"]) - row["adopted"]
    return 100 * step / abs(row["adopted"]) if row["adopted"] else math.inf


def _urgency(line: DecisionLine) -> int:
    return _URGENCY.index(line.row["action"])


def _line(
    row: Row, members: Sequence[str] | None, outline: Outline, words: Wording
) -> DecisionLine:
    study, subject = row["study"], row["subject"]
    extent = f"extent.{study}.{subject}"
    ports = listed(members or (), 3, words, are_places=True)
    # A load of 0.058 would lose a tenth of itself at two decimals.
    decimals = 3 if row["adopted"] < 0.5 else 2
    low, high = (fixed(row[f"indicated_{end}"], 2) for end in ("low", "high"))
    return DecisionLine(
        subject=subject_of_decision(study, subject, words),
        extent=ports or (words(extent) if extent in words else ""),
        quantity=quantity_of_decision(study, row["quantity"], words),
        adopted=_unambiguous(row["adopted"], decimals, row["decimals"]),
        indicated=_unambiguous(row["indicated"], decimals, row["decimals"]),
        interval="–" if row["indicated_low"] is None else words("span_of", low=low, high=high),
        rounded=fixed(row["indicated_rounded"], row["decimals"]),
        action=words(f"value.action.{row['action']}"),
        to_print=fixed(row["to_print"], row["decimals"]),
        reason=_reason(row, words),
        row=row,
        is_open=outline.has_open_subjects,
    )


def _unambiguous(value: float | None, decimals: int, rounding: int) -> str:
    """Add a digit to a value such as 0.0748, which as 0.075 would seem to be rounded wrongly."""
    shown = fixed(value, decimals)
    is_half = (
        value is not None
        and decimals > rounding
        and shown.endswith("5".ljust(decimals - rounding, "0"))
    )
    is_rounded_out = is_half and value and abs(value) < abs(round(value, decimals))
    return fixed(value, decimals + 1) if is_rounded_out else shown


def _reason(row: Row, words: Wording) -> str:
    percent = fixed(change_percent(row), 1, signed=True)
    reason = words(f"why.{row['reason']}", percent=percent, year=row["data_until"])
    if row["adopted_from"]:
        return words("why.unstated", reason=reason, file=shortened(row["adopted_from"]))
    if row["ports_exceeded"] is None or not row["new_years"]:
        return reason
    expected = fixed(row["ports_expected"], 0 if row["ports_expected"] >= 0.95 else 1)
    return words("why.with_ports", reason=reason, count=row["ports_exceeded"], expected=expected)
