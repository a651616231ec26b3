-- name: sites
SELECT site_id, if(site_id LIKE 'city-%', 'city', 'station') AS kind, name_en, name_ja
FROM store.run_results JOIN result.hazard_sites USING (result_id)
WHERE run_id = $run_id
ORDER BY position;

-- name: model
FROM history.hazard_model WHERE run_id = $run_id;

-- name: curve
FROM history.hazard_curves WHERE run_id = $run_id AND site_id = $site_id ORDER BY acceleration_gal;

-- name: levels
-- Of many periods, those nearest to 50, 75, 200, 475 and 1000 years.
WITH levels AS (
    SELECT
        return_period_years, acceleration_gal AS surface_gal, 100 * area_share AS area,
        100 * active_fault_share AS active_fault, 100 * plate_boundary_share AS plate_boundary,
        if(leading_share >= 0.005, regexp_replace(coalesce(name, leading_source_id), '^(.{44})..+', '\1…'), NULL) AS leader,
        if(leading_share >= 0.005, 100 * leading_share, NULL) AS leader_share
    FROM history.hazard_levels AS level
    LEFT JOIN history.hazard_sources AS source
        ON source.run_id = level.run_id AND source_id = leading_source_id AND status = 'used'
    WHERE level.run_id = $run_id AND site_id = $site_id
)
FROM levels
QUALIFY row_number() OVER (
    ORDER BY list_min([abs(ln(return_period_years / years)) FOR years IN [50, 75, 200, 475, 1000]]), return_period_years
) <= 5
ORDER BY return_period_years;
