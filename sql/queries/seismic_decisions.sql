-- name: zones
SELECT DISTINCT zone FROM sites WHERE zone IS NOT NULL;
