"""A limit state to calibrate, in TOML. Its id is the file's stem."""

import json

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.toml import read_toml, toml_keys


def recognise(source: Source) -> bool:
    return bool(toml_keys(source) & {"limit_state", "design_rule", "design_parameter"})


def read_problem(source: Source) -> dict[str, str]:
    """Check all that can be without solving it, and give its `problem` and `definition`."""
    from portcal.numerics import calibration  # no other format needs it

    document = read_toml(source)
    try:
        definition = calibration.definition_from_mapping(document)
        if definition.cases is None:
            calibration.problems_of(definition)
    except calibration.CalibrationError as error:
        raise source.error(f"{error}.") from None
    # The stored form is also read by SQL, so it has the names as the definition does.
    document |= {key: name for key in ("cases", "method") if (name := getattr(definition, key))}
    return {
        "problem": source.document_id,
        "definition": json.dumps(document, ensure_ascii=False),
    }


def read(source: Source, stored: Stored) -> Batch:
    row = read_problem(source)
    replaced = stored("calibration.problems").filter(problem=row["problem"])
    notes = [
        f"It replaces the problem {row['problem']} "
        + ("that comes with portcal." if earlier["is_shipped"] else "of an earlier file.")
        for earlier in replaced.iter_rows(named=True)
        if earlier["definition"] != row["definition"]
    ]
    return Batch([Rows("calibration_problems", pl.DataFrame([row]), key=["problem"])], notes=notes)


FORMAT = Format(
    "calibration problem", "calibration", recognise, read, shipped=["calibration/*.toml"]
)
