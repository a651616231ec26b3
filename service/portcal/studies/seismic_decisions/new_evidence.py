"""What the earthquakes since a cutoff change under one fixed method, net of the longer record.

This is the measure of `zone_findings`, from any year and from the first new earthquake on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from portcal.studies.seismic import published, window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_decisions.edition import Cutoff, end_of
from portcal.studies.seismic_review import chain, evidence, findings

_SECONDS_A_YEAR = 365.25 * 86_400


class NewEvidence(NamedTuple):
    """A change as a share of the earlier value, or None if that cannot be computed.

    Attributes:
        chance: Two-sided probability of so strong a change if nothing has changed.
        obstacle: Why there is no `chance`.
    """

    change: float | None
    chance: float | None = None
    obstacle: str | None = None


def new_years(record: Window, cutoff: Cutoff) -> float:
    """Give the length of the record after the cutoff. It is 0 until an earthquake follows that."""
    if record.events.filter(pl.col("time") > cutoff.time).is_empty():
        return 0.0
    rest_of_year = (end_of(cutoff.year) - cutoff.time).total_seconds() / _SECONDS_A_YEAR
    return record.last_year - cutoff.year + rest_of_year


def as_reviewed(
    cutoff: Cutoff, zones: Sequence[chain.Zone], zone_findings: pl.DataFrame
) -> dict[tuple[str, str], NewEvidence] | None:
    """Give what `since` would, if the cutoff is the Note's and the review tested every value."""
    tested = zone_findings.drop_nulls("chance").select("zone", "quantity", "new_evidence", "chance")
    is_whole = tested.height == len(zones) * len(chain.QUANTITIES)
    if not is_whole or cutoff != Cutoff(published.LAST_YEAR, end_of(published.LAST_YEAR)):
        return None
    return {(zone, quantity): NewEvidence(*found) for zone, quantity, *found in tested.iter_rows()}


def since(
    cutoff: Cutoff,
    zones: Sequence[chain.Zone],
    record: Window,
    events: pl.DataFrame,
    settings: SeismicSettings,
) -> dict[tuple[str, str], NewEvidence]:
    """Give the evidence by zone and quantity. `events` are those from which `record` was cut."""
    keys = [(zone.name, quantity) for zone in zones for quantity in chain.QUANTITIES]
    if not new_years(record, cutoff):
        return dict.fromkeys(keys, NewEvidence(0.0, obstacle="no_new_data"))
    found = dict.fromkeys(keys, NewEvidence(None, obstacle="too_few_earthquakes"))
    try:
        seen = window.cut(events.filter(pl.col("time") <= cutoff.time), cutoff.year, settings)
    except window.TooFewEventsError:
        return found

    obstacle = findings.find_obstacle(record, cutoff.year)
    each_year_once = np.ones((1, seen.record_years), dtype=np.int64)
    for zone in zones:
        (maximum,) = chain.replicate_maxima(zone, seen, each_year_once, settings)
        baseline = chain.loads(maximum, settings.target_beta)
        tests = evidence.permutation_tests(zone, record, settings, last_early_year=cutoff.year)
        for quantity, test in tests.items():
            if np.isfinite(change := test.expected_baseline / baseline[quantity].item() - 1):
                chance = None if obstacle else test.chance(of_rise=change > 0)
                found[zone.name, quantity] = NewEvidence(change, chance, obstacle)
    return found
