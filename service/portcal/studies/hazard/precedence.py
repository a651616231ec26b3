"""One source model from the user's sources and the shipped ones, with no earthquake in it twice.

J-SHIS's files and plain tables prevail over a user's files of GEM's traces, a later one of those
over an earlier one, and all of them over the shipped sources.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from portcal.numerics.hazard import overlap
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.overlap import Cover
from portcal.studies.hazard.names import source_names
from portcal.studies.hazard.sources import Sources, counted_warning, sources_warning
from portcal.studies.study import StudyWarning

_SHIPPED_PREFIX = "shipped:"


def combine(own: Sources, shipped: Sources) -> Sources:
    """Give the faults that count, and the listing of all with what covers each."""
    kept, covered = _of_origin(own, "table", "jshis"), dict[str, Cover]()
    files = own.listing.filter(origin="gem", status="used").sort("arrival", "source_id")
    for file in reversed(files.partition_by("arrival")):
        traces = {key: own.faults[key] for key in file["source_id"]}
        covered |= overlap.covers(traces, kept)
        kept |= _left(traces, covered)

    # A source with a shipped id revises that source. In the crust, where faults lie close
    # together, it does not displace that one's neighbours too.
    revised = {key: Cover((key,), 1.0, None) for key in shipped.faults if key in own.faults}
    settled = {key for key in revised if shipped.faults[key].tectonics == "crustal"}
    others = {key: fault for key, fault in shipped.faults.items() if key not in settled}
    rivals = {key: fault for key, fault in kept.items() if key not in settled}
    of_shipped = overlap.covers(others, rivals) | revised

    taken = set(own.listing["source_id"])
    ids = {key: _SHIPPED_PREFIX * (key in taken) + key for key in shipped.listing["source_id"]}
    rest = {ids[key]: fault for key, fault in _left(shipped.faults, of_shipped).items()}
    covered |= {ids[key]: cover for key, cover in of_shipped.items()}
    renamed = shipped.listing.with_columns(pl.col("source_id").replace(ids))
    return Sources(kept | rest, _listing(pl.concat([own.listing, renamed]), covered))


def _of_origin(sources: Sources, *origins: str) -> dict[str, Fault]:
    ids = sources.listing.filter(pl.col("origin").is_in(origins), status="used")["source_id"]
    return {key: sources.faults[key] for key in ids}


def _left(faults: Mapping[str, Fault], covered: Mapping[str, Cover]) -> dict[str, Fault]:
    rests = {key: covered[key].rest if key in covered else fault for key, fault in faults.items()}
    return {key: fault for key, fault in rests.items() if fault}


def _listing(listing: pl.DataFrame, covered: Mapping[str, Cover]) -> pl.DataFrame:
    schema = {"source_id": pl.String, "replaced_by": pl.String, "covered_share": pl.Float64}
    rows = [(key, ", ".join(cover.by), cover.share) for key, cover in covered.items()]
    gone = pl.Series([key for key in covered if covered[key].rest is None], dtype=pl.String)
    is_gone = pl.col("source_id").is_in(gone.implode())
    return listing.join(
        pl.DataFrame(rows, schema, orient="row"), on="source_id", how="left", maintain_order="left"
    ).with_columns(status=pl.when(is_gone).then(pl.lit("set_aside")).otherwise("status"))


def find_warnings(sources: Sources) -> Iterator[StudyWarning]:
    # The greatest earthquakes are named first.
    listing = sources.listing.sort("max_magnitude", descending=True, maintain_order=True)
    is_aside, is_shipped = pl.col("status") == "set_aside", pl.col("origin") == "shipped"
    for code, concerned in {
        "shipped_set_aside": is_aside & is_shipped,
        "traces_set_aside": is_aside & ~is_shipped,
        "shortened": ~is_aside & pl.col("replaced_by").is_not_null(),
    }.items():
        yield from sources_warning(code, listing.filter(concerned))
    # Which of two stated sources is meant is for the user to say.
    doubled = overlap.covers(_of_origin(sources, "table"), _of_origin(sources, "jshis"))
    names = {key: source_names(key, name) for key, name in listing["source_id", "name"].rows()}
    pairs = {
        f"{key} ({rival})": (f"{names[key][0]} ({rival})", f"{names[key][1]}（{rival}）")
        for key, cover in doubled.items()
        if not cover.rest
        for rival in cover.by[:1]
    }
    if pairs:
        yield counted_warning("own_overlap", pairs)
