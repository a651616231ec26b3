-- Traces of GEM's files, in or near Japan, that could not be made sources.
CREATE TABLE input.skipped_traces (
    ingest_id INTEGER NOT NULL,
    feature INTEGER NOT NULL,
    source_id VARCHAR NOT NULL,
    name VARCHAR,
    reason VARCHAR NOT NULL,
    detail VARCHAR
);

CREATE TABLE result.hazard_skipped_traces (
    result_id INTEGER NOT NULL,
    file_name VARCHAR NOT NULL,
    feature INTEGER NOT NULL,
    source_id VARCHAR NOT NULL,
    name VARCHAR,
    reason VARCHAR NOT NULL,
    detail VARCHAR
);

-- Earlier results have NULL in all the added columns.
ALTER TABLE result.hazard_model ADD COLUMN window_years INTEGER;
ALTER TABLE result.hazard_model ADD COLUMN avs30_m_s DOUBLE;
ALTER TABLE result.hazard_model ADD COLUMN scatter VARCHAR;
ALTER TABLE result.hazard_model ADD COLUMN occurrence VARCHAR;
ALTER TABLE result.hazard_model ADD COLUMN target_beta DOUBLE;
ALTER TABLE result.hazard_levels ADD COLUMN velocity_400_cm_s DOUBLE;
ALTER TABLE result.hazard_city_levels ADD COLUMN nearest_reading_gal DOUBLE;
ALTER TABLE result.hazard_sources ADD COLUMN origin VARCHAR;
ALTER TABLE result.hazard_sources ADD COLUMN replaced_by VARCHAR;
ALTER TABLE result.hazard_sources ADD COLUMN covered_share DOUBLE;
ALTER TABLE result.hazard_sources ADD COLUMN pattern_weights VARCHAR;
ALTER TABLE result.hazard_sources ADD COLUMN probability_in_window DOUBLE;
ALTER TABLE result.frame_printed_factors ADD COLUMN nearest_reading_resistance_factor DOUBLE;

-- The headline figures of the three bases as the hazard study saw them, so that its report
-- outlives a later result of the seismic study.
CREATE TABLE result.hazard_zone_bases (
    result_id INTEGER NOT NULL,
    basis VARCHAR NOT NULL,
    zone VARCHAR NOT NULL,
    mean DOUBLE,
    load_factor DOUBLE,
    factored_load DOUBLE
);

CREATE TABLE result.hazard_site_bases (
    result_id INTEGER NOT NULL,
    basis VARCHAR NOT NULL,
    site_id VARCHAR NOT NULL,
    zone VARCHAR,
    mean DOUBLE,
    load_factor DOUBLE
);
