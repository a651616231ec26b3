import shutil
from pathlib import Path

import duckdb
import pytest

from portcal.ingest import intake
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, unpack
from portcal.ingest.storing import Inputs
from portcal.store.scenarios import ScenarioFile


class Bench:
    """The shipped data in an open transaction: ingesting without the cost of publishing."""

    def __init__(self, connection):
        self.connection = connection
        self.inputs = Inputs(connection)

    def ingest(self, content, name="file.csv", **options):
        if isinstance(content, Path):
            name, content = content.name, content.read_bytes()
        data = content.encode() if isinstance(content, str) else content
        (source,) = unpack(name, data, Options(**options))
        return self.inputs.add(source, recognise(source))

    def take(self, *files, **options):
        """Ingest as one command does. Bytes stand for a file called `a.zip`."""
        given = [f if isinstance(f, Path) else ScenarioFile("a.zip", f, {}) for f in files]
        taken = intake.add_files(self.inputs, given, Options(**options))
        return [outcome for file in taken for outcome in file.outcomes]

    def rows(self, query):
        return self.connection.execute(query).fetchall()

    def reset(self):
        self.connection.rollback()
        self.connection.begin()


@pytest.fixture(scope="session")
def _store_copy(seeded, tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "copy.duckdb"
    shutil.copyfile(seeded.path / "results.duckdb", path)
    with duckdb.connect(path) as connection:
        connection.execute("SET TimeZone = 'UTC'; SET threads = 1")
        yield connection


@pytest.fixture
def bench(_store_copy):
    _store_copy.begin()
    yield Bench(_store_copy)
    _store_copy.rollback()
