"""What a result depended on, as named parts, and how two results' parts differ."""

import json
from collections.abc import Mapping
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal.store import queries

Kind = Literal["input", "upstream", "setting", "code"]
Provenance = Mapping[Kind, Mapping[str, str]]  # values by name, for each kind


def of_result(connection: DuckDBPyConnection, result_id: int) -> Provenance:
    parts: dict[Kind, dict[str, str]] = {"input": {}, "upstream": {}, "setting": {}, "code": {}}
    for row in queries.rows(connection, "runs.provenance", result_id=result_id):
        parts[row["kind"]][row["name"]] = row["value"]
    return parts


def differences(old: Provenance, new: Provenance, *, has_other_data: bool) -> list[str]:
    """Say which of `inputs`, `settings` and `code` differ. An upstream result is an input.

    Where a release has renamed the inputs they cannot be compared, and `has_other_data` decides.
    A setting that only one side knows came with its code.
    """
    inputs, earlier_inputs = ({**side["input"], **side["upstream"]} for side in (new, old))
    is_comparable = inputs.keys() == earlier_inputs.keys()
    differs = {
        "inputs": inputs != earlier_inputs if is_comparable else has_other_data,
        "settings": any(
            json.loads(old["setting"].get(key, value)) != json.loads(value)
            for key, value in new["setting"].items()
        ),
        "code": old["code"] != new["code"],
    }
    return [name for name, is_different in differs.items() if is_different]
