import json

import pytest
from click.testing import CliRunner

from portcal import InputError, Workspace
from portcal.cli import portcal
from tests.problems import CAISSON, exact_beta, exact_factor, write_problem
from tests.support import pdf_text
from tests.unattended import GREAT_EARTHQUAKE, write_catalogue

GROUPED = """group_by = "soil"
case = [
    { name = "Soft", soil = "clay", load_mean = 2, load_cov = 0.4, weight = 3 },
    { name = "Dense", soil = "sand", load_mean = 3, load_cov = 0.2 },
    { name = "Stiff", soil = "clay", load_mean = 5, load_cov = 0.4 },
]"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def calibrate(*arguments):
    return CliRunner().invoke(portcal, ["calibrate", *map(str, arguments)], catch_exceptions=False)


def test_the_answer_has_the_exact_factor_and_leaves_no_workspace(tmp_path):
    answer = json.loads(calibrate(write_problem(tmp_path / "beam.toml"), "--json").stdout)
    assert answer["factors"] == pytest.approx({"gamma_r": 0.9, "Gamma_S": exact_factor(2)})
    assert (answer["mean_beta"], answer["scatter"]) == pytest.approx((2, 0), abs=1e-5)
    assert answer["before"]["mean_beta"] == pytest.approx(exact_beta(1.2))
    assert answer["before"]["scatter"] == pytest.approx(2 - exact_beta(1.2))
    [case] = answer["cases"]
    assert (case["name"], case["design"]) == ("Only", pytest.approx(2 * exact_factor(2) / 0.9))
    assert case["design"] * case["design_point"]["R"] == pytest.approx(case["design_point"]["S"])
    assert case["alpha"]["R"] > 0 > case["alpha"]["S"]
    assert [check["is_off"] for check in answer["sampling"]] == [False, False]
    assert [path.name for path in tmp_path.iterdir()] == ["beam.toml"]


def test_groups_get_their_own_factors_and_cases_keep_the_files_order(tmp_path):
    answer = Workspace().calibrate(write_problem(tmp_path / "soils.toml", GROUPED))
    assert [case.name for case in answer.cases] == ["Soft", "Dense", "Stiff"]
    assert answer.factors["clay"]["Gamma_S"] == pytest.approx(exact_factor(2, 0.4))
    assert answer.factors["sand"]["Gamma_S"] == pytest.approx(exact_factor(2, 0.2))
    today = (4 * exact_beta(1.2, 0.4) + exact_beta(1.2, 0.2)) / 5
    assert answer.before.mean_beta == pytest.approx(today)
    printed = " ".join(calibrate(tmp_path / "soils.toml").stdout.split())
    for group, cov in (("clay", 0.4), ("sand", 0.2)):
        assert f"{group} Gamma_S 1.200 {exact_factor(2, cov):.3f}" in printed


def test_a_file_saved_by_windows_gives_the_same_answer(tmp_path):
    text = CAISSON.read_text(encoding="utf-8").replace("Deep water", "大水深")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode("cp932"))
    saved, clean = (Workspace().calibrate(file) for file in (tmp_path / "saved.toml", CAISSON))
    assert saved.factors == clean.factors and saved.cases[-1].name == "大水深"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"is_resistance_free": "true"}, "gamma_r and Gamma_S cannot be told apart"),
        ({"high": 2}, 'in case "Only", design_rule has no root'),
        ({"cases": 'cases = "ports"'}, "no current results of the seismic study"),
        ({"target": "[1"}, "is not valid TOML"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause_and_writes_nothing(tmp_path, changes, cause):
    done = calibrate(write_problem(tmp_path / "bad.toml", **changes), "--json", "--pdf", "bad.pdf")
    error = json.loads(done.stdout)["error"]
    assert done.exit_code == 1 and error.startswith("bad.toml") and cause in error
    assert [path.name for path in tmp_path.iterdir()] == ["bad.toml"]


def test_the_sheet_never_takes_the_place_of_the_problem(tmp_path):
    file = write_problem(tmp_path / "beam.toml")
    with pytest.raises(InputError, match="would overwrite"):
        Workspace().calibrate(file, pdf=file)


@pytest.mark.slow
def test_the_sheet_states_the_problem_the_factors_and_where_form_is_off(tmp_path):
    answer = Workspace().calibrate(CAISSON, pdf=tmp_path / "sheet.pdf")
    text = pdf_text(answer.pdf)
    assert "Every number here is made up" in text and "- gamma_s * wave_force = 0" in text
    assert f"gamma_s free 1.100 {answer.factors['gamma_s']:.3f}" in text
    # Weight, height and design force, as in the file. The rule gives today's width directly.
    stated = [(3, 10, 500), (2, 18, 1800), (1, 26, 3600)]
    for case, (weight, height, force) in zip(answer.cases, stated, strict=True):
        width = (1.1 / (0.85 * 0.6) + 0.25) * force / (11 * height)
        today, after = f"{width:.2f} {case.beta_before:.2f}", f"{case.design:.2f} {case.beta:.2f}"
        assert f"{case.name} {weight:.2f} {today} {after}" in text
    off = [check for check in answer.sampling if check.is_off]
    assert off and f"FORM is off in {len(off)} of them" in text


def test_ports_come_from_the_current_results_which_may_be_out_of_date(workspace, tmp_path):
    file = write_problem(tmp_path / "pier.toml", 'cases = "ports"')
    workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    answer = workspace.calibrate(file)
    loads = workspace.sql(
        "SELECT site_id, cov FROM site_maxima WHERE basis = 'catalogue' AND life_years = 50"
    )
    assert {case.name: case.beta_before for case in answer.cases} == pytest.approx(
        {site: exact_beta(1.2, cov) for site, cov in loads.rows()}, abs=1e-5
    )
    assert "in g" in answer.notes[0] and "out of date" in answer.warnings[0]
