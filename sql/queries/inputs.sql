-- name: next_id
SELECT coalesce(max(ingest_id), 0) + 1 AS ingest_id FROM input.ingests;

-- name: add_ingest
INSERT INTO input.ingests BY NAME
SELECT
    $ingest_id AS ingest_id, $file_name AS file_name, $kind AS kind, $format AS format,
    $is_shipped AS is_shipped, now() AS ingested_at, $sha256 AS sha256, $original AS original,
    $options AS options, $url AS url, $new AS new, $revised AS revised, $unchanged AS unchanged,
    $skipped AS skipped, $notes AS notes, $warnings AS warnings, $readings AS readings,
    $matching_rules AS matching_rules, $request_digest AS request_digest;

-- name: add_remarks
UPDATE input.ingests SET notes = $notes, warnings = $warnings WHERE ingest_id = $ingest_id;

-- name: pass_over
UPDATE input.ingests SET passed_over = $members, notes = $notes, warnings = $warnings
WHERE ingest_id = $ingest_id;

-- name: ingest
SELECT ingest_id, file_name, kind, status, is_shipped FROM ingests WHERE ingest_id = $ingest_id;

-- name: with_content
SELECT
    ingest_id, options, matching_rules, new + revised + unchanged AS records
FROM input.standing_ingests
WHERE sha256 = $sha256 AND kind = $kind
ORDER BY ingest_id DESC;

-- name: calms_as_gaps
SELECT ingest_id FROM input.calms_as_gaps;

-- name: retract
UPDATE input.ingests SET retracted_at = now() WHERE list_contains($ingest_ids, ingest_id);

-- name: of_same_archive
SELECT ingest_id, kind
FROM input.standing_ingests
WHERE original = (SELECT original FROM input.ingests WHERE ingest_id = $ingest_id)
ORDER BY ingest_id;

-- name: tables
SELECT table_name
FROM duckdb_columns()
SEMI JOIN duckdb_tables() USING (table_oid)
WHERE schema_name = 'input' AND column_name = 'ingest_id';

-- name: count_changes
-- A template: the table, its key and its values are filled in. The sum of the rows' hashes
-- compares two records whatever the order of their rows.
WITH versions AS (
    SELECT ingest_id, row({key}) AS record_key, sum(hash(row({values}))) AS digest
    FROM input.{table}
    SEMI JOIN (SELECT {key} FROM input.{table} WHERE ingest_id = $ingest_id) USING ({key})
    WHERE ingest_id = $ingest_id OR ingest_id IN (SELECT ingest_id FROM input.standing_ingests)
    GROUP BY ALL
), compared AS (
    SELECT
        any_value(digest) FILTER (ingest_id = $ingest_id) AS incoming,
        arg_max(digest, ingest_id) FILTER (ingest_id < $ingest_id) AS stored
    FROM versions
    GROUP BY record_key
)
SELECT
    count(*) FILTER (stored IS NULL) AS new,
    count(*) FILTER (stored <> incoming) AS revised,
    count(*) FILTER (stored = incoming) AS unchanged
FROM compared
WHERE incoming IS NOT NULL;

-- name: site_names
SELECT
    site_id, kind, name_ja, name_en, prefecture, lat, lon,
    site_id IN (SELECT site_id FROM input.sites JOIN input.ingests USING (ingest_id) WHERE is_shipped) AS is_shipped
FROM sites;

-- name: english_names
-- As in the view sites, which takes longer.
SELECT site_id, arg_max(name_en, (kind <> 'station', ingest_id)) AS name_en
FROM input.sites
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE name_en IS NOT NULL
GROUP BY site_id;

-- name: gauges
SELECT site_id, code, name, lat, lon FROM stations;

-- name: sites_with_records
SELECT site_id FROM input.station_files
UNION
SELECT site_id FROM input.storm_peaks SEMI JOIN input.standing_ingests USING (ingest_id);

-- name: station_files
SELECT load, site_id, ingest_id, first_time, last_time, is_daily, is_reanalysis
FROM input.station_files
ORDER BY ingest_id;

-- name: stored_values
-- What stands for the incoming times. They are joined first, as the view would rank every value.
SELECT
    site_id, time, days, incoming.value, incoming.quality,
    stored.value AS stored_value, stored.quality AS stored_quality, file_name
FROM incoming
JOIN (
    FROM input.station_values
    WHERE ingest_id BETWEEN $first_id AND $last_id AND time BETWEEN $first_time AND $last_time
) AS stored USING (load, site_id, time, days)
JOIN input.standing_ingests USING (ingest_id)
QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY load, site_id, time, days);

-- name: peak_lists
SELECT
    site_id, part, ingest_id, file_name, record_years,
    min(time) AS first_time, max(time) AS last_time, list(height_m ORDER BY position) AS heights
FROM storm_peaks
JOIN input.standing_ingests USING (ingest_id)
GROUP BY ALL
ORDER BY site_id, part;

-- name: shipped_sites
SELECT site_id, kind, name_ja, name_en, prefecture, in_calibration
FROM input.sites
WHERE kind <> 'station' AND ingest_id IN (SELECT ingest_id FROM ingests WHERE is_shipped);

-- name: zones
SELECT zone FROM sites WHERE zone IS NOT NULL
UNION
SELECT subject FROM edition_values WHERE subject IN (SELECT zone FROM input.sites)
ORDER BY ALL;

-- name: zoned_ports
SELECT site_id, name_ja, name_en, zone, code_region, in_calibration FROM sites WHERE kind = 'port';

-- name: known_records
SELECT
    ingest_id, event_id, time, lat, lon, depth_km, magnitude, agency, agency_id, preference,
    precedence, precedence = -2 AS is_withdrawn
FROM input.ranked_earthquake_records
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE ingest_id < $ingest_id;

-- name: replaced_years
SELECT year::INTEGER AS year, list_max(ingest_ids) AS ingest_id FROM input.replaced_years;

-- name: add_span
INSERT INTO input.catalogue_spans VALUES ($ingest_id, $catalogue_id, $first_year, $last_year);

-- name: span_years
-- What a catalogue holds in each year in which it alone counts, and what it displaces there.
WITH events AS (
    SELECT
        arg_max(year(make_timestamp(epoch_us(time))), (precedence, preference, ingest_id)) AS year,
        arg_max(
            magnitude >= 5 AND lat BETWEEN $south AND $north AND lon BETWEEN $west AND $east,
            (precedence, preference, ingest_id)
        ) AS is_studied,
        max(precedence) AS best
    FROM input.ranked_earthquake_records
    SEMI JOIN input.standing_ingests USING (ingest_id)
    GROUP BY event_id
)
SELECT
    year,
    count(*) FILTER (best = 1) AS own,
    count(*) FILTER (best = 1 AND is_studied) AS counted,
    count(*) FILTER (best = -1 AND is_studied) AS displaced
FROM range($first_year, $last_year + 1) AS years(year)
LEFT JOIN events USING (year)
GROUP BY year
ORDER BY year;

-- name: outdated_matches
-- The ingests whose record is in use through a match that the present rules would not make.
SELECT later.ingest_id, count(DISTINCT event_id) AS events
FROM input.earthquake_records AS later
JOIN input.earthquake_records AS other USING (event_id)
WHERE later.ingest_id IN (
        SELECT ingest_id FROM input.standing_ingests WHERE matching_rules < $rules AND NOT is_shipped
    )
    AND other.ingest_id IN (SELECT ingest_id FROM input.standing_ingests)
    AND (event_id, later.ingest_id) IN (SELECT (event_id, ingest_id) FROM earthquakes)
    AND (
        later.magnitude_type = 'B' AND other.magnitude_type ILIKE 'mw%'
        OR later.agency = other.agency AND later.agency_id <> other.agency_id
            AND regexp_extract(later.agency_id, '^[a-z]{0,2}') = regexp_extract(other.agency_id, '^[a-z]{0,2}')
            AND abs(epoch_ms(later.time) - epoch_ms(other.time)) > 1000 * $seconds
            AND (other.agency, other.agency_id) NOT IN (
                SELECT (agency, agency_id) FROM earthquake_records
                WHERE status = 'current' AND agency IS NOT NULL AND agency_id IS NOT NULL
            )
    )
GROUP BY ALL
ORDER BY 1;

-- name: earlier_rules
SELECT ingest_id
FROM input.standing_ingests
WHERE kind = 'earthquakes' AND matching_rules < $rules AND NOT is_shipped;

-- name: later_catalogues
SELECT ingest_id, matching_rules
FROM input.standing_ingests
WHERE kind = 'earthquakes' AND ingest_id > $ingest_id
ORDER BY ingest_id;

-- name: records_of
SELECT * FROM input.earthquake_records WHERE ingest_id = $ingest_id ORDER BY rowid;

-- name: forget_records
DELETE FROM input.earthquake_records WHERE ingest_id = $ingest_id;

-- name: shipped_files
SELECT file_name, ingest_id, sha256 FROM input.ingests WHERE is_shipped;

-- name: fetched_until
-- The last fetch of this very request that stands; before the first, the shipped catalogue's end.
-- A fetch that went on from one which was retracted afterwards has a gap before it.
WITH fetches AS (
    SELECT * FROM input.ingests WHERE url = $url AND request_digest = $request_digest
)
SELECT coalesce(
    (
        SELECT max(later.ingested_at)
        FROM fetches AS later
        ANTI JOIN fetches AS gap
            ON gap.ingest_id < later.ingest_id AND gap.retracted_at > later.ingested_at
        WHERE later.retracted_at IS NULL
    ),
    (SELECT max(time) FROM input.earthquake_records JOIN ingests USING (ingest_id) WHERE is_shipped)
) AS time;
