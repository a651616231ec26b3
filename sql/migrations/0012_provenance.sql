-- `report` is the study in whose report a result is printed: its own, or the one that it reviews
-- or compares with a paper.
ALTER TABLE store.results ADD COLUMN report VARCHAR;
ALTER TABLE store.results ADD COLUMN is_comparison BOOLEAN;

-- What each result depended on, part by part.
CREATE TABLE store.provenance (
    result_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL CHECK (kind IN ('input', 'upstream', 'setting', 'code')),
    name VARCHAR NOT NULL,
    value VARCHAR NOT NULL
);

-- Format 11 kept one digest for all of a result's inputs, and one for its code. Its settings are
-- those of the run that computed it.
UPDATE store.results
SET report = regexp_replace(study, '_(review|comparison)$', ''), is_comparison = ends_with(study, '_comparison');

INSERT INTO store.provenance
SELECT result_id, 'input', 'all', split_part(fingerprint, '-', 1) FROM store.results
UNION ALL
SELECT result_id, 'code', 'all', split_part(fingerprint, '-', 3) FROM store.results
UNION ALL
SELECT result_id, 'setting', report || '.' || setting.key, setting.value::VARCHAR
FROM store.results JOIN store.runs ON run_id = computed_by, json_each(settings -> report) AS setting
WHERE NOT is_comparison;
