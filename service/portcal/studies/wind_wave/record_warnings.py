"""What to know before trusting a station's figures. One warning names many stations."""

from collections.abc import Iterator

import polars as pl

from portcal.studies.study import StudyWarning, Tables, names_by_id
from portcal.studies.wind_wave.choices import Choices
from portcal.studies.wind_wave.screening import JAPAN_TIME

_MOST_NAMED = 8
_SHORT_YEARS = 5  # a tenth of the 50 years for which the figures stand
_FAR_ABOVE = {"wave": 1.5, "wind": 1.5**2}  # wind is in pressure
_UNIT = pl.col("load").replace({"wind": "m/s", "wave": "m"})

# A warning's code, the rows that call for it, and what to quote from each.
_Finding = tuple[str, pl.DataFrame, pl.Expr | str | None]


def find_warnings(
    tables: Tables, choices: Choices, calms_as_gaps: pl.DataFrame
) -> Iterator[StudyWarning]:
    """Name the stations in both languages, as in `Onahama (2012, 2017)`."""
    spikes = tables.get("station_spikes")
    yield from choices.unused(set() if spikes is None else set(spikes["site_id", "time"].rows()))
    if "station_series" not in tables:
        return
    names = names_by_id(tables["station_series"]["site_id", "name_en", "name_ja"])
    waves = tables["station_series"].filter(load="wave")
    with_gaps = waves.join(calms_as_gaps, on="site_id", how="semi", maintain_order="left")
    findings = (
        ("calms_as_gaps", with_gaps, None),
        *_of_values(tables),
        *_of_series(tables, choices),
        *_of_years(tables),
    )
    for code, rows, detail in findings:
        if rows.height:
            yield StudyWarning(code, _details(rows, detail, names))


def _details(
    rows: pl.DataFrame, detail: pl.Expr | str | None, names: dict[str, tuple[str, str]]
) -> dict[str, str]:
    """Reports print the first few stations. The row in SQL names the others too."""
    quoted = rows.select("site_id", quoted=detail).group_by("site_id", maintain_order=True).all()
    en, ja = (
        [
            names[site_id][language] + ("" if detail is None else f" ({_listed(own)})")
            for site_id, own in quoted.iter_rows()
        ]
        for language in (0, 1)
    )
    rest_en, rest_ja = (", ".join(stations[_MOST_NAMED:]) for stations in (en, ja))
    return {
        "stations_en": _listed(en),
        "stations_ja": _listed(ja),
        "others_en": rest_en and f"The other stations are {rest_en}. ",
        "others_ja": rest_ja and f"その他の地点：{rest_ja}。",
    }


def _of_values(tables: Tables) -> Iterator[_Finding]:
    if "station_spikes" in tables:
        spikes = tables["station_spikes"].sort("value", descending=True, maintain_order=True)
        when = JAPAN_TIME.dt.strftime("%Y-%m-%d %H:%M")
        reading = pl.format("{}: {} {}", when, pl.col("value").round(2), _UNIT)
        for status in ("set_aside", "kept", "restored"):
            yield f"spike_{status}", spikes.filter(status=status), reading
    if "station_exclusions" in tables:
        excluded = tables["station_exclusions"]
        yield "dead_gauge", excluded.filter(reason="dead_gauge"), "year"
        yield "wave_years_empty", excluded.filter(load="wave", reason="empty_year"), "year"


def _of_series(tables: Tables, choices: Choices) -> Iterator[_Finding]:
    for (load,), stations in tables["station_series"].group_by("load", maintain_order=True):
        fitted = stations.filter(status="fitted")
        if "station_trends" in tables:
            trends = tables["station_trends"].filter("is_flagged", load=load)
            before, after = (pl.col(name).round(1) for name in ("mean_before", "mean_after"))
            change = pl.format("{}: {} → {} {}", "change_year", before, after, _UNIT)
            yield f"{load}_trend", trends.sort(pl.min_horizontal("trend_p", "step_p")), change
        yield f"{load}_lacks_seasons", stations.filter(status="lacks_seasons"), None
        yield f"{load}_uneven_seasons", fitted.filter(seasons="uneven"), None
        yield f"{load}_too_few", stations.filter(status="too_few"), "peaks"
        years = pl.col("record_years")
        yield "short_series", fitted.filter(years < _SHORT_YEARS), years.round(1).cast(pl.String)
        yield f"{load}_constant", stations.filter(status="constant"), None
        yield "undated", stations.filter(status="undated"), None
        if fitted.is_empty():
            continue
        peaks = tables["station_peaks"].join(fitted, on=["load", "site_id"], how="semi")
        is_far = pl.col("value") > _FAR_ABOVE[load] * pl.col("value").shift(-1).over("site_id")
        largest = peaks.filter(is_far, rank=1).sort("site_id")
        yield f"{load}_outlier", largest, pl.col("year").cast(pl.String).fill_null("–")
        asked = [site for site in fitted["site_id"] if choices.first_year(load, site)]
        yield (
            "first_year_undated",
            peaks.filter(pl.col("site_id").is_in(asked), pl.col("year").is_null()),
            None,
        )
        rivals = tables["station_candidates"].filter(load=load, standing="rival")
        yield f"{load}_law_sensitive", rivals, None


def _of_years(tables: Tables) -> Iterator[_Finding]:
    if "wind_years" in tables:
        years = tables["wind_years"].filter(pl.col("status") != "before_first_year")
        speed, is_used = pl.col("wind_speed"), pl.col("status") == "used"
        largest_used = speed.filter(is_used).max().over("site_id")
        is_record = pl.max_horizontal(speed, "flagged_speed") > largest_used
        yield "years_left_out", years.filter(~is_used), "year"
        yield "largest_left_out", years.filter(~is_used, is_record), "year"
        yield "flagged_larger", years.filter(is_used, pl.col("flagged_speed") > speed), "year"
        yield "annual_smaller", years.filter(is_used, pl.col("stated_speed") < speed), "year"


def _listed(names: list[str] | list[int]) -> str:
    """Give the first few. Three or more years on end count as one, as in `1997–2007`."""
    spells: list[list[str | int]] = []
    for name in names:
        if isinstance(name, int) and spells and spells[-1][-1] == name - 1:
            spells[-1].append(name)
        else:
            spells.append([name])
    texts = [f"{s[0]}–{s[-1]}" if s[2:] else ", ".join(map(str, s)) for s in spells]
    more = f", … +{len(texts) - _MOST_NAMED}" if len(texts) > _MOST_NAMED else ""
    return ", ".join(texts[:_MOST_NAMED]) + more
