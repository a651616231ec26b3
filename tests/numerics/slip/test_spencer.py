"""Spencer's method. Values with three decimals are xslope 1.1.2's, at 200 slices."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from portcal.numerics.slip import (
    Circle,
    SectionError,
    critical_circle,
    safety_factors,
    section_from_mapping,
)
from portcal.numerics.slip.given_surfaces import spencer_on_circle, spencer_on_surface
from tests.numerics.slip.sections import moved, note_circle, note_section, slope, soil

SOIL = soil(-15, c0=15, phi=25)
CIRCLE = Circle(5, 22, 23.5, "left")
SEAM = (soil(-1, 19, phi=30, c0=10), soil(-1.5, 18, phi=10, c0=2), soil(-15, 20, phi=35, c0=20))
ALONG_SEAM = ((-3, 0), (0, -1.25), (16, -1.25), (26, 10))
LOADS = {
    "seismic_coefficient": 0.1,
    "surcharge": [{"from": 21, "to": 40, "pressure": 20}],
    "line_load": [{"x": 21.3, "y": 11, "horizontal": -30, "vertical": 50}],
    "tension_crack": {"depth": 1.5, "water_depth": 1},
}
WATERS = [
    None,
    [[-40, -0.5], [20, 5], [60, 5]],
    [[-40, 4], [60, 4]],
    [[-40, 2], [3, 2], [3, 7], [60, 7]],  # a pond on the face
]


def on_surface(mapping, points):
    return spencer_on_surface(section_from_mapping(mapping), points)


@pytest.mark.parametrize(
    ("keys", "bishop", "expected"),
    [
        ({}, 1.975, 1.972),
        ({"tension_crack": {"depth": 2}}, 1.975, 1.972),
        ({"tension_crack": {"depth": 2, "water_depth": 2}}, 1.944, 1.940),
        ({"seismic_coefficient": 0.1}, 1.574, 1.575),
        ({"layer": [SOIL | {"ru": 0.3}]}, 1.516, 1.517),
    ],
)
def test_a_circle_on_a_small_slope(keys, bishop, expected):
    section = section_from_mapping(slope(SOIL) | keys)
    assert safety_factors(section, [CIRCLE], "bishop") == pytest.approx(bishop, abs=6e-4)
    assert safety_factors(section, [CIRCLE], "spencer") == pytest.approx(expected, abs=6e-4)
    assert spencer_on_circle(section, CIRCLE).safety_factor == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(
    ("water", "expected"), [(None, 1.330), ([[-40, 0], [0, 0], [20, 6], [60, 6]], 0.940)]
)
def test_a_surface_along_a_weak_seam(water, expected):
    mapping = slope(*SEAM, water=water, slip_surface=[list(point) for point in ALONG_SEAM])
    del mapping["slides_toward"]
    found = spencer_on_surface(section_from_mapping(mapping))
    assert found.safety_factor == pytest.approx(expected, abs=6e-4)
    assert (found.toward, found.points[0], found.points[-1]) == ("left", (-3, 0), (26, 10))


@pytest.mark.parametrize("cohesion", [0, 10])
def test_a_plane_has_the_closed_form_of_its_wedge(cohesion):
    found = on_surface(slope(soil(-15, c0=cohesion, phi=25)), ((0, 0), (30, 10)))
    length, weight = np.hypot(30, 10), 19 * 50
    resisting = cohesion * length + weight * 30 / length * np.tan(np.radians(25))
    assert found.safety_factor == pytest.approx(resisting / (weight * 10 / length))
    assert found.interslice_deg == pytest.approx(np.degrees(np.arctan(1 / 3)))


@pytest.mark.parametrize("water", WATERS)
def test_chords_of_a_circle_give_what_the_circle_does_whichever_way_it_faces(water):
    mapping = slope(*SEAM, **LOADS) | ({"water": water} if water else {})
    arc = spencer_on_circle(section_from_mapping(mapping), CIRCLE)
    *chords, top = arc.points
    assert top == pytest.approx((chords[-1][0], 10))
    assert chords[-1][1] == pytest.approx(8.5)
    plain = on_surface(mapping, tuple(chords))
    assert plain.safety_factor == pytest.approx(arc.safety_factor, rel=1e-3)
    assert plain.interslice_deg == pytest.approx(arc.interslice_deg, abs=0.1)

    turned = moved(mapping, 300, -20, mirror=True)
    mirrored = on_surface(turned, tuple((300 - x, y - 20) for x, y in chords))
    assert mirrored.toward == "right"
    assert mirrored.safety_factor == pytest.approx(plain.safety_factor, rel=1e-6)
    circle = spencer_on_circle(section_from_mapping(turned), Circle(295, 2, 23.5, "right"))
    assert circle.safety_factor == pytest.approx(arc.safety_factor, rel=1e-6)


@settings(max_examples=25)
@given(st.floats(2, 12), st.floats(22, 40), st.floats(0.5, 5), st.sampled_from(WATERS))
def test_without_friction_it_agrees_with_the_other_methods(x, y, depth, water):
    clay = soil(3, c0=25), soil(-15, c0=35, k=1.5)
    section = section_from_mapping(slope(*clay, water=water, cohesion_datum=3, **LOADS))
    circle = [Circle(x, y, y + depth, "left")]
    found = safety_factors(section, circle, "spencer")
    assume(np.isfinite(found).all())
    assert found == pytest.approx(safety_factors(section, circle), rel=1e-7)


@pytest.mark.parametrize("level", [10, 300])
def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight(level):
    under = slope(SOIL | {"saturated_weight": 20}, water=[[-40, level], [60, level]])
    found, dry = (on_surface(m, ALONG_SEAM) for m in (under, slope(SOIL | {"wet_weight": 10})))
    assert found.safety_factor == pytest.approx(dry.safety_factor, rel=1e-7)


def test_many_circles_at_once_give_what_each_gives_alone():
    generator = np.random.default_rng(5)
    x, y, depth = generator.uniform((0, 9, -3), (15, 30, 14), (40, 3)).T
    circles = [Circle(*row, "left") for row in zip(x, y, y + depth, strict=True)]
    section = section_from_mapping(slope(soil(2, c0=20), soil(-12, phi=35)))
    together = safety_factors(section, circles, "spencer")
    alone = [safety_factors(section, [circle], "spencer").item() for circle in circles]
    assert 5 < np.isfinite(together).sum() < 35
    assert together == pytest.approx(alone, rel=1e-9, nan_ok=True)


def test_a_search_finds_giam_and_donalds_slip():
    surface = [[20, 25], [30, 25], [50, 35], [70, 35]]
    section = section_from_mapping({"surface": surface, "layer": [soil(20, 20, c0=3, phi=19.6)]})
    found = critical_circle(replace(section, slides_toward="left"), "spencer")
    # Bishop's minimum is 0.985, and in one soil Spencer's is within a few thousandths of it.
    assert found.safety_factor == pytest.approx(0.985, abs=0.003)


def test_a_steep_toe_in_sand_has_no_admissible_solution():
    found = spencer_on_circle(note_section("N"), note_circle("N"))
    assert (found.fault, found.safety_factor, found.interslice_deg) == ("m_alpha", None, None)
    assert np.isnan(safety_factors(note_section("N"), [note_circle("N")], "spencer")).all()


def test_an_upright_scarp_in_clay_has_no_root_until_it_cracks():
    circle = Circle(8, 10.5, 14, "left")
    whole = spencer_on_circle(section_from_mapping(slope(soil(-15, c0=60))), circle)
    assert (whole.fault, whole.safety_factor) == ("no_root", None)
    cracked = section_from_mapping(slope(soil(-15, c0=60), tension_crack={"depth": 5}))
    found = spencer_on_circle(cracked, circle).safety_factor
    assert found == pytest.approx(safety_factors(cracked, [circle]).item())


def test_interslice_forces_that_are_nearly_upright_are_refused():
    cut = slope(soil(-15, c0=60), surface=[[-40, 0], [0, 0], [0, 10], [60, 10]])
    assert on_surface(cut, ((0, 0), (10, 10))).safety_factor == pytest.approx(4 * 60 / 190)
    found = on_surface(cut, ((0, 0), (2, 10)))
    assert (found.fault, found.safety_factor) == ("interslice_angle", None)


@pytest.mark.parametrize("miss", [-0.015, 0.015])
def test_ends_that_miss_the_ground_by_rounding_are_on_it(miss):
    points = ((-3, miss), *ALONG_SEAM[1:3], (26, 10 + miss))
    assert on_surface(slope(*SEAM), points).safety_factor == pytest.approx(1.330, abs=0.003)
    cut = slope(soil(-15, c0=60), surface=[[-40, 0], [0, 0], [0, 10], [60, 10]])
    found = on_surface(cut, ((miss, 2), (8, 10)))
    assert found.safety_factor == pytest.approx(4 * 60 / (19 * 8), rel=0.005)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (None, "has no slip_surface"),
        (((0, 0), (20, 2), (15, 4), (30, 10)), "doubles back"),
        (((0, 0), (15, -20), (30, 10)), "outside the ground at x = 11"),
        (((-45, 0), (0, -3), (30, 10)), "outside the ground at x = -4"),
        (((0, 0), (30, 11)), "outside the ground at x = 27"),
        (((0, 0), (30, 9)), r"does not end on the ground: \(30, 9\) is 1.00 m below"),
        (((0, -0.5), (30, 10)), r"does not end on the ground: \(0, -0.5\)"),
        (((25, 10), (28, 5), (50, 10)), "nothing drives"),
    ],
)
def test_a_faulty_surface_is_named(points, message):
    with pytest.raises(SectionError, match=message):
        on_surface(slope(), points)
