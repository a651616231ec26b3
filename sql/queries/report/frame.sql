-- name: assumptions
SELECT target_beta, analysis_year, fault_count
FROM store.run_results JOIN result.frame_assumptions USING (result_id)
WHERE run_id = $run_id;

-- name: against_paper
SELECT
    site_id, if($language = 'ja', name_ja, name_en) AS city, return_period_years,
    printed.resistance_factor AS printed_resistance_factor, printed.load_factor AS printed_load_factor,
    printed.factor_ratio AS printed_factor_ratio, printed.mean_beta AS printed_mean_beta,
    ours.resistance_factor, ours.load_factor, ours.factor_ratio, ours.mean_beta, status AS search,
    100 * (ours.factor_ratio / printed.factor_ratio - 1) AS gap_percent,
    nearest_reading_resistance_factor AS nearest, nearest - printed.resistance_factor AS nearest_gap
FROM history.frame_partial_factors AS ours
JOIN history.frame_loads USING (run_id, basis, site_id, return_period_years)
JOIN history.frame_printed_factors AS printed USING (run_id, site_id, return_period_years)
WHERE run_id = $run_id AND basis = 'published' AND variability = 'total'
ORDER BY position;

-- name: factors
WITH readings AS (
    PIVOT (FROM history.frame_partial_factors WHERE run_id = $run_id)
    ON variability IN ('total', 'seismic_only')
    USING
        max(resistance_factor) AS resistance_factor, max(load_factor) AS load_factor,
        max(factor_ratio) AS factor_ratio, max(mean_beta) AS mean_beta, max(status) AS search,
        max(min_beta) AS min_beta, max(max_beta) AS max_beta,
        max(min_thickness_mm) AS min_thickness_mm, max(max_thickness_mm) AS max_thickness_mm
    GROUP BY basis, site_id, return_period_years
)
SELECT *, if($language = 'ja', name_ja, name_en) AS city, 100 * load_cov AS cov_percent
FROM history.frame_loads LEFT JOIN readings USING (basis, site_id, return_period_years)
WHERE run_id = $run_id AND $basis IN (basis, 'both')
ORDER BY position;

-- name: first_estimates
SELECT
    site_id, if($language = 'ja', name_ja, name_en) AS city, 100 * load_cov AS cov_percent,
    first_resistance_factor AS resistance_factor, first_load_factor AS load_factor,
    first_load_factor / first_resistance_factor AS factor_ratio
FROM history.frame_loads
WHERE run_id = $run_id AND basis = 'published' AND return_period_years = 50
ORDER BY position;

-- name: designs
SELECT designs.*, if($language = 'ja', name_ja, name_en) AS city
FROM history.frame_designs AS designs
JOIN history.frame_loads USING (run_id, basis, site_id, return_period_years)
WHERE run_id = $run_id
ORDER BY position, variability DESC, height_m, width_m;

-- name: most_moved
-- The city whose headline moved most, if any did.
SELECT site_id
FROM (FROM history.headlines WHERE run_id = $before) AS before
JOIN (FROM history.headlines WHERE run_id = $after) AS after USING (study, figure, subject)
JOIN (FROM store.run_results JOIN result.frame_loads USING (result_id) WHERE run_id = $after) ON name_en = subject
WHERE study = 'frame' AND before.value <> after.value
ORDER BY abs(after.value / before.value - 1) DESC, site_id
LIMIT 1;
