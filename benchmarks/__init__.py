"""Every measured figure of the docs: speeds against a peer or baseline, accuracy and endurance."""
