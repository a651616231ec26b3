import shutil
from datetime import datetime

import pytest

from portcal import shipped
from portcal.engine import planning, quiet
from tests.unattended import GREAT_EARTHQUAKE, write_catalogue


class PlannedError(Exception):
    pass


@pytest.fixture
def settled(full_run, copy_of, monkeypatch):
    """A workspace that is up to date, in which a run that plans fails."""
    workspace = copy_of(full_run)
    workspace.run(report=False)

    def plan(*arguments):
        raise PlannedError

    monkeypatch.setattr(planning, "plan", plan)
    return workspace


def test_night_after_night_confirms_the_same_results_without_planning(settled):
    results = "SELECT study, result_id, outcome, is_stale FROM study_results"
    before = settled.sql(results)
    first, second = settled.run(report=False), settled.run(report=False)
    assert second.run_id == first.run_id + 1 == settled.history(1)[0].run_id
    assert set(second.studies.values()) == {"reused"}
    assert settled.sql(results).equals(before)


class NextYear(datetime):
    @classmethod
    def now(cls, zone):
        return datetime(datetime.now(zone).year + 1, 1, 1, tzinfo=zone)


@pytest.mark.parametrize("change", ["data", "setting", "code", "year", "force", "scenario"])
def test_any_change_is_planned_for(settled, monkeypatch, tmp_path, change):
    if change == "data":
        settled.ingest(write_catalogue(tmp_path / "new.csv", GREAT_EARTHQUAKE))
    elif change == "setting":
        (settled.path / "portcal.toml").write_text("[slip]\nseed = 7")
    elif change == "code":
        edited = shutil.copytree(shipped.SQL, tmp_path / "sql")
        with (edited / "queries" / "hazard.sql").open("a") as file:
            file.write("-- edited")
        monkeypatch.setattr(shipped, "SQL", edited)
    elif change == "year":
        monkeypatch.setattr(quiet, "datetime", NextYear)
    with pytest.raises(PlannedError):
        settled.run(
            report=False, force=change == "force", as_of=2000 if change == "scenario" else None
        )
