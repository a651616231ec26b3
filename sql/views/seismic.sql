-- The earthquakes near enough to Japan to count.
CREATE VIEW input.japan_earthquakes AS
SELECT * FROM earthquakes WHERE lat BETWEEN 22 AND 47 AND lon BETWEEN 122 AND 150;

-- Rupture planes, one row for each rectangle. An earthquake has those of the latest file that has
-- any for it, and a user's go before the shipped ones.
CREATE VIEW ruptures AS
WITH matched AS (
    SELECT plane.*, is_shipped, event_id, magnitude
    FROM input.ruptures AS plane
    JOIN input.standing_ingests USING (ingest_id)
    LEFT JOIN input.japan_earthquakes AS event
        ON epoch_ms(event.time) BETWEEN epoch_ms(plane.time) - 60000 AND epoch_ms(plane.time) + 60000
    QUALIFY row_number() OVER (
        PARTITION BY plane.ingest_id, line ORDER BY magnitude DESC, event.time, event_id
    ) = 1
)
SELECT
    time,  -- Origin time, as its file gives it.
    name,  -- Name of the rupture, or its time if the file gives none.
    lat,  -- Latitude of the start of its top edge, degrees north.
    lon,  -- Longitude of that point, degrees east.
    top_depth_km,  -- Depth of the top edge, km.
    length_km,  -- Length along the strike, km.
    width_km,  -- Width down the dip, km.
    strike_deg,  -- Strike, degrees clockwise from north.
    dip_deg,  -- Dip to the right of the strike, degrees.
    event_id,  -- The largest earthquake around Japan within 60 s of its time. NULL if there is none.
    magnitude,  -- That earthquake's magnitude.
    ingest_id
FROM matched
QUALIFY rank() OVER (
    PARTITION BY coalesce(event_id, epoch_ms(time)::VARCHAR) ORDER BY is_shipped, ingest_id DESC
) = 1
ORDER BY time, line;

-- The rupture planes as the run saw them, and whether it measured distances to them.
CREATE VIEW seismic_ruptures AS
SELECT
    run_id,
    time,  -- Origin time, as its file gives it.
    name,  -- Name of the rupture, or its time if the file gives none.
    lat,  -- Latitude of the start of its top edge, degrees north.
    lon,  -- Longitude of that point, degrees east.
    top_depth_km,  -- Depth of the top edge, km.
    length_km,  -- Length along the strike, km.
    width_km,  -- Width down the dip, km.
    strike_deg,  -- Strike, degrees clockwise from north.
    dip_deg,  -- Dip to the right of the strike, degrees.
    event_id,  -- The largest earthquake around Japan within 60 s of its time. NULL if there is none.
    magnitude,  -- That earthquake's magnitude.
    hypocentre_km,  -- From its hypocentre to the nearest of its planes, km.
    status  -- used; no_earthquake; too_far (over 100 km); not_counted (its earthquake is no mainshock of the record); or turned_off (by the settings).
FROM store.run_results
JOIN result.seismic_ruptures USING (result_id)
ORDER BY run_id, time, lat, lon;

-- The largest bedrock accelerations at each site. On basis catalogue they are estimates, not observations.
CREATE VIEW top_accelerations AS
SELECT
    run_id, basis, site_id,
    rank,  -- 1 for the largest.
    acceleration_gal,  -- Peak acceleration, Gal.
    event_id,  -- The earthquake behind it. NULL on basis records.
    time AS event_time,  -- Its origin time.
    magnitude AS event_magnitude  -- Its magnitude, as the run saw it.
FROM store.run_results
JOIN result.top_accelerations USING (result_id)
LEFT JOIN result.seismic_events USING (result_id, event_id)
ORDER BY run_id, basis, site_id, rank;

-- The port standard's design seismic coefficient at each site, with the load factor that goes with it.
CREATE VIEW design_coefficients AS
SELECT
    run_id, basis, site_id,
    ground_class,  -- 1, 2 or 3, with ground factors 0.8, 1.0 and 1.2.
    importance,
    coefficient,  -- Regional coefficient × ground factor × importance, to the nearest 0.05, g.
    load_factor  -- Factor of the site's zone for 50 years at seismic.target_beta, not rounded.
FROM store.run_results
JOIN result.design_coefficients USING (result_id);

-- The safety that the standard's design coefficients achieve on class 2 ground (Appendix B of the Note).
CREATE VIEW existing_practice AS
SELECT
    run_id, basis, zone, code_region, importance,
    coefficient,  -- Design seismic coefficient, g.
    load_ratio,  -- That coefficient over the zone's mean 50-year maximum.
    member_central_safety_factor,  -- Mean strength over mean load of a steel member.
    member_beta,  -- Its safety index against yield.
    member_load_factor,  -- The load factor that gives this index.
    sliding_beta,  -- Safety index of a gravity wall against sliding.
    sliding_load_factor  -- The load factor that gives this index.
FROM store.run_results
JOIN result.existing_practice USING (result_id)
ORDER BY run_id, basis, zone, code_region, importance;

-- The safety of a steel member designed for the mean 50-year load times the importance factor (Table 10 of the Note).
CREATE VIEW safety_indices AS
SELECT
    run_id, basis, zone, importance,
    cov,  -- Coefficient of variation of the 50-year maximum.
    central_safety_factor,  -- Mean strength over mean load.
    beta
FROM store.run_results
JOIN result.safety_indices USING (result_id)
ORDER BY run_id, basis, zone, importance;

-- The headline figures (50 years, seismic.target_beta) in three stages.
-- From note to baseline is the effect of method and source; from baseline to current, that of new data.
CREATE VIEW seismic_stages AS
SELECT
    run_id, zone,
    stage,  -- note: the 1991 value. baseline: our chain to 1981, if the record allows. current: our chain on the whole record.
    is_printed,  -- True if the values are the Note's own print, false if computed.
    mean,  -- Mean 50-year maximum of the seismic coefficient, g.
    load_factor,  -- Load factor.
    factored_load  -- mean × load_factor, g.
FROM store.run_results
JOIN result.seismic_stages USING (result_id)
ORDER BY run_id, zone, list_position(['note', 'baseline', 'current'], stage);

-- The part of the catalogue behind basis catalogue.
CREATE VIEW seismic_windows AS
SELECT
    run_id,
    first_year,  -- First UTC year.
    last_year,  -- Last UTC year.
    last_year - first_year + 1 AS record_years,
    events,  -- Earthquakes that count in those years.
    mainshocks,  -- Those left after declustering.
    last_event,  -- Origin time of the latest.
    peaks,
    target_beta,  -- Safety index of the headline figures.
    max_magnitude  -- Largest magnitude that the relation was given. NULL in a result of the first release, which had no limit.
FROM store.run_results
JOIN result.seismic_windows USING (result_id);

-- Each run's sites with their names by language. An asterisk marks one outside the calibration.
CREATE VIEW result.seismic_site_names AS
SELECT
    run_id, position, site_id, zone, lat, lon,
    MAP {
        'en': coalesce(name_en, name_ja, site_id) || if(in_calibration, '', ' *'),
        'ja': coalesce(name_ja, name_en, site_id) || if(in_calibration, '', ' *')
    } AS site,
    name_ja
FROM store.run_results
JOIN result.seismic_sites USING (result_id);
