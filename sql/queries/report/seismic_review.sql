-- name: backtest
FROM history.zone_backtest WHERE run_id = $run_id
ORDER BY zone <> 'all', zone, return_period_years;

-- name: findings
SELECT
    quantity, zone, finding, reason, current_value, current_low, current_high, chance,
    100 * method_change AS method_percent, 100 * data_change AS data_percent,
    100 * length_effect / baseline_value AS length_percent, 100 * new_evidence AS evidence_percent
FROM history.zone_findings
WHERE run_id = $run_id
ORDER BY list_position(['load_factor', 'mean', 'factored_load'], quantity), zone;

-- name: late_shares
SELECT zone, 100 * late_share AS share, 100 * late_share_low AS low, 100 * late_share_high AS high
FROM history.zone_findings
WHERE run_id = $run_id AND quantity = 'mean' AND late_share IS NOT NULL
ORDER BY zone;

-- name: factor_intervals
PIVOT (
    SELECT zone, life_years, beta, low, high FROM history.zone_intervals
    WHERE run_id = $run_id AND quantity = 'load_factor'
)
ON beta::VARCHAR IN ('0.5', '0.6', '0.8', '1.0', '1.5', '2.0', '3.0', '4.0') USING max(low) AS low, max(high) AS high
ORDER BY zone, life_years;

-- name: intervals
FROM history.zone_intervals WHERE run_id = $run_id
ORDER BY quantity, zone, life_years, beta;

-- name: assumptions
SELECT
    * EXCLUDE (run_id), 100 * load_factor_change AS factor_percent,
    100 * factored_load_change AS load_percent, 100 * data_change AS data_percent
FROM history.zone_assumptions
WHERE run_id = $run_id
ORDER BY position, zone;

-- name: variants
-- `cells` has an entry for each zone and quantity, such as A_load_factor.
SELECT
    position, regexp_matches(coalesce(choice, ''), '^\d') AS is_amount,
    if(is_amount, assumption, concat_ws('.', assumption, choice)) AS variant,
    if(is_amount, choice, '') AS amount,
    map(
        list(zone || '_load_factor' ORDER BY zone) || list(zone || '_data_percent' ORDER BY zone),
        list(load_factor ORDER BY zone) || list(100 * data_change ORDER BY zone)
    ) AS cells
FROM history.zone_assumptions
WHERE run_id = $run_id
GROUP BY position, assumption, choice
ORDER BY position;

-- name: history
SELECT * EXCLUDE (run_id), 100 * step AS step_percent
FROM history.zone_history
WHERE run_id = $run_id
ORDER BY zone, year;

-- name: steps
-- USGS's catalogue has "?" for letters that it lost. The epicentre stands in for such a name,
-- and for an English one in a Japanese report.
WITH epicentres AS (
    SELECT event_id, format(if($language = 'ja', '北緯{:.1f}°，東経{:.1f}°', '{:.1f}°N, {:.1f}°E'), lat, lon) AS epicentre
    FROM store.run_results JOIN result.seismic_events USING (result_id)
    WHERE run_id = $run_id
)
SELECT
    steps.zone, year, strftime(event_time AT TIME ZONE 'Asia/Tokyo', '%Y-%m-%d') AS day,
    event_magnitude AS magnitude,
    if(if($language = 'ja', regexp_matches(event_place, '[ぁ-ヿ一-鿿]'), event_place NOT LIKE '%?%'), event_place, epicentre) AS event_place,
    100 * step AS step_percent, 100 * event_step AS event_percent, site[$language] AS site, site_gal
FROM history.zone_history AS steps
LEFT JOIN result.seismic_site_names USING (run_id, site_id)
LEFT JOIN epicentres USING (event_id)
WHERE run_id = $run_id AND abs(step) >= 0.01
QUALIFY row_number() OVER (PARTITION BY steps.zone ORDER BY abs(step) DESC, year) <= 3
ORDER BY steps.zone, abs(step) DESC, year;

-- name: zone_verdicts
SELECT
    zone,
    max(beta) AS beta,
    max(published_value) FILTER (quantity = 'load_factor') AS note_factor,
    max(current_value) FILTER (quantity = 'load_factor') AS factor,
    max(current_low) FILTER (quantity = 'load_factor') AS low,
    max(current_high) FILTER (quantity = 'load_factor') AS high,
    max(published_value) FILTER (quantity = 'factored_load') AS note_load,
    max(current_value) FILTER (quantity = 'factored_load') AS load,
    max(100 * method_change) FILTER (quantity = 'factored_load') AS method_percent,
    max(100 * data_change) FILTER (quantity = 'factored_load') AS data_percent,
    max(finding) FILTER (quantity = 'load_factor') AS on_load_factor,
    max(finding) FILTER (quantity = 'mean') AS on_mean,
    max(finding) FILTER (quantity = 'factored_load') AS on_factored_load,
    CASE
        WHEN bool_and(reason = 'no_ports') THEN 'no_ports'
        WHEN bool_or(finding = 'review') THEN 'review'
        WHEN bool_and(finding = 'holds') THEN 'holds'
        ELSE 'undecided'
    END AS overall
FROM history.zone_findings
WHERE run_id = $run_id
GROUP BY zone
ORDER BY zone;
