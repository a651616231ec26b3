-- name: warnings
-- The serious ones lead. Each study's first comes before any study's second, so that one study cannot hide the others'.
-- Studies that are out of date are named on the first page instead.
SELECT study, code, details, is_serious FROM history.warnings
WHERE run_id = $run_id AND code <> 'out_of_date'
ORDER BY NOT is_serious, row_number() OVER (PARTITION BY study ORDER BY position), study;

-- name: editions
SELECT DISTINCT edition FROM history.decisions WHERE run_id IN ($run_id, $other_run_id);
