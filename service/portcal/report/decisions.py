"""A run's decisions in words, for the summary's first page, the mail and the terminal alike."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from portcal.report.narrative import listed, subject_of_decision
from portcal.report.outline import Outlines
from portcal.report.tables import fixed
from portcal.store import queries
from portcal.store.queries import Row
from portcal.wording import Wording

_URGENCY = ("keep", "watch", "revise")
_NAMED = 5


class DecisionLine(NamedTuple):
    """One value as a reader sees it. `row` is its row of the view `decisions`."""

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
            found += [_line(row, members.get(row["subject"]), words) for row in own]
    return found


def main_lines(every: Sequence[DecisionLine]) -> list[DecisionLine]:
    """Leave out a minor value, unless it calls for more than any other of its subject."""
    kept = []
    for _, group in groupby(every, lambda line: (line.row["study"], line.row["subject"])):
        own = list(group)
        most = max((_urgency(line) for line in own if not line.row["is_minor"]), default=-1)
        kept += [line for line in own if not line.row["is_minor"] or _urgency(line) > most]
    return kept


def answer(main: Sequence[DecisionLine], words: Wording) -> str:
    """Say in one sentence whether the committee must act, and on what."""

    def named(action: str) -> str:
        subjects: dict[str, list[str]] = {}
        for line in sorted(main, key=lambda line: -change_percent(line.row)):
            if line.row["action"] == action:
                percent = fixed(change_percent(line.row), 0, signed=True)
                name = words("answer.moved", subject=line.subject, percent=percent)
                known = name if line.row["indicated"] else line.subject
                subjects.setdefault(line.quantity.lower(), []).append(known)
        return words("answer.and").join(
            words("answer.value", quantity=quantity, subjects=listed(names, _NAMED, words))
            for quantity, names in subjects.items()
        )

    most = _URGENCY[max(map(_urgency, main))]
    key = "revise_and_watch" if most == "revise" and named("watch") else most
    if key == "watch" and any(line.row["reason"] == "few_new_years" for line in main):
        key = "too_early"
    edition = edition_name(main[0].row["edition"], words)
    return words(f"answer.{key}", edition=edition, revise=named("revise"), watch=named("watch"))


def edition_name(name: str, words: Wording) -> str:
    own = f"edition.of.{name}"
    return words(own) if own in words else words("edition.named", name=name)


def change_percent(row: Row) -> float:
    """Give how far the indicated value lies above the adopted one, or 0 if there is none."""
    return 100 * ((row["indicated"] or row["adopted"]) / row["adopted"] - 1)


def _urgency(line: DecisionLine) -> int:
    return _URGENCY.index(line.row["action"])


def _line(row: Row, members: Sequence[str] | None, words: Wording) -> DecisionLine:
    study, subject = row["study"], row["subject"]
    extent = f"extent.{study}.{subject}"
    ports = listed(members or (), 3, words, are_places=True)
    # A load of 0.058 would lose a tenth of itself at two decimals.
    decimals = 3 if row["adopted"] < 0.5 else 2
    low, high = (fixed(row[f"indicated_{end}"], 2) for end in ("low", "high"))
    return DecisionLine(
        subject=subject_of_decision(study, subject, words),
        extent=ports or (words(extent) if extent in words else ""),
        quantity=words(f"quantity.{row['quantity']}"),
        adopted=_unambiguous(row["adopted"], decimals, row["decimals"]),
        indicated=_unambiguous(row["indicated"], decimals, row["decimals"]),
        interval="–" if row["indicated_low"] is None else words("span_of", low=low, high=high),
        rounded=fixed(row["indicated_rounded"], row["decimals"]),
        action=words(f"value.action.{row['action']}"),
        to_print=fixed(row["to_print"], row["decimals"]),
        reason=_reason(row, words),
        row=row,
    )


def _unambiguous(value: float | None, decimals: int, rounding: int) -> str:
    """Add a digit to a value such as 0.0748, which as 0.075 would seem to be rounded wrongly."""
    shown = fixed(value, decimals)
    is_half = (
        value is not None
        and decimals > rounding
        and shown.endswith("5".ljust(decimals - rounding, "0"))
    )
    return fixed(value, decimals + 1) if is_half and value and value < float(shown) else shown


def _reason(row: Row, words: Wording) -> str:
    percent = fixed(change_percent(row), 1, signed=True)
    reason = words(f"why.{row['reason']}", percent=percent, year=row["data_until"])
    if row["ports_exceeded"] is None or not row["new_years"]:
        return reason
    expected = fixed(row["ports_expected"], 0 if row["ports_expected"] >= 0.95 else 1)
    return words("why.with_ports", reason=reason, count=row["ports_exceeded"], expected=expected)
