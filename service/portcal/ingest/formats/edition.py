"""An edition in TOML: the values that a code prints. Each study checks its own table."""

import hashlib
import unicodedata
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.words import caseless
from portcal.ingest.toml import read_toml, toml_keys

_FIRST_REFERENCE = "papers"
_LONGEST_NAME = 40
_OWN_KEYS = ("edition", "data_until", "last_earthquake")
_VALUES = {**dict.fromkeys(("study", "subject", "name"), pl.String), "value": pl.Float64}


def recognise(source: Source) -> bool:
    return bool(toml_keys(source) & {"edition", "data_until"})


def read(source: Source, stored: Stored) -> Batch:
    document = read_toml(source)
    name, (year, last_earthquake) = _name(source, document), _cutoff(source, document)
    values = pl.DataFrame(_values(source, document, stored), _VALUES, orient="row")
    _require_unused(source, name, values, stored)
    is_adopted = not source.is_shipped or name == _FIRST_REFERENCE
    edition = pl.DataFrame({"edition": [name]}).with_columns(
        data_until=year,
        last_earthquake=pl.lit(last_earthquake, pl.Datetime("us", "UTC")),
        is_adopted=is_adopted,
    )
    stated = dict.fromkeys(f"{study}.{subject}" for study, subject, *_ in values.iter_rows())
    standing = "this run's reference" if source.is_laid_over else "now the reference"
    note = f"Edition {name}, with data to {year}, is {standing}. It states {', '.join(stated)}."
    rows = [Rows("editions", edition, key=["edition"]), Rows("edition_values", values)]
    return Batch(rows, notes=[note] * is_adopted)


def _name(source: Source, document: dict[str, Any]) -> str:
    name = document.get("edition")
    name = str(name) if type(name) is int else name
    name = unicodedata.normalize("NFC", name).strip() if isinstance(name, str) else ""
    if not (
        0 < len(name) <= _LONGEST_NAME and " ".join(name.split()).isprintable() and "\n" not in name
    ):
        raise source.error(
            f'edition takes a name of up to {_LONGEST_NAME} letters, such as "2027".'
        )
    return name


def _cutoff(source: Source, document: dict[str, Any]) -> tuple[int, datetime | None]:
    year, time = document.get("data_until"), document.get("last_earthquake")
    this_year = (datetime.now(UTC) + timedelta(hours=9)).year  # it begins first in Japan
    if year is None:
        raise source.error("data_until is missing: the last year of data that the committee saw.")
    if type(year) is not int or not 1000 <= year <= this_year:
        raise source.error(
            "data_until takes the last year of data that the committee saw, which cannot lie in "
            f"the future: four digits up to {this_year}, not {year!r}."
        )
    if time is None:
        return year, None
    if not (isinstance(time, datetime) and time.tzinfo and time.astimezone(UTC).year <= year):
        raise source.error(
            f"last_earthquake takes a time with its zone, no later than {year}-12-31T23:59:59Z."
        )
    return year, time.astimezone(UTC)


def _values(source: Source, document: dict[str, Any], stored: Stored) -> list[tuple[object, ...]]:
    from portcal import studies  # no other format needs them
    from portcal.studies.editions import EditionError

    readers = {
        study.outline.report: study.read_edition
        for study in studies.load().values()
        if study.read_edition
    }
    rows: list[tuple[object, ...]] = []
    for study, table in document.items():
        if study in _OWN_KEYS:
            continue
        if study not in readers:
            raise source.error(
                f"{study} is not known. There are {', '.join([*_OWN_KEYS, *readers])}."
            )
        try:
            values = readers[study](table, stored)
        except EditionError as error:
            raise source.error(f"{error}.") from None
        rows += [
            (study, subject, *value) for subject in values for value in values[subject].items()
        ]
    if not rows:
        raise source.error(f"states no value. Add a table under {' or '.join(readers)}.")
    return rows


def _require_unused(source: Source, name: str, values: pl.DataFrame, stored: Stored) -> None:
    """Refuse another edition's name. The same file again, or a shipped one's values, may pass."""
    for other in stored("editions.names").iter_rows(named=True):
        if caseless(other["edition"]) != caseless(name) or source.is_shipped:
            continue
        if other["is_adopted"]:
            is_same = other["sha256"] == hashlib.sha256(source.data).hexdigest()
        else:
            stated = stored("editions.stated", ingest_id=other["ingest_id"])
            is_same = set(stated.rows()) == set(values.rows()) and other["edition"] == name
        if not is_same or name == _FIRST_REFERENCE:
            raise source.error(
                f"edition = {name!r} is the name of ingest {other['ingest_id']} already. Choose "
                "another name. To go back to an edition, retract the later ones."
            )


FORMAT = Format("edition", "edition", recognise, read, shipped=["editions/*.toml"])
