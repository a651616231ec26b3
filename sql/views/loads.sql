-- The best-fitting law of each site's peaks. Basis hazard fits no law, so it has no rows here.
CREATE VIEW site_fits AS
SELECT
    run_id, basis, load, site_id, distribution, shape, scale, location,
    correlation,  -- Correlation between the peaks and the fitted values.
    peaks, record_years, unit
FROM store.run_results
JOIN result.site_fits USING (result_id);

-- Every law that was tried at each site. The Note prints its best fits only, so basis published has none, nor has basis hazard.
CREATE VIEW candidate_fits AS
SELECT
    run_id, basis, load, site_id,
    candidate,  -- The law tried, with its shape if that is fixed.
    is_best,  -- True for the eligible law with the highest correlation.
    distribution, shape, scale, location,
    correlation,  -- Correlation between the peaks and the fitted values.
    peaks, record_years, unit
FROM store.run_results
JOIN result.candidate_fits USING (result_id);

-- The largest load at each site in a lifetime.
CREATE VIEW site_maxima AS
SELECT
    run_id, basis, load, site_id, life_years,
    mean,  -- Its mean, in the load's unit.
    cov,  -- Its coefficient of variation.
    unit
FROM store.run_results
JOIN result.site_maxima USING (result_id);

-- The load factor at each site.
CREATE VIEW site_load_factors AS
SELECT
    run_id, basis, load, site_id, life_years, beta,
    load_factor,  -- Factor on the mean of the lifetime maximum.
    load_factor_low,  -- Lower end of its 90 % sampling interval, our addition. Wind and waves only.
    load_factor_high  -- Upper end of that interval.
FROM store.run_results
JOIN result.site_load_factors USING (result_id);

-- The load exceeded once in a return period, on average. It is not the mean of a lifetime maximum.
CREATE VIEW return_values AS
SELECT
    run_id, basis, load, site_id, return_period_years,
    value,  -- The load, in its unit. NULL if the period holds one peak or fewer, or on basis hazard no shaking of 1 Gal.
    value_low,  -- Lower end of its 90 % sampling interval, our addition. Wind and waves only.
    value_high,  -- Upper end of that interval.
    unit
FROM store.run_results
JOIN result.return_values USING (result_id);

-- Seismic load factors of each zone: means over its sites that are in the calibration.
CREATE VIEW zone_load_factors AS
SELECT
    run_id, basis, zone, life_years, beta,
    site_count,  -- Number of sites averaged.
    mean,  -- Mean of the lifetime maximum of the seismic coefficient, g.
    mean_sd,  -- Standard deviation of that mean across sites, g.
    cov,  -- Coefficient of variation of the lifetime maximum.
    cov_sd,  -- Standard deviation of that coefficient across sites.
    load_factor,  -- Mean of the sites' load factors.
    low AS load_factor_low,  -- Lower end of its 90 % sampling interval, our addition. Basis catalogue, while seismic_review is up to date.
    high AS load_factor_high,  -- Upper end of that interval.
    factored_load  -- mean × load_factor, g.
FROM store.run_results
JOIN result.zone_load_factors USING (result_id)
LEFT JOIN (
    SELECT run_id, 'catalogue' AS basis, zone, life_years, beta, low, high
    FROM store.run_results
    JOIN result.zone_intervals USING (result_id)
    WHERE quantity = 'load_factor'
) USING (run_id, basis, zone, life_years, beta)
ORDER BY run_id, basis, zone, life_years, beta;
