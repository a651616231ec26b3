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

-- The members of archives that were not read.
CREATE VIEW passed_over_files AS
SELECT
    ingest_id,  -- An ingest of the same archive.
    member.file_name AS file_name,  -- Name of the member, as archive.zip/member.
    member.reason AS reason,  -- side_file, no_values (nothing but codes for no value) or refused.
    member.detail AS detail  -- What it is, or why it was refused.
FROM (
    SELECT
        ingest_id,
        unnest(from_json(passed_over, '[{"file_name": "VARCHAR", "reason": "VARCHAR", "detail": "VARCHAR"}]')) AS member
    FROM input.standing_ingests
)
ORDER BY ingest_id, file_name;

-- The rows of wind and wave files that do not count, by year and reason. Files stored by the first release have none.
CREATE VIEW omitted_values AS
SELECT
    load, site_id,
    year,  -- Calendar year in Japan time. NULL for undated peaks.
    reason,  -- Why they do not count.
    count,  -- Number of rows.
    first_time,  -- Time of the first.
    last_time,  -- Time of the last.
    ingest_id
FROM input.station_omissions
SEMI JOIN input.standing_ingests USING (ingest_id)
ORDER BY load, site_id, year, reason, ingest_id;

-- The wind speeds and wave heights for which a later file gives another value or flag.
CREATE VIEW replaced_values AS
WITH standing AS NOT MATERIALIZED (
    FROM input.station_values SEMI JOIN input.standing_ingests USING (ingest_id)
),
-- Only the spans that two files share are compared.
overlapping AS NOT MATERIALIZED (
    FROM standing
    SEMI JOIN (
        SELECT
            load AS shared_load, site_id AS shared_site,
            greatest(one.first_time, other.first_time) AS since, least(one.last_time, other.last_time) AS until
        FROM input.station_extents AS one JOIN input.station_extents AS other USING (load, site_id)
        WHERE one.ingest_id < other.ingest_id
    ) ON load = shared_load AND site_id = shared_site AND time BETWEEN since AND until
),
revised AS (
    SELECT load, site_id, time, days, max(ingest_id) AS replaced_by,
        arg_max(value, ingest_id) AS new_value, arg_max(quality, ingest_id) AS new_quality
    FROM overlapping
    GROUP BY ALL
    HAVING min(value) < max(value) OR min(quality) < max(quality)
)
SELECT
    load, site_id,
    time,  -- The moment of the value, or the start of its period.
    days,  -- Length of the period that it is the maximum of; 0 for a moment.
    value,  -- The value that no longer counts, m/s or m.
    quality,  -- Its flag.
    ingest_id,
    new_value,  -- The value that stands.
    new_quality,  -- Its flag.
    replaced_by  -- The ingest that gave it.
FROM standing
JOIN revised USING (load, site_id, time, days)
WHERE value <> new_value OR quality <> new_quality;

-- Each station's standing files. Its rows here change whenever its values do.
CREATE VIEW input.station_files AS
SELECT extent.*, file_name, sha256, options::VARCHAR AS options
FROM input.station_extents AS extent
JOIN input.standing_ingests USING (ingest_id);

-- The NOWPHAS files whose calms may be stored as gaps. The first release, which kept no readings,
-- skipped the codes for a calm with those for no value. A later NOWPHAS file of the same span mends one.
CREATE VIEW input.calms_as_gaps AS
WITH files AS (
    SELECT ingest_id, site_id, first_time, last_time, skipped, readings IS NULL AS is_of_first_release
    FROM input.station_extents
    JOIN input.standing_ingests USING (ingest_id)
    WHERE starts_with(format, 'NOWPHAS')
)
SELECT ingest_id, site_id, first_time, last_time
FROM files AS early
ANTI JOIN (FROM files WHERE NOT is_of_first_release) AS later
    ON later.site_id = early.site_id AND later.first_time <= early.first_time AND later.last_time >= early.last_time
WHERE is_of_first_release AND skipped > 0;

-- The gauges whose code or position is known. One at a port has that port's site_id.
CREATE VIEW stations AS
SELECT
    arg_max(site_id, ingest_id) AS site_id,
    any_value(code) AS code,  -- Its network's code, such as NOWPHAS 306. NULL if no file gave one.
    arg_max(name, ingest_id) AS name,  -- As the files write it.
    arg_max(lat, ingest_id) AS lat, arg_max(lon, ingest_id) AS lon,
    max(ingest_id) AS ingest_id  -- The latest ingest that names it.
FROM input.gauges AS gauge
SEMI JOIN input.standing_ingests USING (ingest_id)
GROUP BY coalesce(gauge.code, gauge.site_id)
ORDER BY site_id, code;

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
),
placed AS (
    SELECT site_id, arg_max(lat, (ingest_id, lat, lon)) AS gauge_lat, arg_max(lon, (ingest_id, lat, lon)) AS gauge_lon
    FROM input.gauges
    SEMI JOIN input.standing_ingests USING (ingest_id)
    GROUP BY site_id
)
SELECT
    site_id,
    kind,  -- port, city or station.
    name_ja,  -- Japanese name.
    name_en,  -- English name.
    prefecture,  -- Prefecture.
    coalesce(new_zone, zone) AS zone, coalesce(new_region, code_region) AS code_region,
    coalesce(lat, gauge_lat) AS lat, coalesce(lon, gauge_lon) AS lon,
    coalesce(new_membership, in_calibration) AS in_calibration,  -- True if it enters the zone means.
    (row_number() OVER (ORDER BY arrival, site_id) - 1)::INTEGER AS position  -- Order in reports: the Note's, then that of arrival.
FROM latest
LEFT JOIN rezoned USING (site_id)
LEFT JOIN placed USING (site_id)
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
