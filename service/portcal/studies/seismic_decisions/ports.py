"""An edition port by port: the reliability that it gives, and the shaking that has come since."""

from typing import Any

import numpy as np
import polars as pl

from portcal import shipped
from portcal.numerics import extremes
from portcal.numerics.extremes import Family, Laws
from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS, load_factor, seismic_coefficient
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_decisions.edition import Adopted
from portcal.studies.study import Tables

_SINCE: dict[str, Any] = {
    "factored_load": pl.Float64,
    "largest_coefficient": pl.Float64,
    "event_id": pl.String,
    "event_time": pl.Datetime("us", "UTC"),
    "event_magnitude": pl.Float64,
}


def since_edition(
    sites: pl.DataFrame, loads: dict[str, Adopted], record: Window, settings: SeismicSettings
) -> pl.DataFrame:
    """Give `edition_ports`: each zoned port with its factored load and strongest new mainshock."""
    of_note, parts = shipped.table("sites.csv"), []
    ports = sites.drop_nulls("zone").select(
        "position", "site_id", "name_en", "name_ja", "zone", "lat", "lon"
    )
    for (zone,), own in ports.group_by("zone", maintain_order=True):
        load = loads.get(zone)
        own = own.with_columns(
            is_notes_zone=set(own["site_id"]) >= set(of_note.filter(zone=zone)["site_id"])
            and set(own["site_id"]).isdisjoint(of_note.filter(pl.col("zone") != zone)["site_id"])
            and zone in of_note["zone"],
            factored_load=pl.lit(load and load.value, pl.Float64),
        )
        if load and len(new := np.flatnonzero(record.mainshocks["time"] > load.cutoff.time)):
            gal = record.accelerations_gal(own["lat"].to_numpy(), own["lon"].to_numpy(), settings)
            coefficients = seismic_coefficient(gal[:, new], settings.coefficient)
            causes = record.mainshocks[new[coefficients.argmax(axis=1)]]
            own = own.with_columns(
                largest_coefficient=coefficients.max(axis=1),
                event_id=causes["event_id"],
                event_time=causes["time"],
                event_magnitude=causes["magnitude"],
            )
        parts.append(own)
    empty = ports.clear().hstack(pl.DataFrame(schema=_SINCE))
    return pl.concat([empty, *parts], how="diagonal_relaxed").sort("position")


def reliability(
    ports: pl.DataFrame, seismic: Tables, record: Window, target_beta: float
) -> pl.DataFrame:
    """Give each port's index and chance of exceedance under its zone's factored load.

    The index is that of PHRI Technical Note 708, equation 18, solved for β.
    `intended_exceedance` is the chance under a load that gives the port just the target index.
    """
    maxima = seismic["site_maxima"].filter(basis="catalogue", life_years=HEADLINE_LIFE_YEARS)
    fitted = (
        ports.drop_nulls("factored_load")
        .join(seismic["site_fits"].filter(basis="catalogue"), on="site_id", maintain_order="left")
        .join(maxima.select("site_id", "mean", "cov"), on="site_id", maintain_order="left")
    )
    families = np.array([Family[name.upper()] for name in fitted["distribution"]], dtype=np.int64)
    laws = Laws(
        families, *(fitted[n].to_numpy() for n in ("shape", "scale", "location", "correlation"))
    )
    load, mean, cov = (fitted[name].to_numpy() for name in ("factored_load", "mean", "cov"))
    rate = fitted["peaks"].to_numpy() / record.record_years
    intended = mean * load_factor(cov, target_beta)
    return fitted.select("position", subject="site_id", governed_by="zone").with_columns(
        beta=np.log(load / mean) / np.log(load_factor(cov, beta=1)),
        exceedance_50_years=extremes.lifetime_exceedance(laws, load, rate, HEADLINE_LIFE_YEARS),
        intended_exceedance=extremes.lifetime_exceedance(laws, intended, rate, HEADLINE_LIFE_YEARS),
    )
