import subprocess
import sys
from dataclasses import replace

import pytest

from portcal import InputError, PortcalError, studies
from portcal.studies import seismic
from tests.unattended import GREAT_EARTHQUAKE, write_catalogue

FACTORS = "FROM zone_load_factors"


def run(workspace, **options):
    return workspace.run("seismic", report=False, **{"workers": 1} | options)


def set_in_file(workspace, text):
    (workspace.path / "portcal.toml").write_text(text)


def test_a_second_run_adds_a_row_of_history_and_nothing_else(workspace):
    count = "SELECT count(*) FROM result.site_load_factors"
    before = workspace.sql(count).item()
    assert run(workspace).studies == {"seismic": "reused"}
    assert workspace.sql(count).item() == before
    assert [(past.run_id, past.is_current) for past in workspace.history()] == [
        (2, True),
        (1, False),
    ]
    assert workspace.sql(
        "SELECT * EXCLUDE (run_id) FROM history.zone_load_factors WHERE run_id = 2"
    ).equals(workspace.sql(FACTORS))


def test_force_recomputes_the_same_numbers_and_stores_them_once(workspace):
    before = workspace.sql(FACTORS)
    assert run(workspace, force=True).studies == {"seismic": "computed"}
    assert workspace.sql(FACTORS).equals(before)
    assert workspace.sql("SELECT count(*) FROM result.zone_load_factors").item() == before.height


def test_a_setting_recomputes_only_what_reads_it(workspace):
    set_in_file(workspace, "[slip]\nseed = 7")
    assert run(workspace).studies == {"seismic": "reused"}

    set_in_file(workspace, "[seismic]\npeaks = 25")
    state = workspace.status().studies[0]
    assert (state.study, state.state, state.changed) == ("seismic", "stale", ["settings"])
    assert not run(workspace).is_scenario
    assert (
        workspace.sql("SELECT study FROM study_results WHERE outcome = 'computed'").item()
        == "seismic"
    )

    set_in_file(workspace, "")
    assert run(workspace).studies == {"seismic": "reused"}
    assert workspace.sql("SELECT max(rank) FROM top_accelerations").item() == 20


def test_a_scenario_is_stored_but_never_current(workspace):
    before = workspace.sql(FACTORS)
    result = run(workspace, overrides={"seismic.source": "point"})
    assert result.is_scenario
    assert workspace.sql(FACTORS).equals(before)
    stored = workspace.sql(
        "SELECT * EXCLUDE (run_id) FROM history.zone_load_factors WHERE run_id = 2"
    )
    assert stored.shape == before.shape
    assert not stored.equals(before)
    assert workspace.history()[0].overrides == ["seismic.source=point"]


def test_a_target_that_no_sample_can_show_is_refused(workspace):
    with pytest.raises(InputError, match="less than one of 1,000 samples"):
        workspace.run("slip", overrides={"slip.samples": 1000, "slip.target_pf": 1e-6})


def test_a_study_that_is_left_out_says_when_it_is_out_of_date_and_a_review_lapses(
    full_run, copy_of, tmp_path
):
    workspace = copy_of(full_run)
    stale = "SELECT study, confirmed_by FROM study_results WHERE is_stale ORDER BY study"
    intervals = "SELECT count(load_factor_low) FROM zone_load_factors"
    assert run(workspace).studies["seismic_review"] == "carried"
    assert workspace.sql(stale).is_empty() and workspace.sql(intervals).item() > 0

    [stored] = workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    for result in (run(workspace), run(workspace)):
        assert "The hazard results are out of date: they are as of run 2" in str(result.warnings)
        assert ("seismic_review" in result.studies, result.studies["slip"]) == (False, "carried")
    moved = ("calibration", "calibration_decisions", "frame", "hazard")
    assert workspace.sql(stale).rows() == [(study, 2) for study in moved]
    assert workspace.sql(intervals).item() == 0

    workspace.retract(stored.ingest_id)
    assert "out of date" not in str(run(workspace).warnings)
    assert workspace.sql(stale).is_empty()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"as_of": 1902}, r"Too few earthquakes: from 1900 to 1902"),
        ({"as_of": 1850}, "Too few earthquakes"),
        ({"overrides": {"seismic.peak": 30}}, r"The nearest is seismic\.peaks"),
        ({"overrides": {"seismic.min_magnitude": 12}}, "from 4 up to 9"),
        ({"workers": 0}, "workers"),
    ],
)
def test_a_refusal_leaves_the_workspace_as_it_was(workspace, options, message):
    def contents():
        return {path: path.read_bytes() for path in workspace.path.rglob("*") if path.is_file()}

    before = contents()
    with pytest.raises(InputError, match=message):
        run(workspace, **options)
    assert contents() == before


@pytest.mark.parametrize(
    ("error", "raised", "status", "problem"),
    [
        (ZeroDivisionError, PortcalError, "failed", "study failed: ZeroDivisionError"),
        (KeyboardInterrupt, KeyboardInterrupt, "interrupted", "Run 2 was interrupted"),
    ],
)
def test_a_run_that_does_not_finish_leaves_the_results_current(
    workspace, monkeypatch, error, raised, status, problem
):
    def fail(job):
        raise error

    before = workspace.sql(FACTORS)
    set_in_file(workspace, "[seismic]\npeaks = 25")
    with monkeypatch.context() as patch, pytest.raises(raised):
        patch.setitem(studies.load(), "seismic", replace(seismic.STUDY, compute=fail))
        run(workspace)
    assert workspace.sql(FACTORS).equals(before)
    assert workspace.history()[0].status == status
    assert problem in workspace.status().problems[0]
    set_in_file(workspace, "")
    assert (run(workspace).status, workspace.status().problems) == ("succeeded", [])


def test_results_become_current_together_or_not_at_all(workspace, monkeypatch):
    def with_a_bad_last_table(job):
        tables = seismic.STUDY.compute(job)
        return {**tables, "no_such_table": tables["headlines"]}

    set_in_file(workspace, "[seismic]\npeaks = 25")
    tables = (*seismic.STUDY.tables, "no_such_table")
    study = replace(seismic.STUDY, compute=with_a_bad_last_table, tables=tables)
    monkeypatch.setitem(studies.load(), "seismic", study)
    with pytest.raises(Exception, match="no_such_table"):
        run(workspace)
    assert workspace.sql("SELECT max(rank) FROM result.top_accelerations").item() == 20
    assert workspace.history()[0].status == "failed"


@pytest.mark.parametrize("read_only", [True, False])
def test_a_run_completes_while_a_client_holds_the_published_copy(workspace, read_only):
    path = workspace.path / "results.duckdb"
    path.chmod(0o644)
    script = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], {read_only}); input('held\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as client:
        client.stdout.readline()
        assert len(workspace.history()) == 1
        run(workspace)
        assert len(workspace.history()) == 2
        client.communicate(b"\n")


def test_a_read_only_workspace_can_be_read_but_not_run(workspace):
    folders = (workspace.path, workspace.path / "store")
    for folder in folders:
        folder.chmod(0o555)
    try:
        with pytest.raises(PortcalError, match="Cannot write to"):
            run(workspace)
        assert len(workspace.history()) == 1
    finally:
        for folder in folders:
            folder.chmod(0o755)
