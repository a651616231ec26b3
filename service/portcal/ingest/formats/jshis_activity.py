"""J-SHIS `ACT` files: how often each source breaks, and when it last did."""

import re
from datetime import date

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import fault_rows, jshis
from portcal.ingest.source import Source

_HEADINGS = ("CODE", "PROC", "AVRACT", "NEWACT", "ALPHA", "P_T50")


def read(source: Source, stored: Stored) -> Batch:
    table = jshis.headed_table(source, _HEADINGS)
    codes, process = table.text("CODE"), table.text("PROC").str.normalize("NFKC").str.to_uppercase()
    table.text("P_T50")  # an undefined value is written "-", so an empty cell means a cut row
    aperiodicity = table.numbers("ALPHA", 0, fault_rows.APERIODICITY_RANGE[1], required=False)
    least = fault_rows.APERIODICITY_RANGE[0]
    table.refuse("ALPHA", (aperiodicity > 0) & (aperiodicity < least), f"is below {least}.")
    epoch_year, case = _epoch_year(source), _case(source)
    activities = pl.DataFrame(
        {
            "source_id": codes,
            "name": table.text("name", required=False),
            "process": process,
            "mean_interval_years": table.numbers("AVRACT", 0, 1e9, required=False).replace(0, None),
            "last_event_year": epoch_year - table.numbers("NEWACT", 0, 1e9, required=False),
            "aperiodicity": aperiodicity.replace(0, None),
            "stated_probability": table.numbers("P_T50", 0, 1, required=False),
        }
    ).with_columns(activity_case=pl.lit(case), epoch_year=epoch_year)
    activities = activities.filter(table.first_rows("CODE", activities.with_columns(codes)))

    is_computable = pl.col("mean_interval_years").is_not_null() & (
        (pl.col("process") == "POI")
        | ((pl.col("process") == "BPT") & pl.col("last_event_year").is_not_null())
    )
    idle = activities.filter(pl.col("stated_probability").is_null() & ~is_computable)["source_id"]
    warnings = [f"These sources have no rate and will not count: {listed([*idle])}."]
    stated_case = f", {case} case" if case != "single" else ""
    notes = [f"Activity as of {epoch_year:g}{stated_case}. A source counts once it has a shape."]
    rows = [fault_rows.activity_rows(activities)]
    return Batch(rows, notes=notes, warnings=warnings if len(idle) else [])


def _epoch_year(source: Source) -> float:
    for line, cells in jshis.sheet_of(source).head.items():
        if found := re.match(r"#\s*EPOCH\s*=\s*(.*)", cells[0]):
            try:
                epoch = date(*map(int, re.findall(r"\d+", found[1])))
            except (TypeError, ValueError, OverflowError):
                cause = "is not a date such as 2017-01-01."
                raise source.error(cause, line=line, value=found[1]) from None
            return epoch.year + (epoch.timetuple().tm_yday - 1) / 365.25
    raise source.error("lacks the line # EPOCH = YYYY-MM-DD, from which elapsed times count.")


def _case(source: Source) -> str:
    """Only the file's name tells which of J-SHIS's two cases it holds."""
    found = re.search(r"ACT_(AVR|MAX)", source.stem.upper())
    return {"AVR": "average", "MAX": "maximum"}[found[1]] if found else "single"


FORMAT = Format(
    "J-SHIS activity file", "faults", lambda source: jshis.layout(source) == "activity", read
)
