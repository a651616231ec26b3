"""Keeps a workspace of today's format for later versions to open: `python -m tests.formats.freeze`.

Run it when a release changes the format, and keep the earlier archives as they are.
"""

import hashlib
import json
import tarfile
import tempfile
from pathlib import Path

from portcal import Workspace, shipped
from portcal.engine.core import Engine
from portcal.store import schema
from tests.support import lighten_reports
from tests.unattended import free_port, mailer_of

FOLDER = Path(__file__).parent
EXAMPLES = [
    "sites.csv",
    "accelerations.csv",
    "wind.csv",
    "storm_peaks.csv",
    "faults.csv",
    "wharf.toml",
    "quay.toml",
    "edition.toml",
    "caisson.toml",
]
SETTINGS = """
[slip]
samples = 2000
[mail]
host = "127.0.0.1"
port = {closed_port}
security = "none"
sender = "portcal@example.org"
[[committee]]
name = "Made-up committee"
recipients = ["secretariat@example.org"]
"""


def content_of(connection, view, columns):
    """Give a view's number of rows and a digest of them, whatever their order."""
    listed = ", ".join(f'"{name}"' for name in columns)
    rows = sorted(map(repr, connection.sql(f"SELECT {listed} FROM {view}").fetchall()))
    return [len(rows), hashlib.sha256("\n".join(rows).encode()).hexdigest()]


def build(workspace):
    """Give it all kinds of input and result, a retraction, scenarios, an edition and mail owed."""
    examples = shipped.DATA / "examples"
    workspace.ingest([examples / name for name in EXAMPLES])
    [made_up] = workspace.ingest(examples / "earthquakes.csv")
    workspace.retract(made_up.ingest_id)
    (workspace.path / "portcal.toml").write_text(SETTINGS.format(closed_port=free_port()))
    lighten_reports(workspace, "summary").run()
    mailer_of(workspace).send(None, ())
    workspace.run("wind_wave", as_of=2015, report=False)
    workspace.run("seismic", with_files=[examples / "earthquakes.csv"], name="trial", report=False)
    workspace.adopt(name="made-up")
    workspace.run(report=False)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch, "workspace"))
        build(workspace)
        views = workspace.sql("""
            SELECT v.schema_name || '.' || view_name, list(column_name ORDER BY column_index)
            FROM duckdb_views() AS v JOIN duckdb_columns() ON table_oid = view_oid
            WHERE v.schema_name IN ('main', 'history') AND NOT v.internal GROUP BY 1 ORDER BY 1
        """)
        with Engine(workspace.path).store.reading_published() as copy:
            contents = {view: [own, content_of(copy, view, own)] for view, own in views.rows()}
        (workspace.path / "contents.json").write_text(json.dumps(contents))
        with tarfile.open(FOLDER / f"format-{max(schema.migrations())}.tar.xz", "w:xz") as archive:
            for name in (
                "portcal.toml",
                "contents.json",
                "store/portcal.duckdb",
                "store/originals",
            ):
                archive.add(workspace.path / name, name)


if __name__ == "__main__":
    main()
