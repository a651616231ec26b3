"""Which stored event, if any, each record of a file describes.

Both frames have `time`, `lat`, `lon`, `magnitude`, `agency` and `agency_id`. `known` holds every
record of the ingests that came before, with its `ingest_id` and `event_id`.
"""

from functools import cache, partial

import numpy as np
import polars as pl

from portcal.ingest.earthquakes.agencies import id_issuer, id_network
from portcal.ingest.earthquakes.records import MIN_MAGNITUDE
from portcal.numerics.geodesy import EARTH_RADIUS_KM

RULES = 2  # the edition of these rules; the first had neither of the two on SAME_ORIGIN_SECONDS
WINDOW_SECONDS = 60.0
WINDOW_KM = 100.0
UNLIKE_MAGNITUDES = 1.0  # records of one earthquake seldom differ by more
SAME_ORIGIN_SECONDS = 5.0
WIDE_WINDOW_KM = 200.0  # two agencies place a deep or a remote earthquake up to this far apart

_CONTRIBUTOR_SECONDS = 16.0  # between the solutions of two networks in one catalogue
_FIRST_WELL_TIMED_YEAR = 1964  # before the worldwide network they lie up to a minute apart
_PAIRS_AT_ONCE = 2_000_000
_MEASURES = ("cost", "distance_km", "magnitude_gap", "seconds_late")
_COORDINATES = ["time", "lat", "lon", "magnitude"]


def link(records: pl.DataFrame, known: pl.DataFrame, rules: int = RULES) -> pl.DataFrame:
    """Add `event_id`: a stored event's, which no other record of the file gets, or a new one.

    A record under the least magnitude is paired by its id alone: it may be a great one's foreshock.
    `rules` is the edition by which the records were first matched.
    """
    numbered = records.drop("event_id", strict=False).with_row_index("row")
    pairs = pl.DataFrame(schema={"row": pl.UInt32, "event_id": pl.String})
    for candidates in (_sharing_an_id, _identical, partial(_nearest_first, rules=rules)):
        unpaired = numbered.join(pairs, on="row", how="anti")
        if unpaired.is_empty():
            break
        free = known.join(pairs, on="event_id", how="anti")
        if candidates is not _sharing_an_id:
            is_sizeable = pl.col("magnitude") >= MIN_MAGNITUDE
            unpaired, free = unpaired.filter(is_sizeable), free.filter(is_sizeable)
        pairs = pl.concat([pairs, _one_to_one(candidates(unpaired, free))])
    linked = numbered.join(pairs, on="row", how="left", maintain_order="left").drop("row")
    return linked.with_columns(event_id=_with_new_ids(linked, known["event_id"]))


def neighbours(
    records: pl.DataFrame,
    known: pl.DataFrame,
    seconds: float = WINDOW_SECONDS,
    km: float = WINDOW_KM,
) -> pl.DataFrame:
    """Give each `row` and `event_id` within the window, with its `cost` and three gaps."""
    ours = records.select("row", *_COORDINATES)
    theirs = known.select("event_id", *_COORDINATES).sort("time")
    theirs = theirs.rename({name: f"{name}_known" for name in _COORDINATES})
    at, known_at = ours["time"].dt.epoch().to_numpy(), theirs["time_known"].dt.epoch().to_numpy()
    window = round(seconds * 1e6)
    first = np.searchsorted(known_at, at - window, side="left")
    count = np.searchsorted(known_at, at + window, side="right") - first

    if not count.any():
        ids = {"row": ours["row"].dtype, "event_id": theirs["event_id"].dtype}
        return pl.DataFrame(schema=ids | dict.fromkeys(_MEASURES, pl.Float64()))

    pieces = []
    breaks = np.flatnonzero(np.diff(np.cumsum(count) // _PAIRS_AT_ONCE)) + 1
    for rows in np.split(np.arange(len(at)), breaks):
        starts = np.cumsum(count[rows]) - count[rows]
        others = np.arange(count[rows].sum()) + np.repeat(first[rows] - starts, count[rows])
        pairs = ours[np.repeat(rows, count[rows])].hstack(theirs[others])
        pieces.append(
            pairs.filter(_distance_km() <= km).select(
                "row",
                "event_id",
                cost=_cost(),
                distance_km=_distance_km(),
                magnitude_gap=_gap("magnitude").abs(),
                seconds_late=_seconds_late(),
            )
        )
    return pl.concat(pieces)


def _sharing_an_id(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Pair by id, best first. Lists reuse their own numbers, so time or place must bear it out."""
    key = pl.col("agency_id").str.replace("^iscgem(sup)?", "")  # USGS's form of the ISC's ids
    ours = records.select("row", "agency", "agency_id", *_COORDINATES, key=key)
    pairs = ours.join(known.with_columns(key=key), on="key", suffix="_known")
    same_agency, gap = pl.col("agency") == pl.col("agency_known"), _gap("time").abs()
    same_day = gap <= pl.duration(days=1)
    pairs = pairs.filter(
        (gap <= pl.duration(minutes=10))
        | (same_agency.fill_null(True) & same_day)
        | (same_agency & (_distance_km() <= WINDOW_KM))
    )
    # An id that has moved to another event is where its latest record is. Of two ids that were
    # merged and now come together, the one that named the event keeps it.
    latest = pairs.filter(pl.col("ingest_id") == pl.col("ingest_id").max().over("row"))
    return latest.sort(pl.col("agency_id") != pl.col("event_id"), _cost(), "row", "event_id")


def _identical(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """These would come first among the nearest, but a join finds them far more cheaply."""
    return records.select("row", *_COORDINATES).join(known, on=_COORDINATES).sort("row", "event_id")


def _nearest_first(records: pl.DataFrame, known: pl.DataFrame, rules: int) -> pl.DataFrame:
    """Pair by time, place and size, unless the ids show two earthquakes.

    A service sends only what has changed, so an early aftershock comes without its mainshock.
    """
    around = neighbours(records, known, km=WIDE_WINDOW_KM)
    if around.is_empty():
        return around
    is_near = pl.col("distance_km") <= WINDOW_KM
    near = around.filter(is_near)
    if rules >= 2:
        near = pl.concat([near, _simultaneous(around.filter(~is_near), records, known)])
    pairs = _side_by_side(near, records, known)
    apart = [_unlike_in_size(pairs), *([_apart_in_time(pairs)] if rules >= 2 else [])]
    near = near.join(pl.concat(apart), on=["row", "event_id"], how="anti")
    return near.sort("cost", "row", "event_id")


def _simultaneous(far: pl.DataFrame, records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Give those of the `far` pairs that are of two agencies, and agree in time and size."""
    alike = far.filter(
        pl.col("seconds_late").abs() <= SAME_ORIGIN_SECONDS,
        pl.col("magnitude_gap").round(2) <= UNLIKE_MAGNITUDES,
    )
    if alike.is_empty():
        return alike
    pairs = _side_by_side(alike, records, known)
    excluded = pairs.filter(
        pl.col("agency").eq_missing(pl.col("agency_known"))
        | (pl.col("issuer") == pl.col("issuer_known"))
        | (_distance_km() <= WINDOW_KM)
    )
    return alike.join(excluded, on=["row", "event_id"], how="anti")


def _side_by_side(near: pl.DataFrame, records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Set each record of `near` beside every stored record of its event."""

    def described(frame: pl.DataFrame, key: str) -> pl.DataFrame:
        return frame.join(near, on=key, how="semi").select(
            key, "agency", "agency_id", *_COORDINATES, issuer=id_issuer(), network=id_network()
        )

    pairs = near.select("row", "event_id").join(described(records, "row"), on="row")
    return pairs.join(described(known, "event_id"), on="event_id", suffix="_known")


def _unlike_in_size(pairs: pl.DataFrame) -> pl.DataFrame:
    """Give the pairs in which one agency has two ids for shocks of unlike size."""
    is_other = (pl.col("agency_id") != pl.col("agency_id_known")).fill_null(False)
    is_unlike = _gap("magnitude").abs().round(2) > UNLIKE_MAGNITUDES
    same_agency = pairs.filter(pl.col("agency") == pl.col("agency_known"))
    return _where_all(same_agency, is_other & is_unlike)


def _apart_in_time(pairs: pl.DataFrame) -> pl.DataFrame:
    """Give the pairs in which one catalogue has two ids for two origin times."""
    seconds = (
        pl.when(pl.col("network") == pl.col("network_known"))
        .then(SAME_ORIGIN_SECONDS)
        .when(pl.col("time").dt.year() >= _FIRST_WELL_TIMED_YEAR)
        .then(_CONTRIBUTOR_SECONDS)
        .otherwise(WINDOW_SECONDS)
    )
    is_other = pl.col("agency_id") != pl.col("agency_id_known")
    same_issuer = pairs.filter(pl.col("issuer") == pl.col("issuer_known"))
    return _where_all(same_issuer, is_other & (_seconds_late().abs() > seconds))


def _where_all(pairs: pl.DataFrame, condition: pl.Expr) -> pl.DataFrame:
    verdicts = pairs.with_columns(holds=condition).group_by("row", "event_id").agg(pl.all("holds"))
    return verdicts.filter("holds").drop("holds")


def _one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """Take pairs in order, passing over those whose record or event is taken."""
    pairs = pairs.select("row", "event_id").unique(maintain_order=True, keep="first")
    if pairs.height < 2:
        return pairs
    is_contested = pl.col("row").is_duplicated() | pl.col("event_id").is_duplicated()
    chosen: dict[int, str] = {}
    taken: set[str] = set()
    for row, event_id in pairs.filter(is_contested).iter_rows():
        if row not in chosen and event_id not in taken:
            chosen[row] = event_id
            taken.add(event_id)
    settled = pl.DataFrame([*chosen.items()], schema=pairs.schema, orient="row")
    return pl.concat([pairs.filter(~is_contested), settled])


def _with_new_ids(linked: pl.DataFrame, taken: pl.Series) -> pl.Series:
    """Name a new event by its agency's id, else by its time in UTC; add -2, -3... if need be."""
    time = pl.col("time").dt
    stamp = sum(
        part.cast(pl.Int64) * 100**place
        for place, part in enumerate(
            [time.second(), time.minute(), time.hour(), time.day(), time.month(), time.year()]
        )
    )
    names = linked.select(
        pl.coalesce("event_id", "agency_id", pl.format("eq{}", stamp))
    ).to_series()
    clashes = linked["event_id"].is_null() & (
        names.is_in(taken.implode()) | ~names.is_first_distinct()
    )
    rows, name = clashes.arg_true(), pl.col("event_id")
    while not rows.is_empty():
        numbered = pl.format("{}-{}", name, name.cum_count().over(name) + 1)
        renamed = names.gather(rows).to_frame().select(numbered).to_series()
        in_use = pl.concat([ids.filter(ids.is_in(renamed.implode())) for ids in (taken, names)])
        names = names.scatter(rows, renamed)
        rows = rows.filter(renamed.is_in(in_use.implode()))
    return names


@cache
def _gap(name: str) -> pl.Expr:
    return pl.col(name) - pl.col(f"{name}_known")


@cache
def _seconds_late() -> pl.Expr:
    return _gap("time").dt.total_microseconds() / 1e6


@cache
def _distance_km() -> pl.Expr:
    north, east = ((_gap(name).radians() / 2).sin() ** 2 for name in ("lat", "lon"))
    haversine = north + pl.col("lat").radians().cos() * pl.col("lat_known").radians().cos() * east
    return 2 * EARTH_RADIUS_KM * haversine.clip(0, 1).sqrt().arcsin()


@cache
def _cost() -> pl.Expr:
    """A minute, 100 km and one unit of magnitude weigh the same; in the wide window, 200 km."""
    km = pl.when(_distance_km() <= WINDOW_KM).then(WINDOW_KM).otherwise(WIDE_WINDOW_KM)
    gaps = _seconds_late() / WINDOW_SECONDS, _distance_km() / km, _gap("magnitude")
    return pl.sum_horizontal(gap**2 for gap in gaps)
