-- name: verdict
-- No row unless some section in the calibration could be designed to the recalibrated factors.
SELECT own.*, single.scatter AS single_scatter
FROM history.slip_validation_summary AS own
JOIN history.slip_validation_summary AS single USING (run_id)
WHERE run_id = $run_id
    AND own.design_rule = 'recalibrated' AND own.ground IS NULL
    AND single.design_rule = 'single_factor' AND single.ground IS NULL;

-- name: summary
SELECT
    * EXCLUDE (run_id), 100 * mean_pf AS pf_percent,
    CASE ground WHEN 'with_clay' THEN format('cv_{:.0f}', 100 * clay_cv) ELSE coalesce(ground, 'all') END AS scope
FROM history.slip_validation_summary
WHERE run_id = $run_id
ORDER BY
    ground IS NOT NULL, clay_cv,
    list_position(['recalibrated', 'published', 'material_factors', 'single_factor'], design_rule);

-- name: designs
FROM history.slip_validation
WHERE run_id = $run_id
ORDER BY
    NOT in_calibration, section_id, clay_cv,
    list_position(['recalibrated', 'published', 'material_factors', 'single_factor'], design_rule);

-- name: betas
PIVOT (
    SELECT section_id, in_calibration, ground, format('{}_{:.2f}', design_rule, clay_cv) AS design, beta
    FROM history.slip_validation WHERE run_id = $run_id
)
ON design IN (
    'recalibrated_0.10', 'recalibrated_0.15', 'recalibrated_0.25',
    'published_0.10', 'published_0.15', 'published_0.25',
    'material_factors_0.10', 'material_factors_0.15', 'material_factors_0.25',
    'single_factor_0.10', 'single_factor_0.15', 'single_factor_0.25'
) USING max(beta)
ORDER BY NOT in_calibration, section_id;

-- name: system
SELECT * EXCLUDE (run_id)
FROM history.slip_system_reliability
JOIN (SELECT DISTINCT section_id, in_calibration FROM history.slip_validation WHERE run_id = $run_id) USING (section_id)
WHERE run_id = $run_id
ORDER BY NOT in_calibration, section_id, clay_cv;

-- name: system_by_section
PIVOT (
    SELECT section_id, in_calibration, format('{:.2f}', clay_cv) AS cv, 100 * system_pf AS percent, ratio, circles_tried
    FROM history.slip_system_reliability
    JOIN (SELECT DISTINCT section_id, in_calibration FROM history.slip_validation WHERE run_id = $run_id) USING (section_id)
    WHERE run_id = $run_id
)
ON cv IN ('0.10', '0.15', '0.25', '0.40', '0.60') USING max(percent) AS percent, max(ratio) AS ratio
ORDER BY NOT in_calibration, section_id;

-- name: system_ratio
-- Over the cases and sections that give the target probability.
SELECT geomean(ratio) AS mean, max(ratio) AS most, first(section_id ORDER BY ratio DESC, section_id) AS section_id
FROM history.slip_system_reliability
SEMI JOIN (FROM history.slip_validation WHERE in_calibration) USING (run_id, section_id, clay_cv)
WHERE run_id = $run_id AND ratio IS NOT NULL
HAVING count(*) > 0;

-- name: left_out
FROM history.slip_leave_one_out WHERE run_id = $run_id
ORDER BY section_id, clay_cv;

-- name: left_out_ranges
SELECT
    CASE ground WHEN 'with_clay' THEN format('cv_{:.0f}', 100 * clay_cv) ELSE ground END AS scope,
    any_value(required_fs - required_fs_change) AS required_fs,
    min(COLUMNS('(gamma_s|gamma_r|gamma_model|required_fs)_change')) AS '\1_least',
    max(COLUMNS('(gamma_s|gamma_r|gamma_model|required_fs)_change')) AS '\1_most',
    max(abs(required_fs_change)) AS largest,
    first(section_id ORDER BY abs(required_fs_change) DESC, section_id) AS section_id
FROM history.slip_leave_one_out
WHERE run_id = $run_id AND proposed AND required_fs IS NOT NULL
GROUP BY ground, clay_cv
ORDER BY clay_cv;

-- name: published_verdict
SELECT finding, mean_beta FROM history.slip_validation_summary
WHERE run_id = $run_id AND design_rule = 'published' AND ground IS NULL AND mean_beta IS NOT NULL;
