"""Zip files and folders: what is read, what is passed over, and what a bad member does."""

import gzip
import io
import zipfile

import pytest

from portcal.cli import ingest_output
from portcal.engine.bundles import originals
from portcal.errors import InputError
from portcal.ingest import packing
from tests.ingest.station_files import CASES, DEAD, nowphas, page, zipped

pytestmark = pytest.mark.slow

PASSED_OVER = "SELECT parse_filename(file_name), reason FROM passed_over_files ORDER BY ALL"
COUNTS = "SELECT site_id, count(*) FROM station_values GROUP BY ALL ORDER BY ALL"


def years(**changed):
    """Two stations of 26 years each, which is enough for each station's to be read as one."""
    files = {
        f"h{code}0.{year % 100:03}.txt": nowphas(f"{code}  {name}", year)
        for code, name in [(306, "神戸"), (998, "架空")]
        for year in range(1990, 2016)
    }
    return files | {f"h3060.{year[1:]}.txt": text for year, text in changed.items()}


@pytest.mark.parametrize(
    ("name", "passed"),
    [
        ("nowphas_with_data_list.zip", ("DATA_LIST.txt", "side_file")),
        ("nowphas_one_dead_year.zip", ("h998e.011.txt", "no_values")),
    ],
)
def test_side_files_and_dead_years_are_named(bench, name, passed):
    (outcome,) = bench.take(CASES / name)
    assert bench.rows(COUNTS) == [("NOWPHAS 998", 72)]
    assert bench.rows(PASSED_OVER) == [passed]
    assert passed[0] in outcome.notes[-1]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("h3060.002.txt", nowphas(heights=[]), "no_values"),
        ("notes.txt", "Downloaded on 3 May 2024.\nAsk about 1996, 1997.\n", "side_file"),
        ("利用規約.txt", "出典を記載すること。".encode("cp932"), "side_file"),
        ("download.py", "import os", "side_file"),
    ],
)
def test_a_bare_title_and_a_users_notes_are_passed_over(bench, name, content, reason):
    bench.take(zipped({name: content, "notes on 2001.txt": nowphas()}))
    assert bench.rows(COUNTS) == [("kobe", 3)]
    assert bench.rows(PASSED_OVER) == [(name, reason)]


def test_tables_in_a_folder_take_the_station_from_a_name_that_is_a_sites(bench):
    table = "year,max_wind_speed\n2001,20\n"
    with pytest.raises(InputError, match=r"wind\.csv: does not name its station"):
        bench.take(zipped({"横浜.csv": table, "wind.csv": table}))
    outcomes = bench.take(zipped({"横浜.csv": table, "kobe.csv": table + "2002,21\n"}))
    assert bench.rows(COUNTS) == [("kobe", 2), ("yokohama", 1)]
    assert "It names no station, so its own name is taken: kobe." in outcomes[0].notes


def test_an_archive_of_dead_years_is_refused(bench):
    with pytest.raises(InputError, match=r"a\.txt: has no wave height"):
        bench.take(zipped({"DATA_LIST.txt": "", "a.txt": nowphas(heights=DEAD)}))


def test_a_folder_of_downloads_goes_in_at_any_depth(bench, tmp_path):
    folder = tmp_path / "downloads"
    (folder / "jma" / "kobe_files").mkdir(parents=True)
    inner = zipped({"DATA_LIST.txt": "", "h3060.001.txt": nowphas(year=2001)})
    (folder / "one.zip").write_bytes(zipped({"inner.zip": inner}))
    (folder / "h3060.002.txt.gz").write_bytes(gzip.compress(nowphas(year=2002)))
    (folder / "jma" / "kobe.html").write_text(page("神戸（兵庫県)"))
    (folder / "jma" / "kobe_files" / "counter").write_text("x")
    (folder / "jma" / "loop").symlink_to(folder)
    (folder / ".DS_Store").write_bytes(b"\0")
    assert len(bench.take(folder)) == 3
    assert bench.rows(COUNTS) == [("kobe", 8)]
    assert bench.rows(PASSED_OVER) == [("DATA_LIST.txt", "side_file"), ("counter", "side_file")]
    assert {outcome.status for outcome in bench.take(folder)} == {"already_stored"}


def test_a_large_archive_is_one_ingest_a_station_and_is_undone_at_once(bench):
    before = bench.rows("FROM sites")
    kobe, other = bench.take(zipped(years(y095=nowphas(year=1995, heights=DEAD))))
    assert (kobe.file_name, kobe.new, other.new) == ("a.zip/h3060.*.txt", 75, 78)
    assert bench.rows(PASSED_OVER) == [("h3060.095.txt", "no_values")]
    assert bench.inputs.retract(kobe.ingest_id, whole_archive=True).others == [other.ingest_id]
    assert (bench.rows(COUNTS), bench.rows("FROM sites")) == ([], before)


def test_one_more_year_changes_one_stations_files_and_doubles_nothing(bench):
    bench.take(zipped(years()))
    kobe, other = bench.take(zipped(years(y016=nowphas(year=2016))))
    assert (kobe.new, kobe.unchanged, other.status) == (3, 78, "already_stored")
    assert bench.rows(COUNTS) == [("NOWPHAS 998", 78), ("kobe", 81)]
    files = "SELECT site_id, count(*) FROM input.station_files GROUP BY ALL ORDER BY ALL"
    assert bench.rows(files) == [("NOWPHAS 998", 1), ("kobe", 2)]


def test_of_two_downloads_of_a_year_the_later_stands_and_the_other_has_a_row(bench):
    again = {"later/h3060.095.txt": nowphas(year=1995, heights=[1.0, 2.5, 3.0])}
    kobe, _ = bench.take(zipped(years() | again))
    assert kobe.new == 78
    assert kobe.warnings[0].startswith("Two different values")
    assert bench.rows("SELECT count(*) FROM station_values WHERE value = 2.5") == [(1,)]
    assert bench.rows("SELECT year, reason, count FROM omitted_values") == [
        (1995, "another value in a later file of the archive", 1),
        (1995, "repeats of another row", 2),
    ]


@pytest.mark.parametrize("size", [3, 52])
def test_a_bad_member_names_its_line_and_is_left_out_only_on_request(bench, size):
    files = years(y091=nowphas(year=1991)[:-30], y090=nowphas(year=1990, heights=DEAD))
    archive = zipped(dict([*files.items()][:size]))
    with pytest.raises(InputError, match=r"a\.zip/h3060\.091\.txt, line 4.*--skip-bad-members"):
        bench.take(archive)
    assert bench.rows(COUNTS) == []
    outcomes = bench.take(archive, skip_bad_members=True)
    assert sum(outcome.new for outcome in outcomes) == 3 * (size - 2)
    assert "h3060.091.txt, line 4" in outcomes[0].warnings[0]
    assert bench.rows(PASSED_OVER) == [("h3060.090.txt", "no_values"), ("h3060.091.txt", "refused")]


def test_a_damaged_zip_within_is_a_bad_member(bench):
    archive = zipped({"good.txt": nowphas(), "cut.zip": zipped({"a.txt": nowphas()})[:-30]})
    with pytest.raises(InputError, match=r"a\.zip/cut\.zip: cannot be unpacked"):
        bench.take(archive)
    assert [outcome.new for outcome in bench.take(archive, skip_bad_members=True)] == [3]


def test_an_archive_is_limited_as_a_whole(bench, monkeypatch):
    monkeypatch.setattr(packing, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(InputError, match=r"a\.zip: is too large"):
        bench.take(zipped(years()), skip_bad_members=True)


def test_a_bundle_finds_joined_years_and_those_that_an_earlier_release_stored_apart(bench):
    archive = zipped(years())
    bench.take(archive)
    wanted = {row[0] for row in bench.rows("SELECT sha256 FROM ingests WHERE kind = 'waves'")}
    wanted.add(originals.sha256(zipfile.ZipFile(io.BytesIO(archive)).read("h3060.090.txt")))
    assert dict(originals._contents(archive, wanted, is_whole=False)).keys() == wanted


def test_the_output_for_many_stations_is_short_and_has_every_guess(bench, capsys):
    names = ["神戸", "横浜", "釧路", "那覇", "酒田", "秋田", "金沢", "高知", "架空"]
    files = {f"{n}.txt": nowphas(f"{100 + n}  {name}") for n, name in enumerate(names)}
    ingest_output.print_all(bench.take(zipped(files)))
    printed = capsys.readouterr().out
    assert "9 × NOWPHAS wave record\n  waves: 27 new" in printed
    assert [name for name in names if f"{name} (NOWPHAS" not in printed] == ["架空"]
    assert "高知 (NOWPHAS 107) = kochi." in printed
    assert len(printed.splitlines()) <= 12
