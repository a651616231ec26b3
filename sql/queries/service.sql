-- name: mark_interrupted
UPDATE store.runs SET status = 'interrupted' WHERE status = 'running';

-- name: mark_unreported
-- A run that was killed after its commit keeps its results.
UPDATE store.runs
SET report_error = 'it was interrupted after storing its results. The next run renders them.'
WHERE status = 'succeeded' AND started_at >= $since::TIMESTAMPTZ
    AND report_folder IS NULL AND report_error IS NULL;

-- name: deliveries
FROM deliveries;

-- name: queue
INSERT INTO store.deliveries
VALUES ($run_id, $committee, $recipient, 'pending', now(), 0, NULL, NULL, false)
ON CONFLICT DO UPDATE SET status = 'pending', queued_at = now(), attempts = 0, error = NULL, is_final = false;

-- name: supersede
UPDATE store.deliveries SET status = 'superseded'
WHERE run_id = $run_id AND committee = $committee AND recipient = $recipient;

-- name: record_attempt
UPDATE store.deliveries
SET
    status = CASE WHEN $error::VARCHAR IS NULL THEN 'delivered' ELSE 'failed' END,
    attempts = attempts + 1,
    attempted_at = now(),
    error = $error,
    is_final = $is_final
WHERE run_id = $run_id AND committee = $committee AND recipient = $recipient;

-- name: moved_figures
-- A figure that has come or gone has moved.
WITH before AS (FROM history.headlines WHERE run_id = $before),
after AS (FROM history.headlines WHERE run_id = $after)
SELECT count(*) AS count
FROM before FULL JOIN after USING (study, figure, subject)
WHERE list_contains($studies::VARCHAR[], study)
    AND before.value IS DISTINCT FROM after.value
    AND coalesce(abs(after.value - before.value) > $min_change * abs(before.value), true);

-- name: history
-- What a later state of a store must still hold. It reads every released format.
SELECT concat('run ', run_id, ' ', started_at) AS event FROM store.runs
UNION ALL
SELECT concat('ingest ', ingest_id, ' ', ingested_at) FROM input.ingests WHERE NOT is_shipped
UNION ALL
SELECT concat('retraction ', ingest_id) FROM input.ingests WHERE retracted_at IS NOT NULL;
