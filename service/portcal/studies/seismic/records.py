"""Basis `records`: sites' own peak accelerations, as a user supplied them."""

from collections.abc import Sequence

import polars as pl

from portcal.numerics.extremes import MIN_PEAKS
from portcal.studies.load_tables import Records, stacked
from portcal.studies.seismic.catalogue import fitted
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.study import StudyWarning, Tables, named, names_by_id


def site_tables(
    accelerations: pl.DataFrame,
    ports: pl.DataFrame,
    settings: SeismicSettings,
    betas: Sequence[float],
) -> tuple[Tables, list[StudyWarning]]:
    """Fit each site's largest peaks, which come largest first, and say which sites allow no fit."""
    parts, skipped = [], []
    names = names_by_id(ports.select("site_id", "name_en", "name_ja"))
    for (site_id,), peaks in accelerations.group_by("site_id", maintain_order=True):
        gal = peaks["acceleration_gal"].head(settings.peaks).to_numpy()
        site = {"site": site_id} | named("site", [names.get(site_id, (site_id, site_id))])
        if len(gal) < MIN_PEAKS:
            details = {**site, "count": len(gal), "needed": MIN_PEAKS}
            skipped.append(StudyWarning("too_few_peaks", details))
        elif gal[0] == gal[-1]:
            skipped.append(StudyWarning("equal_peaks", site))
        else:
            years = peaks["record_years"][0]
            records = Records("records", "seismic", "g", [str(site_id)], len(gal), years)
            parts.append(fitted(records, gal[None], settings, betas))
    return stacked(parts), skipped
