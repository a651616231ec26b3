"""The weights of rupture patterns that J-SHIS's files list without any."""

from collections.abc import Sequence

from portcal.numerics.hazard.faults import Pattern

# The Nankai trough in the 2017 edition, by way of OpenQuake's model of Japan. Shapes that are
# joined by a plus are halves that break in one cycle.
_NANKAI_2017 = {
    **dict.fromkeys(("ANN10", "ANN11", "ANN12", "ANN13", "ANN30", "ANN31"), 0.0125),
    **dict.fromkeys(("ANN20", "ANN21"), 0.1625),
    **dict.fromkeys(("ANN40", "ANN41", "ANN60+ANN90"), 0.025),
    **dict.fromkeys(("ANN50", "ANN60+ANN70"), 0.05),
    "ANN80+ANN70": 0.325,
    "ANN80+ANN90": 0.1,
}


def known_patterns(shape_ids: Sequence[str]) -> tuple[Pattern, ...]:
    """Give the patterns of a source with just the shapes of a known set, and otherwise none."""
    members = {codes: codes.split("+") for codes in _NANKAI_2017}
    if set(shape_ids) != {code for codes in members.values() for code in codes}:
        return ()
    return tuple(
        Pattern(weight, tuple(map(shape_ids.index, members[codes])))
        for codes, weight in _NANKAI_2017.items()
    )
