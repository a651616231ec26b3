"""The rule that says whether each 1991 value holds, is worth a review or cannot be judged.

    current − published = method effect + data effect

The method effect is our chain on the years to 1981 less the published value, and never enters the
rule. Part of the data effect is method too: a fixed number of peaks from a longer record sits
further out in the tail, and gives a slightly different value from unchanged seismicity. The rule
judges what is left, `new_evidence`.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS
from portcal.studies.seismic import published
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import SHORT_YEARS, Window
from portcal.studies.seismic_review import chain, evidence
from portcal.studies.study import Row

MATERIAL_CHANGE = 0.05  # about half the step of 0.1 to which the code rounds a factor
SIGNIFICANCE = 0.02  # strict, because fifteen values are judged at once
UNUSUAL_SHARE = 0.05  # lax, because here a false alarm only withholds `holds`
WIDEST_INTERVAL = 0.25
MIN_EARLY_YEARS = SHORT_YEARS
MIN_NEW_YEARS = 10

# So many years without a mainshock, where so many were due, are missing data and not a lull.
_GAP_YEARS, _GAP_MAINSHOCKS = 5, 12
_FINDINGS = {"beyond_chance": "review", "small_change": "holds"}
_JUDGEMENT = {
    "reason": pl.String,
    **dict.fromkeys(("length_effect", "new_evidence", "chance"), pl.Float64),
    **dict.fromkeys(("late_share", "late_share_low", "late_share_high"), pl.Float64),
}


def table(
    zones: Sequence[chain.Zone],
    record: Window,
    settings: SeismicSettings,
    stages: pl.DataFrame,
    intervals: pl.DataFrame,
    shuffles: int = evidence.SHUFFLES,
) -> pl.DataFrame:
    """Give `zone_findings` from the parent's `seismic_stages` and our `zone_intervals`."""
    ends = intervals.filter(life_years=HEADLINE_LIFE_YEARS, beta=settings.target_beta).select(
        "zone", "quantity", current_low="low", current_high="high"
    )
    values = _values(stages).join(ends, on=("zone", "quantity"), how="left", maintain_order="left")
    obstacle = find_obstacle(record)
    tested = {
        zone.name: {} if obstacle else evidence.permutation_tests(zone, record, settings, shuffles)
        for zone in zones
    }

    def judged(row: Row) -> Row:
        if row["zone"] not in tested:
            return {"reason": "no_ports"}
        if row["published_value"] is None:
            return {"reason": "no_published_value"}
        found = tested[row["zone"]].get(row["quantity"])
        if found is None or None in row.values():
            return {"reason": obstacle or "too_few_earthquakes"}
        return _judge(row, found)

    judgements = pl.DataFrame([judged(row) for row in values.iter_rows(named=True)], _JUDGEMENT)
    return values.hstack(judgements).with_columns(
        beta=pl.lit(settings.target_beta),
        method_effect=pl.col("baseline_value") - pl.col("published_value"),
        data_effect=pl.col("current_value") - pl.col("baseline_value"),
        finding=pl.col("reason").replace_strict(_FINDINGS, default="undecided"),
    )


def reason(new_evidence: float, chance: float, chance_of_share: float, reach: float) -> str:
    """Apply the rule. `reach` is the longer arm of the 90 % interval, as a share of the value."""
    if abs(new_evidence) > MATERIAL_CHANGE:
        return "beyond_chance" if chance <= SIGNIFICANCE else "within_chance"
    if chance_of_share <= UNUSUAL_SHARE:
        return "rate_changed"
    return "small_change" if reach <= WIDEST_INTERVAL else "wide_interval"


def _judge(row: Row, found: evidence.Evidence) -> Row:
    current, expected = row["current_value"], found.expected_baseline
    new_evidence = expected / row["baseline_value"] - 1
    chance = found.chance(of_rise=new_evidence > 0)
    reach = max(row["current_high"] - current, current - row["current_low"]) / current
    judgement = {
        "reason": reason(new_evidence, chance, found.chance_of_share, reach),
        "length_effect": current - expected,
        "new_evidence": new_evidence,
        "chance": chance,
    }
    if (shares := found.late_shares) is None:
        return judgement
    low, high = np.quantile(shares[1:], [UNUSUAL_SHARE / 2, 1 - UNUSUAL_SHARE / 2])
    return {**judgement, "late_share": shares[0], "late_share_low": low, "late_share_high": high}


def _values(stages: pl.DataFrame) -> pl.DataFrame:
    """Put the three stages of each zone and quantity side by side."""
    names = {"note": "published_value", "baseline": "baseline_value", "current": "current_value"}
    long = stages.unpivot(list(chain.QUANTITIES), index=["zone", "stage"], variable_name="quantity")
    return (
        long.group_by("zone", "quantity", maintain_order=True)
        .agg(pl.col("value").filter(stage=stage).first().alias(n) for stage, n in names.items())
        .fill_nan(None)
        .sort("zone", maintain_order=True)
    )


def find_obstacle(record: Window, last_early_year: int = published.LAST_YEAR) -> str | None:
    """Give any reason why the years up to this one cannot be compared with those after it."""
    if record.last_year - last_early_year < MIN_NEW_YEARS:
        return "few_new_years"
    if last_early_year - record.first_year + 1 < MIN_EARLY_YEARS:
        return "few_early_years"
    return "gap_in_record" if _has_gap(record) else None


def _has_gap(record: Window) -> bool:
    years = chain.year_indices(record)
    first_gap, *later_gaps = np.diff(np.unique(years), prepend=-1, append=record.record_years) - 1
    # A catalogue's first years hold only its largest earthquakes, so the mean rate is not theirs.
    due_first = np.count_nonzero(years < 2 * first_gap)
    due_later = max(later_gaps) * len(years) / record.record_years
    gaps = [(first_gap, due_first), (max(later_gaps), due_later)]
    return any(length >= _GAP_YEARS and due >= _GAP_MAINSHOCKS for length, due in gaps)
