from datetime import UTC, datetime, timedelta

import pytest

from portcal.ingest import fdsn_query
from portcal.schedule import jobs, nightly, status
from portcal.schedule.nightly import ServiceState
from portcal.schedule.watched_settings import WatchedSettings
from portcal.settings import Fetch, Schedule
from portcal.store import lock
from tests.unattended import free_port, settings_with


@pytest.mark.parametrize(
    ("schedule", "after", "expected"),
    [
        (Schedule(), "2026-01-01T12:00Z", "2026-01-01T17:00Z"),
        (Schedule(), "2026-01-01T17:00Z", "2026-01-02T17:00Z"),
        (Schedule("9:05", "UTC"), "2026-12-31T10:00Z", "2027-01-01T09:05Z"),
        # On this day the clocks skip from 02:00 to 03:00.
        (Schedule("02:30", "Europe/Berlin"), "2026-03-28T12:00Z", "2026-03-29T01:30Z"),
    ],
)
def test_the_next_night_is_in_the_zone_of_the_schedule(schedule, after, expected):
    found = nightly.next_after(schedule, datetime.fromisoformat(after))
    assert found == datetime.fromisoformat(expected)


def do(workspace, trigger, **settings):
    return jobs.run_job(
        jobs.ServiceJob(trigger, workspace.path, settings_with(**settings), ("seismic",), 1)
    )


def triggers(workspace):
    return [run.trigger for run in reversed(workspace.history())]


def a_time_that_is_far_off():
    return Schedule(f"{datetime.now(UTC) + timedelta(hours=12):%H:%M}", "UTC")


def test_missed_nights_give_one_run(reported):
    schedule = a_time_that_is_far_off()
    do(reported, "start", schedule=schedule)
    assert triggers(reported) == ["manual"]
    with reported._engine.store.writer("test"), reported._engine.store.transaction() as connection:
        connection.execute("UPDATE store.runs SET started_at = started_at - INTERVAL 3 DAYS")
    for _ in range(2):
        do(reported, "start", schedule=schedule)
    assert triggers(reported) == ["manual", "catch-up"]


def test_the_night_goes_on_without_the_catalogue_service(reported, monkeypatch):
    monkeypatch.setattr(fdsn_query, "ATTEMPTS", 1)
    outcome = do(reported, "nightly", fetch=Fetch(f"http://127.0.0.1:{free_port()}/query", True))
    assert (outcome.failure, "127.0.0.1" in outcome.fetch_error) == (None, True)
    assert [(run.trigger, run.status) for run in reported.history(1)] == [("nightly", "succeeded")]


def test_a_night_is_overdue_only_where_serve_has_been(reported):
    now, store = datetime.now(UTC), reported._engine.store
    settings = settings_with(schedule=a_time_that_is_far_off())

    def problems(hours):
        return status.assess(store, settings, now + timedelta(hours=hours)).problems

    assert problems(100) == []
    ServiceState(now).write(store.folder)
    assert problems(11) == []
    assert "is overdue; serve is not running" in problems(12.5)[0]
    with lock.exclusive(store.folder, "serve", 0):
        assert problems(12.5) == []
        assert "is overdue" in problems(13.5)[0]


def test_a_failing_fetch_becomes_a_problem_after_a_week(reported):
    now, settings = datetime.now(UTC), settings_with(fetch=Fetch(nightly=True))
    for days, expected in [(2, (1, 0)), (8, (0, 1))]:
        ServiceState(now, now - timedelta(days), "down").write(reported._engine.store.folder)
        found = status.assess(reported._engine.store, settings, now)
        assert (len(found.notes), len(found.problems)) == expected


def test_settings_follow_edits_but_not_faulty_or_unfinished_ones(tmp_path, caplog):
    (path := tmp_path / "portcal.toml").write_text('[schedule]\nat = "03:00"')
    watched = WatchedSettings(path)

    def after_looks(count):
        for _ in range(count):
            watched.refresh()
        return watched.current.schedule.at

    path.write_text("")
    assert after_looks(1) == "03:00"
    path.write_text('[schedule]\nat = "25:00"')
    assert after_looks(5) == "03:00"
    path.unlink()
    assert after_looks(5) == "03:00"
    assert caplog.text.count("keeping the last good settings") == 2
    path.write_text('[schedule]\nat = "04:00"')
    assert after_looks(2) == "04:00"
