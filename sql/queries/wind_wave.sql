-- name: values
-- Revised values too, and in no order: polars sorts out both far more cheaply than the view does.
SELECT load, site_id, epoch_us(time) AS time, days, value, quality = 'good' AS is_good, ingest_id
FROM input.station_values
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE $as_of IS NULL OR time < make_timestamptz($as_of::INTEGER + 1, 1, 1, 0, 0, 0, 'Etc/GMT-9');

-- name: values_stamp
-- An ingest's rows never change, so its content, flags and count of rows stand for them.
WITH counted AS (
    SELECT ingest_id, count(*) AS count
    FROM input.station_values
    WHERE $as_of IS NULL OR time < make_timestamptz($as_of::INTEGER + 1, 1, 1, 0, 0, 0, 'Etc/GMT-9')
    GROUP BY ingest_id
)
SELECT ingest_id, sha256, options::VARCHAR AS options, count
FROM counted JOIN input.standing_ingests USING (ingest_id)
ORDER BY ingest_id;

-- name: listed_peaks
SELECT
    site_id, part, time, height_m, record_years,
    $as_of::INTEGER AS as_of_year
FROM storm_peaks
ORDER BY site_id, part, position;

-- name: sites
SELECT site_id, name_ja, name_en
FROM sites
WHERE site_id IN (
    SELECT site_id FROM input.station_values SEMI JOIN input.standing_ingests USING (ingest_id)
    UNION
    SELECT site_id FROM storm_peaks
)
ORDER BY site_id;

-- name: conflicts
-- Joined before the latest value is chosen, as the view would first rank every stored value.
WITH latest AS (
    SELECT site_id, time, days, incoming.value, stored.value AS stored_value, file_name
    FROM incoming
    JOIN input.station_values AS stored USING (load, site_id, time, days)
    JOIN input.standing_ingests USING (ingest_id)
    QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY load, site_id, time, days)
)
FROM latest
WHERE value <> stored_value
ORDER BY abs(value - stored_value) DESC, site_id, time;

-- name: wave_series
SELECT site_id, max(ingest_id) AS ingest_id
FROM input.station_values
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE load = 'wave'
GROUP BY site_id;

-- name: peak_lists
SELECT
    site_id, part, ingest_id, file_name, record_years,
    min(time) AS first_time, max(time) AS last_time, list(height_m ORDER BY position) AS heights
FROM storm_peaks
JOIN input.standing_ingests USING (ingest_id)
GROUP BY ALL
ORDER BY site_id, part;

-- name: daily_wind_sites
SELECT DISTINCT site_id
FROM input.station_values
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE load = 'wind' AND days <= 1;
