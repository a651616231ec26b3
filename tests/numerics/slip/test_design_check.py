import tomllib

import pytest

from portcal import shipped
from portcal.numerics.slip import check_design, critical_circle, section_from_mapping
from portcal.numerics.slip.diagnostics import light_layers
from tests.numerics.slip.sections import printed, slope, soil


def check(name, **keys):
    return check_design(section_from_mapping(printed(name) | keys))


def check_slope(*layers, **keys):
    return check_design(section_from_mapping(slope(*layers, **keys)))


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
    assert found.verdict == "not_met"
    assert "material_factors" not in found.slips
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
    assert (found.verdict, found.obstacle) == ("undecided", "other_way")
    assert found.rival.safety_factor == pytest.approx(1.154, abs=0.005)


@pytest.mark.parametrize(("clay_cv", "verdict"), [(0.2, "undecided"), (0.1, "met")])
def test_a_surface_slip_in_sand_does_not_hide_a_circle_through_clay(clay_cv, verdict):
    found = check_slope(soil(-1, phi=32.1), soil(-6, c0=47.5), clay_cv=clay_cv)
    assert found.slips["fellenius"].safety_factor == pytest.approx(1.255, abs=1e-3)  # 2 tan φ
    assert 1.26 < found.rival.safety_factor < 1.299
    assert (found.ground, found.verdict) == ("sandy", verdict)


@pytest.mark.parametrize(
    ("weights", "light"),
    [((18, 20), ()), ((17, 16.9), ()), ((18, 10), (1,)), ((6, 6), (1,)), ((1.8, 20), (1,))],
)
def test_buoyant_weights_and_tonnes_are_noticed(weights, light):
    layer = soil(-15, weights[0], phi=30, saturated_weight=weights[1])
    assert light_layers(section_from_mapping(slope(layer, water=[[-40, 5], [60, 5]]))) == light


def quay(phi=40, c0=58, **keys):
    text = (shipped.DATA / "examples" / "quay.toml").read_text(encoding="utf-8")
    text = text.replace("phi = 40", f"phi = {phi}").replace("c0 = 58", f"c0 = {c0}")
    return check_design(section_from_mapping(tomllib.loads(text) | keys))


def test_a_weaker_mound_does_not_hide_the_clay_under_a_pass_point():
    assert quay(36.2, 60.5, clay_cv=0.2).verdict == "not_met"
    weaker = quay(35.4, 60.5, clay_cv=0.2)
    assert (weaker.ground, weaker.verdict, weaker.obstacle) == ("sandy", "undecided", "clay_circle")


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


def test_a_weaker_side_that_is_left_out_is_remarked():
    levee = [[-60, -14], [-20, -14], [-5, 2], [5, 2], [45, -8], [80, -8]]
    fill = soil([[-60, -30], [80, -30]], role="fill", phi=35, c0=2)
    assert "weaker_other_way" in check_slope(fill, surface=levee, slides_toward="right").remarks
