-- One row for each rectangle. The view `ruptures` finds its earthquake.
CREATE TABLE input.ruptures (
    ingest_id INTEGER NOT NULL,
    line INTEGER NOT NULL,
    time TIMESTAMPTZ NOT NULL,
    name VARCHAR NOT NULL,
    lat DOUBLE NOT NULL,
    lon DOUBLE NOT NULL,
    top_depth_km DOUBLE NOT NULL,
    length_km DOUBLE NOT NULL,
    width_km DOUBLE NOT NULL,
    strike_deg DOUBLE NOT NULL,
    dip_deg DOUBLE NOT NULL
);

-- The planes as the result saw them, and what it did with each.
CREATE TABLE result.seismic_ruptures (
    result_id INTEGER NOT NULL,
    time TIMESTAMPTZ NOT NULL,
    name VARCHAR NOT NULL,
    lat DOUBLE NOT NULL,
    lon DOUBLE NOT NULL,
    top_depth_km DOUBLE NOT NULL,
    length_km DOUBLE NOT NULL,
    width_km DOUBLE NOT NULL,
    strike_deg DOUBLE NOT NULL,
    dip_deg DOUBLE NOT NULL,
    event_id VARCHAR,
    magnitude DOUBLE,
    hypocentre_km DOUBLE,
    status VARCHAR NOT NULL
);

-- NULL in a result from before magnitudes saturated.
ALTER TABLE result.seismic_windows ADD COLUMN max_magnitude DOUBLE;

CREATE TABLE result.zone_backtest (
    result_id INTEGER NOT NULL,
    zone VARCHAR NOT NULL,
    return_period_years INTEGER NOT NULL,
    ports INTEGER NOT NULL,
    years INTEGER NOT NULL,
    observed INTEGER NOT NULL,
    expected DOUBLE NOT NULL,
    ratio DOUBLE NOT NULL,
    ratio_low DOUBLE,
    ratio_high DOUBLE
);
