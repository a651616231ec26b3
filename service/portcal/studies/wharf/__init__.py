"""Pile-supported wharves (JSCE 2009, I-646): reliability when K and kh are correlated."""

from portcal.studies.study import Study
from portcal.studies.wharf import calculation
from portcal.studies.wharf.comparison import PAPER, compare
from portcal.studies.wharf.settings import WharfSettings

STUDY = Study(
    name="wharf",
    position=60,
    tables=(
        "wharf_cases",
        "wharf_piles",
        "wharf_surfaces",
        "wharf_reliability",
        "wharf_sweeps",
        "wharf_column_checks",
    ),
    select=calculation.select,
    compute=calculation.compute,
    compare=compare,
    settings=WharfSettings,
    files=("wharves/*.toml", PAPER.files),
    kinds=("wharf",),
    changed_inputs="report/wharf.changed_inputs",
    serious_warnings=("no_load_level", "not_confirmed"),
)
