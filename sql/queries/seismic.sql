-- name: sites
SELECT
    row_number() OVER (ORDER BY position, site_id) - 1 AS position,
    site_id, name_ja, name_en, zone, code_region, lat, lon, in_calibration
FROM sites
WHERE kind = 'port' AND lat IS NOT NULL AND lon IS NOT NULL
ORDER BY 1;

-- name: events
-- An invented earthquake keeps its time, by which it is declustered, but counts in the closing year.
SELECT event_id, time, least(year(time), $closing_year::INTEGER) AS year, lat, lon, depth_km, magnitude, place
FROM input.japan_earthquakes
WHERE magnitude >= $smallest AND coalesce(year(time) <= $as_of, true)
ORDER BY time, event_id;

-- name: end
-- An as-of year past the catalogue's end must not add empty years to the record.
-- The declared first year is the earliest in which one catalogue alone counts; NULL if none does.
-- The last year is invented if it has nothing but the earthquake of --event.
SELECT
    least(
        max(least(year(time), $closing_year::INTEGER)) FILTER (
            coalesce(year(time) <= $as_of OR $closing_year IS NULL OR year(time) <= $closing_year, true)
        ),
        $as_of::INTEGER
    ) AS last_year,
    CASE WHEN $as_of > max(year(time)) THEN $as_of::INTEGER END AS beyond_year,
    $as_of::INTEGER AS as_of_year,
    bool_and(agency IS NOT DISTINCT FROM 'INVENTED') FILTER (year(time) >= $closing_year::INTEGER) AS is_invented,
    (SELECT min(year) FROM input.replaced_years)::INTEGER AS declared_first_year
FROM input.japan_earthquakes
WHERE magnitude >= $smallest;

-- name: ruptures
SELECT
    plane.* EXCLUDE (ingest_id),
    event.lat AS event_lat, event.lon AS event_lon, event.depth_km AS event_depth_km
FROM ruptures AS plane
LEFT JOIN input.japan_earthquakes AS event USING (event_id)
WHERE coalesce(year(plane.time) <= $as_of, true)
ORDER BY ALL;

-- name: incoming_ruptures
-- The planes of a file that is being read, matched as the view `ruptures` will match them.
SELECT
    plane.*, event_id,
    event.lat AS event_lat, event.lon AS event_lon, event.depth_km AS event_depth_km
FROM incoming AS plane
LEFT JOIN input.japan_earthquakes AS event
    ON epoch_ms(event.time) BETWEEN epoch_ms(plane.time) - 60000 AND epoch_ms(plane.time) + 60000
QUALIFY row_number() OVER (PARTITION BY line ORDER BY magnitude DESC, event.time, event_id) = 1
ORDER BY line;

-- name: accelerations
SELECT site_id, acceleration_gal, record_years
FROM input.current_accelerations
ORDER BY site_id, acceleration_gal DESC;
