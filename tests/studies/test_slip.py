import json
import multiprocessing
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from threadpoolctl import threadpool_limits

from portcal import shipped
from portcal.engine.tasks import TaskRunner
from portcal.numerics.slip import SectionError, section_from_mapping
from portcal.numerics.slip.methods import METHODS
from portcal.studies.slip import STUDY, calibration, figures
from portcal.studies.slip.check_sheet import load_wording
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.slip.tolerances import SECTION_MEAN_ERRATA
from portcal.studies.slip_review.reviewed_sections import reviewed_sections
from tests.numerics.slip.sections import printed, slope, soil
from tests.studies.support import slip_tables, tasks_of

FEW = SlipSettings(samples=20_000)


@pytest.fixture(scope="module")
def tasks(full_run):
    return tasks_of(full_run)


def compute(tasks, members="BKN", others=None, settings=FEW):
    sections = {name: printed(name) for name in members} | (others or {})
    return slip_tables(tasks, sections, members, settings)


def codes(tables):
    return set(tables["warnings"]["code"])


def test_the_default_run_gives_the_notes_level_of_safety(full_run):
    factors = full_run.sql("FROM slip_partial_factors WHERE target_fs = 1.25 AND proposed")
    assert factors["clay_cv"].to_list() == [0.10, 0.15, 0.25, None]
    # An independent computation with every circle from the search has 0.93e-2.
    assert factors["target_pf"].to_list() == pytest.approx([0.93e-2] * 4, rel=0.03)
    assert factors["required_fs"].to_list() == pytest.approx([1.242, 1.243, 1.299, 1.248], abs=0.01)
    without_e = full_run.sql("SELECT target_pf FROM slip_doubtful_sections WHERE left_out = 'E'")
    assert without_e[0, 0] == pytest.approx(0.97e-2, rel=0.03)

    rows = full_run.sql("FROM slip_reliability")
    assert rows.height == 14 * 5 * 3
    ratio = rows["gamma_s"] / rows["gamma_r"] / rows["gamma_model"]
    assert ratio.to_numpy() == pytest.approx((rows["target_fs"] / (1 + rows["delta_z"])).to_numpy())


@pytest.mark.parametrize("method", METHODS)
def test_the_report_has_a_name_for_every_method(method):
    for key in (f"column.{method}", f"value.method.{method}"):
        assert set(STUDY.labels[key]) == {"en", "ja"}


def test_every_printed_result_is_compared_and_none_differs(full_run):
    cells = full_run.sql("FROM published_comparison WHERE source = 'nilim955'")
    assert cells.filter(status="differs").is_empty()
    assert not cells.select("source_table", "item").is_duplicated().any()
    assert cells["computed"].null_count() == 0
    assert cells.filter(pl.col("status") != "agrees")["note"].null_count() == 0

    keys = {"table", "target_fs", "b1", "cv", "cv_from", "cv_below"}
    printed_values = Counter()
    for path in (shipped.DATA / "published" / "nilim955").glob("*.csv"):
        table = pl.read_csv(path, infer_schema_length=None)
        if path.stem == "table_b1_to_b5":  # an input
            continue
        if path.stem == "table_2_6":
            table = table.with_columns(pl.when(~pl.col("rd_over_sd_assumed")).then("rd_over_sd"))
        for column in table.select(pl.col(pl.Float64)).drop(*keys, "target_pf", strict=False):
            printed_values.update(column.drop_nulls())
    assert not printed_values - Counter(cells["published"])


def test_every_cell_is_judged_alone_or_in_a_group(full_run):
    cells = full_run.sql("FROM published_comparison")
    alone = cells.filter(status="not_compared")
    groups = alone.join(cells, left_on=["source", "judged_in"], right_on=["source", "item"])
    assert groups.height == alone.height == cells["judged_in"].count()
    assert groups["tolerance_right"].null_count() == 0

    members = groups.filter(judged_in="B, mean_gamma_r")
    assert members.height == 15
    assert members["published"].mean() == pytest.approx(members["published_right"][0])
    assert members["computed"].mean() == pytest.approx(members["computed_right"][0])
    # 3 × 0.01 / √15, the share 0.12 / 2.14 of 1 − 0.787, and half a printed digit.
    assert members["tolerance_right"][0] == pytest.approx(0.0202, abs=1e-4)


def test_the_known_disagreements_are_counted_and_no_excuse_is_idle(full_run):
    status = dict(full_run.sql("SELECT item, status FROM published_comparison").iter_rows())
    six = [
        f"{subject}, Fs 1.25, CV {cv}"
        for subject, cvs in {
            "D, pf_on_this_circle": ("0.15", "0.25"),
            "J, pf_on_this_circle": ("0.15", "0.25"),
            "with_clay, model_in_resistance, required_fs_of_two": ("0.10", "0.25"),
        }.items()
        for cv in cvs
    ]
    means = [f"{name}, mean_{of}" for of, names in SECTION_MEAN_ERRATA.items() for name in names]
    assert {status[item] for item in six + means} == {"explained"}


def test_the_notes_load_factors_of_e_and_g_are_biased(full_run):
    rows = full_run.sql("FROM slip_load_bias").rows_by_key("section_id", named=True, unique=True)
    e, g = rows["E"], rows["G"]
    assert (e["gamma_s_ratio"], e["gamma_s_ratio_error"]) == pytest.approx((1.089, 0.004), abs=1e-3)
    assert e["gamma_r_ratio"] == pytest.approx(1, abs=0.005)
    assert e["bias_from_pf"] == pytest.approx(1.085, abs=0.01)
    assert e["pf_gap_with_bias"] < e["pf_gap"] / 10
    assert g["gamma_s_ratio"] == pytest.approx(1.089, abs=0.01)
    assert e["gap_share"] + g["gap_share"] == pytest.approx(0.53, abs=0.01)


def test_the_plotted_samples_are_few_and_are_the_studys_own(full_run):
    samples = full_run.sql(
        "SELECT s.*, (1 + z) * s.driving / s.resisting AS model, s.driving / a.driving AS load "
        "FROM slip_samples s JOIN slip_adjustments a USING (section_id) WHERE target_fs = 1.25"
    )
    assert samples.height <= 14 * 3 * 85
    first = samples.filter(pl.col("sample") <= 60, clay_cv=0.10)
    assert (first["model"].mean(), first["model"].std()) == pytest.approx(
        (1, 0.067), abs=3 * 0.067 / np.sqrt(first.height)
    )
    assert first["load"].mean() == pytest.approx(1, abs=0.005)
    # The model error is independent of R, as it would not be if it were left in.
    of_k = first.filter(section_id="K")
    assert abs(np.corrcoef(of_k["model"], of_k["resisting"])[0, 1]) < 0.35
    assert samples.filter(pl.col("sample") > 60)["model"].mean() < 0.95


def test_the_target_safety_factor_is_a_setting(tasks):
    plain, other = compute(tasks), compute(tasks, settings=replace(FEW, target_fs=1.23))
    keys = ["target_fs", "ground", "clay_cv"]
    factors = [
        tables["slip_partial_factors"].filter(pl.col("left_out").is_null()).sort(keys)
        for tables in (plain, other)
    ]
    assert factors[1].filter("is_chosen")["target_fs"].unique().to_list() == [1.23]
    assert_frame_equal(*(frame.drop("is_chosen") for frame in factors))
    required = other["headlines"].filter(figure="required_fs", subject="sandy")["value"].item()
    assert required == factors[0].filter(target_fs=1.23, ground="sandy")["required_fs"].item()
    assert "note_required_fs" in set(plain["headlines"]["figure"]) - set(
        other["headlines"]["figure"]
    )
    assert codes(other) - codes(plain) == {"other_target"}


def test_a_trial_section_is_computed_and_moves_no_factor(tasks):
    plain, more = compute(tasks), compute(tasks, others={"trial": printed("L")})
    assert more["slip_partial_factors"].equals(plain["slip_partial_factors"])
    assert more["slip_reliability"].head(45).equals(plain["slip_reliability"])
    assert more["slip_reliability"].filter(section_id="trial")["gamma_r"].null_count() == 0


def test_changing_one_section_repeats_its_searches_alone(tasks):
    compute(tasks)
    before = len(tasks.newly_cached)
    changed = {"N": printed("N") | {"lwl": -0.1}, "K": printed("K") | {"name": "Renamed"}}
    compute(tasks, others=changed, settings=replace(FEW, seed=1, clay_mean="as_stated"))
    assert len(tasks.newly_cached) == before + 1


def test_a_stored_section_past_the_limits_is_still_studied_and_drawn(tasks):
    (load,) = printed("N")["surcharge"]
    large = printed("N") | {"surcharge": [load | {"pressure": load["pressure"] / 60}] * 60}
    with pytest.raises(SectionError, match="the limit is 50"):
        section_from_mapping(large)
    tables = compute(tasks, "N", {"large": large})
    found = tables["slip_safety"].filter(method="fellenius")["safety_factor"]
    assert found.to_list() == pytest.approx([1.337] * 2, abs=1e-3)
    assert len(reviewed_sections(tables)[1].section.surcharges) == 60
    drawing = figures.stored_section(load_wording("en"), json.dumps(large), [])
    assert sum("kN/m²" in text.get_text() for text in drawing.axes[0].texts) == 60


def test_two_workers_give_what_one_does(tasks):
    enough = {"members": "BCFKLMN", "settings": SlipSettings(samples=80_000)}  # to repay workers
    with threadpool_limits(2):  # as outside the tests
        alone = compute(tasks, **enough)
    with TaskRunner(workers=2) as runner:
        shared = compute(runner, **enough)
        assert multiprocessing.active_children()
    assert all(shared[name].equals(alone[name]) for name in alone)


def test_the_stated_clay_mean_matters_only_where_cohesion_grows_with_depth(tasks):
    def pf(clay_mean):
        rows = compute(tasks, "BC", settings=replace(FEW, clay_mean=clay_mean))["slip_reliability"]
        return rows.filter(target_fs=1.25, clay_cv=0.25)["pf"]

    tabulated, stated = pf("as_tabulated"), pf("as_stated")
    assert stated[0] < 0.7 * tabulated[0]
    assert stated[1] == tabulated[1]


def test_a_given_target_probability_is_used(tasks):
    own_pf = compute(tasks)["slip_reliability"].filter(section_id="K", target_fs=1.25)["pf"][0]
    tables = compute(tasks, settings=replace(FEW, target_pf=own_pf))
    assert set(tables["slip_partial_factors"]["target_pf"]) == {own_pf}
    delta_z = tables["slip_reliability"].filter(section_id="K", target_fs=1.25)["delta_z"][0]
    assert delta_z == pytest.approx(0, abs=1e-3)


def test_a_wrong_guess_at_the_target_only_costs_a_second_pass(tasks, monkeypatch):
    right = compute(tasks)["slip_reliability"]
    monkeypatch.setattr(calibration, "_form_pf", lambda _: np.full((3, 5), 0.3))
    assert compute(tasks)["slip_reliability"].equals(right)


def test_no_failure_gives_an_upper_bound_and_a_warning(tasks):
    tables = compute(tasks, "BJ", settings=SlipSettings(samples=1000, seed=5))
    unseen = tables["slip_reliability"].filter(pf=0)
    assert unseen["pf_upper_bound"].to_list() == pytest.approx([3e-3] * unseen.height, rel=0.01)
    assert {"no_failures", "few_samples"} <= codes(tables)
    assert tables["slip_partial_factors"]["target_pf"].min() > 1e-3


def test_sections_that_cannot_be_calibrated_are_reported_as_such(tasks):
    level = slope(surface=[[-40, 0], [60, 0]])
    strong = slope(soil(-15, c0=5, phi=45, role="native_clay"), pass_through=[16, 1])
    tables = compute(tasks, "", {"level": level, "strong": strong, "trial": printed("K")})
    assert {"no_circle", "not_adjustable", "no_calibration"} <= codes(tables)
    assert tables["slip_safety"].filter(section_id="level")["safety_factor"].null_count() == 3
    assert tables["slip_reliability"].drop_nulls("pf")["section_id"].unique().to_list() == ["trial"]
    assert tables["slip_partial_factors"]["gamma_r"].drop_nulls().is_empty()
