"""`check` on sections with parameters and soil tests."""

import json
import tomllib

import pytest
from click.testing import CliRunner

from portcal import shipped
from portcal.cli import portcal
from portcal.numerics.slip import check_design, section_from_mapping
from portcal.numerics.slip.sizing import Sizing, Trial
from portcal.studies.slip.check_sheet import load_wording
from portcal.studies.slip.design_sheet import sizing_sentences, soil_warnings
from tests.numerics.slip.sections import slope, soil
from tests.support import pdf_text

BERM = shipped.DATA / "examples" / "berm.toml"
QUAY = (shipped.DATA / "examples" / "quay.toml").read_text(encoding="utf-8")
# The made-up breakwater of the hard cases, with the width of its mound as a parameter.
BREAKWATER = """
surface = [[-80, -14], [-22, -14], [-14, -10], [0, -10], [0, 5], [16, 5], [16, -10],
           ["16 + berm", -10], ["24 + berm", -14], [90, -14]]
water = [[-80, 0], [90, 0]]
cohesion_datum = -17
clay_cv = 0.14
pass_through = [0, -10]
slides_toward = "right"
parameters = { berm = 10 }
layer = [
  {role = "rigid", bottom = [[0, -10], [16, -10]], wet_weight = 21.5, c0 = 999},
  {role = "fill", bottom = [[-22, -14], ["24 + berm", -14]], wet_weight = 20, phi = 40},
  {role = "native_sand", bottom = [[-80, -17], [90, -17]], wet_weight = 20, phi = 33},
  {role = "native_clay", bottom = [[-80, -38], [90, -38]], wet_weight = 16, c0 = 55, k = 2},
  {role = "native_sand", bottom = [[-80, -44], [90, -44]], wet_weight = 20, phi = 40},
]
"""


@pytest.fixture
def check(tmp_path):
    def run(text, *arguments):
        (path := tmp_path / "section.toml").write_text(text, encoding="utf-8")
        command = ["check", *map(str, (path, *arguments))]
        return CliRunner().invoke(portcal, command, catch_exceptions=False)

    return run


@pytest.mark.slow
def test_the_example_needs_the_berm_that_the_docs_give(check, tmp_path):
    text = BERM.read_text(encoding="utf-8")
    result = check(text, "--solve", "berm=0:30", "--json", "--pdf", tmp_path / "sheet.pdf")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["verdict"], document["solved"]) == (0, "met", {"berm": 7.65})
    assert len(document["sizing"]["trials"]) <= 15
    narrower = section_from_mapping(tomllib.loads(text), {"berm": 7.64})
    assert check_design(narrower).verdict == "not_met"

    (working,) = document["soil_tests"]
    assert (working["count"], working["b1"], working["b2"]) == (12, 0.95, 1)
    assert working["c0"] == pytest.approx(0.95 * working["mean_c0"])
    assert document["partial_factors"]["gamma_r"] == 0.93  # the row of its CV, 0.122
    sheet = " ".join(pdf_text(tmp_path / "sheet.pdf").split())
    for shown in ("meets the check is 7.65", "16.44 1.803 0.122 0.95 1.000 15.62", "is recalled"):
        assert shown in sheet


def test_tests_give_the_check_and_probability_of_the_strength_that_they_come_to(check):
    offsets = [(depth, sign * 0.12) for depth in (1, 5, 9, 13, 17) for sign in (1, -1)]
    tests = [[-12 - depth, (58 + 2.2 * depth) / 0.95 * (1 + off)] for depth, off in offsets]
    tested = QUAY.replace("c0 = 58\nk = 2.2", f"tests = {tests}").replace("clay_cv = 0.12", "")
    stated = QUAY.replace("clay_cv = 0.12", f"clay_cv = {0.12 * (10 / 9) ** 0.5}")
    one, other = (json.loads(check(text, "--json").stdout) for text in (tested, stated))
    assert one["verdict"] == other["verdict"] == "met"
    for key in ("ratio", "beta"):
        assert one[key] == pytest.approx(other[key], abs=1e-3)


def test_a_wider_mound_does_not_save_the_breakwater(check):
    result = check(BREAKWATER, "--solve", "berm=0:80", "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["verdict"], document["solved"]) == (3, "not_met", None)
    assert document["safety_factor"]["fellenius"] == pytest.approx(1.213, abs=0.001)
    assert "surface runs backwards" in document["sizing"]["trials"][-1]["cause"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["brem=0:9"], 1, "section.toml: the parameter `brem` is not known; the nearest is `berm`"),
        (["berm=70:80"], 1, "At 70, surface runs backwards"),
        (["berm=9:0"], 2, "LOW is 9, which is above HIGH"),
        (["berm=0-9"], 2, "is not a name and two numbers"),
        (["berm=0:nan"], 2, "is not a name and two numbers"),
        (["berm=0:9", "--solve", "berm=1:2"], 2, "one parameter is solved at a time"),
    ],
)
def test_a_faulty_range_is_named(check, arguments, status, message):
    result = check(BREAKWATER, "--solve", *arguments)
    assert result.exit_code == status
    assert message in " ".join(result.stderr.split())


@pytest.mark.parametrize(
    ("language", "facts"),
    [
        ("en", [
            ["check is 1.01", "only up to w = 1.01", "factor is 1.24990, where 1.25000",
             "At w = 1.02 the check is undecided", "safety factor of 1.300"],
            ["No value of w from 1 to 9", "is 1.250, at w = 1.00",
             "At w = 9.00 the section cannot be checked: a gap"],
            ["checked with w = 1.01"],
        ]),
        ("ja", [
            ["最小の w は 1.01", "w = 1.01 まで", "安全率 1.24990 が所要安全率 1.25000",
             "w = 1.02 では，安全率は 1.300"],
            ["見つからなかった", "w = 1.00 における 1.250", "w = 9.00 では断面を照査できない"],
            ["w = 1.01 として"],
        ]),
    ],
)  # fmt: skip
def test_each_outcome_of_sizing_is_put_in_words(language, facts):
    low, met = Trial(1, "not_met", 1.2499, 1.25), Trial(1.01, "met", 1.26, 1.25)
    undecided = Trial(1.02, "undecided", 1.3, cause="local_slip")
    outcomes = [
        Sizing("w", (low, met, undecided), met, met),
        Sizing("w", (low, Trial(9, "invalid", cause="a gap")), low, None),
        Sizing("w", (met,), met, None),
    ]
    for sizing, expected in zip(outcomes, facts, strict=True):
        said = " ".join(sizing_sentences(load_wording(language), sizing))
        assert [fact for fact in expected if fact not in said] == []


@pytest.mark.parametrize(
    ("tests", "warning"),
    [
        ([[9, 20], [0, 25], [-14, 31]], ""),
        ([[9, 30], [0, 26], [-9, 22]], "fall with depth"),
        ([[9, 20], [7, 25], [5, 31]], "span only y = 5 to 9, under half of the layer (−15 to 10)"),
    ],
)
def test_a_profile_that_goes_beyond_its_tests_is_warned_of(tests, warning):
    found = soil_warnings(load_wording("en"), section_from_mapping(slope(soil(-15, tests=tests))))
    assert [warning in text for text in found] == [True] * bool(warning)
