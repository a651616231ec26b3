"""Geometry that is ordinary to an engineer and awkward to a program."""

import math

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from portcal.numerics.slip import (
    Circle,
    SectionError,
    critical_circle,
    safety_factors,
    section_from_mapping,
)
from portcal.numerics.slip.methods import METHODS
from tests.numerics.slip.sections import NAMES, moved, note_section, printed, slope, soil

DEEP = Circle(8, 18, 25, "left")


def on(mapping, circle=DEEP, method="fellenius"):
    return safety_factors(section_from_mapping(mapping), [circle], method, divisions=400)[0]


def least(mapping, method="fellenius"):
    return critical_circle(section_from_mapping(mapping), method)


def by_thin_slices(mapping, circle, count=20_000):
    """Fellenius and Bishop from total weights and pore pressures, sharing nothing with portcal.

    The circle slides to the left and cuts the surface twice.
    """

    def at(line, x):
        return np.interp(x, *np.array(line, dtype=float).T, left=np.nan, right=np.nan)

    xc, yc, r = circle.centre_x, circle.centre_y, circle.radius
    b = 2 * r / count
    x = xc - r + b * (np.arange(count) + 0.5)
    base = yc - np.sqrt(r**2 - (x - xc) ** 2)
    buried = at(mapping["surface"], x) > base
    x, base = x[buried], base[buried]
    top, water = at(mapping["surface"], x), at(mapping["water"], x)
    weight, c, tan_phi = 10 * np.maximum(water - top, 0), np.zeros_like(x), np.zeros_like(x)
    sway = np.zeros_like(x)
    for layer in mapping["layer"]:
        bottom = np.fmin(at(layer["bottom"], x), top)
        upper, lower = np.maximum(top, base), np.maximum(bottom, base)
        split = water.clip(lower, upper)
        wet = layer["wet_weight"]
        parts = [(wet, upper, split), (layer.get("saturated_weight", wet), split, lower)]
        for gamma, high, low in parts:
            weight += gamma * (high - low)
            sway += gamma * (high - low) * (yc - (high + low) / 2)
        holds = (bottom <= base) & (base < top)
        c[holds], tan_phi[holds] = layer.get("c0", 0), math.tan(math.radians(layer.get("phi", 0)))
        top = bottom
    sin, cos = (x - xc) / r, (yc - base) / r
    depth = np.maximum(water - base, 0)
    thrust = 10 * depth**2 / 2 * (yc - base - depth / 3) / r
    kh = mapping.get("seismic_coefficient", 0)
    driving = (weight * sin).sum() * b + thrust[-1] - thrust[0] + kh * sway.sum() * b / r
    effective = (weight - 10 * depth) * b
    fellenius = (c * b / cos + effective * cos * tan_phi).sum() / driving
    bishop = fellenius
    for _ in range(100):
        bishop = ((c * b + effective * tan_phi) / (cos + sin * tan_phi / bishop)).sum() / driving
    return fellenius, bishop


@st.composite
def layered_slopes(draw):
    """A slope of any steepness, with a lens, a layer that pinches out and any water line."""

    def number(low, high):
        return draw(st.integers(10 * low, 10 * high)) / 10

    run, step_x, sea = number(0, 25), number(-5, 25), number(-6, 13)
    lens_x, lens_y = number(-5, 15), number(-6, 4)
    cover = [[-40, lens_y], [60, lens_y]]
    lens = [[lens_x, lens_y], [lens_x + 5, lens_y - 2], [lens_x + 12, lens_y]]
    wedge = [[-40, number(-12, 0)], [60, number(-12, 12)]]
    behind = sea + number(-2, 3)
    return slope(
        soil(cover, 18, c0=5, phi=30, saturated_weight=20),
        soil(lens, 15, c0=12),
        soil(wedge, 17, c0=25, phi=10, saturated_weight=19),
        soil(-20, 19, c0=40, phi=5),
        surface=[[-40, 0], [0, 0], [run, 10], [60, 10]],
        water=[[-40, sea], [step_x, sea], [step_x, behind], [60, behind + number(0, 2)]],
    )


@given(layered_slopes(), st.integers(2, 12), st.integers(16, 24), st.sampled_from([0, 0.2]))
def test_any_layered_slope_agrees_with_thin_slices(mapping, centre_x, centre_y, kh):
    mapping["seismic_coefficient"] = kh
    circle = Circle(centre_x, centre_y, centre_y + 7.0, "left")
    fellenius, bishop = by_thin_slices(mapping, circle)
    assume(0 < fellenius < 5)
    assert on(mapping, circle, "bishop") == pytest.approx(bishop, rel=2e-3)
    if not kh:
        assert on(mapping, circle) == pytest.approx(fellenius, rel=2e-3)


@settings(max_examples=8, phases=[Phase.generate])
@given(
    st.sampled_from(NAMES),
    st.floats(-1e5, 1e5),
    st.floats(-500, 500),
    st.sampled_from(list(METHODS)),
)
def test_a_mirrored_and_shifted_quay_is_the_same_quay(name, dx, dy, method):
    plain, other = (
        critical_circle(note_section(name), method),
        least(moved(printed(name), dx, dy, mirror=True), method),
    )
    assert other.safety_factor == pytest.approx(plain.safety_factor, abs=1e-5)
    assert other.toe == pytest.approx((dx - plain.toe[0], dy + plain.toe[1]), abs=0.01)


@pytest.mark.slow
@settings(max_examples=3, phases=[Phase.generate])  # shrinking a search takes minutes
@given(layered_slopes())
def test_a_free_search_finds_the_same_slip_whichever_way_the_slope_faces(mapping):
    del mapping["slides_toward"]
    plain = least(mapping)
    turned = moved(mapping, 1234.56, -78.9, mirror=True)
    found = least(turned)
    assert found.circle.toward != plain.circle.toward
    assert found.safety_factor == pytest.approx(plain.safety_factor, abs=1e-5)
    assert on(turned, found.circle) == pytest.approx(found.safety_factor, rel=2e-3)


def test_both_directions_are_tried_and_the_steeper_face_governs():
    bank = {"surface": [[-40, 0], [-25, 0], [0, 10], [5, 10], [20, 0], [40, 0]]}
    bank["layer"] = [soil(-10, c0=10, phi=20)]
    left, right = (least(bank | {"slides_toward": side}) for side in ("left", "right"))
    assert least(bank) == right
    assert right.safety_factor < left.safety_factor


@pytest.mark.parametrize("miss", [1e-9, -1e-9, 1e-6])
def test_layers_that_miss_each_other_by_a_hair_are_joined(miss):
    def halves(gap):
        return slope(
            soil([[-40 + gap, -15], [7, -15]], c0=30),
            soil([[7 + gap, -15], [60 - gap, -15]], c0=40),
        )

    assert on(halves(miss)) == pytest.approx(on(halves(0)), rel=1e-6)


def test_a_layer_split_in_two_is_the_same_layer():
    whole = {"c0": 10, "phi": 25}
    split = slope(soil([[-3, 4], [12, -9], [30, 12]], **whole), soil(-15, **whole))
    assert on(split, method="tsuchida") == pytest.approx(on(slope(), method="tsuchida"), rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [10, 11, 300])
def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight(method, level):
    under = slope(
        soil(-15, 17, c0=10, phi=25, saturated_weight=20), water=[[-40, level], [60, level]]
    )
    dry = slope(soil(-15, 10, c0=10, phi=25))
    assert on(under, method=method) == pytest.approx(on(dry, method=method), rel=1e-9)


@pytest.mark.parametrize("vertex", [(0, 0), (20, 10), (10, -5)])
def test_a_circle_through_a_vertex_is_like_its_neighbours(vertex):
    mapping = slope(soil([[-40, -9], [10, -5], [60, -9]], c0=20, phi=10), soil(-15, c0=35))
    radius = math.dist((6, 19), vertex)
    near = [on(mapping, Circle(6, 19, radius + gap, "left")) for gap in (-1e-7, 0, 1e-7)]
    assert near == pytest.approx([near[0]] * 3, rel=1e-3)


@pytest.mark.parametrize("dip", [0.0, 0.07])
def test_a_thin_weak_seam_is_found(dip):
    def seam(y):
        return [[-40, y - 40 * dip], [60, y + 60 * dip]]

    strong = {"c0": 30, "phi": 25}
    mapping = slope(soil(seam(-3.3), **strong), soil(seam(-3.6), c0=2), soil(-25, **strong))
    centres = [(x, y) for x in np.arange(2.0, 14, 0.5) for y in np.arange(10.0, 40)]
    tangent = [Circle(x, y, (y + 3.6 - dip * x) / math.hypot(1, dip), "left") for x, y in centres]
    best = np.nanmin(safety_factors(section_from_mapping(mapping), tangent, "bishop"))
    assert least(mapping, "bishop").safety_factor <= best + 1e-3


def test_a_thin_dipping_lens_is_found_from_a_pass_point():
    lens = soil([[1.3, -3.65], [7.3, -4.48], [25.9, -3.65]], 15, c0=4.4)
    mapping = slope(
        soil(-3.65, 18, c0=23.5, phi=20, saturated_weight=20),
        lens,
        soil([[-50, -5.3], [110, -1.5]], 17, c0=29.6),
        soil(-25, c0=30, phi=20),
        surface=[[-50, 0], [0, 0], [0, 2.5], [13.6, 2.5], [16.3, 8.8], [110, 8.8]],
        water=[[-50, -1.9], [0, -1.9], [0, -0.75], [110, 0.1]],
        surcharge=[{"from": 0.5, "to": 13.6, "pressure": 30}],
        pass_through=[6.8, 1.4],
    )
    centres = [(x, y) for x in np.arange(-1, 0.5, 0.05) for y in np.arange(3, 4, 0.1)]
    near = [Circle(x, y, math.hypot(6.8 - x, 1.4 - y), "left") for x, y in centres]
    best = np.nanmin(safety_factors(section_from_mapping(mapping), near, "bishop"))
    assert least(mapping, "bishop").safety_factor <= best + 1e-3


def test_the_search_reaches_the_centres_right_over_the_pass_point():
    mapping = slope(pass_through=[0, -1])
    upright = [Circle(0, y, y + 1, "left") for y in np.arange(15.0, 50)]
    best = np.nanmin(safety_factors(section_from_mapping(mapping), upright))
    assert least(mapping).safety_factor == pytest.approx(best, abs=1e-3)


def test_a_pond_is_hydrostatic_on_an_arc_that_is_upright_at_its_end():
    clay = soil(-15, 20, c0=10)
    pond = slope(clay, water=[[-40, 0], [-1, 0], [-1, 12], [60, 12]])
    upright = Circle(10, 7, 4, "left")  # ends on the slope at (14, 7)
    assert on(pond, upright) == pytest.approx(on(slope(soil(-15, 10, c0=10)), upright), rel=1e-6)


def test_a_free_search_includes_the_circles_under_a_wall():
    mapping = printed("D")
    del mapping["pass_through"]
    for layer in mapping["layer"][3:5]:
        layer |= {"role": "fill", "phi": 40}
    pinned = least(mapping | {"pass_through": [0, -6.17]})
    assert least(mapping).safety_factor <= pinned.safety_factor + 1e-4


def test_a_mass_that_no_strength_would_hold_has_a_factor_of_zero():
    # Saturated sand hardly heavier than water, behind a dry vertical face.
    sand = soil(-15, 10.5, phi=30)
    cut = [[-40, 0], [0, 0], [0, 10], [60, 10]]
    mapping = slope(sand, surface=cut, water=cut)
    assert on(mapping, Circle(-14, 22, math.hypot(14, 22), "left"), "bishop") == 0
    assert least(mapping, "bishop").safety_factor == 0


def test_line_loads_turn_the_mass_about_the_centre():
    clay = slope(soil(-15, c0=40))
    resisting = 40 * 25 * (math.acos(18 / 25) + math.acos(8 / 25))
    loads = [
        {"x": 22, "y": 11, "horizontal": -100, "vertical": 50},
        {"x": 45, "y": 10, "vertical": 999},  # behind the scarp
        {"x": 8, "y": -10, "horizontal": -999},  # under the arc
    ]
    added = resisting / on(clay | {"line_load": loads}) - resisting / on(clay)
    assert added == pytest.approx((100 * (18 - 11) + 50 * (22 - 8)) / 25)
    mirrored = moved(clay | {"line_load": loads}, 100, 7, mirror=True)
    assert on(mirrored, Circle(92, 25, 25, "right")) == pytest.approx(
        on(clay | {"line_load": loads})
    )


@pytest.mark.parametrize("loads", [[], [{"x": 0.5, "y": 4, "horizontal": 100}]])
def test_no_column_between_two_cracks_topples_about_the_tip_of_a_sheet_pile(loads):
    mapping = printed("N") | {"line_load": loads, "slides_toward": None, "lwl": None}
    assert least(mapping).safety_factor == pytest.approx(1.34, abs=0.01)


def test_a_vertical_line_load_is_a_narrow_surcharge():
    line = on(slope(line_load=[{"x": 22, "y": 10, "vertical": 200}]), method="bishop")
    strip = on(slope(surcharge=[{"from": 21.99, "to": 22.01, "pressure": 1e4}]), method="bishop")
    assert line == pytest.approx(strip, rel=1e-4)


def test_cohesion_is_never_negative():
    graded = slope(soil(-15, c0=0, k=6), cohesion_datum=2)
    bare = slope(soil(2, role="weight_only"), soil(-15, c0=0, k=6), cohesion_datum=2)
    assert on(graded) == pytest.approx(on(bare), rel=1e-4)


@pytest.mark.parametrize(
    ("mapping", "edge"),
    [
        (slope(), None),
        (slope(soil(-4, c0=30)), "floor"),
        (slope(soil([[-40, -30], [25, -30], [25, -2], [60, -2]], c0=30)), "floor"),
        (slope(soil(-90, c0=30)), "side"),
        (slope(surface=[[-9, 0], [0, 0], [20, 10], [20.5, 10]]), "side"),
        (slope(soil(-15, c0=30), pass_through=[0, 0]), "search"),
        (slope(line_load=[{"x": 30, "y": 10, "vertical": 500}]), "search"),
    ],
)
def test_a_minimum_against_an_edge_is_flagged(mapping, edge):
    assert least(mapping).edge == edge


def test_circles_that_leave_the_model_or_are_not_driven_have_no_safety_factor():
    circles = [
        Circle(8, 18, 34, "left"),  # through the floor
        Circle(-20, 60, 70, "left"),  # through a side
        Circle(8, 40, 5, "left"),  # in the air
        Circle(8, 18, 25, "right"),  # uphill
        Circle(-20, 3, 6, "left"),  # under level ground
        DEEP,
    ]
    for method in METHODS:
        found = safety_factors(section_from_mapping(slope()), circles, method)
        assert np.isnan(found).tolist() == [True] * 5 + [False]


def test_level_ground_has_no_critical_circle():
    with pytest.raises(SectionError, match="no circle"):
        least(slope(surface=[[-40, 0], [60, 0]]))
