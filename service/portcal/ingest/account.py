"""What a reader notes down about a file while it reads it."""

import re
import shlex
from dataclasses import dataclass, field


@dataclass
class ColumnUse:
    """The headings, units and time zones taken for one role. Sheets may differ in each."""

    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)


@dataclass
class Account:
    """How one file was read, and what in it was not.

    Attributes:
        uses: By role.
        unread_rows: The label of each row that is no data, by its sheet's title and its line.
        unread_columns: The headings of the columns that no role reads, by their sheet's title.
        notes: Guesses, and the other cells that were not read.
        warnings: What the user should check.
        used_flags: The fields of `Options` that the reader has made use of.
    """

    uses: dict[str, ColumnUse] = field(default_factory=dict)
    unread_rows: dict[tuple[str, int], str] = field(default_factory=dict)
    unread_columns: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used_flags: set[str] = field(default_factory=set)

    def use(self, role: str) -> ColumnUse:
        """Give the record of a role, which is made when it is first asked for."""
        return self.uses.setdefault(role, ColumnUse())


def column_flag(role: str, heading: str) -> str:
    """Write `--column` so that it can be pasted into a shell."""
    is_safe = re.fullmatch(r"[\w./%-]*", heading)
    return f"--column {role}={heading if is_safe else shlex.quote(heading)}"


def listed(names: list[str], at_most: int = 10) -> str:
    """Join names with commas, and count those beyond `at_most`."""
    more = f" and {len(names) - at_most:,} more" if len(names) > at_most else ""
    return ", ".join(names[:at_most]) + more


def shortened(text: str, longest: int = 60) -> str:
    """Make a cell fit to be printed: on one line, and no longer than `longest`."""
    printable = "".join(mark if mark.isprintable() else " " for mark in text[: longest + 1])
    return printable if len(text) <= longest else f"{printable[: longest - 3]}..."
