-- How many large earthquakes there were.
CREATE VIEW tallies AS SELECT run_id, count FROM store.run_results JOIN result.tallies USING (result_id);
