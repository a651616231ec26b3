-- name: cases
SELECT cases.*, count(*) AS pile_count, min(tip_level_m) AS deepest_tip_m
FROM history.wharf_cases AS cases JOIN history.wharf_piles USING (run_id, case_id)
WHERE run_id = $run_id
GROUP BY ALL
ORDER BY position;

-- name: piles
FROM history.wharf_piles WHERE run_id = $run_id ORDER BY case_id, pile;

-- name: overview
SELECT
    any_value(reference_beta) AS reference_beta,
    count(beta_correlated) FILTER (is_of_paper) AS case_count,
    min(beta_correlated) FILTER (is_of_paper) AS lowest,
    max(beta_correlated) FILTER (is_of_paper) AS highest,
    avg(beta_correlated) FILTER (is_of_paper) AS mean,
    avg(pf_correlated / pf_independent) FILTER (is_of_paper) AS pf_ratio
FROM (
    SELECT *, is_paper_case AND model = 'published_surface' AS is_of_paper
    FROM history.wharf_reliability JOIN history.wharf_cases USING (run_id, case_id)
    WHERE run_id = $run_id
);

-- name: reliability
SELECT results.*, pf_correlated / pf_independent AS pf_ratio
FROM history.wharf_reliability AS results JOIN history.wharf_cases USING (run_id, case_id)
WHERE run_id = $run_id AND CASE
    WHEN $scope = 'own' THEN NOT is_paper_case
    WHEN $scope = 'all' THEN true
    ELSE is_paper_case AND model = $scope
END
ORDER BY position, model DESC;

-- name: own_loads
SELECT case_id, model, seismic_coefficient, sweeps.correlation, beta_independent, beta
FROM history.wharf_sweeps AS sweeps JOIN history.wharf_cases USING (run_id, case_id)
WHERE run_id = $run_id AND is_own_coefficient AND is_own_correlation
ORDER BY position, model DESC;

-- name: sweeps
SELECT sweeps.*, is_paper_case, target_beta = reference_beta AS is_reference
FROM history.wharf_sweeps AS sweeps
JOIN history.wharf_cases USING (run_id, case_id)
JOIN history.wharf_reliability USING (run_id, case_id, model)
WHERE run_id = $run_id
ORDER BY position, model DESC, sweeps.seismic_coefficient, sweeps.correlation DESC;

-- name: sweep_grid
SELECT
    case_id,
    max(beta) FILTER (is_own_correlation AND target_beta = 2) AS beta_2,
    max(beta) FILTER (is_own_correlation AND target_beta = 3) AS beta_3,
    max(beta) FILTER (is_own_correlation AND target_beta = 4) AS beta_4,
    max(beta) FILTER (target_beta = reference_beta AND sweeps.correlation = -0.25) AS rho_25,
    max(beta) FILTER (target_beta = reference_beta AND sweeps.correlation = -0.5) AS rho_50,
    max(beta) FILTER (target_beta = reference_beta AND sweeps.correlation = -0.75) AS rho_75,
    max(beta) FILTER (target_beta = reference_beta AND sweeps.correlation = -1) AS rho_100
FROM history.wharf_sweeps AS sweeps
JOIN history.wharf_cases USING (run_id, case_id)
JOIN history.wharf_reliability USING (run_id, case_id, model)
WHERE run_id = $run_id AND model = if(is_paper_case, 'published_surface', 'frame')
GROUP BY case_id, position
ORDER BY position;

-- name: surfaces
SELECT surfaces.*
FROM history.wharf_surfaces AS surfaces JOIN history.wharf_cases USING (run_id, case_id)
WHERE run_id = $run_id
ORDER BY position, model DESC;

-- name: frame_against_paper
WITH at_mean AS (
    SELECT case_id, model, a + b + c AS moment, d + e + f AS axial, g
    FROM history.wharf_surfaces WHERE run_id = $run_id
)
SELECT
    case_id, results.seismic_coefficient, results.beta_correlated,
    printed.moment AS printed_moment, ours.moment, ours.moment / printed.moment AS moment_ratio,
    printed.axial AS printed_axial, ours.axial, printed.g AS printed_dead, ours.g AS dead
FROM history.wharf_cases
JOIN history.wharf_reliability AS results USING (run_id, case_id)
JOIN (FROM at_mean WHERE model = 'frame') AS ours USING (case_id)
LEFT JOIN (FROM at_mean WHERE model = 'published_surface') AS printed USING (case_id)
WHERE run_id = $run_id AND is_paper_case AND results.model = 'frame'
ORDER BY position;

-- name: column_checks
FROM result.wharf_column_checks WHERE list_contains($result_ids, result_id) ORDER BY case_id::INTEGER;

-- name: changed_inputs
-- A wharf weighs by its figures' largest move. The paper's cases share one figure, their mean.
WITH counted AS (
    SELECT run_id, case_id, name, is_paper_case, beta_correlated
    FROM store.run_results
    JOIN result.wharf_cases USING (result_id)
    LEFT JOIN (FROM result.wharf_reliability WHERE model = 'published_surface') USING (result_id, case_id)
    WHERE run_id IN ($before, $after)
),
moved AS (
    SELECT subject AS case_id, max(abs(after.value / before.value - 1)) AS weight
    FROM (FROM history.headlines WHERE run_id = $before) AS before
    JOIN (FROM history.headlines WHERE run_id = $after) AS after USING (study, figure, subject)
    WHERE study = 'wharf'
    GROUP BY ALL
),
files AS (
    SELECT case_id, arg_max(ingest_id, (list_contains($added::INTEGER[], ingest_id), ingest_id)) AS ingest_id
    FROM input.wharves
    WHERE list_contains($added::INTEGER[] || $removed::INTEGER[], ingest_id)
    GROUP BY case_id
)
SELECT
    'wharf' AS kind,
    CASE WHEN before.run_id IS NULL THEN 'added' WHEN after.run_id IS NULL THEN 'removed' ELSE 'revised' END AS change,
    case_id AS subject, coalesce(after.name, before.name, case_id) AS name_en, name_en AS name_ja, ingest_id
FROM (FROM counted WHERE run_id = $before) AS before
FULL JOIN (FROM counted WHERE run_id = $after) AS after USING (case_id)
JOIN files USING (case_id)
LEFT JOIN moved USING (case_id)
WHERE before.run_id IS NOT NULL OR after.run_id IS NOT NULL
ORDER BY
    coalesce(
        weight,
        abs(after.beta_correlated / before.beta_correlated - 1) / (SELECT count(*) FROM counted WHERE run_id = $after AND is_paper_case),
        0
    ) DESC,
    case_id;
