-- How often the ports' return values of 1991 have been exceeded since 1981, against how often they should
-- have been. Our addition. The accelerations are estimates from the catalogue, not recordings.
CREATE VIEW zone_backtest AS
SELECT
    run_id,
    zone,  -- Seismic zone, or all for the zones together.
    return_period_years,
    observed,  -- Port-years in which a mainshock's seismic coefficient exceeded the port's value by the Note's own fit.
    expected,  -- ports × years / return_period_years.
    ratio,  -- observed / expected.
    ratio_low,  -- Lower end of its 90 % interval, from resampling whole years. NULL with under 10 years or no exceedance.
    ratio_high,  -- Upper end of that interval.
    ports,  -- The Note's ports that are in the calibration.
    years  -- Years of the record after 1981.
FROM store.run_results
JOIN result.zone_backtest USING (result_id)
ORDER BY run_id, zone = 'all', zone, return_period_years;

-- Whether each 1991 value holds, for 50 years at seismic.target_beta. Our addition, not the Note's.
-- Only new_evidence is judged: a value can hold although our method gives another figure.
CREATE VIEW zone_findings AS
SELECT
    run_id, zone,
    quantity,  -- mean (g), load_factor or factored_load (g). Values and effects are in its unit.
    finding,  -- holds: the new earthquakes give no ground to change it. review: they do. undecided: the data cannot tell.
    reason,  -- Code of the clause that gave the finding, or of what kept the rule from being applied.
    published_value,  -- The 1991 value.
    baseline_value,  -- Our reconstruction on the years to 1981. NULL if the record does not allow it.
    current_value,  -- Our reconstruction on the whole record.
    current_low,  -- Lower end of its 90 % sampling interval.
    current_high,  -- Upper end of that interval.
    method_effect,  -- baseline_value − published_value: method and source, never evidence.
    data_effect,  -- current_value − baseline_value: adding the years since 1981.
    length_effect,  -- The part of data_effect that a longer record gives even if nothing has changed.
    baseline_value / published_value - 1 AS method_change,  -- method_effect as a share of published_value.
    current_value / baseline_value - 1 AS data_change,  -- data_effect as a share of baseline_value.
    new_evidence,  -- data_effect − length_effect, as a share of baseline_value.
    chance,  -- Two-sided probability of so strong a change if the order of the years does not matter.
    late_share,  -- Share of the ports' largest accelerations that came after 1981. NULL for load_factor.
    late_share_low,  -- Lower end of the range in which 95 % of shuffled records put that share.
    late_share_high,  -- Upper end of that range.
    beta
FROM store.run_results
JOIN result.zone_findings USING (result_id)
ORDER BY run_id, zone, list_position(['mean', 'load_factor', 'factored_load'], quantity);

-- 90 % sampling intervals on basis catalogue, from resampling whole years. Our addition.
-- They leave out the error of the method, which zone_assumptions shows.
CREATE VIEW zone_intervals AS
SELECT
    run_id, zone, life_years, beta,
    quantity,  -- mean (g), load_factor or factored_load (g).
    value,  -- The estimate, as in zone_load_factors.
    low,  -- Lower end. NULL if the record is under 20 years or too sparse to resample.
    high  -- Upper end.
FROM store.run_results
JOIN result.zone_intervals USING (result_id)
ORDER BY run_id, zone, life_years, beta, list_position(['mean', 'load_factor', 'factored_load'], quantity);

-- Each zone's figures (50 years, β = 1) as run --as-of gives them for every year since 1981. Our addition.
CREATE VIEW zone_history AS
SELECT
    run_id, zone,
    year,  -- Last UTC year of the record.
    mean,  -- Mean 50-year maximum of the seismic coefficient, g. NULL while there are too few earthquakes.
    load_factor,  -- Load factor.
    factored_load,  -- mean × load_factor, g.
    step,  -- Change of factored_load from the year before, as a share of that year's.
    event_id,  -- The earthquake of the year that did most of a rise. NULL for a fall, or if none did a fifth of it.
    event_time,  -- Its origin time.
    event_magnitude,  -- Its magnitude.
    event_place,  -- Its place, as its catalogue names it.
    event_step,  -- How much smaller the step would be without it.
    site_id,  -- The zone's port that it shook hardest.
    site_gal  -- Estimated acceleration there, Gal.
FROM store.run_results
JOIN result.zone_history USING (result_id)
ORDER BY run_id, zone, year;

-- Each zone's figures (50 years, seismic.target_beta) with one assumption changed at a time. Our addition.
CREATE VIEW zone_assumptions AS
SELECT
    run_id, position,
    assumption,  -- The seismic setting that is changed; scatter or measured_scatter for the relation's own scatter; in_force for none.
    choice,  -- The value that it is given. For scatter, the standard deviation of log10 acceleration; for measured_scatter, those between and within events.
    zone,
    mean,  -- Mean 50-year maximum of the seismic coefficient, g. NULL if the choice leaves too few earthquakes.
    load_factor,  -- Load factor.
    factored_load,  -- mean × load_factor, g.
    mean / first(mean) OVER in_zone - 1 AS mean_change,  -- Change of mean from the settings in force, as a share.
    load_factor / first(load_factor) OVER in_zone - 1 AS load_factor_change,  -- The same for load_factor.
    factored_load / first(factored_load) OVER in_zone - 1 AS factored_load_change,  -- The same for factored_load.
    factored_load / baseline_factored_load - 1 AS data_change  -- Change of factored_load since 1981 under this choice, as a share.
FROM store.run_results
JOIN result.zone_assumptions USING (result_id)
WINDOW in_zone AS (PARTITION BY run_id, zone ORDER BY position)
ORDER BY run_id, position, zone;
