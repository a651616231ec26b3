-- name: row_reliability
SELECT governed_by AS subject, avg(beta) AS mean_beta, min(beta) AS min_beta, max(target_beta) AS target_beta
FROM history.edition_reliability
WHERE run_id = $run_id AND study = 'slip' AND beta IS NOT NULL
GROUP BY governed_by
ORDER BY governed_by;

-- name: short_sections
WITH sections AS (
    SELECT subject AS section_id, min(beta) AS beta, bool_or(falls_short) AS falls_short
    FROM history.edition_reliability
    WHERE run_id = $run_id AND study = 'slip' AND beta IS NOT NULL
    GROUP BY subject
)
SELECT
    'short_sections' AS subject, count(*) FILTER (falls_short) AS count, count(*) AS total,
    coalesce(list(section_id ORDER BY beta, section_id) FILTER (falls_short), []) AS ids, ids AS names
FROM sections
HAVING total > 0;

-- name: section_cases
SELECT
    section_id AS subject, printf('%.2f', clay_cv) AS "case", section_id AS name, clay_cv,
    adopted AS required_safety_factor, 100 * (achieved.multiplier - 1) AS strength_percent,
    achieved.beta, achieved.target_beta,
    indicated AS indicated_safety_factor, 100 * (recalibrated.multiplier - 1) AS indicated_strength_percent
FROM (SELECT subject AS section_id, * EXCLUDE (subject) FROM history.edition_reliability) AS achieved
JOIN (SELECT subject AS governed_by, * EXCLUDE (subject, position) FROM history.decisions) USING (run_id, study, governed_by)
LEFT JOIN (FROM history.slip_validation WHERE design_rule = 'recalibrated') AS recalibrated USING (run_id, section_id, clay_cv)
WHERE run_id = $run_id AND study = 'slip'
ORDER BY position;

-- name: section_design
-- Sandy ground takes one row of factors, whatever the clay.
WITH cases AS (
    SELECT
        achieved.subject, governed_by, min(achieved.position) AS position,
        any_value(adopted) AS required, any_value(100 * (multiplier - 1)) AS percent
    FROM history.edition_reliability AS achieved
    JOIN history.decisions AS decided
        ON decided.run_id = achieved.run_id AND decided.study = achieved.study AND decided.subject = governed_by
    WHERE achieved.run_id = $run_id AND achieved.study = 'slip'
    GROUP BY achieved.subject, governed_by
)
SELECT
    subject, list(required ORDER BY position) AS required_safety_factor,
    list(percent ORDER BY position) AS strength_percent
FROM cases
GROUP BY subject
ORDER BY min(position);
