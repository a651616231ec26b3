-- The edition of the rules by which a catalogue's records were matched. Matching an ingest afresh
-- keeps to it, so that retracting one file does not regroup the earthquakes of another.
ALTER TABLE input.ingests ADD COLUMN matching_rules INTEGER DEFAULT 1;

-- A digest of the parameters in a fetch's URL. NULL for a file, and where they were not recorded.
ALTER TABLE input.ingests ADD COLUMN request_digest VARCHAR;

-- The UTC years in which a catalogue alone counts. The files of one command share a catalogue_id.
CREATE TABLE input.catalogue_spans (
    ingest_id INTEGER NOT NULL,
    catalogue_id INTEGER NOT NULL,
    first_year INTEGER NOT NULL,
    last_year INTEGER NOT NULL
);

-- An ingest withdraws the earlier records that have this agency and id, and about this time.
CREATE TABLE input.earthquake_withdrawals (
    ingest_id INTEGER NOT NULL,
    agency VARCHAR NOT NULL,
    agency_id VARCHAR NOT NULL,
    time TIMESTAMPTZ NOT NULL
);
