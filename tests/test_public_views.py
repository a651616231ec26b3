"""The keys of the released views. tests/formats/ holds them to their columns and old contents."""

from portcal.engine.core import Engine

KEYS = {
    "top_accelerations": "basis site_id rank",
    "site_fits": "basis load site_id",
    "candidate_fits": "basis load site_id candidate",
    "site_maxima": "basis load site_id life_years",
    "site_load_factors": "basis load site_id life_years beta",
    "return_values": "basis load site_id return_period_years",
    "zone_load_factors": "basis zone life_years beta",
    "zone_history": "zone year",
    "zone_findings": "zone quantity",
    "design_coefficients": "basis site_id ground_class importance",
    "slip_safety": "section_id method",
    "slip_reliability": "section_id target_fs clay_cv",
    "slip_partial_factors": "target_fs ground clay_cv",
    "slip_validation": "section_id clay_cv design_rule",
    "wharf_reliability": "case_id model",
    "wharf_sweeps": "case_id model seismic_coefficient correlation",
    "hazard_curves": "site_id acceleration_gal",
    "hazard_levels": "site_id return_period_years",
    "frame_partial_factors": "basis site_id return_period_years variability",
    "published_comparison": "source source_table item",
}


def test_a_view_of_results_has_one_row_for_each_key(full_run):
    with Engine(full_run.path).store.reading() as connection:
        for view, key in KEYS.items():
            columns = ", ".join(key.split())
            counts = f"SELECT count(*), count(DISTINCT ({columns})) FROM history.{view}"
            [(rows, keys)] = connection.execute(counts).fetchall()
            assert 0 < rows == keys, view
