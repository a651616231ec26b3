"""One port's sheet with every part filled, against U."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measure import in_imports, portcal, show
from portcal import shipped

PORT = "yokohama"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch, "workspace")
        for name, station in {
            "wind.csv": "Example Cape",
            "storm_peaks.csv": "Example Shoal",
        }.items():
            made_up = (shipped.DATA / "examples" / name).read_text(encoding="utf-8")
            Path(scratch, name).write_text(made_up.replace(station, PORT), encoding="utf-8")
            portcal(workspace, "ingest", Path(scratch, name), "--no-run")
        studies = ("--study=seismic_review", "--study=hazard", "--study=wind_wave")
        portcal(workspace, "run", *studies, "--no-report")
        for language in ("en", "ja"):
            sheet = partial(portcal, workspace, "report", "--site", PORT, "--language", language)
            show(f"report --site, in {language}", in_imports(sheet, repeats=3), "U", at_most=10)


if __name__ == "__main__":
    main()
