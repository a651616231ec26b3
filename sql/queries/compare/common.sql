-- name: ingests
-- The files that some of the runs had in force and others lacked.
SELECT ingest_id, file_name, list(run_id) AS run_ids
FROM ingests JOIN runs ON list_contains(ingest_ids, ingest_id)
WHERE list_contains($run_ids::INTEGER[], run_id)
GROUP BY ALL
HAVING count(*) < len($run_ids::INTEGER[])
ORDER BY ingest_id;

-- name: software
SELECT study, list(value ORDER BY name) AS digests
FROM history.provenance
WHERE run_id = $run_id AND kind = 'code'
GROUP BY study;
