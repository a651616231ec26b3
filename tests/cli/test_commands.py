import csv
import io
import json
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from tests.support import in_process, portcal

AWKWARD = (
    "SELECT '=1+1' AS formula, 0.1::DOUBLE + 0.2 AS sum, NULL AS nothing, '釧路' AS name, "
    "time, 1 AS sum FROM earthquakes WHERE magnitude > 9"
)


@pytest.mark.slow
def test_run_prints_the_factors_and_progress_goes_elsewhere(new_workspace):
    done = portcal(new_workspace, "run", "--study", "seismic", "--no-report")
    assert done.returncode == 0
    assert "A 1.22 1.371 0.1522 0.2086" in " ".join(done.stdout.split())
    assert "reconstruction" in done.stdout
    assert "computing seismic" in done.stderr


def test_json_is_one_document(workspace):
    def answer(command):
        done = in_process(workspace, *command.split(), "--json")
        assert done.returncode == 0
        return json.loads(done.stdout, parse_constant=pytest.fail)

    run = answer("run --study seismic --set seismic.peaks=25 --no-report")
    assert (run["run_id"], run["is_scenario"], run["studies"]) == (2, True, {"seismic": "computed"})
    factors = [row["value"] for row in run["headlines"] if row["figure"] == "note_load_factor"]
    assert factors == [1.22, 1.19, 1.29, 1.32, 1.29]  # as Note 708 prints them

    status = answer("status")
    assert (status["current_run"], status["studies"][0]["state"]) == (1, "current")
    assert [past["overrides"] for past in answer("history")] == [["seismic.peaks=25"], []]
    assert answer("diff 1 2")["studies"] == [{"study": "seismic", "because": ["settings"]}]
    statuses = {cell["status"] for cell in answer("verify --study seismic")}
    assert "agrees" in statuses and "differs" not in statuses


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "--study", "sismic"], 1, "The nearest is seismic"),
        (["run", "--set", "seismic.peaks"], 2, "KEY=VALUE"),
        (["sql", "SELEC 1"], 1, "syntax error"),
        (["sql", "FROM zone_load_factor"], 1, "zone_load_factors"),
        (["sql", "SELECT 1", "--output", "rows.pdf"], 2, ".parquet"),
        (["report", "--run", "99"], 1, "no run 99"),
        (["diff", "1", "99"], 1, "no run 99"),
    ],
)
def test_bad_input_gets_one_message(seismic_run, arguments, status, message):
    done = in_process(seismic_run, *arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr


def test_sql_is_exact_and_in_utc_whatever_the_machine(seismic_run):
    machine = {"TZ": "America/Anchorage", "LC_ALL": "C", "PYTHONUTF8": "0"}
    [row] = json.loads(portcal(seismic_run, "sql", AWKWARD, "--format", "json", **machine).stdout)
    assert row == {
        "formula": "=1+1",
        "sum": 0.1 + 0.2,
        "nothing": None,
        "name": "釧路",
        "time": "2011-03-11T05:46:24.120000+00:00",
        "sum_1": 1,
    }
    text = portcal(seismic_run, "sql", AWKWARD, "--format", "csv", **machine).stdout
    [row] = csv.DictReader(io.StringIO(text))
    assert (float(row["sum"]), row["time"]) == (0.1 + 0.2, "2011-03-11 05:46:24.120000+00:00")


def test_sql_writes_files(seismic_run, tmp_path):
    for suffix in ("xlsx", "parquet", "csv"):
        done = in_process(seismic_run, "sql", AWKWARD, "--output", tmp_path / f"rows.{suffix}")
        assert done.returncode == 0
    formula, number, nothing, _, time, _ = openpyxl.load_workbook(tmp_path / "rows.xlsx").active[2]
    assert (formula.value, formula.data_type, nothing.value) == ("=1+1", "s", None)
    assert number.value == pytest.approx(0.3)
    assert time.value.replace(microsecond=0) == datetime.fromisoformat("2011-03-11 05:46:24")
    assert pl.read_parquet(tmp_path / "rows.parquet")["name"].item() == "釧路"
    assert pl.read_csv(tmp_path / "rows.csv")["name"].item() == "釧路"


def test_text_in_a_csv_file_stays_text(seismic_run, tmp_path):
    query = """SELECT '=1+1' AS "@a", '-x' AS b, '+81' AS c, -2.5 AS d, -3 AS e, '横浜=' AS f,
        'a' || chr(13) || '=1' AS g"""
    file = tmp_path / "out.csv"
    expected = "'@a,b,c,d,e,f,g\n'=1+1,'-x,'+81,-2.5,-3,横浜=,\"a\r=1\"\n".encode()
    in_process(seismic_run, "sql", query, "--output", file)
    assert file.read_bytes() == expected
    in_process(seismic_run, "sql", query, "--output", file, "--bom")
    assert file.read_bytes() == b"\xef\xbb\xbf" + expected
    assert "\n=1+1,-x,+81,-2.5," in in_process(seismic_run, "sql", query, "--format", "csv").stdout
