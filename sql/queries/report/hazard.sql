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

-- name: most_moved
-- The cities, most moved first, and how far each kind of source changed its rate at the level that moved most.
WITH levels AS (
    SELECT run_id, site_id, return_period_years, acceleration_gal
    FROM store.run_results JOIN result.hazard_city_levels USING (result_id)
    WHERE run_id IN ($before, $after)
),
focus AS (
    SELECT site_id, sqrt(min(acceleration_gal) * max(acceleration_gal)) AS gal,
        max(acceleration_gal) / min(acceleration_gal) AS ratio
    FROM levels GROUP BY site_id, return_period_years
    QUALIFY row_number() OVER (PARTITION BY site_id ORDER BY ratio DESC NULLS LAST, return_period_years) = 1
),
curves AS (
    SELECT site_id, ratio, area_rate, active_fault_rate, plate_boundary_rate
    FROM store.run_results JOIN result.hazard_curves USING (result_id) JOIN focus USING (site_id)
    WHERE run_id IN ($before, $after)
    QUALIFY row_number() OVER (PARTITION BY run_id, site_id ORDER BY abs(ln(acceleration_gal / gal))) = 1
)
SELECT
    site_id, lat, lon,
    max(area_rate) - min(area_rate) AS area,
    max(active_fault_rate) - min(active_fault_rate) AS active_fault,
    max(plate_boundary_rate) - min(plate_boundary_rate) AS plate_boundary
FROM curves JOIN (FROM store.run_results JOIN result.hazard_sites USING (result_id) WHERE run_id = $after) USING (site_id)
GROUP BY site_id, lat, lon, ratio
ORDER BY ratio DESC NULLS LAST, site_id;

-- name: both_sources
-- A shipped source takes a prefix while a user's has its id, so the two are told apart by their origin.
SELECT
    run_id = $after AS is_after, source_id AS listed_id, regexp_replace(source_id, '^shipped:', '') AS source_id,
    coalesce(origin = 'shipped', false) AS is_shipped, name, kind, status,
    coalesce(string_split(replaced_by, ', '), []) AS replaced_by, coalesce(leads, []) AS leads
FROM store.run_results
JOIN result.hazard_sources USING (result_id)
LEFT JOIN (
    SELECT result_id, leading_source_id AS source_id, list(DISTINCT site_id) AS leads
    FROM result.hazard_levels GROUP BY ALL
) USING (result_id, source_id)
WHERE run_id IN ($before, $after)
ORDER BY max_magnitude DESC, listed_id;

-- name: changed_sources
-- Each source whose rate or shape an added or removed file changed. One that is only restated is none.
WITH parts AS (
    SELECT ingest_id, source_id, 'rate ' || coalesce(activity_case, '') AS part, NULL AS lat, NULL AS lon,
        hash(process, mean_interval_years, last_event_year, aperiodicity, epoch_year, stated_probability) AS digest
    FROM input.fault_activities
    UNION ALL
    SELECT ingest_id, unnest([shape_id, regexp_replace(group_code, '^[A-Z]+_', '')]), 'shape ' || shape_id, lat, lon,
        hash(tectonics, min_magnitude, max_magnitude, focal_depth_km, lat, lon, depth_km, length_km, width_km, strike_deg, dip_deg)
    FROM input.fault_shapes
),
latest AS (
    SELECT is_after, is_shipped, parts.*
    FROM parts JOIN input.ingests USING (ingest_id), (VALUES (false), (true)) AS sides(is_after)
    WHERE source_id IS NOT NULL AND list_contains(if(is_after, $after_ingests::INTEGER[], $before_ingests::INTEGER[]), ingest_id)
    QUALIFY ingest_id = max(ingest_id) OVER (PARTITION BY is_after, is_shipped, source_id, part)
),
changed AS (
    SELECT
        source_id, is_shipped,
        list(DISTINCT if(list_contains($added::INTEGER[], after.ingest_id), after.ingest_id, before.ingest_id)) AS ids
    FROM (FROM latest WHERE NOT is_after) AS before
    FULL JOIN (FROM latest WHERE is_after) AS after USING (is_shipped, source_id, part)
    WHERE before.digest IS DISTINCT FROM after.digest
        AND (list_contains($added::INTEGER[], after.ingest_id) OR list_contains($removed::INTEGER[], before.ingest_id))
    GROUP BY ALL
)
SELECT
    source_id, is_shipped, list_sort(any_value(ids)) AS ingest_ids,
    flatten(list(lat ORDER BY is_after, part) FILTER (lat IS NOT NULL)) AS lat,
    flatten(list(lon ORDER BY is_after, part) FILTER (lon IS NOT NULL)) AS lon
FROM changed JOIN latest USING (source_id, is_shipped)
GROUP BY source_id, is_shipped
ORDER BY source_id;

-- name: changed_catalogues
-- The earthquakes of each added or removed file that are large enough to count.
SELECT
    ingest_id, if(list_contains($added::INTEGER[], ingest_id), 'added', 'removed') AS change,
    list(lat ORDER BY line) AS lat, list(lon ORDER BY line) AS lon
FROM input.earthquake_records
WHERE magnitude >= 5 AND list_contains($added::INTEGER[] || $removed::INTEGER[], ingest_id)
GROUP BY ALL
ORDER BY ingest_id;
