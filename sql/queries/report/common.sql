-- name: lineage
-- A result that has gone out of date makes a new state, since the reports must then say so.
WITH states AS (
    SELECT
        run_id, is_scenario, is_current, report_folder,
        list({'result_id': result_id, 'is_stale': confirmed_by <> run_id} ORDER BY result_id) AS results
    FROM runs JOIN store.run_results USING (run_id)
    GROUP BY ALL
),
this AS (FROM states WHERE run_id = $run_id),
earlier_and_other AS (
    SELECT states.run_id, states.report_folder IS NOT NULL OR this.is_scenario AS is_preferred
    FROM states, this
    WHERE NOT states.is_scenario AND states.run_id < this.run_id AND states.results <> this.results
),
streak AS (
    SELECT states.* FROM states, this
    WHERE CASE
        WHEN this.is_scenario THEN states.run_id = this.run_id
        ELSE NOT states.is_scenario AND states.run_id > (SELECT coalesce(max(run_id), 0) FROM earlier_and_other)
    END
)
SELECT
    min(run_id) AS first_run_id,
    (SELECT arg_max(run_id, (is_preferred, run_id)) FROM earlier_and_other) AS previous_run_id,
    bool_or(is_current) AND count(DISTINCT results) = 1 AS is_current,
    bool_or(is_scenario) AS is_scenario,
    first(report_folder ORDER BY run_id) AS report_folder
FROM streak;

-- name: subjects
WITH parts AS (
    SELECT
        run_id, is_scenario, result_id, computed_by, confirmed_by, report,
        confirmed_by <> run_id AS is_stale, report = study AS is_main
    FROM store.run_results JOIN store.results USING (result_id) JOIN runs USING (run_id)
    WHERE run_id = $run_id OR (run_id < $run_id AND NOT is_scenario)
),
this AS (
    SELECT
        report,
        list(result_id ORDER BY result_id) AS result_ids,
        max(result_id) FILTER (is_main) AS main_id,
        max(computed_by) FILTER (is_main) AS computed_by,
        max(confirmed_by) FILTER (is_main AND is_stale) AS stale_as_of
    FROM parts WHERE run_id = $run_id GROUP BY report
)
SELECT
    report AS study,
    result_ids,
    this.computed_by,
    stale_as_of,
    max(run_id) FILTER (result_id <> main_id) AS previous_run_id,
    bool_and(is_scenario) FILTER (result_id = main_id) AS is_scenario
FROM this JOIN parts USING (report)
WHERE is_main
GROUP BY ALL;

-- name: ingests
-- The shipped files of one folder make one entry.
SELECT
    min(ingest_id) AS ingest_id,
    if(is_shipped, regexp_replace(file_name, '/.*', '/'), file_name) AS file_name,
    is_shipped,
    if(is_shipped, NULL, strftime(ingested_at + INTERVAL 9 HOUR, '%Y-%m-%d')) AS day
FROM ingests
WHERE list_contains($kinds::VARCHAR[], kind)
    AND ingest_id IN (SELECT unnest(ingest_ids) FROM runs WHERE run_id = $run_id)
GROUP BY 2, 3, 4
ORDER BY 1;

-- name: doubted
-- What was said of the user's files when they were ingested. Earthquakes, which move most, come first.
SELECT list(DISTINCT file_name ORDER BY file_name) AS file_names, warnings, array_to_string(warnings, ' ') AS warning
FROM (
    SELECT file_name, kind, warnings, (0, ingest_id) AS arrival FROM ingests
    WHERE NOT is_shipped AND ingest_id IN (SELECT unnest(ingest_ids) FROM runs WHERE run_id = $run_id)
    UNION ALL
    SELECT file_name, unnest(kinds), warnings, (1, position) FROM scenario_files WHERE run_id = $run_id
)
WHERE len(warnings) > 0 AND list_contains($kinds::VARCHAR[], kind)
GROUP BY warnings
ORDER BY bool_or(kind = 'earthquakes') DESC, max(arrival) DESC;

-- name: laid_over
SELECT file_name, source_id FROM scenario_files WHERE run_id = $run_id ORDER BY position;

-- name: agreement
SELECT
    source_table,
    count(*) AS cells,
    count(*) FILTER (status = 'agrees') AS agrees,
    count(*) FILTER (status = 'explained') AS explained,
    count(*) FILTER (status = 'not_compared') AS not_compared,
    count(*) FILTER (status = 'differs') AS differs
FROM result.published_comparison
WHERE list_contains($result_ids, result_id)
GROUP BY source_table
ORDER BY min(position);

-- name: comparison
SELECT source_table, item, published, computed, tolerance, status, note
FROM result.published_comparison
WHERE list_contains($result_ids, result_id)
ORDER BY position;
