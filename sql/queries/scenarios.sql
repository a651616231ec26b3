-- name: add_file
INSERT INTO store.scenario_files
VALUES ($run_id, $position, $file_name, $kinds, $options, $source_id, $warnings, $sha256, $content);

-- name: contents
SELECT file_name, content, options, source_id FROM store.scenario_files
WHERE run_id = $run_id AND content IS NOT NULL
ORDER BY position;

-- name: files
SELECT * EXCLUDE (run_id) FROM scenario_files WHERE run_id = $run_id ORDER BY position;

-- name: last_year
-- The year that takes every laid-over earthquake after it: the one after the stored record, or the
-- last of the years that go on from that one without a gap and have begun.
WITH years AS (
    SELECT year(time) AS year, min(ingest_id) < $laid_over_from AS is_stored
    FROM input.japan_earthquakes
    WHERE magnitude >= $smallest
    GROUP BY 1
),
stored AS (SELECT max(year) AS last FROM years WHERE is_stored),
later AS (
    SELECT year, year - row_number() OVER (ORDER BY year) = last AS goes_on
    FROM years, stored
    WHERE year > last AND year <= $this_year
)
SELECT coalesce((SELECT max(year) FROM later WHERE goes_on), last + 1) AS year FROM stored;

-- name: year_after_record
SELECT max(year(time)) + 1 AS year FROM input.japan_earthquakes;

-- name: shapes
-- A user's source takes the place of a shipped one with its id.
WITH shapes AS (
    SELECT * EXCLUDE (source_id), coalesce(source_id, shape_id) AS source_id, false AS is_shipped
    FROM input.current_fault_shapes
    UNION ALL BY NAME
    SELECT shapes.*, shape_id AS source_id, is_shipped
    FROM input.fault_shapes AS shapes JOIN input.ingests USING (ingest_id)
    WHERE is_shipped
)
FROM shapes
QUALIFY is_shipped = min(is_shipped) OVER (PARTITION BY source_id)
ORDER BY source_id, shape_id;

-- name: reporting_runs
-- The run whose data a study's report lists. A what-if has files of its own, so it alone speaks for
-- its results, and never for those that another run reuses.
WITH what_ifs AS (SELECT DISTINCT run_id FROM store.scenario_files)
SELECT
    study,
    $run_id IN (FROM what_ifs) AS is_what_if,
    min(others.run_id) FILTER (others.run_id NOT IN (FROM what_ifs)) AS first_run_id
FROM store.run_results AS own
JOIN store.results USING (result_id)
JOIN store.run_results AS others USING (result_id)
WHERE own.run_id = $run_id
GROUP BY study;

-- name: own_results
SELECT result_id, tables FROM store.results
WHERE result_id IN (
    SELECT result_id FROM store.run_results GROUP BY result_id HAVING bool_and(run_id = $run_id)
);

-- name: retire_result
-- The row stays, so that no later result gets the same id.
UPDATE store.results SET fingerprint = 'discarded', tables = [] WHERE result_id = $result_id;

-- name: unlink_results
DELETE FROM store.run_results WHERE run_id = $run_id;

-- name: forget_contents
UPDATE store.scenario_files SET content = NULL WHERE run_id = $run_id;

-- name: mark_discarded
UPDATE store.runs SET discarded_at = coalesce(discarded_at, now()), report_folder = NULL, report_error = NULL
WHERE run_id = $run_id;
