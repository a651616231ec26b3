-- name: next_id
SELECT coalesce(max(ingest_id), 0) + 1 AS ingest_id FROM input.ingests;

-- name: add_ingest
INSERT INTO input.ingests BY NAME
SELECT
    $ingest_id AS ingest_id, $file_name AS file_name, $kind AS kind, $format AS format,
    $is_shipped AS is_shipped, now() AS ingested_at, $sha256 AS sha256, $original AS original,
    $options AS options, $url AS url, $new AS new, $revised AS revised, $unchanged AS unchanged,
    $skipped AS skipped, $notes AS notes, $warnings AS warnings, $readings AS readings;

-- name: ingest
SELECT ingest_id, file_name, kind, status, is_shipped FROM ingests WHERE ingest_id = $ingest_id;

-- name: with_content
SELECT
    ingest_id, options ->> 'timezone' AS timezone, options ->> 'station' AS station,
    new + revised + unchanged AS records
FROM input.standing_ingests
WHERE sha256 = $sha256 AND kind = $kind
ORDER BY ingest_id DESC;

-- name: retract
UPDATE input.ingests SET retracted_at = now() WHERE ingest_id = $ingest_id;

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
    site_id, kind, name_ja, name_en,
    site_id IN (SELECT site_id FROM input.sites JOIN ingests USING (ingest_id) WHERE is_shipped) AS is_shipped
FROM sites;

-- name: shipped_sites
SELECT site_id, kind, name_ja, name_en, prefecture, in_calibration
FROM input.sites
WHERE kind <> 'station' AND ingest_id IN (SELECT ingest_id FROM ingests WHERE is_shipped);

-- name: known_records
SELECT ingest_id, event_id, time, lat, lon, depth_km, magnitude, agency, agency_id, preference
FROM input.earthquake_records
SEMI JOIN input.standing_ingests USING (ingest_id)
WHERE ingest_id < $ingest_id;

-- name: later_catalogues
SELECT ingest_id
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
-- The last fetch from this service that stands; before the first, the shipped catalogue's end.
SELECT coalesce(
    (SELECT max(ingested_at) FROM input.standing_ingests WHERE url = $url),
    (SELECT max(time) FROM input.earthquake_records JOIN ingests USING (ingest_id) WHERE is_shipped)
) AS time;
