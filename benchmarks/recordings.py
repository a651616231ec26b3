"""The accelerations that the catalogue gives, against recordings and with JMA's catalogue."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks import real_files
from benchmarks.measure import show
from benchmarks.simulated_catalogues import shipped_events
from portcal import Workspace, shipped
from portcal.numerics import attenuation
from portcal.numerics.attenuation.relation import Predictors
from portcal.numerics.geodesy import great_circle_km
from portcal.studies.seismic import published
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window

DEFAULTS = SeismicSettings()
UNCORRECTED = SeismicSettings(max_magnitude=10, ruptures=False)
# Across the volcanic front from the rupture of 2011.
JAPAN_SEA_PREFECTURES = ("Akita", "Yamagata", "Niigata")

_LEAST_GAL, _LEAST_RECORDS = 20, 5
_CRUST_KM, _PLATE_BOUNDARY_KM = 25, 50


class Misfit(NamedTuple):
    """The geometric mean of recorded over predicted, and standard deviations of its log10."""

    ratio: float
    total: float
    between_events: float
    within_events: float


def recordings(folder: Path) -> pl.DataFrame:
    """Give JMA's recordings, each with the shipped (USGS) source of its earthquake.

    Weak shaking is recorded only where it was felt, so the choice goes by the default prediction.
    """
    japan_time = pl.col("time_jst").str.to_datetime().dt.replace_time_zone("Etc/GMT-9")
    matched = (
        pl.read_csv(folder / "ground_motion" / "jma_pga_flatfile_1997_2010.csv")
        .select(
            "station_lat",
            "station_lon",
            "mj",
            time=japan_time.dt.convert_time_zone("UTC"),
            recorded_gal=pl.max_horizontal("pga_ns_gal", "pga_ew_gal"),
        )
        .sort("time")
        .join_asof(shipped_events(), on="time", strategy="nearest", tolerance="60s")
        .drop_nulls("event_id")
    )
    places = (matched[name] for name in ("station_lat", "station_lon", "lat", "lon"))
    matched = matched.with_columns(epicentral_km=great_circle_km(*places))
    strong = matched.filter(predicted_gal(matched, DEFAULTS.relation) >= _LEAST_GAL)
    return strong.filter(pl.len().over("event_id") >= _LEAST_RECORDS)


def predicted_gal(records: pl.DataFrame, relation: str, *, by_depth: bool = False) -> pl.Series:
    """Predict as the chain does, for crustal earthquakes, or else with a type guessed by depth."""
    magnitude, epicentral_km, depth_km = (
        records[name].to_numpy() for name in ("magnitude", "epicentral_km", "depth_km")
    )
    distance_km = attenuation.source_distance_km(magnitude, epicentral_km, depth_km, "disc")
    crustal, boundary, slab = (
        attenuation.median_gal(Predictors(magnitude, distance_km, depth_km, tectonics), relation)
        for tectonics in ("crustal", "plate_boundary", "intraslab")
    )
    deeper = [depth_km > _PLATE_BOUNDARY_KM, depth_km > _CRUST_KM]
    return pl.Series(np.select(deeper, [slab, boundary], crustal) if by_depth else crustal)


def misfit(records: pl.DataFrame, relation: str, *, by_depth: bool = False) -> Misfit:
    ratios = records["recorded_gal"] / predicted_gal(records, relation, by_depth=by_depth)
    residual, of_event = pl.col("residual"), pl.mean("residual").over("event_id")
    return Misfit(
        *records.with_columns(residual=ratios.log10())
        .select(
            ratio=10 ** residual.mean(),
            total=residual.std(),
            between=of_event.filter(pl.col("event_id").is_first_distinct()).std(),
            within=(residual - of_event).std(),
        )
        .row(0)
    )


def tohoku(folder: Path) -> pl.DataFrame:
    """Give the ports' recordings of 2011 beside the estimates with and without the corrections."""
    ports = pl.read_csv(folder / "ground_motion" / "tohoku_2011_ports.csv").join(
        shipped.table("sites.csv"), on="site_id", maintain_order="left"
    )
    event = shipped_events().top_k(1, by="magnitude")
    record = Window(2011, 2011, event, event)
    lat, lon = ports["lat"].to_numpy(), ports["lon"].to_numpy()
    return ports.with_columns(
        corrected_gal=record.accelerations_gal(lat, lon, DEFAULTS)[:, 0],
        uncorrected_gal=record.accelerations_gal(lat, lon, UNCORRECTED)[:, 0],
    )


def take_jmas_catalogue(workspace: Workspace, folder: Path) -> None:
    path = folder / "earthquake" / "jma_magnitudes_1885_2007.csv"
    workspace.ingest(path, agency="JMA", replaces=(1885, 2007))


def agreement_with_the_note(workspace: Workspace) -> tuple[float, float]:
    """Give, to 1981, the scatter of ln(our 50-year mean / Table A.1's) and the correlation of V."""
    run_id = workspace.run("seismic", as_of=published.LAST_YEAR, report=False).run_id
    ours = workspace.sql(
        f"FROM history.site_maxima WHERE run_id = {run_id} AND basis = 'catalogue' "
        "AND life_years = 50"
    )
    return (
        ours.join(published.PAPER.table("table_a1_sites"), on="site_id")
        .select((pl.col("mean") / pl.col("mean_50")).log().std(), pl.corr("cov", "cov_50"))
        .row(0)
    )


def rises_percent(workspace: Workspace) -> dict[str, float]:
    """Give the change of each zone's factored load since 1981."""
    workspace.run("seismic", report=False)
    loads = workspace.sql("FROM seismic_stages").pivot(
        "stage", index="zone", values="factored_load"
    )
    return dict(loads.select("zone", 100 * (pl.col("current") / pl.col("baseline") - 1)).rows())


def _show_relations() -> None:
    records = recordings(real_files.FOLDER)
    print(
        f"{records.height:,} recordings of {records['event_id'].n_unique()} earthquakes, "
        f"Mj {records['mj'].min()!s} to {records['mj'].max()!s}"
    )
    cases = [*((name, False) for name in attenuation.RELATIONS), ("morikawa_fujiwara", True)]
    for relation, by_depth in cases:
        for measure, value in misfit(records, relation, by_depth=by_depth)._asdict().items():
            show(f"{relation}{', type by depth' if by_depth else ''}: {measure}", value, "")


def _show_tohoku() -> None:
    ports = tohoku(real_files.FOLDER)
    groups = {
        "recorded 100 Gal or more": ports.filter(pl.col("recorded_gal") >= 100),
        "Japan Sea side": ports.filter(pl.col("prefecture").is_in(JAPAN_SEA_PREFECTURES)),
        "all": ports,
    }
    for name, group in groups.items():
        print(f"\n2011, {name}: {group.height} ports")
        for column in ("uncorrected_gal", "corrected_gal"):
            ratio = np.exp(np.log((group[column] / group["recorded_gal"]).to_numpy()).mean())
            show(f"{column} / recorded_gal", ratio, "times")


def _show_catalogue(name: str, workspace: Workspace) -> None:
    print(f"\n{name}")
    scatter, correlation = agreement_with_the_note(workspace)
    show("to 1981, scatter of the sites' means about Table A.1", scatter, "in ln")
    show("to 1981, correlation of the sites' V with Table A.1", correlation, "")
    for zone, rise in rises_percent(workspace).items():
        show(f"zone {zone}, factored load since 1981", rise, "%")


def main() -> None:
    real_files.require("ground_motion", "earthquake")
    _show_relations()
    _show_tohoku()
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch))
        _show_catalogue("The shipped catalogue", workspace)
        take_jmas_catalogue(workspace, real_files.FOLDER)
        _show_catalogue("JMA's catalogue from 1885 to 2007", workspace)


if __name__ == "__main__":
    main()
