-- name: findings
SELECT
    zone,
    max(beta) AS beta,
    max(published_value) FILTER (quantity = 'load_factor') AS note_factor,
    max(current_value) FILTER (quantity = 'load_factor') AS factor,
    max(current_low) FILTER (quantity = 'load_factor') AS low,
    max(current_high) FILTER (quantity = 'load_factor') AS high,
    max(published_value) FILTER (quantity = 'factored_load') AS note_load,
    max(current_value) FILTER (quantity = 'factored_load') AS load,
    max(100 * method_change) FILTER (quantity = 'factored_load') AS method_percent,
    max(100 * data_change) FILTER (quantity = 'factored_load') AS data_percent,
    max(finding) FILTER (quantity = 'load_factor') AS on_load_factor,
    max(finding) FILTER (quantity = 'mean') AS on_mean,
    max(finding) FILTER (quantity = 'factored_load') AS on_factored_load,
    CASE
        WHEN bool_and(reason = 'no_ports') THEN 'no_ports'
        WHEN bool_or(finding = 'review') THEN 'review'
        WHEN bool_and(finding = 'holds') THEN 'holds'
        ELSE 'undecided'
    END AS overall
FROM history.zone_findings
WHERE run_id = $run_id
GROUP BY zone
ORDER BY zone;

-- name: warnings
-- Each study's first comes before any study's second, so that one study cannot hide the others'.
-- Studies that are out of date are named on the first page instead.
SELECT study, code, details FROM history.warnings
WHERE run_id = $run_id AND code <> 'out_of_date'
ORDER BY row_number() OVER (PARTITION BY study ORDER BY position), code <> 'worth_a_review', study;

-- name: published_slip
SELECT finding, mean_beta FROM history.slip_validation_summary
WHERE run_id = $run_id AND design_rule = 'published' AND ground IS NULL AND mean_beta IS NOT NULL;
