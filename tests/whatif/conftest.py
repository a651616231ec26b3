import pytest

from portcal import studies
from tests.unattended import write_catalogue

# Made up, in Tokyo Bay, in the year after the shipped record's last.
INVENTED = "{year}-01-15T00:00:00Z,35.5,139.8,20,7.4"


@pytest.fixture
def invented(tmp_path):
    return lambda year: write_catalogue(tmp_path / f"bay-{year}.csv", INVENTED.format(year=year))


@pytest.fixture
def seismic_only(monkeypatch):
    """Spare a what-if the review and the decisions, which are most of its cost."""
    kept = {"seismic": studies.load()["seismic"]}
    monkeypatch.setattr(studies, "load", lambda: kept)


@pytest.fixture(scope="session")
def meeting(full_run, built_once):
    """Run 1 is real; 2 is `proposal`, an edition; 3 is `nankai`. Only read it."""

    def build(new):
        (file := new.path / "proposal.toml").write_text(
            'edition = "案"\ndata_until = 1981\n[seismic.B]\nmean = 0.2\n'
            "[slip.sandy]\ngamma_s = 1.1\ngamma_r = 0.8\n",
            encoding="utf-8",
        )
        new.run(with_files=file, report=False, workers=1)
        result = new.run("seismic", event="nankai", report=False, workers=1)
        (new.path / "effects.txt").write_text("\n".join(result.effects), encoding="utf-8")

    return built_once("meeting", build, full_run)
