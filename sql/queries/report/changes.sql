-- name: earlier_state
-- The last real run before this one with other results, or else the one just before it.
WITH states AS (
    SELECT run_id, list(result_id ORDER BY result_id) AS result_ids
    FROM runs JOIN store.run_results USING (run_id)
    WHERE NOT is_scenario
    GROUP BY run_id
)
SELECT coalesce(
    max(run_id) FILTER (result_ids <> (SELECT result_ids FROM states WHERE run_id = $run_id)),
    max(run_id),
    $run_id
) AS run_id
FROM states
WHERE run_id < $run_id;

-- name: figures
WITH before AS (FROM history.headlines WHERE run_id = $before),
after AS (FROM history.headlines WHERE run_id = $after),
stations AS (
    SELECT 'wind_wave' AS study, site_id AS subject,
        arg_max(name_en, run_id = $after) AS name_en, arg_max(name_ja, run_id = $after) AS name_ja
    FROM store.run_results JOIN result.station_series USING (result_id)
    WHERE run_id IN ($before, $after)
    GROUP BY site_id
)
SELECT study, figure, subject, before.value AS before, after.value AS after,
    coalesce(after.decimals, before.decimals) AS decimals, name_en, name_ja
FROM before FULL JOIN after USING (study, figure, subject) LEFT JOIN stations USING (study, subject)
WHERE before.value IS DISTINCT FROM after.value
ORDER BY study, after.position, before.position;

-- name: ingests
SELECT ingest_id, file_name, kind FROM ingests
WHERE list_contains($ids::INTEGER[], ingest_id)
ORDER BY ingest_id;

-- name: windows
SELECT run_id, first_year, last_year, peaks FROM history.seismic_windows
WHERE run_id IN ($before, $after);

-- name: sites
WITH counted AS (
    SELECT
        run_id, site_id, position, zone, [lat, lon] AS site_at,
        coalesce(name_en, name_ja, site_id) AS name_en, coalesce(name_ja, name_en, site_id) AS name_ja
    FROM store.run_results JOIN result.seismic_sites USING (result_id)
    WHERE in_calibration
)
SELECT
    CASE
        WHEN before.run_id IS NULL THEN 'joined'
        WHEN after.run_id IS NULL THEN 'left'
        WHEN before.zone IS DISTINCT FROM after.zone THEN 'rezoned'
        WHEN before.site_at <> after.site_at THEN 'moved'
    END AS change,
    site_id, coalesce(after.name_en, before.name_en) AS name_en, coalesce(after.name_ja, before.name_ja) AS name_ja,
    before.zone AS zone_before, after.zone AS zone_after
FROM (FROM counted WHERE run_id = $before) AS before
FULL JOIN (FROM counted WHERE run_id = $after) AS after USING (site_id)
WHERE change IS NOT NULL
ORDER BY change = 'moved', coalesce(after.position, before.position), site_id;

-- name: earthquakes
-- An event is a cause only if it would have ranked in the other run too. One that slipped out
-- below a newcomer, or moved up into a vacancy, is an effect.
WITH ranked AS (
    SELECT
        run_id, site_id, event_id, acceleration_gal, time, magnitude, place, site.position,
        site.name_en, site.name_ja, site.zone,
        [site.lat, site.lon] AS site_at,
        [event.lat, event.lon, depth_km, magnitude] AS source,
        min(acceleration_gal) OVER (PARTITION BY run_id, site_id) AS lowest_gal
    FROM store.run_results
    JOIN result.top_accelerations USING (result_id)
    JOIN result.seismic_events AS event USING (result_id, event_id)
    JOIN result.seismic_sites AS site USING (result_id, site_id)
    WHERE run_id IN ($before, $after)
),
before AS (FROM ranked WHERE run_id = $before),
after AS (FROM ranked WHERE run_id = $after),
causes AS (
    SELECT 'entered' AS change, after.*
    FROM after
    ANTI JOIN before USING (site_id, event_id)
    WHERE acceleration_gal > (SELECT min(lowest_gal) FROM before AS b WHERE b.site_id = after.site_id AND b.site_at = after.site_at)
    UNION ALL
    SELECT 'left', before.*
    FROM before
    ANTI JOIN after USING (site_id, event_id)
    WHERE acceleration_gal > (SELECT min(lowest_gal) FROM after AS a WHERE a.site_id = before.site_id AND a.site_at = before.site_at)
    UNION ALL
    SELECT 'revised', after.*
    FROM after JOIN before USING (site_id, event_id)
    WHERE after.source <> before.source
)
SELECT
    change, event_id, time, magnitude, place,
    max(acceleration_gal) AS largest_gal,
    list(site_id ORDER BY acceleration_gal DESC, position) AS site_ids,
    list(coalesce(name_en, name_ja, site_id) ORDER BY acceleration_gal DESC, position) AS names_en,
    list(coalesce(name_ja, name_en, site_id) ORDER BY acceleration_gal DESC, position) AS names_ja,
    list_sort(list_distinct(list(zone))) AS zones
FROM causes
GROUP BY change, event_id, time, magnitude, place
ORDER BY sum(acceleration_gal) DESC, time, change;
