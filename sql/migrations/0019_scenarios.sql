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
