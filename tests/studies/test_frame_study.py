import polars as pl
import pytest

from portcal.studies.frame import STUDY, published
from portcal.studies.frame.settings import FrameSettings
from portcal.studies.study import Job
from tests.studies.support import CITIES_AND_KOCHI, computed

KEY = ("site_id", "return_period_years", "variability")


def compute(change, target_beta=2.2):
    """Run the study as if the hazard study had given the paper's accelerations, changed."""
    hazard = {
        "hazard_city_levels": published.loads().with_columns(acceleration_gal=change),
        "hazard_model": pl.DataFrame({"analysis_year": [2025], "fault_count": [0]}),
    }
    return STUDY.compute(Job({}, FrameSettings(target_beta), {"hazard": hazard}, None))


def test_factors_and_flags_for_the_papers_loads(full_run):
    rows = full_run.sql(
        "SELECT site_id, variability, resistance_factor, load_factor, status "
        "FROM frame_partial_factors WHERE basis = 'published' AND return_period_years = 50"
    ).rows_by_key(["site_id", "variability"], unique=True)
    assert rows["city-sapporo", "total"] == (0.45, 1.0, "ok")
    assert rows["city-sapporo", "seismic_only"] == (0.85, 1.7, "ok")
    assert rows["city-fukuoka", "total"] == (None, None, "infeasible")
    assert rows["city-fukuoka", "seismic_only"] == (0.75, 6.0, "on_edge")


def test_the_catalogue_basis_does_not_depend_on_the_hazard_studys_periods(seismic_run):
    tables = computed(seismic_run, "frame", CITIES_AND_KOCHI, hazard={"return_periods": (475,)})
    rows = tables["frame"]["frame_partial_factors"].filter(basis="catalogue")
    assert rows.height == rows.n_unique(KEY) == 30
    assert set(rows["return_period_years"]) == {25, 50, 100}
    assert rows.filter(status="ok")["mean_beta"].to_numpy() == pytest.approx(2.2, abs=0.3)


def test_table_3_is_shown_but_never_claimed():
    cells = STUDY.compare(None)["published_comparison"]
    assert set(cells.filter(source_table="Table 3")["status"]) == {"explained"}
    assert cells.filter(source_table="Section 4")["status"].to_list() == ["agrees"] * 6
    achieved = cells.filter(item="Tokyo, 25 years, achieved beta")["computed"].item()
    assert achieved == pytest.approx(1.31, abs=0.01)


def test_the_nearest_reading_gives_its_check_values():
    table = published.with_nearest_reading(published.factors())
    nearest = pl.col("nearest_reading_resistance_factor")
    at_50_years = table.filter(return_period_years=50).select(nearest).to_series().to_list()
    assert at_50_years == pytest.approx([0.715, 0.987, 0.940, 0.975, 0.188], abs=0.01)
    gaps = table.filter(pl.col("name_en") != "Fukuoka").select(
        nearest - pl.col("resistance_factor")
    )
    assert (gaps.height, (gaps.to_series().abs() <= 0.07).sum()) == (12, 11)


def test_the_catalogue_basis_follows_the_hazard():
    factors = compute(pl.col("acceleration_gal") / 20)["frame_partial_factors"]
    sapporo = factors.filter(site_id="city-sapporo", return_period_years=50)
    thickness = dict(sapporo.filter(variability="total").select("basis", "max_thickness_mm").rows())
    assert thickness["catalogue"] < thickness["published"]


def test_a_city_with_no_hazard_gets_no_factors_and_disturbs_no_other():
    tables = compute(pl.when(pl.col("name_en") != "Osaka").then("acceleration_gal"))
    by_basis = tables["frame_partial_factors"].partition_by("basis", include_key=False)
    assert by_basis[1].equals(by_basis[0].filter(pl.col("site_id") != "city-osaka"))
    assert tables["warnings"]["code"].to_list() == ["no_acceleration"] * 3


def test_the_target_is_a_setting():
    factors = compute(pl.col("acceleration_gal"), target_beta=3.5)["frame_partial_factors"]
    tokyo = factors.filter(site_id="city-tokyo", variability="total")
    assert set(tokyo["resistance_factor"]) == {0.75}  # exp(-3.5 × 0.0806) = 0.754
