"""A copy of the installation that is added to or edited, as engineers and upgrades do."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import portcal
from portcal import shipped
from tests.support import lighten_reports, pdf_text
from tests.unattended import FACTORS, GREAT_EARTHQUAKE, write_catalogue

ADDITIONS = Path(__file__).parents[1] / "additions" / "portcal"
CONSTANT = ("_LINEARISATION = 0.75", "_LINEARISATION = 0.77")
STATUS = ["status", "--json"]


@pytest.fixture
def package(tmp_path):
    copy = shutil.copytree(Path(portcal.__file__).parent, tmp_path / "installed" / "portcal")
    for folder in (shipped.SQL, shipped.TEMPLATES, shipped.DATA):
        shutil.copytree(folder, copy / folder.name)
    return copy


def python(package, script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": f"{package.parent}:{Path(__file__).parents[2]}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def printed(package, workspace, *commands):
    """Run commands in one process of that installation, and give the output and status of each."""
    script = """
import json, sys, portcal
from tests.support import in_process
done = (in_process(portcal.Workspace(sys.argv[1]), *one) for one in json.loads(sys.argv[2]))
print(json.dumps([(one.stdout, one.returncode) for one in done]))
"""
    return zip(
        *json.loads(python(package, script, workspace.path, json.dumps(commands))), strict=True
    )


def changed(status):
    found = json.loads(status)["studies"]
    return {row["study"]: row["changed"] for row in found if row["state"] != "not_computed"}


def file_with(package, text):
    [path] = [path for path in package.rglob("*.py") if text in path.read_text()]
    return path


def edit(package, old, new):
    path = file_with(package, old)
    path.write_text(path.read_text().replace(old, new))


def test_a_study_and_a_relation_are_added_as_new_files_alone(package, workspace, tmp_path):
    added = [path for path in ADDITIONS.rglob("*") if path.is_file()]
    assert not [path for path in added if (package / path.relative_to(ADDITIONS)).exists()]
    shutil.copytree(ADDITIONS, package, dirs_exist_ok=True)
    lighten_reports(workspace, "summary")
    before = workspace.sql("SELECT count(*) FROM earthquakes WHERE magnitude >= 8").item()
    means = (
        "SELECT avg(mean) AS mean FROM history.seismic_stages WHERE stage = 'current' AND run_id"
    )
    query = f"SELECT count, ({means} = 3) / ({means} = 2) AS ratio FROM tallies"
    run = ["run", "--study", "tally", "--study", "seismic", "--workers", "1"]
    file = write_catalogue(tmp_path / "new.csv", GREAT_EARTHQUAKE)

    (first, _), _ = printed(
        package, workspace, [*run, "--no-report"], ["ingest", str(file), "--no-run"]
    )
    assert "Large earthquakes" in first
    (workspace.path / "portcal.toml").write_text('[seismic]\nrelation = "halved"')
    (_, rows, changes, told), statuses = printed(
        package, workspace, run, ["sql", query, "--json"], ["diff", "--json"], ["diff"]
    )
    assert statuses == (0, 0, 0, 0)
    [row] = json.loads(rows)
    assert (row["count"], 0.45 < row["ratio"] < 0.6) == (before + 1, True)
    assert json.loads(changes)["more_counted"] == 1
    folder = workspace.path / "reports" / "latest" / "en"
    summary = pdf_text(folder / "summary.pdf")
    for sentence in (
        f"Japan: Count moved from {before} to {before + 1}",
        "The tally grew by 1.",
        "relation went from Port standard’s relation to Half the port standard’s",
    ):
        assert sentence in told
        assert sentence in summary
    assert f"There were {before + 1} large earthquakes." in summary
    assert f"Earthquakes {before + 1}" in pdf_text(folder / "tally.pdf")


def test_only_code_that_a_study_uses_makes_it_stale_and_a_wrong_constant_fails_verify(
    package, workspace
):
    for module in ("settings.py", "studies/seismic/figures.py", "numerics/reliability/sampling.py"):
        (package / module).write_text((package / module).read_text() + "UNRELATED = 1\n")
    [status], _ = printed(package, workspace, STATUS)
    assert changed(status) == {"seismic": []}

    edit(package, *CONSTANT)
    seismic = ["--study", "seismic", "--workers", "1"]
    (status, run, _), statuses = printed(
        package, workspace, STATUS, ["run", *seismic, "--no-report"], ["verify", *seismic]
    )
    assert (changed(status), statuses) == ({"seismic": ["code"]}, (0, 0, 3))
    assert "Run 2 computed seismic." in run
    assert workspace.diff().studies[0].because == ["code"]


def test_a_process_with_outdated_code_stores_nothing(package, workspace):
    script = """
import sys, pathlib, portcal, portcal.studies.seismic
path = pathlib.Path(sys.argv[2])
path.write_text(path.read_text().replace(*sys.argv[3:]) + "\\n")
try:
    portcal.Workspace(sys.argv[1]).run("seismic", report=False)
except portcal.PortcalError as error:
    print(error)
"""
    before = workspace.sql(FACTORS)
    said = python(package, script, workspace.path, file_with(package, CONSTANT[0]), *CONSTANT)
    assert "upgraded or edited after this process loaded it" in said
    assert workspace.sql("SELECT max(computed_by) FROM history.study_results").item() == 1
    assert workspace.sql(FACTORS).equals(before)
