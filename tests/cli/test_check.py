import json
import re
from dataclasses import replace
from typing import get_args

import pytest
from click.testing import CliRunner

from portcal import shipped
from portcal.cli import portcal
from portcal.ingest.formats.section import read_section
from portcal.ingest.source import Options, open_file
from portcal.numerics.slip.design_check import check_design
from portcal.numerics.slip.diagnostics import Diagnostic
from portcal.numerics.slip.methods import ALL_METHODS
from portcal.numerics.slip.verdicts import Obstacle
from portcal.store.database import Store
from portcal.studies.slip import check_editions
from portcal.studies.slip.check_sheet import load_wording
from portcal.studies.slip.check_words import explain
from tests.numerics.slip.sections import CASES
from tests.support import pdf_text

QUAY = shipped.DATA / "examples" / "quay.toml"
SECTIONS = shipped.DATA / "sections"
EDITION = """
edition = "2027"
data_until = 2025
[slip.clay_015]
gamma_s = 1.1
gamma_r = 0.8
"""
SHEET_WORDS = {
    "en": {
        "verdict": "the check is met",
        "edition": "the edition “papers”",
        "material_factors": "Rd/Sd (2007)",
        "beta": "Its index of",
        "model_error": "Model error",
    },
    "ja": {
        "verdict": "判定：満足する",
        "edition": "版「papers」",
        "material_factors": "Rd/Sd（2007年基準）",
        "beta": "（信頼性指標",
        "model_error": "モデル誤差",
    },
}
SHAKEN_SLOPE = """
name = "<b>=1+1 $x$"
surface = [[-20, 0], [0, 0], [20, 10], [40, 10]]
slides_toward = "left"
seismic_coefficient = 0.1
line_load = [{x = 22, y = 10.5, horizontal = -1, vertical = 1}]
layer = [{role = "native_clay", bottom = [[-20, -3], [40, -3]], wet_weight = 18, c0 = 30}]
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(*arguments):
    return CliRunner().invoke(portcal, ["check", *map(str, arguments)], catch_exceptions=False)


def answer_of(*arguments):
    return json.loads(check(*arguments, "--json").stdout)


@pytest.mark.parametrize(
    ("arguments", "verdict", "status", "reason"),
    [
        ([SECTIONS / "M.toml"], "met", 0, "1.316 reaches the 1.248"),
        ([SECTIONS / "K.toml"], "not_met", 3, "1.204 is below the 1.248"),
        ([SECTIONS / "N.toml"], "undecided", 3, "--clay-cv"),
        ([SECTIONS / "N.toml", "--clay-cv", 0.2], "met", 0, "1.337 reaches the 1.299"),
        ([QUAY, "--clay-cv", 0.6], "undecided", 3, "investigated again"),
    ],
)
def test_the_verdict_sets_the_exit_status(tmp_path, arguments, verdict, status, reason):
    done = check(*arguments, "--json")
    answer = json.loads(done.stdout)
    assert (answer["verdict"], done.exit_code) == (verdict, status)
    assert reason in answer["reason"]
    factors = answer["safety_factor"]
    assert factors["fellenius"] < factors["tsuchida"] < factors["bishop"]
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_sheet_shows_the_numbers_of_the_json(tmp_path, language):
    answer = json.loads(check(QUAY, "--json", "--pdf", "sheet.pdf", "--language", language).stdout)
    text, circle = pdf_text(tmp_path / "sheet.pdf"), answer["circles"]["fellenius"]
    resisting, driving = circle["resisting"], circle["driving"]
    factors, words = answer["safety_factor"], SHEET_WORDS[language]
    assert words["verdict"] in text and words["edition"] in text
    for name, method in ALL_METHODS.items():
        assert f"{method.label[language]} {factors[name]:.3f}" in text
    assert f"{words['material_factors']} {factors['material_factors']:.3f}" in text
    assert f"{factors['fellenius']:.3f} {resisting:.1f} {driving:.1f}" in text
    ratio = 1.04 * driving / (0.90 * 0.93 * resisting)  # Table 3.4, for a CV below 0.15
    assert answer["ratio"] == pytest.approx(ratio)
    assert f"1.04 × {driving:.1f} / (0.90 × 0.93 × {resisting:.1f}) = {ratio:.3f} ≤ 1" in text
    assert f"{words['beta']} {answer['beta']:.2f}" in text
    assert f"{words['model_error']} 0.067 {100 * answer['shares'][0]['share']:.1f}" in text
    by_slices = re.search(r"R = ([\d.]+) \+ ([\d.]+) = ([\d.]+) kN/m", text)
    cohesive, frictional, whole = map(float, by_slices.groups())
    assert [cohesive + frictional, whole] == pytest.approx([resisting] * 2, abs=0.1)


@pytest.mark.slow
def test_a_section_outside_the_scope_says_so_everywhere(tmp_path):
    (tmp_path / "slope.toml").write_text(SHAKEN_SLOPE)
    done = check("slope.toml", "--pdf", "sheet.pdf", "--smallest", 3)
    assert done.exit_code == 3
    for text in (" ".join(done.stdout.split()), pdf_text(tmp_path / "sheet.pdf")):
        assert "<b>=1+1 $x$" in text
        assert "undecided" in text
        assert text.count("Outside the Note’s scope") == 1
        assert text.count("Unlike the Note’s sections") == 2
        assert "against the bottom edge" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layer", "status", "reason"),
    [
        ('role = "native_clay", c0 = 60', 0, "only if the bottom edge of the model"),
        ('role = "fill", phi = 25', 3, "is below the 1.248"),
    ],
)
def test_the_reason_says_what_the_verdict_rests_on(tmp_path, layer, status, reason):
    text = SHAKEN_SLOPE.split("seismic")[0]
    text += f"layer = [{{{layer}, bottom = [[-20, -3], [40, -3]], wet_weight = 18}}]"
    (tmp_path / "slope.toml").write_text(text)
    done = check("slope.toml", "--json")
    assert done.exit_code == status
    assert reason in json.loads(done.stdout)["reason"]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_obstacle_and_diagnostic_has_its_words(language, tmp_path):
    words = load_wording(language)
    section = read_section(open_file(SECTIONS / "N.toml", Options()))
    checked = check_design(section)
    beside = dict.fromkeys(("rival", "local", "other_way"), checked.slips["bishop"])
    checked = replace(checked, **beside, clay_cv=0.3, remarks=get_args(Diagnostic))
    edition = check_editions.named("papers", Store(tmp_path))
    for obstacle in get_args(Obstacle):
        said = explain(words, section, replace(checked, obstacle=obstacle), edition)
        sentences = {said.reason, *said.scope, *said.differences, *said.warnings}
        assert len(sentences) == 1 + len(get_args(Diagnostic))


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.toml"], 1, "missing.toml: cannot be read"),
        (["bad.toml"], 1, "bad.toml: layer 1: wet_weight is missing"),
        (["bad.toml", "--pdf", "bad.toml"], 1, "would overwrite the section"),
        ([QUAY, "--clay-cv", "nan"], 2, "--clay-cv"),
        ([QUAY, "--clay-cv", "15"], 2, "--clay-cv"),
        ([QUAY, "--circle", "1,2"], 2, "not three numbers"),
        ([QUAY, "--circle", "1,2,0"], 2, "must be above 0"),
        ([QUAY, "--circle", "0,50,3"], 1, "misses the ground"),
        ([QUAY, "--circle", "0,0,90"], 1, "leaves the model"),
        ([QUAY, "--circle", "0,0,9", "--solve", "a=0:1"], 2, "cannot go with"),
        ([QUAY, "--edition", "2027"], 1, "(nilim955-g5, papers), and there is no workspace"),
        ([QUAY, "--edition", "2027.toml"], 1, "2027.toml: cannot be read"),
        ([QUAY, "--edition", "bad.toml"], 1, "bad.toml: edition is missing"),
    ],
)
def test_bad_input_is_refused(tmp_path, arguments, status, message):
    (tmp_path / "bad.toml").write_text(SHAKEN_SLOPE.replace("wet_weight = 18, ", ""))
    done = check(*arguments)
    assert done.exit_code == status
    assert message in done.stderr


def test_a_section_past_the_limits_is_refused(tmp_path):
    load = "{x = 22, y = 10.5, horizontal = -1, vertical = 1}"
    (tmp_path / "large.toml").write_text(SHAKEN_SLOPE.replace(load, ", ".join([load] * 51)))
    done = check("large.toml")
    assert done.exit_code == 1
    assert "large.toml: line_load has 51 tables, and the limit is 50." in done.stderr


@pytest.mark.parametrize(("arguments", "beta"), [([], 1.899), (["--clay-cv", 0.08], 1.818)])
def test_a_section_that_fails_has_its_probability_as_drawn(arguments, beta):
    answer = answer_of(CASES / "breakwater.toml", *arguments)  # 2.88 % and 3.45 %
    assert answer["safety_factor"]["fellenius"] == pytest.approx(1.175, abs=0.001)
    assert answer["beta"] == pytest.approx(beta, abs=0.01)
    assert "falls short of the factors’ target of 2.30" in answer["pf_reason"]


def test_spencer_has_its_own_circle_unless_the_weak_ones_have_no_solution():
    answer = answer_of(CASES / "breakwater.toml")  # it has none on Bishop's circle
    factors, own = answer["safety_factor"], answer["spencer"]["circle"]
    assert factors["spencer"] == pytest.approx(factors["bishop"], rel=0.01)
    printed = "{centre_x:.2f},{centre_y:.2f},{radius:.2f}".format(**own)
    again = answer_of(CASES / "breakwater.toml", "--circle", printed)["safety_factor"]
    assert again["spencer"] == pytest.approx(factors["spencer"], abs=0.001)

    answer = answer_of(SECTIONS / "D.toml")  # the least that has one is over twice Bishop's
    assert answer["safety_factor"]["spencer"] is None
    assert "no admissible solution" in answer["spencer"]["reason"]


def test_a_given_circle_that_cuts_the_ground_twice_is_judged_on_its_main_mass(tmp_path):
    answer = answer_of(CASES / "breakwater.toml", "--circle", "30,0,15")  # clips the caisson
    assert answer["circles"]["fellenius"]["scarp_y"] == pytest.approx(-10)
    assert "cuts the ground more than once" in answer["warnings"][-1]

    def on_slope(front):
        (tmp_path / "slope.toml").write_text(
            f"surface = [{front}, [0, 0], [20, 10], [60, 10]]\n[[layer]]\nrole = 'fill'\n"
            "bottom = [[-40, -15], [60, -15]]\nwet_weight = 19\nphi = 30"
        )
        return answer_of("slope.toml", "--circle", "5,22,23.5")

    plain, banked = on_slope("[-40, 0]"), on_slope("[-40, 0], [-10, 0], [-9, 4], [-7, 0]")
    assert banked["safety_factor"] == pytest.approx(plain["safety_factor"])
    assert banked["rival_circle"]["safety_factor"] < 1  # the tip of the bank


def test_a_spare_parameter_is_only_warned_of(tmp_path):
    text = QUAY.read_text(encoding="utf-8") + "\n[parameters]\nspare = 2\n"
    (tmp_path / "spare.toml").write_text(text, encoding="utf-8")
    answer = answer_of("spare.toml")
    assert answer["verdict"] == "met"
    assert "No formula uses these parameters, so they have no effect: spare." in answer["warnings"]


def test_a_given_circle_can_fail_but_is_never_met():
    printed = answer_of(SECTIONS / "G.toml", "--circle", "14.5,6,14.87", "--clay-cv", 0.1)
    assert printed["safety_factor"]["fellenius"] == pytest.approx(1.487, abs=0.003)
    assert (printed["verdict"], printed["obstacle"]) == ("undecided", "given_circle")
    assert "rounded print" in printed["warnings"][-1]
    against_the_file = answer_of(CASES / "levee.toml", "--circle", "−33.64，15.02，32.06")
    assert against_the_file["verdict"] == "not_met"
    assert against_the_file["safety_factor"]["fellenius"] == pytest.approx(0.81, abs=0.005)


def test_spencer_is_given_on_a_circle_and_on_a_surface(tmp_path):
    """The values are xslope's."""

    def layer(bottom, weight, phi, c0):
        strength = f"wet_weight = {weight}\nphi = {phi}\nc0 = {c0}"
        return f'[[layer]]\nrole = "fill"\nbottom = [[-40, {bottom}], [60, {bottom}]]\n{strength}\n'

    surface = "surface = [[-40, 0], [0, 0], [20, 10], [60, 10]]\n"
    crack = "tension_crack = { depth = 2, water_depth = 2 }\n"
    (tmp_path / "cracked.toml").write_text(surface + crack + layer(-15, 19, 25, 15))
    factors = answer_of("cracked.toml", "--circle", "5,22,23.5")["safety_factor"]
    assert (factors["bishop"], factors["spencer"]) == pytest.approx((1.944, 1.940), rel=0.005)

    given = "slip_surface = [[-3, 0], [0, -1.25], [16, -1.25], [26, 10]]\n"
    layers = layer(-1, 19, 30, 10) + layer(-1.5, 18, 10, 2) + layer(-15, 20, 35, 20)
    (tmp_path / "seam.toml").write_text(surface + given + layers)
    answer = answer_of("seam.toml")
    assert answer["safety_factor"]["spencer"] == pytest.approx(1.330, rel=0.005)
    assert answer["obstacle"] == "given_surface"


def test_an_edition_needs_no_workspace_and_carries_over_what_it_leaves_out(tmp_path):
    two_factors = answer_of(QUAY, "--edition", "nilim955-g5")
    assert two_factors["partial_factors"] == {"gamma_s": 1.04, "gamma_r": 0.85, "gamma_model": 1}
    assert (two_factors["edition"], two_factors["target_pf"]) == ("nilim955-g5", 0.0163)

    (tmp_path / "new.toml").write_text(EDITION)
    stated = answer_of(QUAY, "--edition", "new.toml")
    assert (stated["edition"], stated["verdict"]) == ("2027", "not_met")
    assert stated["required_safety_factor"] == pytest.approx(1.1 / 0.8)
    assert "from papers: clay_010, clay_025, sandy" in stated["edition_reason"]
    assert "as the edition states none" in stated["pf_reason"]
    assert [path.name for path in tmp_path.iterdir()] == ["new.toml"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[slip.", "[slips.", "slips is not known"),
        ("0.8", "8", "gamma_r takes a number"),
        ("2027", "papers", "is the name of other factors"),
    ],
)
def test_a_faulty_edition_is_not_taken_for_the_default(tmp_path, old, new, message):
    (tmp_path / "new.toml").write_text(EDITION.replace(old, new))
    done = check(QUAY, "--edition", "new.toml")
    assert (done.exit_code, done.stdout) == (1, "")
    assert message in done.stderr


def test_a_workspace_gives_its_editions(workspace, tmp_path, monkeypatch):
    (tmp_path / "new.toml").write_text(EDITION)
    monkeypatch.setenv("PORTCAL_WORKSPACE", str(workspace.path))
    workspace.ingest(tmp_path / "new.toml")
    assert answer_of(QUAY)["edition"] == "papers"
    for name in ("2027", "reference"):
        answer = answer_of(QUAY, "--edition", name)
        assert (answer["edition"], answer["verdict"]) == ("2027", "not_met")
    (tmp_path / "next.toml").write_text(EDITION.replace("2027", "2030").replace("015", "010"))
    assert "from 2027: clay_015" in answer_of(QUAY, "--edition", "next.toml")["edition_reason"]
    assert "2027, reference, recalibrated" in check(QUAY, "--edition", "2072").stderr
    assert "has no recalibrated slip factors" in check(QUAY, "--edition", "recalibrated").stderr


def test_the_recalibrated_factors_are_the_studys(full_run):
    answer = answer_of(QUAY, "--edition", "recalibrated", "--workspace", full_run.path)
    query = "SELECT required_fs, target_pf FROM slip_partial_factors"
    expected = full_run.sql(f"{query} WHERE target_fs = 1.25 AND clay_cv = 0.15").row(0)
    assert (answer["required_safety_factor"], answer["target_pf"]) == pytest.approx(expected)
