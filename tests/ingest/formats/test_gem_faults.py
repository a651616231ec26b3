"""GEM's Global Active Faults, as its reader sees them."""

import json
import math

import pytest

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Source

NORTHWARD = [[135.0, 35.0], [135.05, 35.1], [135.0, 35.36]]  # 40.03 km
SLIP_M = 40.03 * 10 ** (2.9 - 4.0)


def feature(line=NORTHWARD, kind="LineString", **properties):
    known = {"catalog_id": "T1", "average_dip": "(30,,)", "dip_dir": "90", "net_slip_rate": "(1,,)"}
    geometry = {"type": kind, "coordinates": line}
    return {"type": "Feature", "properties": known | properties, "geometry": geometry}


def read_text(text):
    source = Source("gem.geojson", text.encode())
    return recognise(source).read(source, None)


def read(*features):
    return read_text(json.dumps({"type": "FeatureCollection", "features": features}, indent=1))


def tables(batch):
    return {rows.table: rows.frame for rows in batch.rows}


def only(batch):
    found = tables(batch)
    shape = found["fault_shapes"].row(0, named=True)
    plane = {name: value[0] for name, value in shape.items() if isinstance(value, list)}
    return found["fault_activities"].row(0, named=True) | plane


def test_the_shipped_file_gives_373_sources_and_accounts_for_the_other_traces():
    batch = read_text((shipped.DATA / "gem_active_faults_japan.geojson").read_text("utf-8"))
    found = tables(batch)
    assert found["fault_activities"].height == 373
    assert [(group.count, len(group.examples)) for group in batch.skipped] == [(63, 63), (123, 123)]
    assert found["skipped_traces"].height == 559 - 373 and not batch.warnings
    shape = found["fault_shapes"].filter(name="Uemachi").row(0, named=True)
    assert shape["length_km"] == pytest.approx([43.5], abs=0.05)
    assert shape["max_magnitude"] == pytest.approx(6.98, abs=0.005)
    interval = found["fault_activities"].filter(name="Uemachi")["mean_interval_years"].item()
    assert interval == pytest.approx(6060, abs=5)


@pytest.mark.parametrize(
    ("dip_dir", "lat", "strike", "dip", "width"),
    [
        ("90", 35.0, 0, 30, 30),
        (270, 35.36, 180, 30, 30),
        ("NW", 35.36, 180, 30, 30),
        ("se", 35.0, 0, 30, 30),
        (None, 35.0, 0, 90, 15),
    ],
)
def test_the_plane_dips_toward_dip_dir(dip_dir, lat, strike, dip, width):
    plane = only(read(feature(dip_dir=dip_dir)))
    assert math.cos(math.radians(plane["strike_deg"] - strike)) == pytest.approx(1)
    found = [plane[name] for name in ("lat", "dip_deg", "width_km", "length_km", "depth_km")]
    assert found == pytest.approx([lat, dip, width, 40.03, 2], abs=0.005)


@pytest.mark.parametrize(
    ("net", "vertical", "slip_mm"),
    [("(2.0, 1, 3)", "(9,,)", 2), (0.5, None, 0.5), ("None", "(1,,)", 2), ("(0.0,,)", "(1,,)", 2)],
)
def test_the_interval_is_the_slip_over_its_rate(net, vertical, slip_mm):
    made = only(read(feature(net_slip_rate=net, vert_sep_rate=vertical)))
    assert made["mean_interval_years"] == pytest.approx(1000 * SLIP_M / slip_mm, rel=1e-3)


def test_the_farthest_points_may_lie_in_different_parts():
    parts = [[[135.0, 35.2], [135.0, 35.36]], [[135.0, 35.1, 0], [135.0, 35.0, 0]]]
    assert only(read(feature(parts, "MultiLineString")))["length_km"] == pytest.approx(40.03, 1e-3)


@pytest.mark.parametrize(
    ("change", "reason", "is_warned"),
    [
        ({"line": [[136, 35], [136, 35.08]]}, "too_short", False),
        ({"net_slip_rate": "(,0.1,0.5)"}, "no_slip_rate", False),
        ({"slip_type": "Subduction_Thrust"}, "plate_boundary", False),
        ({"catalog_name": "Bird 2003"}, "plate_boundary", False),
        ({"line": NORTHWARD[::-1]}, "repeated", False),
        ({"line": [136, 35], "kind": "Point"}, "no_line", True),
        ({"line": [[136, 35]]}, "no_line", True),
        ({"line": [[35, 136], [35.5, 136]]}, "bad_value", True),
        ({"line": [[136, 35], [136, None]]}, "bad_value", True),
        ({"net_slip_rate": "(0,5,,)"}, "bad_value", True),
        ({"net_slip_rate": "(-1,,)"}, "bad_value", True),
        ({"average_dip": "(0,,)"}, "bad_value", True),
        ({"dip_dir": "down"}, "bad_value", True),
        ({"catalog_id": "T1"}, "bad_value", True),
    ],
)
def test_a_trace_that_is_no_source_is_counted_and_listed(change, reason, is_warned):
    other = {"catalog_id": "T2", "line": [[136, 35], [136, 35.3]]} | change
    batch = read(feature(), feature(**other))
    assert tables(batch)["fault_activities"]["source_id"].to_list() == ["T1"]
    assert tables(batch)["skipped_traces"].select("feature", "reason").rows() == [(2, reason)]
    [skipped] = batch.skipped
    assert skipped.count == 1 and f"feature 2, {other['catalog_id']}" in skipped.examples[0]
    assert bool(batch.warnings) == is_warned


def test_the_rest_of_the_world_is_counted_but_a_file_of_it_alone_is_refused():
    abroad = feature([[-122, 37], [-122, 38]], catalog_id="far")
    assert [group.count for group in read(abroad, feature()).skipped] == [1]
    with pytest.raises(InputError, match="has no trace in or near Japan"):
        read(abroad)


def test_a_damaged_file_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"gem.geojson, line \d+: is cut off"):
        read_text(json.dumps({"features": [feature()]}, indent=1)[:-20])
    with pytest.raises(InputError, match="feature 2: is not a GeoJSON feature"):
        read(feature(), 7)
