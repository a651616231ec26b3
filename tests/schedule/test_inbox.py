import os

import pytest

from portcal.schedule import inbox, jobs
from portcal.schedule.inbox import Inbox, InboxFile
from portcal.store.database import Store
from tests.unattended import GREAT_EARTHQUAKE, settings_with, write_catalogue


def names(arrivals):
    return sorted(arrival.path.name for arrival in arrivals)


def test_a_burst_is_given_whole_once_it_has_stopped_growing(tmp_path):
    watched = Inbox(tmp_path)
    (tmp_path / "a.csv").write_text("1")
    assert watched.settled(0) == []
    (tmp_path / "b.csv").write_text("1")
    assert watched.settled(4) == []
    (tmp_path / "b.csv").write_text("12")
    assert watched.settled(8) == watched.settled(12) == []
    assert names(watched.settled(13)) == ["a.csv", "b.csv"]


def test_neither_an_endless_file_nor_an_empty_one_holds_up_the_others(tmp_path):
    watched = Inbox(tmp_path)
    (tmp_path / "a.csv").write_text("1")
    for second in range(121):
        (tmp_path / "endless.csv").write_text("1" * second)
        assert names(watched.settled(second)) == (["a.csv"] if second == 120 else [])
    (tmp_path / "endless.csv").write_text("")
    watched.settled(200)
    assert names(watched.settled(205)) == ["a.csv"]
    assert names(watched.settled(230)) == ["a.csv", "endless.csv"]


def test_lock_files_and_partial_downloads_are_left_alone(tmp_path):
    litter = "~$a.xlsx .~lock.a.csv# a.csv~ b.crdownload c.PART d.csv d.csv.part e.tmp Thumbs.db"
    for name in [*litter.split(), ".DS_Store", "department.csv"]:
        (tmp_path / name).write_text("1")
    (tmp_path / "folder").mkdir()
    (tmp_path / "link.csv").symlink_to("department.csv")
    watched = Inbox(tmp_path)
    watched.settled(0)
    assert names(watched.settled(1000)) == ["department.csv"]


@pytest.mark.parametrize(
    "name",
    ["a.csv", "長" * 83 + ".csv", os.fsdecode("地震.csv".encode("cp932"))],
    ids=["plain", "long", "cp932"],
)
def test_a_name_that_comes_again_overwrites_nothing(tmp_path, name):
    for content in "123":
        (tmp_path / name).write_text(content)
        inbox.reject(InboxFile.of(tmp_path / name), f"{name} is faulty")
    kept = sorted(path.read_text()[-7:] for path in (tmp_path / "rejected").iterdir())
    assert kept == [*"123", *["faulty\n"] * 3]


def test_a_file_that_was_replaced_meanwhile_stays(tmp_path):
    (path := tmp_path / "a.csv").write_text("1")
    arrival = InboxFile.of(path)
    path.write_text("12")
    inbox.accept(arrival)
    assert path.read_text() == "12"


def take_in(workspace, *paths):
    arrivals = tuple(map(InboxFile.of, paths))
    return jobs.run_job(
        jobs.ServiceJob("inbox", workspace.path, settings_with(), ("seismic",), 1, arrivals)
    )


def test_a_file_may_need_one_that_came_after_it(reported):
    folder = reported.path / "inbox"
    rows = "".join(f"pier,{gal},60\n" for gal in range(40, 300, 10))
    (folder / "a.csv").write_text(f"site_id,acceleration_gal,record_years\n{rows}")
    (folder / "b.csv").write_text("site_id,name,lat,lon,zone,code_region\npier,Pier,35,139,A,1\n")
    assert take_in(reported, folder / "a.csv", folder / "b.csv").failure is None
    assert sorted(path.name for path in (folder / "done").iterdir()) == ["a.csv", "b.csv"]


def test_a_rejected_file_alone_causes_no_run(reported):
    path = write_catalogue(reported.path / "inbox" / "a.csv", "2025-06-01,95,138,15,6")
    assert take_in(reported, path).failure is None
    assert "a.csv" in (reported.path / "inbox/rejected/a.csv.reason.txt").read_text()
    assert len(reported.history()) == 1


def test_a_full_disk_is_not_blamed_on_the_file(reported, monkeypatch):
    monkeypatch.setattr(Store, "shortage_of_space", lambda _: "No space left")
    path = write_catalogue(reported.path / "inbox" / "a.csv", GREAT_EARTHQUAKE)
    assert take_in(reported, path).failure == "No space left"
    assert list(path.parent.iterdir()) == [path]
