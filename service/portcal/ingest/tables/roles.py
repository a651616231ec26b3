"""The columns that a reader wants, and how their headings may be spelt."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property, lru_cache
from typing import NamedTuple

from portcal.ingest import times
from portcal.ingest.tables.units import unit_key
from portcal.ingest.tables.words import fold, plain

_BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
_FOOTNOTE_MARK = re.compile(r"\s*(?:[※*†]+\d?\)?|注\d?\)?)$")
_TRAILING_UNIT = re.compile(r"(?i)(?<=[^\d\s])[\s_,:]*(%\s*g|[×x]?0\.0*1\s*\D.*|単位.+)$")
_LONGEST_HEADING = 200


class Spelling(NamedTuple):
    """How good a heading is for a role. `unit` is one that it ends in, as `depth_m` does."""

    tier: int
    rank: int
    unit: str = ""


class Confusion(NamedTuple):
    """Another quantity that a role's column may turn out to hold.

    Attributes:
        pattern: Finds its mention, in Python and in polars.
        name: Completes "holds ...".
        unless: A cell that also matches this speaks of the wanted quantity.
        ruled_out_by: A heading that matches this outranks any remark.
    """

    pattern: str
    name: str
    unless: str = ""
    ruled_out_by: str = ""


@dataclass(frozen=True, eq=False)
class Role:
    """A column that a reader wants.

    Attributes:
        name: What the reader and `--column` call it, and its first choice of heading.
        aliases: Other headings, best first. Case, width, spaces and punctuation do not matter.
        units: Units that it may be in, each with the factor that converts it. The first is
            assumed. If there are any, another unit is refused.
        is_angle: Its minutes and seconds may stand in the columns that follow it.
        fallbacks: Tiers of headings that say less, each taken only if the file has none better.
        is_measure: It is the one quantity that the table lists, so it may fill many columns,
            blocks or sheets, and only a title may name it.
        is_time: It is a date or a part of one, which a summary row lacks.
        remarks: Matches what a heading may add in brackets that changes nothing.
        resembles: Matches a heading that may mean this role, and so must not be passed over.
    """

    name: str
    aliases: Sequence[str] = ()
    required: bool = True
    units: Mapping[str, float] = field(default_factory=dict)
    is_angle: bool = False
    fallbacks: Sequence[Sequence[str]] = ()
    is_measure: bool = False
    is_time: bool = False
    remarks: str = ""
    resembles: str = ""

    @cached_property
    def tiers(self) -> list[Sequence[str]]:
        """Its headings, from those that say most to those that say least."""
        is_fallback = any(self.name in tier for tier in self.fallbacks)
        return [self.aliases if is_fallback else [self.name, *self.aliases], *self.fallbacks]

    @cached_property
    def spellings(self) -> dict[str, Spelling]:
        """Every folded heading that it answers to."""
        endings = {"": "", **{unit_key(unit): unit for unit in self.units}, "utc": "", "jst": ""}
        found: dict[str, Spelling] = {}
        for tier, aliases in enumerate(self.tiers):
            for alias in aliases:
                for ending, unit in endings.items():
                    found.setdefault(fold(alias) + ending, Spelling(tier, len(found), unit))
        return found

    def is_harmless(self, remark: str) -> bool:
        """Tell whether a heading may add this remark and still name the same values."""
        return bool(self.remarks) and re.fullmatch(self.remarks, fold(remark)) is not None


TIMEZONE = Role("timezone", ["tz", "タイムゾーン"], required=False)


@lru_cache(maxsize=2**14)  # every format looks at the same first rows
def split_heading(heading: str) -> tuple[str, tuple[str, ...]]:
    """Give the folded label, and the units or remarks, of `Depth (km)` or `深さ[km]※1`."""
    if len(heading) > _LONGEST_HEADING:
        return fold(heading[:_LONGEST_HEADING]), ()
    text = _FOOTNOTE_MARK.sub("", plain(heading))
    remarks, label = _BRACKETS.findall(text), _BRACKETS.sub(" ", text).strip()
    if trailing := _TRAILING_UNIT.search(label):
        remarks, label = [*remarks, trailing[1]], label[: trailing.start()]
    kept = (remark.strip() for remark in remarks if not _FOOTNOTE_MARK.fullmatch(remark))
    return fold(label), tuple(filter(None, kept))


def heading_zone(heading: str) -> tzinfo | None:
    """Give the zone that a heading such as `time (UTC)` or `jst_time` names."""
    label, remarks = split_heading(heading)
    pieces = [piece for remark in remarks for piece in (remark, *re.split("[,、;]", remark))]
    return next(filter(None, map(times.find_zone, [*pieces, label[-3:], label[:3]])), None)
