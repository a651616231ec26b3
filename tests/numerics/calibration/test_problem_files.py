import pickle
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from portcal.numerics.calibration import (
    BasicVariable,
    CalibrationError,
    DesignParameter,
    Problem,
    assess,
    calibrate,
    definition_from_mapping,
    problems_of,
)
from portcal.numerics.calibration.model import Model
from tests.numerics.calibration.files import CAISSON, SIMPLE, edited, problem, problems

RULE = "gamma_r * friction * (weight_per_m * width - uplift) - gamma_s * wave_force"
FRICTION = "characteristic = 0.6, bias = 1.05, cv = 0.15"
TABLES = """
[constants]
V = "base + extra"
extra = 0
[[case]]
name = "Quay"
kind = "steel"
weight = 2
base = 0.1
[[case]]
name = "Wall"
kind = "concrete"
base = 0.2
extra = 0.05
[table.coast]
columns = ["name", "weight", "most"]
rows = [["calm", 3, 0.1], ["rough", 1, "2 * base"]]
[grid]
unread = { from = 0, to = "most", points = 3 }
"""
PORTS = [
    {"name": "kobe", "zone": "B", "load_mean": 0.2, "load_cov": 0.3},
    {"name": "chiba", "zone": "A", "load_mean": 0.1, "load_cov": 0.4},
    {"name": "osaka", "zone": "B", "load_mean": 0.3, "load_cov": 0.5},
]


def test_tables_are_crossed_with_their_weights_multiplied():
    groups = problems('group_by = "kind"' + SIMPLE + TABLES)
    assert list(groups) == ["concrete", "steel"]
    wall, quay = pickle.loads(pickle.dumps(groups)).values()
    assert quay.weights.tolist() == [6, 6, 6, 2, 2, 2]
    assert wall.file_order == [6, 7, 8, 9, 10, 11]
    assert wall.case_names[1::3] == ["Wall, calm, unread = 0.05", "Wall, rough, unread = 0.2"]
    assert (quay.variables["S"].cv[0], wall.variables["S"].cv[0]) == (0.1, 0.25)
    assert [found.details for found in calibrate(wall).diagnostics] == [{"constant": "unread"}]


@pytest.mark.parametrize(
    ("group_by", "groups"),
    [
        ("coast", ["calm", "rough"]),
        ("name", None),
        ("case", ["Quay", "Wall"]),
        ("base", ["0.1", "0.2"]),
    ],
)
def test_a_table_or_a_constant_can_make_the_groups(group_by, groups):
    tables = edited(TABLES, {'kind = "steel"': "", 'kind = "concrete"': ""})
    if groups is None:
        with pytest.raises(CalibrationError, match="both case and coast"):
            problems(f'group_by = "{group_by}"' + SIMPLE + tables)
    else:
        assert list(problems(f'group_by = "{group_by}"' + SIMPLE + tables)) == groups


def test_ports_are_crossed_with_the_cases_and_grouped_by_zone():
    changes = {
        '2, cv = "V"': '"k * load_mean", cv = "load_cov"',
        "1.5,": "{ A = 1.2, other = 1.4 },",
    }
    text = f'cases = "ports"\ngroup_by = "zone"{edited(SIMPLE, changes)}[grid]\nk = [1, 10]'
    zones = problems(text, PORTS)
    assert zones["B"].sites == ["kobe", "kobe", "osaka", "osaka"]
    assert zones["B"].variables["S"].mean == pytest.approx([0.2, 2, 0.3, 3])
    assert zones["A"].variables["S"].cv == pytest.approx([0.4, 0.4])
    assert [zone.factors["gamma_s"].value for zone in zones.values()] == [1.2, 1.4]
    with pytest.raises(CalibrationError, match="no value for the group B"):
        problems(text.replace("other", "C"), PORTS)
    with pytest.raises(CalibrationError, match="ports, and it has results for none"):
        problems(text, [])


@pytest.mark.parametrize(
    ("numbers", "mean", "characteristic", "codes"),
    [
        ("mean = 0.6, cv = 0.1", 0.6, 0.6, []),
        ("mean = 0.6, bias = 1.2, std = 0.06", 0.6, 0.5, []),
        ("mean = 0.6, characteristic = 0.5, bias = 1.2, cv = 0.1", 0.6, 0.5, []),
        ("characteristic = 0.5, bias = 1.2, cv = 0.1", 0.6, 0.5, []),
        ("mean = 0.6, fractile = 0.02275, cv = 0.1", 0.6, 0.48, []),
        ("characteristic = 0.48, fractile = 0.02275, cv = 0.1", 0.6, 0.48, []),
        ("characteristic = 0.48, fractile = 0.02275, std = 0.06", 0.6, 0.48, []),
        ("characteristic = -0.72, fractile = 0.02275, cv = 0.1", -0.6, -0.72, []),
        ("characteristic = 0.6, cv = 0.1", 0.6, 0.6, ["bias_assumed"]),
        (
            "mean = 0.6, characteristic = 0.5, fractile = 0.1, cv = 0.1",
            0.6,
            0.5,
            ["fractile_unused"],
        ),
    ],
)
def test_ways_to_state_a_variable(numbers, mean, characteristic, codes):
    model = Model(problem(edited(CAISSON, {FRICTION: numbers})))
    law = model.marginals["friction"]
    found = (law.mean[0], law.std[0], model.characteristic["friction"][0])
    assert found == pytest.approx((mean, 0.06, characteristic), abs=1e-5)
    assert [diagnostic.code for diagnostic in model.diagnostics] == codes


def test_a_correlation_is_pearsons_in_each_case():
    found = assess(problem(SIMPLE + "[correlation]\nR.S = 0.6\n[grid]\nV = [0.8, 0.2, 0.5]"))
    cv = np.array([0.8, 0.2, 0.5])
    of_r, of_s, between = np.log1p(0.1**2), np.log1p(cv**2), np.log1p(0.6 * 0.1 * cv)
    exact = (np.log(1.5 / 0.9) + (of_s - of_r) / 2) / np.sqrt(of_r + of_s - 2 * between)
    assert found.beta == pytest.approx(exact)


def test_a_case_may_carry_text_and_a_number_for_its_name():
    stated = problem(SIMPLE + '[[case]]\nname = 7\nV = 0.2\nzone = "A"\nnote = "北防波堤 (1995)"')
    assert stated.case_names == ["7"]
    assert calibrate(stated).diagnostics == ()


@pytest.mark.parametrize("law", ["lognormal", "weibull", "frechet"])
def test_a_positive_load_may_be_absent_from_a_case(law):
    text = edited(SIMPLE, {"z * R - S": "z * R - S - Q"})
    text += f'Q = {{ law = "{law}", mean = "q", cv = 0.3 }}\n[grid]\nV = [0.2]\nq = [0, 1]'
    without, loaded = assess(problem(text)).beta
    assert without == pytest.approx(assess(problem(SIMPLE + "[[case]]\nV = 0.2")).beta[0])
    assert loaded < without - 1


@pytest.mark.parametrize("method", ["least_squares", "design_point"])
def test_sheet_piles_are_designed_though_no_bounds_leave_out_every_dip(method):
    # The moment about the toe is least at z = H, and the short pile's root lies below 12.
    changes = {
        '"z * R - S"': '"8 * z**3 * R - (H + z)**3 * S"',
        "z * R - gamma_s * S": "8 * z**3 * R - gamma_s * (H + z)**3 * S",
        "target_beta": f'method = "{method}"\ntarget_beta',
    }
    found = calibrate(problem(edited(SIMPLE, changes) + "[grid]\nV = [0.2]\nH = [1, 12]"))
    of_r, of_s = np.log1p([0.1**2, 0.2**2])
    share = (np.exp(3 * np.sqrt(of_r + of_s) + (of_r - of_s) / 2) / 4) ** (1 / 3)  # z / (H + z)
    assert found.after.design == pytest.approx(np.array([1, 12]) * share / (1 - share), rel=1e-4)
    assert [one.code for one in found.diagnostics] == ["rule_dips"]


def test_a_limit_state_of_the_wrong_sign_draws_a_warning():
    found = calibrate(problem(edited(SIMPLE, {"z * R - S": "S - z * R"}) + "[[case]]\nV = 0.2"))
    assert [one.code for one in found.diagnostics] == ["fails_today"]


def test_design_points_step_back_from_a_design_that_cannot_fail():
    # Uniform laws, and factors left in the file although the rule has gone.
    changes = {"lognormal": "uniform", "design_rule": 'method = "design_point"\n#'}
    text = edited(SIMPLE, changes | {"target_beta = 3": "target_beta = 3.5"})
    found = calibrate(problem(text + "[[case]]\nV = 0.2"))
    angle = np.linspace(0, np.pi / 2, 2001)
    r, s = (3**0.5 * (2 * stats.norm.cdf(3.5 * share(angle)) - 1) for share in (np.cos, np.sin))
    assert found.after.design == pytest.approx([max(2 * (1 + 0.2 * s) / (1 - 0.1 * r))])


def test_a_law_of_scipy_is_a_variable():
    load = stats.gamma(9)
    for variable, characteristic in (
        (load, 9),
        (BasicVariable(load, fractile=0.98), load.ppf(0.98)),
    ):
        stated = Problem(
            limit_state="z - s",
            design_parameter=DesignParameter("z", 0.1, 100),
            variables={"s": variable},
            target_beta=3,
            method="design_point",
        )
        exact = load.isf(stats.norm.sf(3)) / characteristic
        assert calibrate(stated).factors == {"s": pytest.approx(exact)}


def grid(**points):
    lines = (f"{name} = {{ from = 0, to = 1, points = {count} }}" for name, count in points.items())
    return "\n".join(["[grid]", *lines, "[factors]"])


REFUSALS = [
    (
        {"- wave_force": "- wave_forse"},
        "in limit_state, at character 46 .* nearest is `wave_force`",
    ),
    ({"- wave_force": "- gamma_s * wave_force"}, "limit_state uses the factor gamma_s"),
    ({'"11 * height"': '"11 * width"'}, "in variables.weight_per_m.mean, .*`width` is not known"),
    ({"target_beta": "targetbeta"}, "`targetbeta` is not known; the nearest is `target_beta`"),
    ({"target_beta = 2.4": "target_beta = true"}, "target_beta must be a number, not true"),
    ({"target_beta = 2.4": 'target_beta = "high"'}, 'up to 10 or "existing"'),
    ({"cv = 0.15": "cv = -0.15"}, "^the cv of friction is -0.15, but a spread cannot be negative"),
    ({"force_cv = 0.25": "force_cv = -1"}, 'in case "Open coast", the cv of wave_force is -1'),
    ({"cv = 0.15": "cv = 0.15, std = 1"}, "exactly one of `std` and `cv`"),
    ({"bias = 1.05": "bias = 1.05, mean = 0.7"}, "bias of friction is 1.05, which is not its mean"),
    ({"bias = 1.05": "fractile = 5"}, "fractile of friction is 5, but must lie between 0 and 1"),
    (
        {FRICTION: "characteristic = 0.6, fractile = 0.05, cv = 0.7"},  # it lies below zero
        "fractile of friction is 0.05, but .* cannot have the sign of `characteristic`",
    ),
    (
        {FRICTION: "characteristic = -0.6, fractile = 0.98, cv = 0.6"},
        "fractile of friction is 0.98, but .* cannot have the sign",
    ),
    ({'"gumbel"': '"gumble"'}, "the nearest is `gumbel`"),
    ({'"0.25 * design': '"-0.25 * design'}, "mean of uplift is .*lognormal law is positive"),
    ({"height = 18": "hieght = 18"}, 'in case "Open coast", the constant height is missing'),
    ({"height = 18": 'height = "1 / 0"'}, 'in case "Open coast", height is not a finite number'),
    ({"height = 18": 'height = "height"'}, "the formulas of height go round in a circle"),
    ({"height = 18": "height = 18\nwidth = 3"}, "`width` is defined twice"),
    ({'"Deep water"': '"Open coast"'}, '2 cases have the name "Open coast"'),
    ({"weight = 2": "weight = -2"}, r"case\[2\].weight must be zero or more"),
    ({"uplift = 0.9": "uplift = 1.2"}, "correlation.wave_force.uplift must be between -1 and 1"),
    ({"uplift = 0.9": "uplift = -0.999"}, r"cannot have a Pearson correlation of -0.999: .*\d$"),
    ({"uplift = 0.9": "uplfit = 0.9"}, "the nearest is `uplift`"),
    ({"[factors]": 'group_by = "zone"\n[factors]'}, "group_by names `zone`, which no case has"),
    ({"[factors]": "[grid]\nheight = [1, 2]\n[factors]"}, "two of the crossed tables"),
    ({"[factors]": grid(a=1)}, "2 to 1,000"),
    ({"[factors]": grid(a=200, b=200)}, "120,000 cases, and the limit is 100,000"),
    ({"[factors]": grid(a=90, b=90), "- wave_force": "- wave_force" + "+0" * 900}, "too long"),
    ({"low = 2, high = 100": "low = 100, high = 2"}, "`low` under `high`"),
    ({"high = 100": "high = 15"}, r'"Open coast" \(and 1 more\), design_rule has no root between'),
    (
        {"high = 100": "high = 31"},
        'search for the factors was stopped at gamma_s = 1.1.*"Deep water"',
    ),
    ({RULE: RULE + " - width**2"}, "not monotonic in width: it turns near"),
    ({RULE: RULE + " + 9000 * (width - 9)**2"}, "not monotonic"),  # a dip with two roots
    ({RULE: "gamma_r * (width - 90)**2 - gamma_s * 400"}, "not monotonic"),  # falls through zero
    ({"height = 18": 'height = "18 m"'}, r"in case\[2\].height, at character 4"),
    ({"height = 18": "height = 18\ntarget_beta = 3"}, "`target_beta` is under .*whole problem"),
    ({"[factors]": "[constants]\nweight = 9\n[factors]"}, "`weight` needs another name"),
    ({"[variables]": "[variables]\ndepth = 9"}, r"belongs under \[constants\]"),
    ({"[factors]": grid(a=150, b=150), RULE: RULE + "+0" * 900}, "too long.* in design_rule"),
    (
        {"[factors]": 'group_by = "a"\n' + grid(a=250), "- wave_force": "- wave_force" + "+0" * 99},
        "in 250 groups would take too long",
    ),
    (
        {
            "[factors]": "[constants]\n"
            + "".join(f"c{n} = 1\n" for n in range(400))
            + grid(a=150, b=150)
        },
        "constants are over",
    ),
    ({RULE: RULE + " + sqrt(width - 3)"}, "design_rule is undefined at width = 2"),
    (
        {RULE: "gamma_r * gamma_s * (width - 9) / max(abs(width - 9), 1e-99) - 0.3"},
        "jumps over",
    ),
    ({RULE: "gamma_r - gamma_s + 0 * width"}, "does not change with width"),
    (
        {"value = 0.85": "value = 0.85, free = true"},
        "gamma_r and gamma_s .*only their ratio matters",
    ),
    (
        {"value = 0.85": "value = 1.2, free = true", "gamma_r * friction": "friction / gamma_r"},
        "only their product matters",
    ),
    ({"gamma_s * wave": "0 * gamma_s - wave"}, "the free factor gamma_s changes no design"),
    ({"gamma_s * wave": "wave"}, "no design_rule uses the factor gamma_s"),
    ({"target_beta = 2.4": 'target_beta = 7\nmethod = "design_point"'}, "no width .* gives β = 7"),
    (
        {'"friction * (weight_per_m * width - uplift) -': '"width + friction**2 + 0 * uplift *'},
        'in case "Inner harbour", at width = .*FORM did not converge',
    ),
]


@pytest.mark.parametrize(("changes", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_each_fault_is_named(changes, message):
    with pytest.raises(CalibrationError, match=message):
        calibrate(problem(edited(CAISSON, changes)))


def test_one_case_cannot_fix_two_factors():
    changes = {
        "gamma_r = 0.9": "gamma_r = { value = 1, free = true }",
        "gamma_r * z * R": "z - gamma_r",
    }
    with pytest.raises(CalibrationError, match=r"only a combination of them\. Fix one"):
        calibrate(problem(edited(SIMPLE, changes) + "[[case]]\nV = 0.2"))


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


FULL = f'group_by = "kind"\nmethod = "least_squares"{SIMPLE}{TABLES}[correlation]\nR.S = 0.1'


@pytest.mark.slow
@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(paths(tomllib.loads(FULL)))[1:]),
    st.sampled_from([None, True, 0, -1, 10**400, 1e200, "", "z", "V", [], [[]], [1], {}, {"z": 1}]),
)
def test_any_wrong_value_is_refused_in_words_or_gives_finite_results(path, value):
    inner = document = tomllib.loads(FULL)
    for key in path[:-1]:
        inner = inner[key]
    if value is None:
        del inner[path[-1]]
    else:
        inner[path[-1]] = value
    try:
        results = [
            assess(group) for group in problems_of(definition_from_mapping(document)).values()
        ]
    except CalibrationError:
        return
    assert all(np.isfinite(result.beta).all() for result in results)
