-- Schemas: store is bookkeeping, input is what was ingested, result is what studies computed, and
-- history holds the views over every run. There are no foreign keys, because DuckDB cannot alter
-- a table that one refers to; a test looks for orphans instead.
CREATE SCHEMA store;
CREATE SCHEMA input;
CREATE SCHEMA result;
CREATE SCHEMA history;

CREATE TABLE store.migrations (
    number INTEGER PRIMARY KEY,
    name VARCHAR NOT NULL,
    applied_at TIMESTAMPTZ NOT NULL
);

CREATE TABLE store.views (digest VARCHAR NOT NULL);

CREATE TABLE store.runs (
    run_id INTEGER PRIMARY KEY,
    trigger VARCHAR NOT NULL,
    status VARCHAR NOT NULL CHECK (status IN ('running', 'succeeded', 'failed', 'interrupted')),
    is_scenario BOOLEAN NOT NULL,
    as_of_year INTEGER,
    overrides JSON NOT NULL,
    settings JSON NOT NULL,
    ingest_ids INTEGER[] NOT NULL,
    versions JSON NOT NULL,
    started_at TIMESTAMPTZ NOT NULL,
    finished_at TIMESTAMPTZ,
    error VARCHAR,
    report_folder VARCHAR,
    report_error VARCHAR
);

CREATE TABLE store.results (
    result_id INTEGER PRIMARY KEY,
    study VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    computed_by INTEGER NOT NULL,
    tables VARCHAR[] NOT NULL
);

CREATE TABLE store.run_results (
    run_id INTEGER NOT NULL,
    result_id INTEGER NOT NULL,
    outcome VARCHAR NOT NULL CHECK (outcome IN ('computed', 'reused', 'carried')),
    seconds DOUBLE,
    confirmed_by INTEGER NOT NULL
);

-- Answers of single tasks, such as one section's search, that later runs need not repeat.
CREATE TABLE store.answers (fingerprint VARCHAR PRIMARY KEY, answer BLOB NOT NULL);

CREATE TABLE result.headlines (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    figure VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    value DOUBLE,
    decimals INTEGER NOT NULL
);

CREATE TABLE result.warnings (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    code VARCHAR NOT NULL,
    details JSON NOT NULL,
    message VARCHAR NOT NULL
);

CREATE TABLE result.published_comparison (
    result_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    source_table VARCHAR NOT NULL,
    item VARCHAR NOT NULL,
    published DOUBLE,
    computed DOUBLE,
    tolerance DOUBLE,
    status VARCHAR NOT NULL,
    note VARCHAR
);
