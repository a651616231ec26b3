import tomllib

import pytest

from portcal import shipped
from portcal.numerics.slip import (
    PartialFactors,
    check_design,
    critical_circle,
    section_from_mapping,
)
from portcal.numerics.slip.adjustment import adjust, governing_strength
from portcal.numerics.slip.diagnostics import light_layers
from portcal.numerics.slip.ground_types import PUBLISHED_FACTORS
from portcal.numerics.slip.verdicts import judge
from tests.numerics.slip.sections import case, printed, slope, soil


def judged(mapping):
    return judge(section_from_mapping(mapping))


def check(name, **keys):
    return judged(printed(name) | keys)


def check_slope(*layers, **keys):
    return judged(slope(*layers, **keys))


@pytest.mark.parametrize(
    ("name", "keys", "ground", "required", "verdict"),
    [
        ("K", {}, "sandy", 1.248, "not_met"),
        ("M", {"clay_cv": 0.4}, "sandy", 1.248, "met"),
        ("N", {}, "with_clay", None, "undecided"),
        ("N", {"clay_cv": 0.099}, "with_clay", 1.242, "met"),
        ("N", {"clay_cv": 0.10}, "with_clay", 1.243, "met"),
        ("N", {"clay_cv": 0.15}, "with_clay", 1.299, "met"),
        ("N", {"clay_cv": 0.25}, "with_clay", None, "undecided"),
        ("N", {"clay_cv": 0.1, "seismic_coefficient": 0.1}, "with_clay", None, "undecided"),
        ("F", {}, "clay_only", 1.3, "not_met"),  # its mound is 4.9 m thick
        ("F", {"ground": "with_clay", "clay_cv": 0.05}, "with_clay", 1.242, "met"),
    ],
)
def test_the_row_and_the_verdict(name, keys, ground, required, verdict):
    found = check(name, **keys)
    assert (found.ground, found.verdict) == (ground, verdict)
    assert found.required_safety_factor == pytest.approx(required, abs=5e-4)
    assert ("ground_overruled" in found.remarks) == ("ground" in keys)


def test_the_cover_does_not_count_a_crack():
    # The arc starts under the caisson, at −16 m, and meets the clay at −33.5 m.
    assert check("A").cover_m == pytest.approx(17.5, abs=1e-3)


def test_what_is_unusual_about_a_section_is_remarked():
    armour = soil([[0, 0], [2, 0], [22, 10]], role="weight_only")
    found = check_slope(armour, soil(-9, phi=35), soil(-5, c0=9), lwl=0)
    assert {"free_search", "strengthless", "hidden_layers", "lwl_without_water"} <= {*found.remarks}
    assert (found.obstacle, found.local.safety_factor) == ("local_slip", 0)
    assert "unlike_role" in check_slope(soil(-5, role="fill", c0=30), pass_through=[22, 8]).remarks


def test_a_model_too_narrow_for_its_critical_circle_is_not_met():
    layers = soil(-6, c0=30, phi=20), soil(-14, c0=25)
    found = check_slope(*layers, surface=[[-3, 0], [0, 0], [20, 10], [24, 10]])
    assert found.slips["fellenius"].safety_factor > 2
    assert (found.verdict, found.obstacle, found.ratio) == ("undecided", "too_narrow", None)
    wide = critical_circle(section_from_mapping(slope(*layers)))
    assert found.rival.safety_factor == pytest.approx(wide.safety_factor, abs=1e-3)


def test_a_quay_that_fails_is_not_met_by_sliding_it_landward():
    found = check("J", slides_toward="right", clay_cv=0.1)
    assert (found.verdict, found.obstacle) == ("not_met", None)
    assert found.rival.safety_factor == pytest.approx(1.154, abs=0.005)


@pytest.mark.parametrize(("clay_cv", "verdict"), [(0.2, "not_met"), (0.1, "met")])
def test_a_surface_slip_in_sand_does_not_hide_a_circle_through_clay(clay_cv, verdict):
    found = check_slope(soil(-1, phi=32.1), soil(-6, c0=47.5), clay_cv=clay_cv)
    assert found.local.safety_factor == pytest.approx(1.255, abs=1e-3)  # 2 tan φ
    assert 1.26 < found.critical.safety_factor < 1.299
    assert (found.ground, found.verdict) == ("with_clay", verdict)


@pytest.mark.parametrize(
    ("weights", "light"),
    [((18, 20), ()), ((17, 16.9), ()), ((18, 10), (1,)), ((6, 6), (1,)), ((1.8, 20), (1,))],
)
def test_buoyant_weights_and_tonnes_are_noticed(weights, light):
    layer = soil(-15, weights[0], phi=30, saturated_weight=weights[1])
    assert light_layers(section_from_mapping(slope(layer, water=[[-40, 5], [60, 5]]))) == light


def quay_mapping(phi=40, c0=58):
    text = (shipped.DATA / "examples" / "quay.toml").read_text(encoding="utf-8")
    text = text.replace("phi = 40", f"phi = {phi}").replace("c0 = 58", f"c0 = {c0}")
    return tomllib.loads(text)


def quay(phi=40, c0=58, **keys):
    return judged(quay_mapping(phi, c0) | keys)


def test_a_weaker_mound_does_not_hide_the_clay_under_a_pass_point():
    assert quay(36.2, 60.5, clay_cv=0.2).verdict == "not_met"
    weaker = quay(35.4, 60.5, clay_cv=0.2)
    assert (weaker.ground, weaker.verdict, weaker.obstacle) == ("sandy", "undecided", "clay_circle")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "obstacle"),
    [({"phi": 35.4}, "clay_circle"), ({"slides_toward": "right"}, "other_way")],
)
def test_a_rival_through_very_variable_clay_must_be_that_much_safer(keys, obstacle):
    assert quay(c0=70, clay_cv=0.2, **keys).verdict == "met"
    assert quay(c0=70, clay_cv=0.45, **keys).obstacle == obstacle


def test_the_wrong_direction_is_not_met_where_the_right_one_is_undecided():
    assert quay(c0=70, clay_cv=None).obstacle == "no_clay_cv"
    assert quay(c0=70, clay_cv=None, slides_toward="right").obstacle == "other_way"


def test_two_levels_of_the_sea_cannot_make_a_quay_meet_the_check():
    assert quay(c0=50).verdict == "not_met"
    assert quay(c0=50, lwl=1.5).obstacle == "two_sea_levels"
    assert "two_sea_levels" in quay(lwl=-0.2).remarks


def test_a_covered_circle_does_not_hide_one_through_bare_clay():
    """Two slopes: the one under fill is the weaker, but the bare one has the stricter row."""
    found = check_slope(
        soil([[100, 6], [170, 6]], 18, role="fill", phi=40),
        soil([[-40, -6], [60, -6]], 18, c0=23.3),
        soil([[60, -6], [170, -6]], 18, c0=34.56),
        surface=[[-40, 0], [0, 0], [12, 6], [100, 6], [116, 14], [170, 14]],
        clay_cv=0.12,
    )
    assert (found.ground, found.obstacle) == ("with_clay", "bare_clay_circle")
    assert found.rival.safety_factor == pytest.approx(1.270, abs=0.002)


def test_a_levee_is_judged_on_the_side_that_fails():
    found = check_design(section_from_mapping(case("levee")))
    assert (found.verdict, found.critical.circle.toward) == ("not_met", "left")
    assert found.critical.safety_factor == pytest.approx(0.81, abs=0.005)
    assert found.other_way.safety_factor == pytest.approx(3.07, abs=0.005)
    assert {slip.circle.toward for slip in found.slips.values()} == {"left"}


def test_a_weaker_side_that_holds_is_only_remarked():
    levee = case("levee")
    levee["layer"][0]["c0"] = 25
    found = judged(levee)
    assert (found.verdict, found.critical.circle.toward) == ("met", "right")
    assert "weaker_other_way" in found.remarks


def test_a_breakwater_is_also_tried_about_its_other_heel():
    breakwater = case("breakwater") | {"pass_through": [16, -10], "slides_toward": "left"}
    breakwater["layer"][3]["c0"] = 58.5  # enough for the left, whose berm is the wider
    found = judged(breakwater)
    assert found.other_way.safety_factor > found.required_safety_factor
    assert (found.verdict, found.section.pass_through) == ("not_met", (0, -10))


@pytest.mark.slow
def test_a_local_slip_stands_beside_the_deep_circle_and_the_clay_is_scaled():
    section = section_from_mapping(case("revetment"))
    found = judge(section)
    assert (found.verdict, found.ground) == ("not_met", "with_clay")
    assert found.critical.safety_factor == pytest.approx(1.138, abs=0.001)
    assert found.local.circle.radius == pytest.approx(0.35, abs=0.01)
    strength = governing_strength(section, found.critical.circle)
    adjusted = adjust(section, 1.25, strength)
    assert strength == "clay"
    assert adjusted.multiplier == pytest.approx(
        1 + (1.25 / 1.138 - 1) / found.clay_share, abs=0.005
    )


@pytest.mark.slow
@pytest.mark.parametrize("weakness", ["armour", "face"])
def test_neither_loose_armour_nor_a_weak_face_hides_the_deep_circle(weakness):
    revetment = case("revetment") | {"surcharge": []}
    if weakness == "armour":
        revetment["layer"].insert(0, soil([[-12, -3], [-9, -3], [3, 3]], 18, "weight_only"))
    else:
        revetment["layer"][1]["phi"] = 30
    found = judged(revetment)
    assert found.clay_share > 0.7
    assert found.local.safety_factor < 1.1 < found.critical.safety_factor


@pytest.mark.slow
def test_a_failing_local_slip_withholds_met_until_it_is_left_out():
    revetment = case("revetment")
    for clay in revetment["layer"][3:5]:
        clay["c0"] += 10
    found = judged(revetment)
    assert (found.verdict, found.obstacle, found.rival) == ("undecided", "local_slip", found.local)
    assert judged(revetment | {"smallest": 8}).verdict == "met"


def test_a_slope_with_no_deeper_way_of_failing_is_not_met():
    found = judged(slope(soil(-15, phi=25)))
    assert (found.verdict, found.least_depth_m) == ("not_met", 1.0)
    assert found.local.safety_factor == pytest.approx(0.933, abs=0.001)  # 2 tan φ
    assert found.critical.safety_factor == pytest.approx(0.933, rel=0.02)


def test_declared_improved_ground_gets_no_verdict():
    scp = case("scp_quay")
    assert judged(scp).verdict == "met"
    scp["layer"][3]["role"] = "improved"
    assert (judged(scp).verdict, judged(scp).obstacle) == ("undecided", "improved")


@pytest.mark.parametrize(
    ("keys", "layer", "obstacle"),
    [
        ({}, {}, None),
        ({}, {"ru": 0}, None),
        ({}, {"ru": 0.1}, "pore_pressure_ratio"),
        ({"tension_crack": {"depth": 2}}, {}, "tension_crack"),
        ({"slip_surface": [[-3, 0], [0, -1], [16, -1], [26, 10]]}, {}, "given_surface"),
    ],
)
def test_what_the_note_does_not_cover_can_fail_but_is_never_met(keys, layer, obstacle):
    assert judged(slope(soil(-15, phi=25, c0=15, **layer), **keys)).obstacle == obstacle
    assert judged(slope(soil(-15, phi=15, c0=5, **layer), **keys)).verdict == "not_met"


@pytest.mark.parametrize(
    ("own", "clay_cv", "governing", "verdict"),
    [
        ((0.08, None), None, None, "undecided"),
        ((0.08, None), 0.12, 0.12, "met"),
        ((0.2, 0.08), None, 0.2, "met"),
        ((0.08, 0.3), 0.05, 0.3, "undecided"),
    ],
)
def test_the_most_variable_clay_on_the_arc_chooses_the_row(own, clay_cv, governing, verdict):
    mapping = quay_mapping() | {"clay_cv": clay_cv}
    clay = mapping["layer"][4]
    upper = clay | {"bottom": [[-50, -13], [55, -13]], "cv": own[0]}
    mapping["layer"][4:5] = upper, clay | {"cv": own[1]}
    found = judged(mapping)
    assert (found.clay_cv, found.verdict) == (governing, verdict)


def test_a_stricter_row_of_another_edition_is_searched_for():
    strict = {**PUBLISHED_FACTORS, "sandy": PartialFactors(1.7, 1, 1)}
    found = judge(section_from_mapping(quay_mapping()), strict)
    assert (found.ground, found.obstacle) == ("with_clay", "sandy_circle")
    assert found.critical.safety_factor < found.rival.safety_factor < 1.7
