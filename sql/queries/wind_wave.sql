-- name: values
-- Of one station. Revised values too, and in no order: polars sorts out both more cheaply than the view.
SELECT
    epoch_us(time) AS time, days, value, ingest_id,
    quality IN ('good', 'calm') AS is_good, quality = 'calm' AS is_calm
FROM input.station_values
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE load = $load AND site_id = $site_id AND ingest_id BETWEEN $first_ingest AND $last_ingest
    AND ($as_of IS NULL OR time < make_timestamptz($as_of::INTEGER + 1, 1, 1, 0, 0, 0, 'Etc/GMT-9'));

-- name: stamps
-- An ingest's rows never change, so its content, flags and extent at a station stand for them.
WITH cut AS (SELECT make_timestamptz($as_of::INTEGER + 1, 1, 1, 0, 0, 0, 'Etc/GMT-9') AS cut_at)
SELECT
    load, site_id,
    sha256(string_agg(
        concat_ws(' ', ingest_id, sha256, options, count, epoch_us(least(last_time, cut_at))), ' ' ORDER BY ingest_id
    )) AS stamp,
    min(ingest_id) AS first_ingest, max(ingest_id) AS last_ingest, bool_or(is_reanalysis) AS is_reanalysis
FROM input.station_files, cut
WHERE cut_at IS NULL OR first_time < cut_at
GROUP BY load, site_id
ORDER BY load DESC, site_id;

-- name: listed_peaks
SELECT
    site_id, part, time, height_m, record_years,
    $as_of::INTEGER AS as_of_year
FROM storm_peaks
ORDER BY site_id, part, position;

-- name: calms_as_gaps
SELECT DISTINCT site_id FROM input.calms_as_gaps ORDER BY site_id;

-- name: sites
SELECT site_id, name_ja, name_en, lat, lon
FROM sites
WHERE list_contains($site_ids::VARCHAR[], site_id) OR site_id IN (SELECT site_id FROM storm_peaks)
ORDER BY site_id;
