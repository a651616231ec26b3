"""The slip review: on the default run, and on a few sections under other settings."""

import json
import tomllib

import numpy as np
import polars as pl
import pytest

from portcal import shipped
from portcal.numerics.slip import critical_circle, material_factor_check, section_from_mapping
from portcal.numerics.slip.adjustment import with_strength
from portcal.studies import slip_review
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.study import Job
from tests.studies.support import slip_tables, tasks_of

FACTORS = ["gamma_s", "gamma_r", "gamma_model", "required_fs", "target_pf"]

# Made up: no pass point, direction or structure.
TRIAL = """
surface = [[-30, 0], [0, 0], [12, 6], [40, 6]]
[[layer]]
role = "fill"
bottom = [[-30, 0], [40, 0]]
wet_weight = 18
phi = 38
[[layer]]
role = "native_clay"
bottom = [[-30, -6], [40, -6]]
wet_weight = 16
c0 = 25
"""
# Its fill stands at 1.27 whatever the clay does, so it can be brought to 1.25 but not to 1.3.
CAPPED = TRIAL.replace("phi = 38", "phi = 26\nc0 = 2").replace("c0 = 25", "c0 = 18")
LEVEL = TRIAL.replace("[12, 6], [40, 6]", "[40, 0]")


def note(name):
    return (shipped.DATA / "sections" / f"{name}.toml").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def reviewed(full_run):
    """Give the tables of the study and its review for some sections, without a workspace."""
    tasks = tasks_of(full_run)

    def tables(members, others=None, **settings):
        texts = {name: note(name) for name in members} | (others or {})
        sections = {name: tomllib.loads(text) for name, text in texts.items()}
        chosen = SlipSettings(**{"samples": 20_000} | settings)
        parent = slip_tables(tasks, sections, members, chosen)
        return {**parent, **slip_review.STUDY.compute(Job({}, chosen, {"slip": parent}, tasks))}

    return tables


def test_system_pf_is_never_below_pf_on_the_same_samples(full_run):
    rows = full_run.sql("FROM slip_reliability")
    assert rows.filter(pl.col("system_pf").is_not_null())["target_fs"].to_list() == [1.25] * 70
    adopted = rows.filter(target_fs=1.25)
    assert (adopted["system_pf"] >= adopted["pf"]).all()
    assert full_run.sql("FROM slip_system_reliability")["pf"].equals(adopted["pf"])


def test_sandy_sections_gain_what_an_independent_computation_found(full_run):
    ratios = full_run.sql("FROM slip_system_reliability WHERE clay_cv = 0.1")
    found = dict(ratios.select("section_id", "ratio").iter_rows())
    assert [found.pop(name) for name in "KLM"] == pytest.approx([1.2, 1.5, 1.3], abs=0.1)
    assert max(found.values()) < 1.2


def test_each_design_just_meets_its_rule(full_run):
    section = section_from_mapping(tomllib.loads(note("H")))
    rows = full_run.sql("FROM slip_validation WHERE section_id = 'H' AND clay_cv = 0.25")
    designed = {
        row["design_rule"]: with_strength(section, "clay", row["multiplier"])
        for row in rows.iter_rows(named=True)
    }
    found = {rule: critical_circle(section).safety_factor for rule, section in designed.items()}
    assert rows["safety_factor"].to_list() == pytest.approx([*found.values()], abs=1e-3)
    factors = full_run.sql("FROM slip_partial_factors WHERE target_fs = 1.25 AND clay_cv = 0.25")
    assert found["recalibrated"] == pytest.approx(factors["required_fs"].item(), abs=1e-3)
    assert found["published"] == pytest.approx(1.04 / (0.87 * 0.92), abs=1e-3)
    assert found["single_factor"] == pytest.approx(1.3, abs=1e-3)
    check = material_factor_check(designed["material_factors"])
    assert check.safety_factor == pytest.approx(1, abs=1e-3)


def test_the_recalibrated_factors_deliver_their_target(full_run):
    designs = full_run.sql("FROM slip_validation")
    assert designs["beta"].count() == 14 * 3 * 4
    sandy = designs.filter(design_rule="published", ground="sandy")
    assert set(sandy["section_id"]) == set("KLM")
    assert sandy["safety_factor"].to_numpy() == pytest.approx(1.01 / (0.92 * 0.88))

    pooled = full_run.sql("FROM slip_validation_summary WHERE ground IS NULL")
    assert pooled["finding"].to_list() == ["on_target", "on_target", "below", "above"]
    own = designs.filter(design_rule="recalibrated")
    miss = (own["beta"] - own["target_beta"]).to_numpy()
    assert pooled["scatter"][0] == pytest.approx(np.sqrt(np.mean(miss**2)))
    assert pooled["scatter"][0] < 0.6 * pooled["scatter"][3]


@pytest.mark.parametrize(
    "settings",
    [{}, {"target_pf": 0.002, "clay_mean": "as_stated", "seed": 3}, {"samples": 1_000}],
    ids=["default", "target_set", "few_samples"],
)
def test_leaving_out_equals_a_calibration_without_the_section(reviewed, settings):
    tables = reviewed("BKN", **settings)
    without = reviewed("BK", **settings)["slip_partial_factors"].filter(target_fs=1.25)
    left_out = tables["slip_leave_one_out"].filter(section_id="N")
    assert left_out[FACTORS].to_numpy() == pytest.approx(without[FACTORS].to_numpy())
    whole = tables["slip_partial_factors"].filter(target_fs=1.25)
    change = without["required_fs"] - whole["required_fs"]
    assert left_out["required_fs_change"].to_list() == pytest.approx(change.to_list())
    no_sand = tables["slip_leave_one_out"].filter(section_id="K", ground="sandy")
    assert no_sand["gamma_r"].item() is None

    study = tables["slip_reliability"].filter(target_fs=1.25)
    assert tables["slip_system_reliability"]["pf"].equals(study["pf"])
    assert tables["slip_validation"]["beta"].is_finite().sum() == 3 * 3 * 4


def test_designs_follow_a_target_that_is_set(reviewed):
    tables = reviewed("BKN", target_pf=0.001, samples=100_000)
    sandy = tables["slip_validation_summary"].filter(ground="sandy")
    assert sandy["target_beta"][0] == pytest.approx(3.09, abs=0.005)
    # K alone gives the sandy factors, and all its resistance scales, so it must meet the target.
    assert sandy["mean_beta"][0] == pytest.approx(3.09, abs=0.07)
    assert sandy["finding"][:2].to_list() == ["on_target", "below"]


def test_trial_sections_are_reviewed_but_move_nothing(reviewed):
    others = {"trial": TRIAL, "capped": CAPPED, "level": LEVEL}
    tables, alone = reviewed("BK", others), reviewed("BK")
    for name in ("slip_validation_summary", "slip_leave_one_out", "headlines"):
        assert tables[name].equals(alone[name])
    assert set(tables["slip_system_reliability"]["section_id"]) == {"B", "K", "trial", "capped"}

    def statuses(name):
        return tables["slip_validation"].filter(section_id=name, clay_cv=0.1)["status"].to_list()

    assert statuses("trial") == ["designed", "designed", "no_structure", "designed"]
    assert statuses("capped") == ["designed", "designed", "no_structure", "not_adjustable"]
    assert statuses("level") == ["not_adjustable"] * 4
    assert json.loads(tables["warnings"]["details"].item()) == {"sections": "capped"}


def test_a_stated_ground_chooses_the_row_of_factors(reviewed):
    designs = reviewed("B", {"own": 'ground = "sandy"\n' + note("B")})["slip_validation"]
    own = designs.filter(section_id="own", clay_cv=0.25)
    assert own["status"][0] == "no_factors"  # B alone calibrates no sandy factors
    assert own["safety_factor"][1] == pytest.approx(1.01 / (0.92 * 0.88))


@pytest.mark.parametrize("text", [note("B"), LEVEL], ids=["adjustable", "level"])
def test_without_a_calibration_there_is_no_finding(reviewed, text):
    tables = reviewed("", {"trial": text})
    for name in ("slip_validation_summary", "slip_leave_one_out", "headlines"):
        assert tables[name].is_empty()
    designs = tables["slip_validation"]
    assert designs["beta"].count() == (0 if text == LEVEL else 9)
    assert designs["target_beta"].count() == 0
