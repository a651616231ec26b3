"""Seismic load factors (PHRI Technical Note 708): N-year maxima per site, factors per zone."""

from portcal.numerics.attenuation import RELATIONS
from portcal.studies.load_tables import DISTRIBUTION_LABELS, LOAD_TABLES
from portcal.studies.seismic import calculation, published
from portcal.studies.seismic.causes import SeismicCauses
from portcal.studies.seismic.comparison import compare
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.study import Study

_LABELS = dict(DISTRIBUTION_LABELS)
for name, relation in RELATIONS.items():
    _LABELS[f"value.relation.{name}"] = relation.phrase or relation.label
    _LABELS[f"setting_value.seismic.relation.{name}"] = relation.label
    _LABELS[f"formula.{name}"] = {"en": relation.formula, "ja": relation.formula}

STUDY = Study(
    name="seismic",
    position=10,
    tables=(
        *LOAD_TABLES,
        "top_accelerations",
        "zone_load_factors",
        "design_coefficients",
        "existing_practice",
        "safety_indices",
        "seismic_stages",
        "seismic_windows",
        "seismic_sites",
        "seismic_events",
        "seismic_ruptures",
    ),
    select=calculation.select,
    check=calculation.check,
    compute=calculation.compute,
    compare=compare,
    settings=SeismicSettings,
    files=("sites.csv", published.PAPER.files),
    sheet_sites="report/site_seismic.sites",
    kinds=("earthquakes", "sites", "accelerations", "ruptures"),
    causes=SeismicCauses,
    labels=_LABELS,
    serious_warnings=(
        "empty_years",
        "empty_zones",
        "short_record",
        "short_baseline",
        "great_without_rupture",
        "rupture_without_earthquake",
        "rupture_too_far",
    ),
)
