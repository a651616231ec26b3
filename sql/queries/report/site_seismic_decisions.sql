-- name: edition
SELECT edition, factored_load, largest_coefficient, is_exceeded, event_time, event_magnitude, exceedance_50_years
FROM history.edition_ports AS port
JOIN history.edition_reliability AS achieved ON achieved.run_id = port.run_id AND subject = site_id
WHERE port.run_id = $run_id AND site_id = $site_id AND study = 'seismic' AND factored_load IS NOT NULL;
