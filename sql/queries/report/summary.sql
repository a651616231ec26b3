-- name: warnings
-- Each study's first comes before any study's second, so that one study cannot hide the others'.
-- Studies that are out of date are named on the first page instead.
SELECT study, code, details FROM history.warnings
WHERE run_id = $run_id AND code <> 'out_of_date'
ORDER BY row_number() OVER (PARTITION BY study ORDER BY position), NOT list_contains($urgent::VARCHAR[], code), study;
