"""Bundles: one zip file with all that is behind a run, and its recomputation from that alone."""
