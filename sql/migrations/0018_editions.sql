CREATE TABLE input.editions (
    ingest_id INTEGER NOT NULL,
    edition VARCHAR NOT NULL,
    data_until INTEGER NOT NULL,
    last_earthquake TIMESTAMPTZ,
    is_adopted BOOLEAN NOT NULL
);

CREATE TABLE input.edition_values (
    ingest_id INTEGER NOT NULL,
    study VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    value DOUBLE NOT NULL
);

CREATE TABLE result.decisions (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    subject VARCHAR NOT NULL,
    quantity VARCHAR NOT NULL,
    edition VARCHAR NOT NULL,
    adopted DOUBLE NOT NULL,
    indicated DOUBLE,
    indicated_low DOUBLE,
    indicated_high DOUBLE,
    indicated_rounded DOUBLE,
    action VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    to_print DOUBLE NOT NULL,
    decimals INTEGER NOT NULL,
    is_minor BOOLEAN NOT NULL,
    data_until INTEGER,
    new_years DOUBLE,
    chance DOUBLE,
    ports_exceeded INTEGER,
    ports_expected DOUBLE
);

-- What `adopt` would store.
CREATE TABLE result.edition_proposals (
    result_id INTEGER NOT NULL,
    subject VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    data_until INTEGER,
    last_earthquake TIMESTAMPTZ
);

CREATE TABLE result.edition_reliability (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    subject VARCHAR NOT NULL,
    governed_by VARCHAR NOT NULL,
    clay_cv DOUBLE,
    edition VARCHAR NOT NULL,
    beta DOUBLE,
    target_beta DOUBLE,
    exceedance_50_years DOUBLE
);

CREATE TABLE result.edition_ports (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    site_id VARCHAR NOT NULL,
    name_en VARCHAR,
    name_ja VARCHAR,
    zone VARCHAR NOT NULL,
    lat DOUBLE NOT NULL,
    lon DOUBLE NOT NULL,
    is_notes_zone BOOLEAN NOT NULL,
    factored_load DOUBLE,
    largest_coefficient DOUBLE,
    event_id VARCHAR,
    event_time TIMESTAMPTZ,
    event_magnitude DOUBLE
);

ALTER TABLE result.warnings ADD COLUMN is_serious BOOLEAN DEFAULT false;
