"""The readers of file formats, and what they share. A `Format` is found by being here."""
