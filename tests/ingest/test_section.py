import json

import pytest

from portcal import shipped
from portcal.errors import InputError

QUAY = (shipped.DATA / "examples" / "quay.toml").read_text(encoding="utf-8")


def membership(bench):
    return dict(bench.rows("SELECT section_id, in_calibration FROM sections"))


def test_the_notes_sections_are_shipped_and_in_the_calibration(bench):
    assert membership(bench) == dict.fromkeys("ABCDEFGHIJKLMN", True)


@pytest.mark.parametrize(
    ("name", "line", "joins"),
    [
        ("trial", "", False),
        ("trial", "in_calibration = true\n", True),
        ("K", "", True),
        ("K", "in_calibration = false\n", False),
    ],
)
def test_a_section_joins_only_if_it_says_so_or_replaces_a_shipped_one(bench, name, line, joins):
    outcome = bench.ingest(line + QUAY, f"{name}.toml")
    assert ("moves no factor" in str(outcome)) == (name != "K" and not joins)
    assert membership(bench)[name] == joins
    assert bench.rows(f"SELECT name FROM sections WHERE section_id = '{name}'") == [
        ("Example quay (made up)",)
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_section_is_the_same_however_it_was_saved(bench, encoding):
    bench.ingest(QUAY, "clean.toml")
    retyped = QUAY.replace("\n", "\r\n").replace("phi = 30", "phi=30.0 # 埋立土")
    bench.ingest(retyped.encode(encoding), "other.toml")
    clean, other = bench.rows("SELECT definition FROM sections WHERE NOT in_calibration")
    assert clean == other
    assert json.loads(other[0])["name_ja"] == "例題の岸壁（架空）"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("surface =", "surfase =", r"quay\.toml: surfase is not a known key; did you mean surface"),
        ("phi = 32", "phi = 90", r"quay\.toml: layer 4: phi must be"),
        ("phi = 32", "phi = 32°", r"quay\.toml, line \d+"),
        ("lwl = 0", "in_calibration = true\nseismic_coefficient = 0.1", "permanent situation"),
        ("lwl = 0", "in_calibration = true\ntension_crack.depth = 1", "a tension_crack, which"),
    ],
)
def test_a_faulty_file_is_refused_by_name(bench, old, new, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(QUAY.replace(old, new), "quay.toml")


def test_formulas_and_tests_are_stored_as_typed_and_their_outcome_is_said(bench):
    outcome = bench.ingest((shipped.DATA / "examples" / "berm.toml").read_bytes(), "berm.toml")
    assert "The 12 tests of layer 2 give the characteristic c0 = " in str(outcome)
    ((definition,),) = bench.rows("SELECT definition FROM sections WHERE section_id = 'berm'")
    stored = json.loads(definition)
    assert stored["parameters"] == {"berm": 5, "toe": "-18 - berm"}
    assert len(stored["layer"][1]["tests"]) == 12


def test_a_section_in_which_nothing_slides_is_refused(bench):
    level = """surface = [[0, 0], [50, 0]]
        layer = [{role = "native_clay", bottom = [[0, -9], [50, -9]], wet_weight = 16, c0 = 20}]"""
    with pytest.raises(InputError, match="no circle"):
        bench.ingest(level, "level.toml")


@pytest.mark.parametrize(
    ("layers", "message"),
    [(500, "layer has 50. tables, and the limit is 200"), (20_000, "the limit for a section is")],
)
def test_a_section_past_the_limits_is_refused(bench, layers, message):
    layer = '[[layer]]\nrole = "fill"\nbottom = [[0, -90], [9, -90]]\nwet_weight = 18\nphi = 30\n'
    with pytest.raises(InputError, match=message):
        bench.ingest(QUAY + layer * layers, "quay.toml")


def test_a_section_that_starts_with_a_very_long_surface_is_refused_as_a_section(bench):
    surface = [[x / 100, x / 1000] for x in range(10_000)]
    with pytest.raises(InputError, match="thin out surface, which has 10,000"):
        bench.ingest(f"surface = {surface}\n{QUAY[QUAY.index('[[layer]]') :]}", "quay.toml")
