"""What a study declares as its part of a comparison, as `PART` in its `alternatives.py`."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from portcal.store.queries import Row
from portcal.wording import Wording

Topic = Literal["differences", "decisions", "reliability", "shortfalls", "design", "figures"]
TOPICS: tuple[Topic, ...] = get_args(Topic)

RunQuery = Callable[[str], list[Row]]  # runs a named query, given `$run_id` and `$language`

# The quantities of a row that counts and names some ports or sections.
MEMBERS = {"count": 0, "total": 0, "ids": None, "names": None}


@dataclass(frozen=True)
class Aspect:
    """One table of a comparison, from the query `compare/<study>.<id>`, asked of each run.

    The query gives `subject` and the quantities. It may give a `case` that also identifies the
    row, a `name` to print, and `is_minor`, which keeps a row off the page if every run says so.
    The wording `compare.<id>.cell` sets a row's quantities as one cell; if the query gives a
    `variant`, that is a further part of the key.

    Attributes:
        quantities: The decimals of each, or None for text. A value may be a list.
        shown: The `page` is the PDF and the terminal; the `data` are JSON and the workbook.
        joins_alike: On the page, subjects that read alike in every run share one row.
    """

    id: str
    topic: Topic
    quantities: Mapping[str, int | None]
    shown: Literal["page", "data", "both"] = "both"
    signed: Collection[str] = ()
    joins_alike: bool = False


@dataclass(frozen=True)
class StudyPart:
    """`effects` gives the sentences that `run` prints on a what-if."""

    aspects: Sequence[Aspect]
    effects: Callable[[RunQuery, Wording], Iterable[str]] | None = None


StudyParts = Mapping[str, StudyPart]
