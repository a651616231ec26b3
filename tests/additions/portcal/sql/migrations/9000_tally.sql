CREATE TABLE result.tallies (result_id INTEGER NOT NULL, count INTEGER NOT NULL);
