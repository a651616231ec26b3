import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from portcal import InputError, studies
from portcal.store import provenance

MEANS = "SELECT run_id, avg(mean) FROM history.seismic_stages GROUP BY 1 ORDER BY 1"


def test_each_part_is_stored_by_name(full_run):
    parts = full_run.sql("SELECT kind, name, value FROM provenance WHERE study = 'frame'").rows()
    hazard = full_run.sql("SELECT result_id FROM study_results WHERE study = 'hazard'").item()
    assert {
        ("upstream", "hazard", str(hazard)),
        ("setting", "frame.target_beta", "2.2"),
        ("code", "numpy", np.__version__),
    } < set(parts)
    inputs = full_run.sql("SELECT name FROM provenance WHERE study = 'slip' AND kind = 'input'")
    assert inputs.rows() == [("sections",)]


def test_a_forced_run_that_differs_leaves_earlier_runs_as_they_were(workspace, monkeypatch):
    study = studies.load()["seismic"]

    def on_another_machine(job):
        tables = dict(study.compute(job))
        return tables | {
            "seismic_stages": tables["seismic_stages"].with_columns(pl.col("mean") * 2)
        }

    on_another_machine.__module__ = study.compute.__module__
    [(_, first)] = workspace.sql(MEANS).rows()
    monkeypatch.setitem(studies.load(), "seismic", replace(study, compute=on_another_machine))
    workspace.run("seismic", force=True, report=False)
    assert workspace.run("seismic", report=False).studies["seismic"] == "reused"
    assert workspace.sql(MEANS).rows() == [(1, first), (2, 2 * first), (3, 2 * first)]
    assert [(one.study, one.because) for one in workspace.diff(1, 2).studies] == [
        ("seismic", ["code"])
    ]


def test_a_forced_run_that_agrees_stores_nothing_twice(full_run, copy_of):
    workspace, stored = copy_of(full_run), "SELECT count(*) FROM result.hazard_curves"
    before = workspace.sql(stored).item()
    assert workspace.run("hazard", force=True, report=False).studies["hazard"] == "computed"
    assert workspace.sql(stored).item() == before
    assert workspace.sql("FROM study_results WHERE is_stale").is_empty()


@pytest.mark.parametrize(("has_other_data", "expected"), [(False, []), (True, ["inputs"])])
def test_renamed_inputs_and_new_settings_are_not_taken_for_changes(has_other_data, expected):
    old = {"input": {"all": "1"}, "upstream": {}, "setting": {"a.b": "[1,2]"}, "code": {}}
    new = old | {"input": {"events": "2"}, "setting": {"a.b": "[1, 2]", "a.c": "3"}}
    assert provenance.differences(old, new, has_other_data=has_other_data) == expected


def test_numpy_scalars_serve_as_overrides_and_years(workspace):
    overrides = {
        "seismic.peaks": np.int64(25),
        "seismic.target_beta": np.float32(1.5),
        "seismic.decluster": np.False_,
        "seismic.source": np.str_("point"),
        "hazard.return_periods": [np.int32(50), 100],
    }
    run = workspace.run("seismic", as_of=np.int64(1990), overrides=overrides, report=False)
    [(year, given)] = workspace.sql(
        "SELECT as_of_year, overrides FROM runs WHERE run_id = 2"
    ).rows()
    assert (year, [*json.loads(given).values()]) == (1990, [25, 1.5, False, "point", [50, 100]])
    assert workspace.diff(np.int64(1), np.int64(run.run_id)).peaks == 25
    for year in (1990.5, "1990", True, np.nan):
        with pytest.raises(InputError, match="calendar year"):
            workspace.run("seismic", as_of=year)


def test_every_result_table_belongs_to_a_study(seismic_run):
    stored = seismic_run.sql("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'result'")
    declared = {table for study in studies.load().values() for table in study.tables}
    assert set(stored["table_name"]) - declared == {"headlines", "warnings", "published_comparison"}
