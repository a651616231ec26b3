"""Seismic hazard (Kitahara, Kajita and Kishi): curves and return-period accelerations per site."""

from portcal.studies.hazard import basis, calculation, causes, comparison, published
from portcal.studies.hazard.names import JAPANESE_NAMES
from portcal.studies.hazard.settings import HazardSettings
from portcal.studies.study import Study

STUDY = Study(
    name="hazard",
    position=70,
    tables=(
        "hazard_model",
        "hazard_sites",
        "hazard_curves",
        "hazard_levels",
        "hazard_city_levels",
        "hazard_recurrence",
        "hazard_completeness",
        "hazard_magnitude_rates",
        "hazard_sources",
        "hazard_outlines",
        "hazard_skipped_traces",
        *basis.TABLES,
    ),
    select=calculation.select,
    check=calculation.check,
    compute=calculation.compute,
    compare=comparison.compare,
    settings=HazardSettings,
    needs=("seismic",),
    files=("cities.csv", comparison.CATALOGUE, published.PAPER.files),
    sheet_sites="report/site_hazard.sites",
    kinds=("earthquakes", "faults", "sites", "ruptures"),
    changed_inputs=causes.changed_inputs,
    labels={f"value.source.{en}": {"en": en, "ja": ja} for en, ja in JAPANESE_NAMES.items()},
    serious_warnings=(
        "no_faults",
        "no_usable_faults",
        "own_overlap",
        "no_shape",
        "no_rate",
        "no_activity",
        "frequent_source",
        "no_shallow_sources",
        "no_deep_sources",
        "assumed_shallow_slope",
        "assumed_deep_slope",
        "catalogue_edge",
    ),
)
