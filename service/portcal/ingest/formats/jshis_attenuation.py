"""J-SHIS's `ATTENUATION_FORMULA` file: whether each group of sources is in the crust or a plate."""

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Skipped, Stored
from portcal.ingest.formats import jshis
from portcal.ingest.source import Source

# Inferred from the sources that carry each number.
_TECTONICS = {1: "crustal", 2: "plate_boundary", 3: "intraslab"}


def read(source: Source, stored: Stored) -> Batch:
    table = jshis.headed_table(source, ("EQCODE", "EQTYPE"))
    groups = pl.DataFrame(
        {
            "group_code": table.text("EQCODE"),
            "tectonics": table.integers("EQTYPE", 1, 3).replace_strict(_TECTONICS),
        }
    ).unique(maintain_order=True)
    # J-SHIS's gridded seismicity of a plate is of two types at once, and is not read anyway.
    is_mixed = groups["group_code"].is_duplicated()
    mixed = groups.filter(is_mixed)["group_code"].unique(maintain_order=True).to_list()
    return Batch(
        [Rows("fault_groups", groups.filter(~is_mixed), key=["group_code"])],
        skipped=[Skipped("of more than one type", len(mixed), mixed)] if mixed else [],
    )


FORMAT = Format(
    "J-SHIS attenuation file", "faults", lambda source: jshis.layout(source) == "attenuation", read
)
