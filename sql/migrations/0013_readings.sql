ALTER TABLE input.ingests ADD COLUMN readings JSON;
