-- name: problems
-- The texts are the file's own. Its Japanese ones serve where it has them.
-- A copied file keeps its title, so the stem tells the two apart.
SELECT
    problem, file_name, is_shipped, failure, error, definition,
    coalesce(if($language = 'ja', definition ->> 'name_ja', NULL), definition ->> 'name', problem) AS title,
    if(count(*) OVER (PARTITION BY title) > 1, title || ' [' || problem || ']', title) AS name,
    coalesce(if($language = 'ja', definition ->> 'note_ja', NULL), definition ->> 'note') AS note,
    definition ->> 'method' AS method
FROM store.run_results JOIN result.calibration_problems USING (result_id)
WHERE run_id = $run_id
ORDER BY position;

-- name: factors
SELECT
    subject, factor, is_free, value_before, value,
    100 * (value - value_before) / abs(value_before) AS percent, 0.1 * beta_per_unit AS beta_per_tenth
FROM history.calibration_factors
WHERE run_id = $run_id AND problem = $problem
ORDER BY NOT is_free, min(position) OVER (PARTITION BY factor), position;

-- name: groups
WITH cases AS (
    SELECT
        subject, count(*) AS cases, min(beta_before) AS min_beta_before, min(beta) AS min_beta,
        max(beta_before) AS max_beta_before, max(beta) AS max_beta, min(beta_averaged) AS min_beta_averaged,
        weighted_avg(100 * (design - design_before) / abs(design_before), weight) AS design_percent
    FROM history.calibration_cases
    WHERE run_id = $run_id AND problem = $problem
    GROUP BY subject
)
SELECT * FROM history.calibration_groups JOIN cases USING (subject)
WHERE run_id = $run_id AND problem = $problem
ORDER BY position;

-- name: cases
-- A site's name takes the place of its id. Designs get four figures.
WITH own AS (FROM history.calibration_cases WHERE run_id = $run_id AND problem = $problem),
sites AS (SELECT DISTINCT ON (site_id) site_id, if($language = 'ja', name_ja, name_en) AS site FROM history.calibration_loads WHERE run_id = $run_id)
SELECT
    name, coalesce(site || substr(name, len(site_id) + 1), name) AS title, subject, weight,
    design_before, design, 100 * (design - design_before) / abs(design_before) AS design_percent,
    beta_before, beta, design_averaged, beta_averaged,
    least(greatest(3 - floor(log10(max(abs(design)) OVER () + 1e-9)), 0), 8)::INTEGER AS decimals
FROM own LEFT JOIN sites USING (site_id)
ORDER BY position;

-- name: sensitivities
SELECT variable, weighted_avg(alpha, weight) AS mean_alpha, min(alpha) AS min_alpha, max(alpha) AS max_alpha
FROM history.calibration_design_points AS points JOIN history.calibration_cases USING (run_id, problem, name)
WHERE run_id = $run_id AND problem = $problem
GROUP BY variable
ORDER BY min(points.position);

-- name: design_points
SELECT name, variable, design_value, alpha FROM history.calibration_design_points
WHERE run_id = $run_id AND problem = $problem
ORDER BY position
LIMIT $most;

-- name: checks
-- The widest gaps come first.
SELECT
    name, stage, beta_form, beta_sampled, standard_error, beta_sampled - beta_form AS gap, abs(gap) AS size,
    CASE WHEN beta_sampled IS NULL THEN 'failed' WHEN is_off THEN 'off' ELSE 'agrees' END AS verdict
FROM history.calibration_checks
WHERE run_id = $run_id AND problem = $problem
ORDER BY is_off DESC, size DESC NULLS FIRST, position;

-- name: loads
SELECT source, site_id, if($language = 'ja', name_ja, name_en) AS site, zone, load_mean, load_cov, unit
FROM history.calibration_loads WHERE run_id = $run_id
ORDER BY position;

-- name: kinds
-- The kinds of file that the problems take their loads from.
SELECT DISTINCT unnest(list_append(
    CASE source
        WHEN 'ports' THEN ['earthquakes', 'sites', 'ruptures'] WHEN 'wind_stations' THEN ['wind'] WHEN 'wave_stations' THEN ['waves'] ELSE []
    END,
    'calibration'
)) AS kind
FROM history.calibration_problems WHERE run_id = $run_id
ORDER BY kind;

-- name: verdicts
SELECT 'failure' AS kind, problem AS subject, '' AS quantity, nullif(status, 'solved') AS value
FROM history.calibration_problems WHERE run_id = $run_id
ORDER BY position;

-- name: changed_inputs
WITH had AS (SELECT run_id, problem, definition::VARCHAR AS definition FROM history.calibration_problems),
files AS (
    SELECT problem, arg_max(ingest_id, (list_contains($added::INTEGER[], ingest_id), ingest_id)) AS ingest_id
    FROM input.calibration_problems
    WHERE list_contains($added::INTEGER[] || $removed::INTEGER[], ingest_id)
    GROUP BY problem
)
SELECT
    'calibration' AS kind,
    CASE WHEN before.run_id IS NULL THEN 'added' WHEN after.run_id IS NULL THEN 'removed' ELSE 'revised' END AS change,
    problem AS subject, problem AS name_en, problem AS name_ja, ingest_id
FROM (FROM had WHERE run_id = $before) AS before
FULL JOIN (FROM had WHERE run_id = $after) AS after USING (problem)
JOIN files USING (problem)
WHERE before.definition IS DISTINCT FROM after.definition
ORDER BY ingest_id DESC;

-- name: moved_loads
-- A source that only one run has came or went with a problem, and is no cause of its own.
WITH before AS (FROM history.calibration_loads WHERE run_id = $before),
after AS (FROM history.calibration_loads WHERE run_id = $after),
moved AS (
    SELECT
        source, site_id, after.name_en, after.name_ja, after.unit,
        before.load_mean AS mean_before, after.load_mean AS mean, before.load_cov AS cov_before, after.load_cov AS cov,
        nullif(abs(mean / mean_before - 1) + abs(cov / cov_before - 1), 0) AS weight
    FROM before FULL JOIN after USING (source, site_id)
    WHERE source IN (SELECT source FROM before INTERSECT SELECT source FROM after)
        AND (before.load_mean, before.load_cov, before.zone) IS DISTINCT FROM (after.load_mean, after.load_cov, after.zone)
)
SELECT source, count(*) AS sites, arg_max(COLUMNS(* EXCLUDE (source, weight)), (weight, site_id)) FILTER (weight IS NOT NULL)
FROM moved
GROUP BY source
ORDER BY max(weight) DESC, source;
