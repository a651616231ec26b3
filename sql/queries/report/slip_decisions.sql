-- name: sections
SELECT subject AS section_id, governed_by, clay_cv, beta, target_beta, falls_short
FROM history.edition_reliability
WHERE run_id = $run_id AND study = 'slip'
ORDER BY position;

-- name: achieved
SELECT
    governed_by, count(DISTINCT subject) AS sections, max(target_beta) AS target_beta, avg(beta) AS mean_beta,
    min(beta) AS min_beta, count(DISTINCT subject) FILTER (falls_short) AS short,
    string_agg(DISTINCT subject, ', ' ORDER BY subject) FILTER (falls_short) AS weakest
FROM history.edition_reliability
WHERE run_id = $run_id AND study = 'slip' AND beta IS NOT NULL
GROUP BY governed_by
ORDER BY governed_by;

-- name: findings
SELECT 'slip_finding' AS kind, design_rule AS subject, '' AS quantity, finding AS value
FROM history.slip_validation_summary
WHERE run_id = $run_id AND ground IS NULL AND design_rule = 'published';
