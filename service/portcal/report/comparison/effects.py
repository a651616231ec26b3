"""What the studies have to say of a what-if that has just been run."""

from functools import partial

from duckdb import DuckDBPyConnection

from portcal.report.comparison.aspects import StudyParts
from portcal.report.comparison.listings import wording_for
from portcal.report.outline import Outlines
from portcal.store import queries


def of_what_if(
    connection: DuckDBPyConnection, run_id: int, outlines: Outlines, parts: StudyParts
) -> list[str]:
    words = wording_for("en", outlines, None)
    rows = partial(queries.rows, connection, run_id=run_id, language=words.language)
    tellers = filter(None, (part.effects for part in parts.values()))
    return [sentence for tell in tellers for sentence in tell(rows, words)]
