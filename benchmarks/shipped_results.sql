-- README.md, studies/seismic.md, studies/slip.md: the printed values, as `portcal verify` counts them
SELECT source, status, count(*) AS cells
FROM published_comparison GROUP BY CUBE (status, source) ORDER BY ALL;

-- README.md: the load factors from Note 708's own fits
SELECT zone, load_factor FROM zone_load_factors
WHERE basis = 'published' AND life_years = 50 AND beta = 1 ORDER BY zone;

-- CHANGELOG.md: the seismic figures, by the first release's settings and today's
SELECT
    zone, quantity, 100 * (now.current_value / earlier.current_value - 1) AS change_percent,
    100 * earlier.new_evidence AS earlier_evidence_percent, 100 * now.new_evidence AS evidence_percent
FROM zone_findings AS now
JOIN history.zone_findings AS earlier USING (zone, quantity)
JOIN runs ON runs.run_id = earlier.run_id AND runs.name = 'first-release'
ORDER BY quantity, zone;

-- CHANGELOG.md, studies/hazard.md: Gal at 25, 50, 75 and 100 years
SELECT runs.name, site_id, list(round(acceleration_gal)::INT ORDER BY return_period_years)::TEXT AS gal
FROM history.hazard_levels JOIN runs USING (run_id)
WHERE is_scenario AND return_period_years <= 100 AND (site_id LIKE 'city-%' OR site_id = 'kochi')
GROUP BY ALL ORDER BY ALL;

-- guides/committee.md: the decision on zone B
SELECT
    quantity, adopted, indicated, indicated_low, indicated_high,
    100 * (indicated / adopted - 1) AS percent, action, ports_exceeded, ports_expected
FROM decisions WHERE study = 'seismic' AND subject = 'B' ORDER BY position;

-- studies/seismic.md: the zones
SELECT zone, stage, load_factor, mean FROM seismic_stages ORDER BY ALL;

-- studies/seismic_review.md: the findings
SELECT zone, quantity, finding, reason, 100 * data_change AS data_percent, chance
FROM zone_findings ORDER BY ALL;

-- studies/seismic_review.md: the back-test
SELECT zone, observed, expected, ratio_low, ratio_high
FROM zone_backtest WHERE return_period_years = 50 ORDER BY zone;

-- studies/seismic_review.md: the least and greatest effect of the assumptions, in per cent
SELECT
    CASE WHEN assumption LIKE '%scatter' THEN assumption ELSE 'settings' END AS changed,
    100 * min(load_factor_change) AS factor_from, 100 * max(load_factor_change) AS factor_to,
    100 * min(mean_change) AS mean_from, 100 * max(mean_change) AS mean_to,
    100 * min(data_change) FILTER (zone = 'B') AS zone_b_data_from,
    100 * max(data_change) FILTER (zone = 'B') AS zone_b_data_to
FROM zone_assumptions GROUP BY ALL ORDER BY ALL;

-- studies/hazard.md: our levels over the paper's
SELECT min(acceleration_gal / published_gal) AS least, max(acceleration_gal / published_gal) AS most
FROM history.hazard_city_levels JOIN runs USING (run_id) WHERE runs.name = 'defaults';

-- studies/hazard.md: the load factors from the source model
SELECT zone, hazard_mean, hazard_load_factor, hazard_factored_load, catalogue_factored_load
FROM hazard_zone_bases ORDER BY zone;

-- source-model.md, data/README.md: the shipped sources, and the traces that are none
SELECT kind, status, count(*) AS count FROM hazard_sources GROUP BY ALL
UNION ALL
SELECT 'skipped trace', reason, count(*) FROM hazard_skipped_traces GROUP BY ALL ORDER BY ALL;

-- studies/frame.md: γ/φ over the three return periods
SELECT
    site_id, variability, min(factor_ratio) AS least, max(factor_ratio) AS most,
    string_agg(DISTINCT status ORDER BY status) AS status
FROM frame_partial_factors WHERE basis = 'published' GROUP BY ALL ORDER BY ALL;

-- studies/frame.md: the printed γ/φ, and the index that it achieves on our frames
SELECT
    site_id, min(factor_ratio) AS least, max(factor_ratio) AS most,
    min(mean_beta) AS least_beta, max(mean_beta) AS most_beta
FROM frame_printed_factors GROUP BY ALL ORDER BY ALL;

-- README.md, studies/slip.md: the factors
SELECT ground, clay_cv, 100 * target_pf AS target_percent, gamma_s, gamma_r, gamma_model, required_fs
FROM slip_partial_factors WHERE is_chosen AND proposed ORDER BY ALL;

-- studies/slip.md: the safety factor needed without the doubtful sections
SELECT ground, clay_cv, min(required_fs) AS least, max(required_fs) AS most
FROM slip_doubtful_sections GROUP BY ALL ORDER BY ALL;

-- studies/slip_review.md: designing to each rule
SELECT design_rule, finding, target_beta, mean_beta, min_beta, max_beta, sd_beta
FROM slip_validation_summary WHERE ground IS NULL ORDER BY ALL;

-- studies/slip_review.md: system_pf over pf
SELECT clay_cv, min(ratio) AS least, max(ratio) AS most
FROM slip_system_reliability GROUP BY ALL ORDER BY ALL;

-- studies/slip_review.md: leaving out one section
SELECT max(abs(required_fs_change)) AS largest_move FROM slip_leave_one_out WHERE proposed;

-- README.md, studies/wharf.md: the correlated index
SELECT
    model, min(beta_correlated) AS least, max(beta_correlated) AS most, avg(beta_correlated) AS mean,
    avg(pf_correlated) AS pf, avg(pf_correlated / pf_independent) AS pf_ratio
FROM wharf_reliability GROUP BY ALL ORDER BY ALL;

-- studies/calibration.md: the problem note708
SELECT subject, mean_beta_before, value AS factor
FROM calibration_groups JOIN calibration_factors USING (problem, subject)
WHERE is_free ORDER BY ALL;
