-- The user's own files. The shipped sources stand apart, and the study decides which of them count.
CREATE VIEW input.own_ingests AS
SELECT ingest_id FROM input.standing_ingests WHERE NOT is_shipped;

-- The latest activity of each of the user's sources. J-SHIS's maximum case yields to its average case unless it is newer.
CREATE VIEW input.current_fault_activities AS
WITH standing AS (
    FROM input.fault_activities SEMI JOIN input.own_ingests USING (ingest_id)
)
FROM standing AS own
WHERE NOT EXISTS (
    FROM standing AS rival
    WHERE rival.source_id = own.source_id AND rival.epoch_year >= own.epoch_year
        AND own.activity_case = 'maximum' AND rival.activity_case = 'average'
)
QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY source_id);

-- Each shape with the source that it belongs to: the one of its own code, or else the one that its
-- group is named after (PLE_ANNKI holds the rupture patterns of ANNKI).
CREATE VIEW input.current_fault_shapes AS
WITH shapes AS (
    FROM input.fault_shapes SEMI JOIN input.own_ingests USING (ingest_id)
    QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY shape_id)
), groups AS (
    FROM input.fault_groups SEMI JOIN input.standing_ingests USING (ingest_id)
    QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY group_code)
)
SELECT
    shapes.* EXCLUDE (tectonics),
    coalesce(own.source_id, parent.source_id) AS source_id,
    -- J-SHIS gives active faults codes of F or G and digits, which serves without its attenuation file.
    coalesce(
        shapes.tectonics,
        groups.tectonics,
        if(regexp_matches(shape_id, '^[FG]\d'), 'crustal', 'plate_boundary')
    ) AS tectonics
FROM shapes
LEFT JOIN groups USING (group_code)
LEFT JOIN input.current_fault_activities AS own ON own.source_id = shape_id
LEFT JOIN input.current_fault_activities AS parent ON parent.source_id = regexp_replace(group_code, '^[A-Z]+_', '')
-- A later file replaces all of a source's patterns, not only those that it repeats.
QUALIFY shapes.ingest_id = max(shapes.ingest_id) OVER (PARTITION BY coalesce(own.source_id, parent.source_id, shape_id));

-- Hazard curves on ground of period 0.5 s. The sources are a reconstruction; hazard_model says whether faults are among them.
CREATE VIEW hazard_curves AS
SELECT
    run_id, site_id,
    acceleration_gal,  -- Peak acceleration at the surface, Gal.
    annual_exceedance,  -- Chance of exceeding it in a year, averaged over hazard.window_years from the analysis year.
    area_rate,  -- Exceedances a year from area sources.
    active_fault_rate,  -- The same from active faults: the steady rate with the same chance in that window.
    plate_boundary_rate  -- The same from plate boundaries and slabs.
FROM store.run_results
JOIN result.hazard_curves USING (result_id)
ORDER BY run_id, site_id, acceleration_gal;

-- The acceleration of each return period on ground of period 0.5 s, and who causes it.
-- The sources are a reconstruction; hazard_model says whether faults are among them.
CREATE VIEW hazard_levels AS
SELECT
    run_id, site_id, return_period_years,
    acceleration_gal,  -- Peak acceleration at the surface, Gal. NULL if even 1 Gal is rarer than this period.
    area_share,  -- Share of the exceedances of that acceleration that area sources cause, 0 to 1.
    active_fault_share,  -- Share of active faults.
    plate_boundary_share,  -- Share of plate boundaries and slabs.
    leading_source_id,  -- The fault or plate boundary with the largest share. NULL if none is within 500 km.
    leading_share,  -- Its share.
    velocity_400_cm_s  -- Peak velocity of this period on 400 m/s ground, the national maps' measure, cm/s. NULL if stored before format 17.
FROM store.run_results
JOIN result.hazard_levels USING (result_id)
ORDER BY run_id, site_id, return_period_years;

-- The five cities of the steel-frame paper at its three return periods, whatever hazard.return_periods is.
CREATE VIEW hazard_city_levels AS
SELECT
    run_id, site_id, return_period_years,
    acceleration_gal,  -- Peak acceleration from our reconstructed sources, Gal.
    published_gal,  -- That of the paper's Table 2, whose sources are not published, Gal.
    nearest_reading_gal  -- Ours on 600 m/s rock with long-run occurrence, Gal. Chosen afterwards for being near the paper's, so it is no agreement.
FROM store.run_results
JOIN result.hazard_city_levels USING (result_id)
ORDER BY run_id, site_id, return_period_years;

-- What the hazard was computed from.
CREATE VIEW hazard_model AS
SELECT
    run_id,
    analysis_year,  -- The window of the faults' probabilities begins on 1 January of this year.
    fault_count,  -- Active faults and plate boundaries that count. 0 means area sources only.
    first_event,  -- Time of the first earthquake of magnitude 5 or more.
    last_event,  -- Time of the last.
    events,  -- Earthquakes of magnitude 5 or more.
    mainshocks,  -- Those left by declustering.
    counted_mainshocks,  -- Those in a complete period and no deeper than 200 km.
    coalesce(window_years, 50) AS window_years,  -- Length of that window, years.
    coalesce(avs30_m_s, 240) AS avs30_m_s,  -- Mean shear-wave speed of the top 30 m, assumed at every site, m/s.
    coalesce(scatter, 'constant') AS scatter,  -- constant or national.
    coalesce(occurrence, 'renewal') AS occurrence,  -- renewal or long_run.
    target_beta  -- Safety index of hazard_zone_bases and hazard_site_bases. NULL if stored before format 17.
FROM store.run_results
JOIN result.hazard_model USING (result_id)
ORDER BY run_id;

-- The Gutenberg-Richter law of the area sources.
CREATE VIEW hazard_recurrence AS
SELECT
    run_id,
    depth_group,  -- shallow (to 60 km) or deep (to 200 km).
    mainshocks,  -- Mainshocks in complete periods, to which the law is fitted.
    annual_rate,  -- Mainshocks of magnitude 5 or more a year, in the whole region.
    b_value,  -- Slope of the law.
    b_standard_error,  -- Its standard error. NULL if the slope is assumed for want of earthquakes.
    max_magnitude  -- Magnitude at which the law is cut off.
FROM store.run_results
JOIN result.hazard_recurrence USING (result_id)
ORDER BY run_id, depth_group DESC;

-- The periods in which the catalogue is complete. A class that never is has no row.
CREATE VIEW hazard_completeness AS
SELECT
    run_id,
    depth_group,  -- shallow (to 60 km) or deep (to 200 km).
    min_magnitude,  -- The class runs from this magnitude to the next row's.
    first_year,  -- It is complete from this year on.
    observed_years,  -- Years since, without holes in the record.
    mainshocks  -- Mainshocks since.
FROM store.run_results
JOIN result.hazard_completeness USING (result_id)
ORDER BY run_id, depth_group DESC, min_magnitude;

-- Every shipped or ingested fault and plate boundary, and whether and how it counts.
CREATE VIEW hazard_sources AS
SELECT
    run_id,
    source_id,  -- Its id or J-SHIS code. A shipped source whose id one of the user's has too is shipped:ID.
    name,  -- Its name.
    status,  -- used; set_aside for the sources in replaced_by; or left out as no_shape, no_rate, or no_activity (a shape that no activity row matches).
    kind,  -- active_fault or plate_boundary. NULL without a shape.
    activity_case,  -- J-SHIS's average or maximum case, or single.
    occurrence,  -- renewal, poisson, or stated: the file's probability, which does not advance with time.
    occurrence_reason,  -- Why the file's parameters were not used: other_process, parameters_disagree, before_last_event or long_run.
    mean_interval_years,  -- Mean time between earthquakes, years.
    elapsed_years,  -- Time since the last one at the analysis year, years. NULL unless renewal.
    probability_50_years,  -- Chance of an earthquake within 50 years.
    ruptures,  -- Number of shapes in which it can break.
    min_magnitude,  -- Smallest moment magnitude.
    max_magnitude,  -- Largest moment magnitude.
    area_rate_removed,  -- Earthquakes a year taken out of the area sources, so as not to count them twice.
    origin,  -- shipped, or the user's jshis, table or gem. NULL if stored before format 17.
    replaced_by,  -- The user's sources that cover the same ground. If it is still used, the covered part is cut out.
    covered_share,  -- The share of its length that they cover, 0 to 1.
    coalesce(pattern_weights, if(status = 'used' AND ruptures > 1, 'equal', NULL)) AS pattern_weights,  -- known (Nankai's of 2017) or equal, which is assumed. NULL for one shape.
    coalesce(probability_in_window, probability_50_years) AS probability_in_window  -- Chance of an earthquake within hazard.window_years.
FROM store.run_results
JOIN result.hazard_sources USING (result_id)
ORDER BY run_id, source_id;

-- The traces of GEM's files, in or near Japan, that could not be made sources.
CREATE VIEW hazard_skipped_traces AS
SELECT
    run_id,
    file_name,  -- The file that holds it.
    feature,  -- Its place in that file, from 1.
    source_id,  -- Its catalog_id.
    name,  -- Its name.
    reason,  -- too_short, no_slip_rate, plate_boundary, repeated, no_line or bad_value.
    detail  -- The value at fault, or the trace that it repeats.
FROM store.run_results
JOIN result.hazard_skipped_traces USING (result_id)
ORDER BY run_id, file_name, feature;

-- Each zone on the three bases, for 50 years at seismic.target_beta. Bases catalogue and hazard are reconstructions.
CREATE VIEW hazard_zone_bases AS
SELECT
    run_id, zone,
    max(mean) FILTER (basis = 'published') AS published_mean,  -- Mean of the largest seismic coefficient from the 1991 fits, g.
    max(mean) FILTER (basis = 'catalogue') AS catalogue_mean,  -- The same from the earthquakes that happened, g.
    max(mean) FILTER (basis = 'hazard') AS hazard_mean,  -- The same from the source model, g.
    max(load_factor) FILTER (basis = 'published') AS published_load_factor,  -- Load factor from the 1991 fits.
    max(load_factor) FILTER (basis = 'catalogue') AS catalogue_load_factor,  -- The same from the earthquakes.
    max(load_factor) FILTER (basis = 'hazard') AS hazard_load_factor,  -- The same from the source model.
    max(factored_load) FILTER (basis = 'published') AS published_factored_load,  -- Mean × load factor from the 1991 fits, g.
    max(factored_load) FILTER (basis = 'catalogue') AS catalogue_factored_load,  -- The same from the earthquakes, g.
    max(factored_load) FILTER (basis = 'hazard') AS hazard_factored_load,  -- The same from the source model, g.
    hazard_factored_load / catalogue_factored_load AS ratio  -- Factored load of basis hazard over that of basis catalogue.
FROM store.run_results
JOIN result.hazard_zone_bases USING (result_id)
GROUP BY run_id, zone
ORDER BY run_id, zone;

-- Each port on the three bases, for 50 years at seismic.target_beta. One port's figure is far less sure than a zone's.
CREATE VIEW hazard_site_bases AS
SELECT
    run_id, site_id, zone,
    max(mean) FILTER (basis = 'published') AS published_mean,  -- Mean of the largest seismic coefficient from the 1991 fits, g.
    max(mean) FILTER (basis = 'catalogue') AS catalogue_mean,  -- The same from the earthquakes that happened, g.
    max(mean) FILTER (basis = 'hazard') AS hazard_mean,  -- The same from the source model, g.
    max(mean * load_factor) FILTER (basis = 'published') AS published_factored_load,  -- Mean × the port's load factor from the 1991 fits, g.
    max(mean * load_factor) FILTER (basis = 'catalogue') AS catalogue_factored_load,  -- The same from the earthquakes, g.
    max(mean * load_factor) FILTER (basis = 'hazard') AS hazard_factored_load,  -- The same from the source model, g.
    hazard_factored_load / catalogue_factored_load AS ratio,  -- Factored load of basis hazard over that of basis catalogue.
    rank() OVER (PARTITION BY run_id ORDER BY catalogue_mean DESC) AS catalogue_rank,  -- Place among the ports by catalogue_mean, 1 for the largest.
    rank() OVER (PARTITION BY run_id ORDER BY hazard_mean DESC) AS hazard_rank  -- The same by hazard_mean.
FROM store.run_results
JOIN result.hazard_site_bases USING (result_id)
GROUP BY run_id, site_id, zone
ORDER BY run_id, site_id;
