"""Which site a station's name means."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher

import polars as pl

from portcal.errors import InputError
from portcal.ingest.format import Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.words import fold, tidy_name


class NoStationError(InputError):
    """The file needs `--station`."""


def match_stations(
    source: Source, names: Iterable[str], stored: Stored
) -> tuple[dict[str, str], Rows]:
    """Give each name's site_id, and the rows of `input.sites` for those that are not shipped.

    The rows belong in the batch even if the site is known already: it must outlive, as a station,
    the retraction of the file that first named it.
    """
    sites = stored("inputs.site_names").rows(named=True)
    site_ids, stations = {}, {}
    for name in dict.fromkeys(names):
        site = _find_site(source, name, sites)
        if site is None:
            label = tidy_name(pl.Series([name])).item()
            site = {"site_id": label, "kind": "station", "name_ja": label, "name_en": label}
            sites.append(site)
        site_ids[name] = site["site_id"]
        if not site.get("is_shipped"):
            stations[site["site_id"]] = site | {"kind": "station"}
    schema = dict.fromkeys(["site_id", "kind", "name_ja", "name_en"], pl.String)
    frame = pl.DataFrame([*stations.values()], schema=schema).with_columns(in_calibration=False)
    return site_ids, Rows("sites", frame)


def site_test(stored: Stored) -> Callable[[str], bool]:
    """Give a test of whether a text is the id or the name of a stored port, station or city."""
    sites = stored("inputs.site_names").rows(named=True)
    keys = {key for site in sites for key in (_key(site["site_id"]), *_names(site))}
    return lambda name: _key(name) in keys or _bare(_key(name)) in keys


def with_names(rows: pl.DataFrame, stored: Stored) -> pl.DataFrame:
    """Add `station`, the name of each row's site for messages. A new station's is its id."""
    sites = stored("inputs.site_names").drop_nulls("name_en")
    return rows.with_columns(station=pl.col("site_id").replace(sites["site_id"], sites["name_en"]))


def sites_called(name: str, sites: list[dict[str, str]]) -> list[dict[str, str]]:
    """Match by id, then by name, then by name without 港 or Port. Cities match by id alone."""
    wanted = _key(name)
    named = [site for site in sites if site["kind"] != "city"]
    bare = _bare(wanted)
    for found in (
        [site for site in sites if site["site_id"] == name],
        [site for site in sites if _key(site["site_id"]) == wanted],
        [site for site in named if wanted in _names(site)],
        [site for site in named if site["kind"] == "port" and bare in _names(site)],
    ):
        if found:
            return found
    return []


def nearest_sites(name: str, sites: list[dict[str, str]], count: int = 3) -> list[dict[str, str]]:
    def likeness(site: dict[str, str]) -> float:
        forms = {_key(site["site_id"]), *_names(site)}
        return max(SequenceMatcher(None, wanted, form).ratio() for form in forms)

    wanted = _bare(_key(name))[:80]
    return sorted(sites, key=likeness, reverse=True)[:count]


def _find_site(source: Source, name: str, sites: list[dict[str, str]]) -> dict[str, str] | None:
    if not _key(name):
        raise source.error("is not the name of a station.", value=name)
    found = sites_called(name, sites)
    if len(found) > 1:
        choices = " or ".join(site["site_id"] for site in found)
        raise source.error(f"may be the site {choices}. Name it by its site_id.", value=name)
    return found[0] if found else None


def _bare(key: str) -> str:
    return key.removesuffix("港").removesuffix("port").removeprefix("portof")


def _key(name: str) -> str:
    """Punctuation counts between digits alone: `No. 1-1` is not `No. 11`."""
    pieces = re.split(r"(?<=\d)[\W_]+(?=\d)", unicodedata.normalize("NFKC", name))
    return "-".join(map(fold, pieces))


def _names(site: dict[str, str]) -> set[str]:
    """`Esashi (Soya)` also answers to `Esashi`."""
    names = [name for name in (site["name_ja"], site["name_en"]) if name]
    return {_key(form) for name in names for form in (name, name.partition("(")[0])}
