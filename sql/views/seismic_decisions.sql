-- The strongest shaking at each port since the reference edition's data. It is estimated, not recorded.
CREATE VIEW edition_ports AS
SELECT
    run_id, site_id, zone,
    factored_load,  -- The edition's factored load for the zone, g. NULL if it has none.
    largest_coefficient,  -- The largest seismic coefficient from a mainshock since, g. NULL if there was none.
    coalesce(largest_coefficient > factored_load, false) AS is_exceeded,  -- True if that passed the factored load.
    event_id,
    event_time,  -- Origin time of that mainshock.
    event_magnitude  -- Its magnitude.
FROM store.run_results
JOIN result.edition_ports USING (result_id)
ORDER BY run_id, position;
