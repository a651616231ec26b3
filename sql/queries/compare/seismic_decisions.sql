-- name: zone_reliability
SELECT
    governed_by AS subject, count(*) AS ports, median(beta) AS median_beta, max(target_beta) AS target_beta,
    100 * avg(exceedance_50_years) AS exceedance_percent
FROM history.edition_reliability
WHERE run_id = $run_id AND study = 'seismic'
GROUP BY governed_by
ORDER BY governed_by;

-- name: port_reliability
SELECT
    subject, site[$language] AS name, zone, beta, target_beta,
    100 * exceedance_50_years AS exceedance_percent
FROM history.edition_reliability AS achieved
JOIN result.seismic_site_names AS ports ON ports.run_id = achieved.run_id AND site_id = subject
WHERE achieved.run_id = $run_id AND study = 'seismic'
ORDER BY zone, ports.position;

-- name: short_ports
SELECT
    'short_ports' AS subject, count(*) FILTER (falls_short) AS count, count(*) AS total,
    coalesce(list(achieved.subject ORDER BY beta, site_id) FILTER (falls_short), []) AS ids,
    coalesce(list(site[$language] ORDER BY beta, site_id) FILTER (falls_short), []) AS names
FROM history.edition_reliability AS achieved
JOIN result.seismic_site_names AS ports ON ports.run_id = achieved.run_id AND site_id = achieved.subject
WHERE achieved.run_id = $run_id AND study = 'seismic'
HAVING total > 0;

-- name: exceeded_ports
WITH ports AS (
    SELECT *, largest_coefficient / factored_load AS excess
    FROM history.edition_ports JOIN result.seismic_site_names USING (run_id, site_id)
    WHERE run_id = $run_id AND factored_load IS NOT NULL
)
SELECT
    'exceeded_ports' AS subject, count(*) FILTER (is_exceeded) AS count, count(*) AS total,
    coalesce(list(site_id ORDER BY excess DESC, site_id) FILTER (is_exceeded), []) AS ids,
    coalesce(list(site[$language] ORDER BY excess DESC, site_id) FILTER (is_exceeded), []) AS names
FROM ports
HAVING total > 0;

-- name: exceeded_in_what_if
-- Asked as the what-if ends, when an earthquake that is not stored can only be one of its own.
SELECT
    event_id NOT IN (SELECT event_id FROM earthquakes) AS is_laid_over,
    list(site[$language] ORDER BY largest_coefficient / factored_load DESC, site_id) FILTER (is_exceeded) AS names
FROM history.edition_ports JOIN result.seismic_site_names USING (run_id, site_id)
WHERE run_id = $run_id AND event_id IS NOT NULL
    AND EXISTS (FROM scenario_files WHERE run_id = $run_id AND list_contains(kinds, 'earthquakes'))
GROUP BY 1;
