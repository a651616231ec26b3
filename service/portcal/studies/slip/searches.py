"""The searches of one section. They depend on nothing else, and are cached between runs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from portcal.numerics.slip import Section, SectionError, Slip
from portcal.numerics.slip.adjustment import Adjustment, adjust, governing_strength, with_strength
from portcal.numerics.slip.design_check import deep_slips
from portcal.numerics.slip.ground_types import clay_share
from portcal.numerics.slip.layer_sums import LayerSums, layer_sums
from portcal.numerics.slip.local_slips import deep_slip
from portcal.numerics.slip.search import grounds_of
from portcal.numerics.slip.supplementary_searches import other_ways
from portcal.studies.study import Tasks


@dataclass(frozen=True)
class SearchResult:
    """What the searches found.

    Attributes:
        slips: By method. Empty if no circle slides.
        adjustments, sums: For each target safety factor. Empty unless all can be reached.
        local: A Fellenius slip at the surface, if it is less safe than the deep circle.
        other_way: The circle that `slides_toward` leaves out, if it is the less safe.
    """

    slips: dict[str, Slip] = field(default_factory=dict)
    clay_share: float | None = None
    adjustments: tuple[Adjustment, ...] = ()
    sums: tuple[LayerSums, ...] = ()
    local: Slip | None = None
    other_way: Slip | None = None


def search_all(
    sections: Sequence[Section], targets: tuple[float, ...], tasks: Tasks
) -> list[SearchResult]:
    """The searches of each section, in order, from the task cache where it has them."""
    # What only labels a section, or guides its check, must not repeat its searches.
    bare = [
        (replace(section, name=None, name_ja=None, hwl=None, ground=None, clay_cv=None), targets)
        for section in sections
    ]
    return tasks.map(
        search_section, bare, label="slip searches", cpu_seconds=0.3 * len(bare), cached=True
    )


def search_section(item: tuple[Section, tuple[float, ...]]) -> SearchResult:
    section, targets = item
    try:
        deep = deep_slips(section)
    except SectionError:
        return SearchResult()
    slips = {method: found.slip for method, found in deep.items()}
    critical, local = slips["fellenius"], deep["fellenius"].local
    share = clay_share(section, critical.circle)
    found = SearchResult(slips, share, local=local, other_way=_other_way(section, critical))
    strength = governing_strength(section, critical.circle)
    try:
        adjustments = tuple(adjust(section, target, strength) for target in targets)
    except SectionError:
        return found
    sums = tuple(frozen_sums(section, adjustment) for adjustment in adjustments)
    return replace(found, adjustments=adjustments, sums=sums)


def _other_way(section: Section, critical: Slip) -> Slip | None:
    slips = [critical]
    for turned in other_ways(section):
        with suppress(SectionError):
            slips.append(deep_slip(grounds_of(turned)).slip)
    least = min(slips, key=lambda slip: slip.safety_factor)
    return None if least is critical else least


def frozen_sums(section: Section, adjustment: Adjustment) -> LayerSums:
    """The sums on an adjustment's circle, with the adjusted strengths."""
    adjusted = with_strength(section, adjustment.strength, adjustment.multiplier)
    return layer_sums(adjusted, [adjustment.slip.circle])
