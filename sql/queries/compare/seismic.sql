-- name: record
SELECT 'record' AS subject, first_year, last_year FROM history.seismic_windows WHERE run_id = $run_id;

-- name: broken_source
-- The planes that --event wrote are known by the origin time in its files.
SELECT DISTINCT
    'broken_source' AS subject, source_id, magnitude, strftime(time, '%Y-%m-%d') AS day, status,
    if(status IN ('used', 'turned_off'), status, 'not_counted') AS variant
FROM history.seismic_ruptures
JOIN (FROM store.scenario_files WHERE source_id IS NOT NULL) USING (run_id)
WHERE run_id = $run_id AND contains(content::VARCHAR, strftime(time, '%Y-%m-%dT%H:%M:%SZ'));

-- name: closed_gap
SELECT last_year, year(last_event) AS event_year FROM history.seismic_windows
WHERE run_id = $run_id AND event_year > last_year;

-- name: computed_zones
SELECT
    zone AS subject, mean, load_factor, factored_load,
    zone IN (SELECT subject FROM history.decisions WHERE run_id = $run_id AND study = 'seismic') AS is_minor
FROM history.seismic_stages
WHERE run_id = $run_id AND stage = 'current'
ORDER BY zone;

-- name: port_design
WITH decided AS (
    SELECT subject AS zone, adopted, indicated, to_print FROM history.decisions
    WHERE run_id = $run_id AND study = 'seismic' AND quantity = 'factored_load'
),
computed AS (
    SELECT zone, factored_load FROM history.seismic_stages WHERE run_id = $run_id AND stage = 'current'
),
standard AS (
    SELECT site_id, coefficient FROM history.design_coefficients
    WHERE run_id = $run_id AND basis = 'catalogue' AND ground_class = 2 AND importance = 1
)
SELECT
    site_id AS subject, site[$language] AS name, zone,
    adopted AS factored_load, indicated AS indicated_load, to_print AS load_to_print,
    computed.factored_load AS computed_load, coefficient AS design_coefficient,
    if(adopted IS NULL, 'computed', 'adopted') AS variant
FROM result.seismic_site_names
LEFT JOIN decided USING (zone)
LEFT JOIN computed USING (zone)
LEFT JOIN standard USING (site_id)
WHERE run_id = $run_id
ORDER BY zone, coefficient DESC, position;
