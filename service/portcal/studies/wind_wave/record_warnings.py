"""What to know before trusting a station's figures. One warning names many stations."""

from collections.abc import Iterator

import polars as pl

from portcal.studies.study import StudyWarning, Tables

_MOST_NAMED = 8


def find_warnings(tables: Tables, years_at_zero: list[pl.DataFrame]) -> Iterator[StudyWarning]:
    """Name the stations in both languages, as in `Onahama (2012, 2017)`."""
    sites = {row["site_id"]: row for row in tables["station_series"].rows(named=True)}
    dead = [("dead_gauge", pl.concat(years_at_zero), "year")] if years_at_zero else []
    for code, rows, detail in (*dead, *_findings(tables)):
        remarks = {
            site_id: f" ({_listed([*map(str, own[detail])])})" if detail else ""
            for (site_id,), own in rows.group_by("site_id", maintain_order=True)
        }
        stations = {
            f"stations_{language}": _listed(
                [(sites[id_][f"name_{language}"] or id_) + text for id_, text in remarks.items()]
            )
            for language in ("en", "ja")
        }
        if remarks:
            yield StudyWarning(code, stations)


def _findings(tables: Tables) -> Iterator[tuple[str, pl.DataFrame, str | None]]:
    """Give each warning's code, the rows that call for it, and a column to quote from them."""
    for (load,), stations in tables["station_series"].group_by("load", maintain_order=True):
        yield f"{load}_too_few", stations.filter(status="too_few"), "peaks"
        yield f"{load}_constant", stations.filter(status="constant"), None
        yield "undated", stations.filter(status="undated"), None
        if "station_candidates" in tables:
            rivals = tables["station_candidates"].filter(load=load, standing="rival")
            yield f"{load}_law_sensitive", rivals, None
    if "wind_years" in tables:
        years, speed = tables["wind_years"], pl.col("wind_speed")
        is_left_out = pl.col("status").is_in(["flagged", "too_few_days"])
        is_used = pl.col("status") == "used"
        largest_used = speed.filter(is_used).max().over("site_id")
        is_record = pl.max_horizontal(speed, "flagged_speed") > largest_used
        yield "years_left_out", years.filter(is_left_out), "year"
        yield "largest_left_out", years.filter(~is_used, is_record), "year"
        yield "flagged_larger", years.filter(is_used, pl.col("flagged_speed") > speed), "year"
        yield "annual_smaller", years.filter(is_used, pl.col("stated_speed") < speed), "year"


def _listed(names: list[str]) -> str:
    more = f", … +{len(names) - _MOST_NAMED}" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
