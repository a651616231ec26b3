"""The searches of one section. They depend on nothing else, and are cached between runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from portcal.numerics.slip import Section, SectionError, Slip
from portcal.numerics.slip.adjustment import Adjustment, adjust, governing_strength, with_strength
from portcal.numerics.slip.design_check import critical_circles
from portcal.numerics.slip.ground_types import clay_share
from portcal.numerics.slip.layer_sums import LayerSums, layer_sums
from portcal.numerics.slip.partial_factors import TARGET_SAFETY_FACTORS
from portcal.studies.study import Tasks


@dataclass(frozen=True)
class SearchResult:
    """What the searches found.

    Attributes:
        slips: By method. Empty if no circle slides.
        adjustments, sums: For each target safety factor. Empty unless all can be reached.
    """

    slips: dict[str, Slip] = field(default_factory=dict)
    clay_share: float | None = None
    adjustments: tuple[Adjustment, ...] = ()
    sums: tuple[LayerSums, ...] = ()


def search_all(sections: Sequence[Section], tasks: Tasks) -> list[SearchResult]:
    """The searches of each section, in order, from the task cache where it has them."""
    # What only labels a section, or guides its check, must not repeat its searches.
    bare = [
        replace(section, name=None, name_ja=None, hwl=None, ground=None, clay_cv=None)
        for section in sections
    ]
    return tasks.map(
        search_section, bare, label="slip searches", cpu_seconds=0.3 * len(bare), cached=True
    )


def search_section(section: Section) -> SearchResult:
    try:
        slips = critical_circles(section)
    except SectionError:
        return SearchResult()
    critical = slips["fellenius"].circle
    share, strength = clay_share(section, critical), governing_strength(section, critical)
    try:
        adjustments = tuple(adjust(section, target, strength) for target in TARGET_SAFETY_FACTORS)
    except SectionError:
        return SearchResult(slips, share)
    sums = tuple(frozen_sums(section, adjustment) for adjustment in adjustments)
    return SearchResult(slips, share, adjustments, sums)


def frozen_sums(section: Section, adjustment: Adjustment) -> LayerSums:
    """The sums on an adjustment's circle, with the adjusted strengths."""
    adjusted = with_strength(section, adjustment.strength, adjustment.multiplier)
    return layer_sums(adjusted, [adjustment.slip.circle])
