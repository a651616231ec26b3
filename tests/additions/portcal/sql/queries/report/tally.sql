-- name: count
SELECT count FROM history.tallies WHERE run_id = $run_id;

-- name: growth
SELECT sum(if(run_id = $after, count, -count)) AS growth FROM history.tallies
WHERE run_id IN ($before, $after);
