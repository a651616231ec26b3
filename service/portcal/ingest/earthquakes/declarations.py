"""What the user declares of a catalogue: its agency, and the years in which it alone counts."""

from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby

import polars as pl

from portcal.errors import InputError
from portcal.ingest.earthquakes.agencies import standard_names
from portcal.ingest.source import Options

DEFAULT_DEPTH_KM = 20.0

_LONGEST_NAME = 60
_THIN_SHARE = 0.25


def validated(options: Options) -> Options:
    """Give the options with `agency` in its standard spelling, or refuse a value that is wrong."""
    return replace(options, agency=_agency(options.agency), replaces=_span(options.replaces))


def flags_given(options: Options) -> list[str]:
    """List the flags among these options that only a catalogue can take."""
    flags = {"--agency": options.agency, "--replaces": options.replaces}
    return [flag for flag, value in flags.items() if value is not None]


def in_span(options: Options) -> pl.Expr:
    """Tell whether `time` lies in the UTC years of `--replaces`; always false without the flag."""
    if options.replaces is None:
        return pl.repeat(False, pl.len())
    return pl.col("time").dt.year().is_between(*options.replaces).fill_null(False)


def with_agency(records: pl.DataFrame, options: Options) -> tuple[pl.DataFrame, list[str]]:
    """Give the records under the agency of `--agency`, and a warning if they named another."""
    if options.agency is None:
        return records, []
    others = records["agency"].filter(records["agency"] != options.agency)
    records = records.with_columns(agency=pl.lit(options.agency))
    if others.is_empty():
        return records, []
    return records, [
        f"{len(others):,} of the records are of another agency by the file's own account "
        f"({', '.join(others.unique().sort().head(5))}). As --agency says, they count as "
        f"{options.agency}'s."
    ]


def describe_span(years: pl.DataFrame) -> tuple[list[str], list[str]]:
    """Give the notes and the warnings on a catalogue that alone counts in some years.

    `years` has a row for each `year` of the span, with how many earthquakes of the studies' region
    and size are `counted` now, and how many others it has `displaced`.
    """
    first, last = years["year"][0], years["year"][-1]
    counted, displaced = int(years["counted"].sum()), int(years["displaced"].sum())
    notes = [
        f"In {first}-{last} (UTC) this catalogue alone counts. It has {counted:,} earthquakes of "
        f"M 5 or more around Japan, and displaces {displaced:,} that it lacks."
    ]
    warnings = []
    is_empty = pl.col("counted") == 0
    if (empty := years.filter(is_empty)).height:
        warnings.append(
            "The catalogue has no earthquake of M 5 or more around Japan in "
            f"{_spans(empty['year'].to_list())}. A study that includes those years (see "
            "seismic.first_year) takes them for quiet ones. If the catalogue does not cover them, "
            "retract it and give --replaces the years that it does."
        )
    thin = years.filter(~is_empty, pl.col("counted") < _THIN_SHARE * pl.col("displaced"))
    if thin.height:
        warnings.append(
            f"In {_spans(thin['year'].to_list())} the catalogue has under a quarter as many "
            "earthquakes as it displaces. If it is incomplete there, the loads are understated."
        )
    return notes, warnings


def _spans(years: list[int]) -> str:
    """Write 1885, 1886, 1887, 1892 as `1885-1887, 1892`."""
    consecutive = groupby(enumerate(years), key=lambda pair: pair[1] - pair[0])
    runs = ([year for _, year in pairs] for _, pairs in consecutive)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _agency(given: object) -> str | None:
    if given is None:
        return None
    text = given.encode(errors="replace").decode() if isinstance(given, str) else ""
    name: str = standard_names(pl.Series([text])).item()
    if len(name) > _LONGEST_NAME or not any(letter.isalpha() for letter in name):
        raise InputError(
            f"--agency {given!r} is not an agency's name. Give one of up to {_LONGEST_NAME} "
            "characters, such as JMA."
        )
    return name


def _span(given: object) -> tuple[int, int] | None:
    match given:
        case None:
            return None
        case [int(first), int(last)] if bool not in (type(first), type(last)):
            this_year = datetime.now(UTC).year
        case _:
            raise InputError(
                f"--replaces {given!r} is not a first and a last year, such as (1885, 2007)."
            )
    if first > last:
        raise InputError(f"--replaces {first}-{last} ends before it begins.")
    if first < 100 or last > this_year:
        raise InputError(
            f"--replaces {first}-{last} must lie within the years 100 to {this_year}, in full."
        )
    return first, last
