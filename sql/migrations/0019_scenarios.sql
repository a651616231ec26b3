ALTER TABLE store.runs ADD COLUMN name VARCHAR;
ALTER TABLE store.runs ADD COLUMN discarded_at TIMESTAMPTZ;

-- The files that a scenario laid over the data, in order. Their rows never enter the schema input.
-- source_id names the source whose breaking a file describes; content is NULL once discarded.
CREATE TABLE store.scenario_files (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    file_name VARCHAR NOT NULL,
    kinds VARCHAR[] NOT NULL,
    options JSON NOT NULL,
    source_id VARCHAR,
    warnings VARCHAR[] NOT NULL,
    sha256 VARCHAR NOT NULL,
    content BLOB
);

-- A rezoning, which says nothing of where a port lies. NULL leaves a value as it is.
CREATE TABLE input.site_zones (
    ingest_id INTEGER NOT NULL,
    line INTEGER NOT NULL,
    site_id VARCHAR NOT NULL,
    zone VARCHAR NOT NULL,
    code_region INTEGER,
    in_calibration BOOLEAN
);

-- For a section, the factor on its strength with which it just meets the edition.
ALTER TABLE result.edition_reliability ADD COLUMN multiplier DOUBLE;
