"""Plans a run, computes what is due, records its provenance and renders its reports."""
