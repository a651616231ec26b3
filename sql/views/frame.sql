-- The seismic loads for which the steel portal frames are designed.
CREATE VIEW frame_loads AS
SELECT
    run_id, position,
    basis,  -- published: the paper's accelerations. catalogue: those of the hazard study.
    site_id,
    name_en,  -- English name of the city.
    name_ja,  -- Its Japanese name.
    return_period_years,
    acceleration_gal,  -- Peak surface acceleration, Gal. NULL if the hazard study gives none.
    load_cov,  -- Its coefficient of variation: the paper's, on both bases.
    first_resistance_factor,  -- First estimate of φ by AFOSM, which needs no frames.
    first_load_factor  -- First estimate of γ.
FROM store.run_results
JOIN result.frame_loads USING (result_id)
ORDER BY run_id, position;

-- Partial factors against local buckling that bring 35 steel portal frames nearest to frame.target_beta.
-- The frames, the buckling curve and the objective are assumed. The paper's Table 3 is not reproduced, and the factors are not fit for design.
CREATE VIEW frame_partial_factors AS
SELECT
    run_id,
    basis,  -- published: the paper's accelerations. catalogue: those of the hazard study.
    site_id, return_period_years,
    variability,  -- total: the load's COV applies to the whole stress. seismic_only: to its seismic part.
    resistance_factor,  -- φ, from 0.10 to 1.20 in steps of 0.05. NULL if infeasible.
    load_factor,  -- γ on the seismic load, from 1.0 to 6.0 in steps of 0.1. NULL if infeasible.
    mean_beta,  -- Mean reliability index of the frames designed with them, given that the earthquake occurs.
    status,  -- ok. on_edge: the search stopped at a limit of φ, or at γ = 6. infeasible: the best pair needs plates over 2 m thick.
    load_factor / resistance_factor AS factor_ratio,  -- γ/φ, which depends less on the assumed frames than either does.
    min_beta,  -- Lowest index among the frames.
    max_beta,  -- Highest index.
    min_thickness_mm,  -- Thinnest plate among the frames, mm.
    max_thickness_mm,  -- Thickest plate, mm.
    acceleration_gal,  -- Peak surface acceleration, Gal.
    load_cov  -- Its coefficient of variation: the paper's, on both bases.
FROM store.run_results
JOIN result.frame_partial_factors USING (result_id)
JOIN result.frame_loads USING (result_id, basis, site_id, return_period_years)
ORDER BY run_id, position, variability DESC;

-- Each assumed frame as designed with the factors of frame_partial_factors, where those are feasible.
CREATE VIEW frame_designs AS
SELECT
    run_id,
    basis,  -- published: the paper's accelerations. catalogue: those of the hazard study.
    site_id, return_period_years,
    variability,  -- total: the load's COV applies to the whole stress. seismic_only: to its seismic part.
    height_m,  -- Height of the frame, m.
    width_m,  -- Its width, m.
    thickness_mm,  -- The thinnest plate that meets the check, mm.
    beta  -- Reliability index of the weaker section, given that the earthquake occurs.
FROM store.run_results
JOIN result.frame_designs USING (result_id);

-- The paper's own factors (its Table 3), and what they achieve in our assumed frames.
CREATE VIEW frame_printed_factors AS
SELECT
    run_id, site_id, return_period_years,
    resistance_factor,  -- φ as printed.
    load_factor,  -- γ as printed.
    load_factor / resistance_factor AS factor_ratio,  -- γ/φ.
    mean_beta,  -- Mean index of our frames designed with them, for the paper's loads and the total reading.
    nearest_reading_resistance_factor  -- The φ that gives a mean index of 2.2 with the printed γ, if V means √ln(1 + V²). Chosen afterwards, so it is no agreement.
FROM store.run_results
JOIN result.frame_printed_factors USING (result_id);
