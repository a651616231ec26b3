-- name: window
FROM history.seismic_windows WHERE run_id = $run_id;

-- name: stages
FROM history.seismic_stages WHERE run_id = $run_id;

-- name: headline
SELECT zone, note.mean AS note_mean, now.mean, note.load_factor AS note_load_factor, now.load_factor,
    note.factored_load AS note_factored_load, now.factored_load, note.is_printed,
    round(note.load_factor, 1) AS note_rounded, round(now.load_factor, 1) AS rounded
FROM (FROM history.seismic_stages WHERE run_id = $run_id AND stage = 'note') AS note
FULL JOIN (FROM history.seismic_stages WHERE run_id = $run_id AND stage = 'current') AS now USING (zone)
ORDER BY zone;

-- name: effects
WITH long AS (
    UNPIVOT (FROM history.seismic_stages WHERE run_id = $run_id)
    ON mean, load_factor, factored_load INTO NAME quantity VALUE value
)
SELECT
    quantity, zone,
    max(value) FILTER (stage = 'note') AS in_1991,
    max(value) FILTER (stage = 'baseline') AS baseline,
    max(value) FILTER (stage = 'current') AS now,
    100 * (baseline / in_1991 - 1) AS method_percent,
    100 * (now / baseline - 1) AS data_percent,
    CASE quantity WHEN 'load_factor' THEN 3 ELSE 4 END AS decimals,
    decimals - coalesce(bool_or(is_printed), false)::INTEGER AS note_decimals
FROM long
GROUP BY quantity, zone
ORDER BY list_position(['load_factor', 'mean', 'factored_load'], quantity), zone;

-- name: zone_maxima
SELECT zone, life_years, now.site_count, now.mean, now.mean_sd, now.cov, now.cov_sd,
    note.mean AS note_mean, note.mean_sd AS note_mean_sd, note.cov AS note_cov, note.cov_sd AS note_cov_sd
FROM (FROM history.zone_load_factors WHERE run_id = $run_id AND beta = 1 AND basis = 'published') AS note
FULL JOIN (FROM history.zone_load_factors WHERE run_id = $run_id AND beta = 1 AND basis = 'catalogue') AS now
    USING (zone, life_years)
ORDER BY zone, life_years;

-- name: load_factors
PIVOT (
    SELECT zone, life_years, beta, load_factor FROM history.zone_load_factors
    WHERE run_id = $run_id AND basis = $basis
)
ON beta::VARCHAR IN ('0.5', '0.6', '0.8', '1.0', '1.5', '2.0', '3.0', '4.0') USING max(load_factor)
ORDER BY zone, life_years;

-- name: safety_indices
PIVOT (SELECT basis, zone, importance, beta FROM history.safety_indices WHERE run_id = $run_id)
ON basis IN ('published', 'catalogue'), importance::VARCHAR IN ('0.5', '1.0', '1.2', '1.5') USING max(beta)
ORDER BY zone;

-- name: existing_practice
FROM history.existing_practice WHERE run_id = $run_id AND basis = $basis;

-- name: sites
WITH maxima AS (
    PIVOT (
        SELECT site_id, life_years, mean, cov FROM history.site_maxima
        WHERE run_id = $run_id AND load = 'seismic' AND basis = $basis
    )
    ON life_years IN (20, 30, 50, 100) USING max(mean) AS mean, max(cov) AS cov
)
SELECT
    site_id, site[$language] AS site, name_ja, zone, lat, lon, distribution, shape, 1000 * scale AS scale, 1000 * location AS location,
    correlation, peaks, record_years, maxima.* EXCLUDE (site_id)
FROM history.site_fits
JOIN maxima USING (site_id)
JOIN result.seismic_site_names USING (run_id, site_id)
WHERE run_id = $run_id AND load = 'seismic' AND basis = $basis
ORDER BY position;

-- name: top_twenty
PIVOT (
    SELECT position, site_id, site[$language] AS site, rank, acceleration_gal
    FROM history.top_accelerations JOIN result.seismic_site_names USING (run_id, site_id)
    WHERE run_id = $run_id AND basis = $basis
)
ON rank IN (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20) USING max(acceleration_gal)
ORDER BY position;

-- name: top_events
SELECT site_id, site[$language] AS site, rank, acceleration_gal, event_id, event_time, event_magnitude
FROM history.top_accelerations JOIN result.seismic_site_names USING (run_id, site_id)
WHERE run_id = $run_id AND basis = 'catalogue'
ORDER BY position, rank;

-- name: governing_events
SELECT
    event_id, strftime(time AT TIME ZONE 'Asia/Tokyo', '%Y-%m-%d') AS day, magnitude, depth_km, lat, lon,
    count(*) FILTER (rank = 1) AS first_at, count(*) AS listed_at, max(acceleration_gal) AS largest_gal,
    arg_max(site[$language], (acceleration_gal, site_id)) AS site
FROM store.run_results
JOIN result.top_accelerations USING (result_id)
JOIN result.seismic_events USING (result_id, event_id)
JOIN (SELECT run_id, site_id, site FROM result.seismic_site_names) USING (run_id, site_id)
WHERE run_id = $run_id
GROUP BY event_id, time, magnitude, depth_km, lat, lon
ORDER BY first_at DESC, listed_at DESC, time
LIMIT 10;
