-- name: ports
SELECT
    zone, lat, lon, is_notes_zone, coalesce(largest_coefficient > factored_load, false) AS is_exceeded,
    coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id) AS port,
    factored_load, largest_coefficient, strftime(event_time + INTERVAL 9 HOUR, '%Y-%m-%d') AS event_day,
    event_magnitude, beta, exceedance_50_years, beta < target_beta AS falls_short
FROM store.run_results
JOIN result.edition_ports AS ports USING (result_id)
LEFT JOIN result.edition_reliability AS achieved ON achieved.result_id = ports.result_id AND subject = site_id
WHERE run_id = $run_id
ORDER BY zone, ports.position;

-- name: achieved
SELECT
    zone, count(*) AS ports, max(target_beta) AS target_beta, median(beta) AS median_beta, min(beta) AS min_beta,
    100 * avg(exceedance_50_years) AS mean_percent, 100 * max(exceedance_50_years) AS max_percent,
    count(*) FILTER (beta < target_beta) AS short,
    array_to_string(
        (list(coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id) ORDER BY beta) FILTER (beta < target_beta))[:4],
        if($language = 'ja', '，', ', ')
    ) AS weakest
FROM store.run_results
JOIN result.edition_ports AS ports USING (result_id)
JOIN result.edition_reliability AS achieved ON achieved.result_id = ports.result_id AND subject = site_id
WHERE run_id = $run_id
GROUP BY zone
ORDER BY zone;

-- name: zone_ports
-- The first ports of each zone whose members are not the Note's, to say where it lies.
SELECT zone AS subject, list(coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id) ORDER BY position) AS members
FROM store.run_results JOIN result.edition_ports USING (result_id)
WHERE run_id = $run_id AND NOT is_notes_zone
GROUP BY zone;

-- name: verdicts
SELECT
    'exceeded' AS kind, zone AS subject, site_id AS quantity, 'exceeded' AS value,
    coalesce(name_en, name_ja, site_id) AS name_en, coalesce(name_ja, name_en, site_id) AS name_ja
FROM store.run_results JOIN result.edition_ports USING (result_id)
WHERE run_id = $run_id AND largest_coefficient > factored_load
ORDER BY zone, largest_coefficient DESC, position;

-- name: findings
SELECT 'finding' AS kind, zone AS subject, quantity, finding AS value FROM history.zone_findings
WHERE run_id = $run_id
ORDER BY zone, quantity;
