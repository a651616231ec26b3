-- name: events
SELECT event_id FROM earthquakes WHERE magnitude >= $smallest ORDER BY event_id;
