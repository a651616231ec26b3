import msgspec
import polars as pl
import pytest

from portcal import shipped
from portcal.engine.tasks import TaskRunner
from portcal.numerics.wharf.structure import Wharf
from portcal.studies.study import Job
from portcal.studies.wharf import STUDY
from portcal.studies.wharf.settings import WharfSettings
from tests.studies.support import report_text

EXAMPLE = (shipped.DATA / "examples/wharf.toml").read_text(encoding="utf-8")
ODD_NAME = "<b>=1+1"


@pytest.fixture(scope="session")
def wharf_run(built_once, seeded, tmp_path_factory):
    """The paper's cases, the example, and a wharf whose dead load alone is too much."""
    folder = tmp_path_factory.mktemp("wharves")
    (folder / "berth.toml").write_text(EXAMPLE.replace("Made-up berth", ODD_NAME), "utf-8")
    overloaded = EXAMPLE.replace("35.0", "480").replace("# correlation", "correlation")
    overloaded = overloaded.replace("thickness_mm = 14", "thickness_mm = 13")
    (folder / "overloaded.toml").write_text(overloaded, "utf-8")

    def build(new):
        new.ingest(sorted(folder.iterdir()))
        new.run("wharf", report=False, workers=1)

    return built_once("own_wharves", build, seeded)


def test_the_correlation_lowers_the_index_as_the_paper_says(wharf_run):
    results = wharf_run.sql("FROM wharf_reliability WHERE model = 'published_surface'")
    assert results["case_id"].to_list() == [str(case) for case in range(1, 13)]
    assert results["beta_independent"].to_numpy() == pytest.approx(2.19, abs=1e-5)
    assert results["beta_correlated"].to_numpy() == pytest.approx(1.89, abs=0.04)
    assert results["beta_correlated"].mean() == pytest.approx(1.89, abs=0.02)
    first = results.row(0, named=True)
    assert (first["seismic_coefficient"], first["correlation"]) == pytest.approx(
        (0.2430, -0.988), abs=5e-4
    )
    assert (first["alpha_yield"], first["alpha_kh"], first["alpha_k"]) == pytest.approx(
        (0.412, 0.217, -0.885), abs=1e-3
    )


def test_sampling_confirms_both_models(wharf_run):
    results = wharf_run.sql("FROM wharf_reliability WHERE case_id <> 'overloaded'")
    assert results.height == 25
    for name in ("beta_independent", "beta_correlated"):
        assert (results[name] - results[f"sampled_{name}"]).abs().max() < 0.02
    assert results["sampled_beta_error"].is_between(0.002, 0.01).all()


def test_sweeps_fall_with_load_and_with_negative_correlation(wharf_run):
    sweeps = wharf_run.sql("FROM wharf_sweeps WHERE case_id <> 'overloaded'")
    assert (
        not sweeps.select("case_id", "model", "seismic_coefficient", "correlation")
        .is_duplicated()
        .any()
    )
    for held in ("correlation", "seismic_coefficient"):
        steps = sweeps.select(pl.col("beta").diff().over("case_id", "model", held))["beta"]
        assert steps.max() < 0

    own = sweeps.filter(case_id="1", model="published_surface", is_own_correlation=True)
    at_fixed_load = own.filter(seismic_coefficient=0.2).select("beta_independent", "beta").row(0)
    assert at_fixed_load == pytest.approx((3.058, 2.742), abs=0.005)
    assert own.filter(target_beta=4)["beta"].item() == pytest.approx(3.657, abs=0.005)


def test_only_what_cannot_be_reproduced_is_excused(wharf_run):
    counts = wharf_run.sql(
        "SELECT status, count(*) FROM published_comparison "
        "WHERE source = 'pier-correlation' GROUP BY status"
    )
    assert dict(counts.rows()) == {"agrees": 71, "explained": 70, "not_compared": 36}


def test_the_reference_index_is_a_setting():
    wharf = msgspec.toml.decode((shipped.DATA / "wharves/10.toml").read_bytes(), type=Wharf)
    case = {
        "case_id": "10",
        "is_paper_case": True,
        "definition": msgspec.json.encode(wharf).decode(),
    }
    job = Job({"wharves": pl.DataFrame([case])}, WharfSettings(3), {}, TaskRunner(workers=1))
    results = STUDY.compute(job)["wharf_reliability"].filter(model="published_surface")
    assert results["beta_correlated"].item() == pytest.approx(2.611, abs=0.005)


def test_an_ingested_wharf_gets_a_frame_and_an_estimated_correlation(wharf_run):
    (berth,) = wharf_run.sql("FROM wharf_reliability WHERE case_id = 'berth'").to_dicts()
    assert (berth["model"], berth["correlation_source"]) == ("frame", "soil_column")
    assert -1 < berth["correlation"] <= -0.95
    assert 1.9 < berth["beta_correlated"] < 2.1
    own_load = wharf_run.sql(
        "SELECT seismic_coefficient FROM wharf_sweeps "
        "WHERE case_id = 'berth' AND is_own_coefficient AND is_own_correlation"
    )
    assert own_load.item() == 0.15


def test_other_wharves_stay_out_of_the_papers_mean(wharf_run):
    figures = dict(wharf_run.sql("SELECT subject, value FROM headlines").rows())
    assert figures.keys() == {"1–12", "berth", "overloaded"}
    assert figures["1–12"] == pytest.approx(1.898, abs=5e-4)


def test_a_wharf_is_headlined_at_its_own_load_too(wharf_run):
    own = dict(
        wharf_run.sql("SELECT subject, value FROM headlines WHERE figure = 'own_beta'").rows()
    )
    assert own["berth"] > 3 > 0 > own["overloaded"]
    [warning] = wharf_run.sql("FROM warnings WHERE code = 'below_reference'")["message"]
    assert "wharf overloaded" in warning


def test_the_report_shows_own_wharves_and_warns_of_one_with_no_load_level(wharf_run):
    query = (
        "SELECT seismic_coefficient, beta_correlated FROM wharf_reliability WHERE case_id = '{}'"
    )
    assert wharf_run.sql(query.format("overloaded")).row(0) == (None, None)
    coefficient, _ = wharf_run.sql(query.format("berth")).row(0)
    text = report_text(wharf_run, "wharf")
    assert f"berth Assumed frame {coefficient:.3f}" in text
    assert "No seismic coefficient gives wharf overloaded" in text
    assert ODD_NAME in text
