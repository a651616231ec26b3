"""Which site each gauge belongs to: a port of its name, a known station, or a new one.

A code decides first, then a name. A name counts only if nothing else that is known speaks against
it, so two gauges of one name stay apart, and one that is far from a port is never taken for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import polars as pl

from portcal.ingest.format import Batch, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.stations import NoStationError, name_key, sites_called
from portcal.ingest.tables.words import tidy_name
from portcal.numerics.geodesy import great_circle_km

FARTHEST_KM = 60  # of NOWPHAS's gauges, Tokachi's is the farthest from its port, at 49 km
_SITE_COLUMNS = dict.fromkeys(["site_id", "kind", "name_ja", "name_en", "prefecture"], pl.String)
_GAUGE_COLUMNS = dict.fromkeys(["site_id", "code", "name"], pl.String) | {
    "lat": pl.Float64,
    "lon": pl.Float64,
}

_Site = dict[str, Any]


@dataclass(frozen=True)
class Gauge:
    """What a file says of a station. `code` begins with its network, as in `NOWPHAS 306`."""

    name: str | None = None
    code: str | None = None
    lat: float | None = None
    lon: float | None = None
    prefecture: str | None = None

    @property
    def label(self) -> str:
        both = self.name and self.code
        return f"{self.name} ({self.code})" if both else self.name or self.code or ""

    @property
    def network(self) -> str | None:
        return self.code and self.code.rpartition(" ")[0]


def place_records(
    source: Source, gauges: Sequence[Gauge], stored: Stored
) -> tuple[list[str], Batch]:
    """Give the site_id of each gauge of a record, and a batch with what is known of them.

    `--station` names the station of a file that has none, or renames its only one.
    """
    flag, register = source.options.station, Register(source, stored)
    source.account.used_flags.add("station")
    if not gauges and flag is None:
        raise NoStationError(
            f"{source.name}: does not name its station. Name it with --station, or name its "
            "column with --column station=HEADING."
        )
    if flag is not None and len(gauges) > 1:
        register.warnings.append(
            f"--station is not used, as the file names {len(gauges)} stations."
        )
    elif flag is not None:
        source.account.use("station").headings = ["--station"]
        return [register.place_at(flag, next(iter(gauges), Gauge()))], register.batch()
    return [register.place(gauge) for gauge in gauges], register.batch()


@dataclass
class Register:
    """The stored sites and gauges, and those that one file adds to them."""

    source: Source
    stored: Stored
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.sites = {site["site_id"]: site for site in self._rows("site_names")}
        self.gauges = [(row.pop("site_id"), Gauge(**row)) for row in self._rows("gauges")]
        self.with_records = {row["site_id"] for row in self._rows("sites_with_records")}
        self._placed: list[tuple[str, Gauge]] = []

    def place(self, gauge: Gauge, *, is_listed: bool = False, shares_name: bool = False) -> str:
        """Give a gauge's site_id. `shares_name` says that its list has another of that name."""
        if gauge.code is None and not name_key(gauge.name or ""):
            raise self.source.error("is not the name of a station.", value=gauge.name)
        site_id, known = self._of_code(gauge)
        if site_id is None:
            site_id = self._of_name(known, is_listed, shares_name)
        elif is_listed:
            self._warn_if_far(known, self.sites[site_id])
        if known.name and self.sites[site_id]["name_ja"] == known.code:
            self._rename(self.sites[site_id], known)
        self._note_site(known, self.sites[site_id])
        return self._enter(site_id, gauge)

    def place_at(self, name: str, gauge: Gauge) -> str:
        """Give the site_id that `--station` names, and put the file's own gauge there."""
        site_id = self.place(Gauge(name))
        if gauge.name and not gauge.code and gauge.lat is None and _tidy(gauge.name) != name:
            self.warnings.append(
                f"The file's station {_tidy(gauge.name)} is stored as {name}, as --station says."
            )
        if held := self._other_gauge(site_id, gauge):
            self.warnings.append(
                f"{gauge.label} joins the record of {held.label}, as --station says. If they are "
                "two stations, retract this ingest."
            )
        return self._enter(site_id, gauge)

    def batch(self) -> Batch:
        """Give the rows of the sites that are not shipped, and of the gauges.

        A site belongs in the batch even if it is known already: it must outlive, as a station, the
        retraction of the file that first named it.
        """
        used = (self.sites[site_id] for site_id in dict(self._placed))
        own = [site | {"kind": "station"} for site in used if not site["is_shipped"]]
        gauges = [
            vars(gauge) | {"site_id": site_id}
            for site_id, gauge in dict.fromkeys(self._placed)
            if gauge.code or gauge.lat is not None
        ]
        rows = [
            Rows("sites", pl.DataFrame(own, _SITE_COLUMNS).with_columns(in_calibration=False)),
            Rows("gauges", pl.DataFrame(gauges, _GAUGE_COLUMNS)),
        ]
        return Batch(rows, notes=[*dict.fromkeys(self.notes)], warnings=self.warnings)

    def _of_code(self, gauge: Gauge) -> tuple[str | None, Gauge]:
        """Give the site that a code is bound to, and the gauge with all that is known of it."""
        for site_id, other in reversed(self.gauges) if gauge.code else ():
            if other.code == gauge.code:
                given = {key: value for key, value in vars(gauge).items() if value is not None}
                gauge = replace(other, **given)
                # Only records bind a code, so retracting them lets it be matched afresh.
                if site_id in self.with_records:
                    return site_id, gauge
                break
        return gauge.code if gauge.code in self.with_records else None, gauge

    def _of_name(self, gauge: Gauge, is_listed: bool, shares_name: bool) -> str:
        namesakes = self._namesakes(gauge)
        fitting = [site for site in namesakes if not self._objection(site, gauge, shares_name)]
        if len(fitting) > 1:
            fitting = self._likeliest(fitting)
        if len(fitting) == 1:
            return str(fitting[0]["site_id"])
        if fitting and not (gauge.code or is_listed):
            choices = " or ".join(site["site_id"] for site in fitting)
            cause = f"may be the site {choices}. Name it by its site_id."
            raise self.source.error(cause, value=gauge.name)
        site_id = self._add_site(gauge, is_one_of_several=bool(namesakes) or shares_name)
        for other in namesakes:
            why = self._objection(other, gauge, shares_name) or "is one of several of that name"
            has_unplaced_records = other["site_id"] in self.with_records - {*dict(self.gauges)}
            if is_listed and has_unplaced_records:
                self._warn_if_far(gauge, other)
            self.notes.append(f"Kept apart as {site_id}, since {other['site_id']} {why}.")
        return site_id

    def _likeliest(self, sites: list[_Site]) -> list[_Site]:
        """A name is the port's, unless a list has given it to a station that lies elsewhere."""
        placed = {site_id for site_id, gauge in self.gauges if gauge.network != "NOWPHAS"}
        listed = [site for site in sites if site["site_id"] in placed]
        if any(site["kind"] == "station" for site in listed):
            return listed
        return [site for site in sites if site["kind"] == "port"] or sites

    def _namesakes(self, gauge: Gauge) -> list[_Site]:
        if gauge.name is None:
            return []
        others = [site for site in self.sites.values() if site["site_id"] != gauge.code]
        if any(site["site_id"] == gauge.name for site in others):
            return [self.sites[gauge.name]]
        coded = {at for at, other in self.gauges if gauge.name in _spellings(other.code)}
        if coded and gauge.code is None:
            return [self.sites[site_id] for site_id in sorted(coded)]
        stations = [site for site in others if site["kind"] == "station"]
        ports = [site for site in others if site["kind"] != "station"]
        return [*sites_called(gauge.name, ports), *sites_called(gauge.name, stations)]

    def _objection(self, site: _Site, gauge: Gauge, shares_name: bool) -> str | None:
        """Say why a site of the gauge's name is not the gauge's."""
        site_id, is_station = site["site_id"], site["kind"] == "station"
        if held := self._other_gauge(site_id, gauge):
            return "is another gauge" if site_id == held.code else f"has the gauge {held.code}"
        if None not in (site["prefecture"], gauge.prefecture) and (
            site["prefecture"].casefold() != str(gauge.prefecture).casefold()
        ):
            return f"is in {site['prefecture']}"
        if shares_name and site_id in dict(self._placed):
            return "is another station of this list"
        if shares_name and site["lat"] is None and None in (site["prefecture"], gauge.prefecture):
            return "may be either station of that name"
        km = _distance_km(site, gauge)
        has_code = gauge.code or any(at == site_id and other.code for at, other in self.gauges)
        may_be_moved = is_station and not (has_code or shares_name) and site_id == _tidy(gauge.name)
        return f"is {km:,.0f} km away" if km > FARTHEST_KM and not may_be_moved else None

    def _other_gauge(self, site_id: str, gauge: Gauge) -> Gauge | None:
        """Find another gauge of the same network at a site."""
        at_site = (other for at, other in self.gauges if at == site_id and gauge.code)
        alike = (other for other in at_site if other.network == gauge.network)
        return next((other for other in alike if other.code != gauge.code), None)

    def _warn_if_far(self, gauge: Gauge, site: _Site) -> None:
        if site["kind"] == "port" and _distance_km(site, gauge) > FARTHEST_KM:
            self.warnings.append(
                f"The list puts {gauge.label} far from the port {site['site_id']}, which holds "
                "records under that name. If they are this station's, retract them and ingest "
                "them again."
            )

    def _add_site(self, gauge: Gauge, is_one_of_several: bool) -> str:
        name = _tidy(gauge.name or gauge.code)
        if is_one_of_several:
            position = "" if gauge.lat is None else f"{gauge.lat:.3f}, {gauge.lon:.3f}"
            name += f" ({gauge.code or gauge.prefecture or position})"
        site_id = gauge.code if gauge.code and gauge.network else name
        self.sites[site_id] = vars(gauge) | {"site_id": site_id, "kind": "station"}
        self.sites[site_id] |= {"name_ja": name, "name_en": name, "is_shipped": False}
        return site_id

    def _rename(self, site: _Site, gauge: Gauge) -> None:
        """Give its name to a station that was known by its code alone."""
        namesakes = self._namesakes(gauge)
        site["name_ja"] = site["name_en"] = _tidy(gauge.label if namesakes else gauge.name)
        if any(s["kind"] == "port" and not self._objection(s, gauge, False) for s in namesakes):
            self.notes.append(
                f"Stored before its name was known, {gauge.label} stays apart from the port of "
                "that name. To move it there, retract its records and ingest them again."
            )

    def _note_site(self, gauge: Gauge, site: _Site) -> None:
        if _tidy(gauge.name or gauge.code) != site["site_id"] != gauge.code:
            self.notes.append(f"{_tidy(gauge.label)} is the site {site['site_id']}.")
        elif gauge.name is None and gauge.network == "NOWPHAS":
            self.notes.append(
                "A station that is known by its code alone is matched to no port. Give "
                "stations.csv in the same command, or before it."
            )

    def _enter(self, site_id: str, gauge: Gauge) -> str:
        gauge = replace(gauge, name=gauge.name and _tidy(gauge.name))
        self._placed.append((site_id, gauge))
        if gauge.code or gauge.lat is not None:
            self.gauges.append((site_id, gauge))
        return site_id

    def _rows(self, query: str) -> list[_Site]:
        return self.stored(f"inputs.{query}").rows(named=True)


def _spellings(code: str | None) -> tuple[str, ...]:
    """A table may call a station by its code, with or without the network."""
    return (code, code.rpartition(" ")[2]) if code else ()


def _distance_km(site: _Site, gauge: Gauge) -> float:
    """It is 0 unless both positions are known."""
    if gauge.lat is None or gauge.lon is None or site["lat"] is None:
        return 0
    return float(great_circle_km(site["lat"], site["lon"], gauge.lat, gauge.lon))


@lru_cache(maxsize=2**12)
def _tidy(name: str | None) -> str:
    return str(tidy_name(pl.Series([name or ""])).item())
