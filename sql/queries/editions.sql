-- name: reference_values
SELECT edition, subject, name, value, stated.data_until, stated.last_earthquake
FROM edition_values AS stated JOIN editions USING (edition)
WHERE is_reference AND study = $study
ORDER BY subject, name;

-- name: names
SELECT edition, ingest_id, is_adopted, sha256 FROM input.standing_editions JOIN ingests USING (ingest_id);

-- name: stated
SELECT study, subject, name, value FROM input.edition_values WHERE ingest_id = $ingest_id;

-- name: reference
FROM editions WHERE is_reference;

-- name: proposals
SELECT report AS study, results.study AS proposer, result_id, subject, name, value, data_until, last_earthquake
FROM store.run_results JOIN store.results USING (result_id) JOIN result.edition_proposals USING (result_id)
WHERE run_id = $run_id
ORDER BY report, subject, name;

-- name: decisions
SELECT * EXCLUDE (run_id, position) FROM history.decisions WHERE run_id = $run_id ORDER BY study, position;

-- name: verdicts
WITH own AS (FROM history.decisions WHERE run_id = $run_id AND study = $report)
SELECT 'edition' AS kind, '' AS subject, '' AS quantity, edition AS value FROM own WHERE position = 0
UNION ALL
(SELECT 'action', subject, quantity, action FROM own ORDER BY position)
UNION ALL
(SELECT 'rounded', subject, quantity, printf('%.' || decimals || 'f', indicated_rounded) FROM own ORDER BY position);
