"""Users' own sections in the slip study, from their files to the views and the report."""

import logging
from dataclasses import replace
from unittest import mock

import polars as pl
import pytest

from portcal import shipped, studies
from portcal.numerics.slip.probability import reliability_index
from portcal.studies.slip import STUDY
from portcal.studies.slip.settings import SlipSettings
from tests.numerics.slip.sections import CASES, case, printed
from tests.studies.support import report_text, slip_tables, tasks_of

TARGET_FS = 1.29
ODD_NAME = "<b>=1+1$x$"


def run_on_few(workspace, *names):
    """Run with four of the shipped sections, as each takes a second at a new target."""

    def select(selection):
        listed = STUDY.select(selection)["sections"]
        return {"sections": listed.filter(pl.col("section_id").str.contains("^[ABKN]$|.."))}

    with mock.patch.dict(studies.load(), slip=replace(STUDY, select=select)):
        workspace.run(names, report=False, workers=1)


@pytest.fixture(scope="module")
def designed(built_once, full_run, tmp_path_factory):
    """Shipped sections and a design office's, at a target that the Note did not try."""

    def build(new):
        folder, examples = tmp_path_factory.mktemp("sections"), shipped.DATA / "examples"
        piles = 'name = "SCP, as = 70 %"\nrole = '
        text = (CASES / "scp_quay.toml").read_text(encoding="utf-8")
        improved = text.replace(f'{piles}"fill"', f'{piles}"improved"')
        (folder / "improved.toml").write_text(improved, encoding="utf-8")
        (folder / f"{ODD_NAME}.toml").write_bytes((examples / "berm.toml").read_bytes())
        (new.path / "portcal.toml").write_text(f"[slip]\nsamples = 20000\ntarget_fs = {TARGET_FS}")
        files = [CASES / f"{name}.toml" for name in ("breakwater", "levee", "revetment")]
        new.ingest([*files, *sorted(folder.iterdir())])
        run_on_few(new, "slip_review")

    return built_once("slip_sections", build, full_run)


@pytest.fixture(scope="module")
def compute(full_run):
    tasks, settings = tasks_of(full_run), SlipSettings(samples=5000)
    return lambda sections, members=(): slip_tables(tasks, sections, members, settings)


def as_drawn(workspace, name):
    return workspace.sql("FROM slip_as_drawn").filter(section_id=name).row(0, named=True)


def test_a_section_that_fails_shows_its_own_probability_and_what_makes_it(designed):
    row = as_drawn(designed, "breakwater")
    assert row["safety_factor"] == pytest.approx(1.175, abs=0.005)
    assert row["beta"] == pytest.approx(reliability_index(0.0288), abs=0.03)
    assert row["target_beta"] == reliability_index(designed.sql("FROM slip_target")["target_pf"][0])
    assert (row["assumed_cv"], row["meets_target"]) == (None, False)
    shares = designed.sql("FROM slip_variable_shares WHERE section_id = 'breakwater'")
    assert shares["share"].sum() == pytest.approx(1)
    assert shares.select("variable", "name").rows()[:2] == [
        ("strength", "Ac"),
        ("model_error", None),
    ]


def test_clay_without_a_cv_takes_each_of_the_notes_cases(designed):
    # A is printed already adjusted to 1.25, where an independent computation has 0.468 %.
    rows = designed.sql("FROM slip_as_drawn WHERE section_id = 'A'")
    assert rows["assumed_cv"].to_list() == [0.10, 0.15, 0.25]
    assert rows["beta"][0] == pytest.approx(reliability_index(0.00468), abs=0.03)


def test_a_local_slip_does_not_choose_the_strength(designed):
    row = as_drawn(designed, "revetment")
    assert row["safety_factor"] == pytest.approx(1.138, abs=0.005)
    assert row["local_safety_factor"] < 1
    adjusted = designed.sql("FROM slip_adjustments WHERE section_id = 'revetment'")
    assert set(adjusted["strength"]) == {"clay"}
    assert adjusted["multiplier"].is_between(1.05, 1.2).all()
    designs = designed.sql("FROM slip_validation WHERE section_id = 'revetment'")
    assert designs["safety_factor"].min() > 1.2


def test_no_section_meets_the_target_by_what_the_study_leaves_out(designed):
    levee, improved = as_drawn(designed, "levee"), as_drawn(designed, "improved")
    assert levee["other_safety_factor"] == pytest.approx(0.81, abs=0.01)
    assert levee["beta"] > levee["target_beta"]
    assert (levee["meets_target"], improved["meets_target"], improved["pf"]) == (None, None, None)


def test_the_target_reaches_the_review_and_the_decisions_but_not_the_comparison(designed, full_run):
    chosen = designed.sql("FROM slip_partial_factors WHERE is_chosen AND proposed")
    assert set(chosen["target_fs"]) == {TARGET_FS}
    assert set(designed.sql("FROM slip_system_reliability")["target_fs"]) == {TARGET_FS}
    decisions = designed.sql("FROM decisions WHERE study = 'slip'")
    assert decisions["indicated"].to_list() == chosen["required_fs"].to_list()
    assert decisions.filter(subject="clay_025")["action"].item() == "revise"
    assert designed.sql("FROM slip_leave_one_out WHERE proposed")["required_fs"].min() > 1.25
    cells = "SELECT item, computed, status FROM published_comparison WHERE source = 'nilim955'"
    assert designed.sql(cells).equals(full_run.sql(cells))


def test_the_report_tells_of_all_that(designed):
    text = report_text(designed, "slip")
    for phrase in (
        "for a target safety factor of 1.29, not the 1.25",
        "the strength of section levee (×0.37) is scaled far beyond",
        "Section levee (0.81) has the lower safety factor",
        "Section improved is outside the scope",
        "Section revetment (0.73) has a local slip",
        "is 1.089 ± 0.004 times ours",
    ):
        assert phrase in text
    assert "With clay 0.10 – 1.0" in text  # the Note has no factors for this target

    assert f"Section {ODD_NAME}: Example revetment with a berm (made up)" in text
    safety = designed.sql("SELECT safety_factor FROM slip_safety WHERE section_id LIKE '<%'")
    assert " ".join(f"{value:.3f}" for value in safety.to_series()) in text
    factors = "SELECT gamma_s, gamma_r, gamma_model, required_fs FROM slip_partial_factors"
    for row in designed.sql(factors).iter_rows():
        assert " ".join(f"{value:.3f}" for value in row) in text
    pooled = designed.sql("FROM slip_validation_summary").row(0, named=True)
    assert "({min_beta:.2f} to {max_beta:.2f}) against a target of".format(**pooled) in text
    own = designed.sql("FROM slip_validation").filter(
        section_id=ODD_NAME, design_rule="recalibrated"
    )
    assert f"{ODD_NAME} Clay " + " ".join(f"{beta:.2f}" for beta in own["beta"]) in text


def test_the_review_lapses_when_the_study_moves_on_without_it(designed, copy_of, caplog):
    workspace = copy_of(designed)
    assert workspace.sql("FROM slip_reliability")["system_pf"].count() > 0
    before = workspace.sql("FROM slip_partial_factors")
    workspace.retract(workspace.sql("FROM sections WHERE section_id = 'levee'")["ingest_id"].item())
    with caplog.at_level(logging.INFO, "portcal"):
        run_on_few(workspace, "slip")
    assert "computing slip" in caplog.text and "slip searches" not in caplog.text
    assert workspace.sql("FROM slip_partial_factors").equals(before)
    assert workspace.sql("FROM slip_reliability")["system_pf"].count() == 0
    assert workspace.sql("FROM slip_validation").is_empty()


def test_a_section_outside_the_scope_stays_out_of_the_calibration(compute):
    cracked = printed("K") | {"tension_crack": {"depth": 1.0}}
    tables = compute({"K": printed("K"), "cracked": cracked}, members=("K", "cracked"))
    assert tables["slip_sections"]["in_calibration"].to_list() == [True, False]
    assert set(tables["slip_partial_factors"]["section_count"]) == {1}
    assert "outside_scope" in set(tables["warnings"]["code"])


def test_a_layers_own_cv_and_the_sections_smallest_are_used(compute):
    own = case("breakwater")
    own["layer"][3]["cv"] = 0.08
    tables = compute({"own": own, "large": case("breakwater") | {"smallest": 22.0}})
    assert tables["slip_as_drawn"]["beta"][0] == pytest.approx(reliability_index(0.0345), abs=0.03)
    for table in ("slip_safety", "slip_adjustments"):
        radii = dict(tables[table].group_by("section_id").agg(pl.col("radius").min()).iter_rows())
        assert radii["own"] < 21.99 < radii["large"]
