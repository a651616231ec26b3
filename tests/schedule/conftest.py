import pytest

from tests.unattended import GREAT_EARTHQUAKE, SMALL_EARTHQUAKE, write_catalogue


@pytest.fixture
def shaken(built_once, small_reports, copy_of):
    """`reported` after a great earthquake (run 2), a small one (run 3) and a quiet run (4)."""

    def build(new):
        for name, row in (("great", GREAT_EARTHQUAKE), ("small", SMALL_EARTHQUAKE)):
            new.ingest(write_catalogue(new.path / f"{name}.csv", row))
            new.run("seismic", workers=1)
        new.run("seismic")

    return copy_of(built_once("shaken", build, small_reports))
