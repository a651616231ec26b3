"""The chain against agencies' files. The expected values are from an independent computation."""

import polars as pl
import pytest

from benchmarks import recordings
from portcal import wording


@pytest.fixture(scope="module")
def records(shared):
    return recordings.recordings(shared / "realdata")


@pytest.mark.parametrize(
    ("relation", "by_depth", "expected"),
    [
        ("port_smac", False, (0.56, 0.44, 0.33, 0.29)),
        ("fukushima_tanaka", False, (0.70, 0.43, 0.33, 0.28)),
        ("si_midorikawa", False, (0.63, 0.41, 0.30, 0.28)),
        ("morikawa_fujiwara", True, (0.71, 0.42, 0.31, 0.28)),
    ],
)
def test_the_relations_against_recordings(records, relation, by_depth, expected):
    """That computation chose 4,292 of the records, and holds its ratios good to 10 %."""
    found = recordings.misfit(records, relation, by_depth=by_depth)
    assert found == pytest.approx(expected, rel=0.1)


def test_the_report_quotes_what_is_measured(shared, records):
    words, found = wording.load("en", "seismic"), recordings.misfit(records, "port_smac")
    quoted = words("recordings.relation")
    assert f"{records.height:,} of JMA’s recordings of {records['event_id'].n_unique()}" in quoted
    assert f"{found.ratio:.2f} times" in quoted and f"by {found.total:.2f} in" in quoted

    ports = recordings.tohoku(shared / "realdata")
    ratio = (pl.col("corrected_gal") / pl.col("recorded_gal")).log().mean().exp()
    near = ports.filter(pl.col("recorded_gal") >= 100)
    across = ports.filter(pl.col("prefecture").is_in(recordings.JAPAN_SEA_PREFECTURES))
    quoted = words("recordings.tohoku")
    assert f"{near.select(ratio).item():.2f} times the recordings at the {near.height}" in quoted
    assert f"{ports.height} ports with a recording, by {ports.select(ratio).item():.1f}" in quoted
    assert round(across.select(ratio).item()) == 4
    sakata = ports.filter(site_id="sakata").select(pl.col("^.*_gal$").round())
    assert sakata.row(0) == (55, 169, 409)


def test_jmas_catalogue_from_1885_comes_nearer_the_note(shared, workspace):
    assert recordings.agreement_with_the_note(workspace) == pytest.approx((0.36, 0.13), abs=0.005)
    recordings.take_jmas_catalogue(workspace, shared / "realdata")
    assert recordings.agreement_with_the_note(workspace) == pytest.approx((0.26, 0.54), abs=0.005)
    rises = recordings.rises_percent(workspace)
    assert (round(rises["D"]), round(rises["E"])) == (13, 44)
