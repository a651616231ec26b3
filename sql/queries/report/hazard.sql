-- name: model
-- The map and the shares show the return period nearest to 475 years.
SELECT model.*, periods, list_sort([(abs(ln(years / 475)), years) FOR years IN periods])[1][2] AS period, site_count, counts.*
FROM history.hazard_model AS model, (
    SELECT list(DISTINCT return_period_years ORDER BY return_period_years) AS periods, count(DISTINCT site_id) AS site_count
    FROM history.hazard_levels WHERE run_id = $run_id
), (
    SELECT count(*) FILTER (status = 'used' AND origin = 'shipped') AS shipped_count,
        count(*) FILTER (status = 'set_aside') AS set_aside_count
    FROM history.hazard_sources WHERE run_id = $run_id
) AS counts
WHERE run_id = $run_id;

-- name: cities
SELECT site_id, if($language = 'ja', name_ja, name_en) AS site,
    max(acceleration_gal) FILTER (return_period_years = 25) AS now_25,
    max(acceleration_gal) FILTER (return_period_years = 50) AS now_50,
    max(acceleration_gal) FILTER (return_period_years = 100) AS now_100,
    max(published_gal) FILTER (return_period_years = 25) AS paper_25,
    max(published_gal) FILTER (return_period_years = 50) AS paper_50,
    max(published_gal) FILTER (return_period_years = 100) AS paper_100,
    max(nearest_reading_gal) FILTER (return_period_years = 25) AS nearest_25,
    max(nearest_reading_gal) FILTER (return_period_years = 50) AS nearest_50,
    max(nearest_reading_gal) FILTER (return_period_years = 100) AS nearest_100,
    nearest_25 / paper_25 AS nearest_ratio_25, nearest_50 / paper_50 AS nearest_ratio_50, nearest_100 / paper_100 AS nearest_ratio_100,
    now_25 / paper_25 AS ratio_25, now_50 / paper_50 AS ratio_50, now_100 / paper_100 AS ratio_100
FROM store.run_results
JOIN result.hazard_city_levels USING (result_id)
JOIN result.hazard_sites USING (result_id, site_id)
WHERE run_id = $run_id
GROUP BY site_id, site, position
ORDER BY position;

-- name: city_curves
SELECT site_id, acceleration_gal, annual_exceedance, area_rate, active_fault_rate, plate_boundary_rate
FROM history.hazard_curves
SEMI JOIN history.hazard_city_levels USING (run_id, site_id)
WHERE run_id = $run_id
ORDER BY site_id, acceleration_gal;

-- name: spread
SELECT acceleration_gal, min(annual_exceedance) AS lowest, median(annual_exceedance) AS middle, max(annual_exceedance) AS highest
FROM history.hazard_curves
WHERE run_id = $run_id AND annual_exceedance > 0
GROUP BY acceleration_gal
ORDER BY acceleration_gal;

-- name: levels
SELECT site_id, coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id) AS site, lat, lon,
    return_period_years, acceleration_gal, velocity_400_cm_s,
    100 * area_share AS area, 100 * active_fault_share AS active_fault, 100 * plate_boundary_share AS plate_boundary,
    CASE WHEN leading_share >= 0.005 THEN coalesce(source.name, leading_source_id) END AS leader,
    CASE WHEN leading_share >= 0.005 THEN 100 * leading_share END AS leader_share,
    regexp_replace(leader, '^(.{140})..+', '\1…') AS short_leader
FROM store.run_results
JOIN result.hazard_levels AS levels USING (result_id)
JOIN result.hazard_sites USING (result_id, site_id)
LEFT JOIN result.hazard_sources AS source
    ON source.result_id = levels.result_id AND source_id = leading_source_id AND status = 'used'
WHERE run_id = $run_id
    AND ($periods::BIGINT[] IS NULL OR list_contains($periods::BIGINT[], return_period_years))
    AND (NOT $cities_only OR site_id IN (SELECT site_id FROM history.hazard_city_levels WHERE run_id = $run_id))
ORDER BY position, return_period_years;

-- name: sites
-- Columns level_1 to level_10 follow $periods, since a pivot cannot take its columns from a parameter.
WITH wide AS (
    SELECT site_id, position,
        -- Some cities share their English name with a port.
        coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id)
            || if($language = 'en' AND site_id LIKE 'city-%', ' (city)', '') AS site,
        map(list(return_period_years), list(acceleration_gal)) AS gal,
        100 * max(area_share) FILTER (return_period_years = $period) AS area,
        100 * max(active_fault_share) FILTER (return_period_years = $period) AS active_fault,
        100 * max(plate_boundary_share) FILTER (return_period_years = $period) AS plate_boundary
    FROM store.run_results
    JOIN result.hazard_levels USING (result_id)
    JOIN result.hazard_sites USING (result_id, site_id)
    WHERE run_id = $run_id
    GROUP BY site_id, site, position
), listed AS (SELECT *, [gal[years] FOR years IN $periods::BIGINT[]] AS levels FROM wide)
SELECT site_id, site, area, active_fault, plate_boundary,
    levels[1] AS level_1, levels[2] AS level_2, levels[3] AS level_3, levels[4] AS level_4, levels[5] AS level_5,
    levels[6] AS level_6, levels[7] AS level_7, levels[8] AS level_8, levels[9] AS level_9, levels[10] AS level_10
FROM listed
ORDER BY position
LIMIT $most;

-- name: outlines
SELECT kind, is_cloud, lat, lon
FROM store.run_results JOIN result.hazard_outlines AS outlines USING (result_id)
WHERE run_id = $run_id
ORDER BY outlines.rowid;

-- name: recurrence
FROM history.hazard_recurrence WHERE run_id = $run_id ORDER BY depth_group DESC;

-- name: completeness
SELECT *,
    format('{:.1f}–', min_magnitude) || coalesce(format('{:.1f}', lead(min_magnitude) OVER classes - 0.1), '') AS magnitudes
FROM history.hazard_completeness
WHERE run_id = $run_id
WINDOW classes AS (PARTITION BY depth_group ORDER BY min_magnitude)
ORDER BY depth_group DESC, min_magnitude;

-- name: magnitude_rates
SELECT depth_group, magnitude, observed_rate, fitted_rate
FROM store.run_results JOIN result.hazard_magnitude_rates USING (result_id)
WHERE run_id = $run_id
ORDER BY depth_group DESC, magnitude;

-- name: source_counts
SELECT kind, count(*) AS sources,
    count(*) FILTER (occurrence = 'renewal') AS renewal,
    count(*) FILTER (occurrence = 'poisson') AS poisson,
    count(*) FILTER (occurrence = 'stated') AS stated,
    sum(area_rate_removed) AS area_rate_removed
FROM history.hazard_sources
WHERE run_id = $run_id AND status = 'used'
GROUP BY kind
ORDER BY kind;

-- name: leading_sources
-- A long name would squeeze the other columns. The spreadsheet's list has it whole.
SELECT source_id, regexp_replace(name, '^(.{140})..+', '\1…') AS name, occurrence, max_magnitude, mean_interval_years, elapsed_years,
    100 * probability_50_years AS percent, count(*) AS led
FROM history.hazard_sources AS sources
JOIN history.hazard_levels AS levels ON levels.run_id = sources.run_id AND leading_source_id = source_id
WHERE sources.run_id = $run_id AND status = 'used' AND return_period_years = $period AND leading_share >= 0.1
GROUP BY ALL
ORDER BY led DESC, source_id
LIMIT 15;

-- name: left_out
SELECT source_id, regexp_replace(name, '^(.{140})..+', '\1…') AS name, status AS lack, 100 * probability_50_years AS percent
FROM history.hazard_sources
WHERE run_id = $run_id AND status NOT IN ('used', 'set_aside')
ORDER BY percent DESC NULLS LAST, source_id
LIMIT 40;

-- name: sources
SELECT *, status AS lack, 100 * probability_50_years AS percent, 100 * covered_share AS covered_percent
FROM history.hazard_sources WHERE run_id = $run_id ORDER BY source_id;

-- name: set_aside
SELECT source_id, regexp_replace(name, '^(.{140})..+', '\1…') AS name, origin, max_magnitude, status AS lack,
    regexp_replace(replaced_by, '^(.{40})..+', '\1…') AS replaced_by, 100 * covered_share AS covered_percent
FROM history.hazard_sources
WHERE run_id = $run_id AND replaced_by IS NOT NULL
ORDER BY max_magnitude DESC, source_id
LIMIT 20;

-- name: skipped_traces
FROM history.hazard_skipped_traces WHERE run_id = $run_id ORDER BY file_name, feature;

-- name: zone_bases
FROM history.hazard_zone_bases WHERE run_id = $run_id ORDER BY zone;

-- name: site_bases
-- With $most, only that many of the ports that rise most, and of those that fall most.
SELECT bases.*, coalesce(if($language = 'ja', name_ja, name_en), name_en, name_ja, site_id) AS site
FROM history.hazard_site_bases AS bases
JOIN (FROM store.run_results JOIN result.hazard_sites USING (result_id)) USING (run_id, site_id)
WHERE run_id = $run_id
QUALIFY $most::INTEGER IS NULL OR ratio IS NOT NULL AND (
    row_number() OVER (ORDER BY ratio DESC, site_id) <= $most OR row_number() OVER (ORDER BY ratio, site_id) <= $most
)
ORDER BY ratio DESC, site_id;
