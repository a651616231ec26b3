import shutil
from datetime import timedelta

import duckdb
import polars as pl
import psutil
import pytest

from portcal import InputError, Workspace, shipped
from portcal.store import schema


def edit(workspace, statement):
    with (
        workspace._engine.store.writer("test"),
        workspace._engine.store.transaction() as connection,
    ):
        connection.execute(statement)


def test_every_view_and_column_has_a_comment(seismic_run):
    bare = seismic_run.sql("""
        SELECT v.schema_name, view_name, column_name
        FROM duckdb_views() AS v
        JOIN duckdb_columns() AS c ON c.table_oid = v.view_oid
        WHERE NOT v.internal AND v.schema_name IN ('main', 'history')
            AND (coalesce(v.comment, '') = '' OR coalesce(c.comment, '') = '')
    """)
    assert bare.rows() == []


def test_migrations_are_numbered_without_a_gap():
    assert list(schema.migrations()) == list(range(1, len(schema.migrations()) + 1))


def test_results_have_no_orphan_and_no_nan(full_run):
    columns = full_run.sql(
        "SELECT table_name, list(column_name) FILTER (data_type = 'DOUBLE') FROM duckdb_columns() "
        "WHERE schema_name = 'result' AND table_name IN (SELECT table_name FROM duckdb_tables()) "
        "GROUP BY table_name"
    )
    assert columns.height > 10
    faults = [
        f"SELECT '{table}' FROM result.{table} "
        "WHERE result_id NOT IN (SELECT result_id FROM store.results)"
        + "".join(f' OR NOT isfinite("{column}")' for column in doubles or [])
        for table, doubles in columns.rows()
    ]
    assert full_run.sql(" UNION ".join(faults)).rows() == []


def test_the_published_copy_is_read_only_and_opens_in_older_clients(seismic_run):
    path = seismic_run.path / "results.duckdb"
    assert path.stat().st_mode & 0o222 == 0
    with duckdb.connect(path, read_only=True) as client:
        tags = client.sql("SELECT tags FROM duckdb_databases() WHERE NOT internal").fetchall()
        assert tags == [({"storage_version": "v1.4.0+"},)]
        assert client.sql("SELECT count(*) FROM earthquakes").fetchall() == [(9605,)]


def test_a_workspace_from_a_later_version_is_refused_untouched(workspace):
    edit(workspace, "INSERT INTO store.migrations VALUES (999, 'later', now())")
    before = workspace._engine.store.private_file.read_bytes()
    for attempt in (workspace.run, workspace.status, lambda: workspace.sql("SELECT 1")):
        with pytest.raises(InputError, match=r"newer portcal.*999"):
            attempt()
    assert workspace._engine.store.private_file.read_bytes() == before


@pytest.fixture
def next_migration(tmp_path, monkeypatch):
    """The path of one more migration, in a copy of the SQL that is used from here on."""
    monkeypatch.setattr(shipped, "SQL", shutil.copytree(shipped.SQL, tmp_path / "sql"))
    return shipped.SQL / "migrations" / f"{max(schema.migrations()) + 1:04d}_next.sql"


def test_a_new_migration_is_applied_by_the_first_command(workspace, next_migration):
    before = workspace.sql("FROM zone_load_factors")
    next_migration.write_text("ALTER TABLE result.zone_load_factors ADD COLUMN remark VARCHAR")
    assert workspace.sql("FROM zone_load_factors").equals(before)
    assert workspace.sql("SELECT count(remark) FROM result.zone_load_factors").item() == 0


def test_a_failed_migration_changes_nothing(workspace, next_migration):
    before = workspace.sql("FROM zone_load_factors")
    next_migration.write_text("DELETE FROM result.zone_load_factors; SELECT no_such_column")
    with pytest.raises(Exception, match="no_such_column"):
        workspace.history()
    next_migration.unlink()
    assert workspace.sql("FROM zone_load_factors").equals(before)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM store.runs",
        "CREATE TEMP TABLE t AS SELECT 1",
        "SELECT 1; DROP VIEW sites",
        "COPY sites TO 'leak.csv'",
        "WITH leak AS (COPY sites TO 'leak.csv') FROM leak",
        "EXPLAIN ANALYZE COPY sites TO 'leak.csv'",
        "EXPORT DATABASE 'leak'",
        "ATTACH 'leak.duckdb'",
        "FROM read_text('portcal.toml')",
        "FROM read_blob('results.duckdb')",
        "FROM glob('*')",
        "SET enable_external_access = true",
        "PRAGMA profile_output = 'leak.json'",
        "",
    ],
)
def test_sql_neither_writes_nor_touches_files(seismic_run, monkeypatch, query):
    monkeypatch.chdir(seismic_run.path)
    with pytest.raises(InputError):
        seismic_run.sql(query)
    assert not list(seismic_run.path.glob("leak*"))


def test_sql_gives_polars_with_times_in_utc(seismic_run):
    answer = seismic_run.sql("SELECT min(time) AS first FROM earthquakes")
    assert answer.schema == {"first": pl.Datetime("us", "UTC")}
    assert answer.item().isoformat() == "1900-05-11T17:23:00+00:00"


def test_a_failure_late_in_a_query_is_an_error_not_a_short_answer(seismic_run):
    with pytest.raises(InputError, match="late"):
        seismic_run.sql("SELECT if(range < 3000000, range, error('late')) FROM range(3000001)")


def test_reading_does_not_create_a_workspace(tmp_path):
    for attempt in (Workspace.history, Workspace.status, Workspace.report, Workspace.diff):
        with pytest.raises(InputError, match="no workspace"):
            attempt(Workspace(tmp_path / "absent"))
    assert not (tmp_path / "absent").exists()


def test_intervals_and_unions_reach_polars(seismic_run):
    answer = seismic_run.sql("SELECT INTERVAL 90 MINUTE AS a, union_value(x := 1) AS b, 2 AS c")
    assert answer.to_dicts() == [{"a": timedelta(minutes=90), "b": "1", "c": 2}]


def test_a_view_is_found_however_it_is_laid_out(workspace, next_migration):
    (shipped.SQL / "views" / "trial.sql").write_text(
        "-- One.\nCREATE VIEW one AS SELECT ';' AS a; create view two as\nSELECT 2 AS b  -- Two;\n"
    )
    assert workspace.sql("FROM one, two").rows() == [(";", 2)]


def test_no_file_stays_open_and_a_users_query_locks_down_no_later_work(workspace):
    def open_files():
        return [file for file in psutil.Process().open_files() if str(workspace.path) in file.path]

    for _ in range(2):
        assert (workspace.sql("SELECT 1").item(), open_files()) == (1, [])
        edit(workspace, "UPDATE store.runs SET trigger = trigger || '!'")
        assert (len(workspace.history()), open_files()) == (1, [])
    assert workspace.history()[0].trigger == "manual!!"
