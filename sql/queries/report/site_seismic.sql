-- name: sites
SELECT site_id, 'port' AS kind, name_en, name_ja
FROM store.run_results JOIN result.seismic_sites USING (result_id)
WHERE run_id = $run_id
ORDER BY position;

-- name: port
SELECT zone, lat, lon, in_calibration, first_year, last_year, peaks, target_beta
FROM store.run_results
JOIN result.seismic_sites USING (result_id)
JOIN result.seismic_windows USING (result_id)
WHERE run_id = $run_id AND site_id = $site_id;

-- name: loads
WITH own AS (
    SELECT basis AS estimate, mean, cov, load_factor, mean * load_factor AS factored_load
    FROM history.site_maxima
    JOIN history.site_load_factors USING (run_id, basis, load, site_id, life_years)
    WHERE run_id = $run_id AND site_id = $site_id AND load = 'seismic' AND life_years = 50 AND beta = $beta
), of_zone AS (
    SELECT 'zone_' || stage AS estimate, mean, load_factor, factored_load
    FROM history.seismic_stages
    WHERE run_id = $run_id AND zone = $zone AND stage <> 'baseline'
)
FROM (FROM own UNION ALL BY NAME FROM of_zone)
ORDER BY list_position(['published', 'catalogue', 'hazard', 'records', 'zone_note', 'zone_current'], estimate);

-- name: misprinted
SELECT item
FROM history.published_comparison
WHERE run_id = $run_id AND source_table = 'Table A.1' AND status <> 'agrees'
    AND split_part(item, ',', 1) = $site_id;

-- name: fit
-- A carried result was fitted with the settings of the run that computed it.
SELECT
    candidate, distribution, shape, scale, location, correlation, peaks, record_years,
    settings ->> '$.seismic.plotting' AS plotting, settings ->> '$.seismic.coefficient' AS coefficient
FROM store.run_results AS link
JOIN result.candidate_fits USING (result_id)
JOIN store.results USING (result_id)
JOIN store.runs ON runs.run_id = computed_by
WHERE link.run_id = $run_id AND site_id = $site_id AND load = 'seismic' AND basis = 'catalogue'
    AND is_best AND scale IS NOT NULL;

-- name: peaks
SELECT
    rank, acceleration_gal, magnitude, depth_km, event.lat, event.lon,
    strftime(time AT TIME ZONE 'Asia/Tokyo', '%Y-%m-%d') AS day,
    2 * 6371 * asin(sqrt(
        sin(radians(event.lat - site.lat) / 2) ** 2
        + cos(radians(event.lat)) * cos(radians(site.lat)) * sin(radians(event.lon - site.lon) / 2) ** 2
    )) AS distance_km,
    if(year(time) > 1981, '†', '') AS since
FROM store.run_results
JOIN result.top_accelerations USING (result_id)
JOIN result.seismic_events AS event USING (result_id, event_id)
JOIN result.seismic_sites AS site USING (result_id, site_id)
WHERE run_id = $run_id AND site_id = $site_id AND basis = 'catalogue'
ORDER BY rank;

-- name: of_1991
SELECT return_period_years, value
FROM history.return_values
WHERE run_id = $run_id AND site_id = $site_id AND load = 'seismic' AND basis = 'published'
ORDER BY return_period_years;
