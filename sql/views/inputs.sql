-- Every file that was taken in.
CREATE VIEW ingests AS
SELECT
    ingest_id,
    file_name,  -- Name of the file. A member of a zip file is archive.zip/member.
    kind,  -- What it holds.
    CASE WHEN retracted_at IS NULL THEN 'stored' ELSE 'retracted' END AS status,  -- stored or retracted.
    is_shipped,  -- True for the data that comes with portcal.
    ingested_at,  -- When it was taken in.
    retracted_at,  -- When it was retracted. NULL while it stands.
    format,  -- The format that it was recognised as.
    new,  -- Records that were new when it was taken in.
    revised,  -- Records that replaced different values.
    unchanged,  -- Records that changed nothing.
    skipped,  -- Records that were left out.
    notes,  -- How it was read.
    readings,  -- The column, unit and time zone taken for each role, as JSON. NULL if stored before format 13.
    warnings,  -- What the user was asked to check.
    options,  -- The flags that it was read with, as JSON.
    url,  -- The service that it was fetched from. NULL for a file.
    sha256,  -- SHA-256 of its content, unpacked.
    original  -- Where the bytes as given are kept, from the workspace. NULL for shipped data.
FROM input.ingests
ORDER BY ingest_id;

-- The ingests that have not been retracted.
CREATE VIEW input.standing_ingests AS
SELECT * FROM input.ingests WHERE retracted_at IS NULL;

-- Each site's own peak accelerations, from the latest file that has any for it.
CREATE VIEW input.current_accelerations AS
SELECT site_id, acceleration_gal, record_years
FROM input.accelerations
SEMI JOIN input.standing_ingests USING (ingest_id)
QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY site_id);

-- Ports, cities and stations.
CREATE VIEW sites AS
WITH latest AS (
    SELECT *, min((kind = 'station', ingest_id, line)) OVER (PARTITION BY site_id) AS arrival
    FROM input.sites
    SEMI JOIN input.standing_ingests USING (ingest_id)
    QUALIFY row_number() OVER (PARTITION BY site_id ORDER BY kind = 'station', ingest_id DESC) = 1
),
rezoned AS (
    SELECT
        site_id,
        arg_max(later.zone, later.ingest_id) AS new_zone,
        arg_max(later.code_region, later.ingest_id) AS new_region,
        arg_max(later.in_calibration, later.ingest_id) AS new_membership
    FROM input.site_zones AS later
    JOIN latest USING (site_id)
    WHERE kind = 'port' AND later.ingest_id > latest.ingest_id
        AND later.ingest_id IN (SELECT ingest_id FROM input.standing_ingests)
    GROUP BY site_id
)
SELECT
    site_id,
    kind,  -- port, city or station.
    name_ja,  -- Japanese name.
    name_en,  -- English name.
    prefecture,  -- Prefecture.
    coalesce(new_zone, zone) AS zone, coalesce(new_region, code_region) AS code_region, lat, lon,
    coalesce(new_membership, in_calibration) AS in_calibration,  -- True if it enters the zone means.
    (row_number() OVER (ORDER BY arrival, site_id) - 1)::INTEGER AS position  -- Order in reports: the Note's, then that of arrival.
FROM latest
LEFT JOIN rezoned USING (site_id)
ORDER BY position;

-- Each UTC year in which one catalogue alone counts, with its ingests. The latest to claim it has it.
CREATE VIEW input.replaced_years AS
SELECT year, arg_max(ingest_ids, catalogue_id) AS ingest_ids
FROM (
    SELECT catalogue_id, unnest(range(first_year, last_year + 1)) AS year, list(ingest_id) AS ingest_ids
    FROM input.catalogue_spans
    SEMI JOIN input.standing_ingests USING (ingest_id)
    GROUP BY catalogue_id, first_year, last_year
)
GROUP BY year;

-- The records with their precedence, which goes before their agency's: 1 in the years in which their
-- catalogue alone counts, -1 in those in which another does, -2 if they are withdrawn, and else 0.
CREATE VIEW input.ranked_earthquake_records AS
WITH withdrawn AS (
    SELECT DISTINCT record.rowid AS record_id
    FROM input.earthquake_records AS record
    JOIN input.earthquake_withdrawals AS withdrawal USING (agency, agency_id)
    WHERE withdrawal.ingest_id > record.ingest_id
        AND withdrawal.ingest_id IN (SELECT ingest_id FROM input.standing_ingests)
        AND abs(epoch_ms(withdrawal.time) - epoch_ms(record.time)) <= 86400000
)
SELECT
    record.*,
    CASE
        WHEN record_id IS NOT NULL THEN -2
        WHEN ingest_ids IS NULL THEN 0
        WHEN list_contains(ingest_ids, ingest_id) THEN 1
        ELSE -1
    END::TINYINT AS precedence
FROM input.earthquake_records AS record
LEFT JOIN withdrawn ON record_id = record.rowid
LEFT JOIN input.replaced_years ON year = year(make_timestamp(epoch_us(time)));

-- Every record of an earthquake that was ever taken in, revised and retracted ones too.
CREATE VIEW earthquake_records AS
SELECT
    event_id,
    time,  -- Origin time.
    lat, lon,
    depth_km,  -- Focal depth, km.
    magnitude,  -- Magnitude as the agency gave it, of whatever type.
    agency,  -- Whose record this is. NULL if the file did not say.
    place,  -- Name of the region, if the agency gave one.
    magnitude_type,  -- Type of the magnitude, as the agency wrote it.
    agency_id,  -- The agency's own id of the event.
    ingest_id,
    line,  -- Where the record is in its file.
    CASE
        WHEN retracted_at IS NOT NULL THEN 'retracted'
        WHEN precedence = -2 THEN 'withdrawn'
        WHEN precedence = -1 THEN 'replaced'
        WHEN row_number() OVER (
            PARTITION BY event_id
            ORDER BY retracted_at IS NULL DESC, precedence DESC, preference DESC, ingest_id DESC
        ) = 1 THEN 'current'
        ELSE 'superseded'
    END AS status  -- current, superseded (by a later or a preferred record), replaced (another catalogue alone counts in its year), withdrawn (by its agency) or retracted.
FROM input.ranked_earthquake_records
JOIN input.ingests USING (ingest_id);

-- One row for each real earthquake: JMA's record, else USGS's, else any other; the latest of equals.
-- One that is withdrawn or lowered below M 4 is left out, as is one that a replacing catalogue lacks.
CREATE VIEW earthquakes AS
SELECT
    event_id,
    time,  -- Origin time.
    lat, lon,
    depth_km,  -- Focal depth, km.
    magnitude,  -- Magnitude as the agency gave it, of whatever type.
    agency,  -- Whose record this is. NULL if the file did not say.
    place,  -- Name of the region, if the agency gave one.
    magnitude_type,  -- Type of the magnitude, as the agency wrote it.
    ingest_id  -- The ingest that brought this record.
FROM earthquake_records
WHERE status = 'current' AND magnitude >= 4;
