"""Agencies' real files, which may not be redistributed. A part that lacks them is skipped."""

import sys
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "shared" / "realdata"
SKIPPED = 77  # the exit status that Automake and Meson give a skipped test


def require(*subfolders: str) -> None:
    """End the part as skipped unless these folders of real files are there."""
    if missing := [str(FOLDER / name) for name in subfolders if not (FOLDER / name).is_dir()]:
        print(f"Skipped: the agencies' files are not in {' or '.join(missing)}.")
        sys.exit(SKIPPED)
