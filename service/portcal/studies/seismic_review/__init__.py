"""Our review of the seismic loads: back-test, intervals, assumptions, history and findings."""

from portcal.numerics.attenuation import RELATIONS
from portcal.studies.seismic.calculation import select
from portcal.studies.seismic_review import calculation
from portcal.studies.study import Study

STUDY = Study(
    name="seismic_review",
    position=20,
    tables=(
        "zone_backtest",
        "zone_intervals",
        "zone_findings",
        "zone_history",
        "zone_assumptions",
    ),
    select=select,
    compute=calculation.compute,
    parent="seismic",
    verdicts=("report/seismic_decisions.findings",),
    kinds=("earthquakes", "sites", "ruptures"),
    labels={f"value.variant.relation.{name}": model.label for name, model in RELATIONS.items()},
    serious_warnings=("no_interval",),
)
