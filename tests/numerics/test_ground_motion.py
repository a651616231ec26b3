import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal.numerics import attenuation, declustering
from portcal.numerics.attenuation import morikawa_fujiwara, si_midorikawa
from portcal.numerics.attenuation.relation import Predictors
from portcal.numerics.geodesy import great_circle_km

seeds = st.integers(0, 2**32 - 1)


def scatter(rng, count):
    return rng.uniform(34, 36, count), rng.uniform(138, 141, count)


@pytest.mark.parametrize(
    ("relation", "disc", "point"),
    [
        ("port_smac", 263.49, 194.78),
        ("fukushima_tanaka", 237.31, 159.33),
        ("si_midorikawa", 280.97, 185.09),
    ],
)
def test_attenuation_matches_an_independent_computation(relation, disc, point):
    computed = [
        attenuation.acceleration_gal(7.0, 40.0, 15.0, relation, source)
        for source in ("disc", "point")
    ]
    assert computed == pytest.approx([disc, point], abs=0.005)


def test_the_shipped_relations_keep_their_order():
    assert list(attenuation.RELATIONS)[:3] == ["port_smac", "fukushima_tanaka", "si_midorikawa"]


@pytest.mark.parametrize(
    ("tectonics", "expected_gal"),
    [
        ("crustal", [458.069, 1.46541, 574.635, 97.7715, 529.315, 33.6719]),
        ("plate_boundary", [496.94, 1.8016, 626.934, 111.469, 584.796, 41.3969]),
        ("intraslab", [1205.43, 3.37643, 1503.11, 244.069, 1366.2, 77.5833]),
    ],
)
def test_morikawa_and_fujiwara_agree_with_openquake(tectonics, expected_gal):
    """From OpenQuake 3.26.2, with a Vs30 of 350 m/s and 300 m to the layer of 1,400 m/s."""
    magnitude, distance_km = np.array([[5.5, 5.5, 7, 7, 8.2, 9], [1, 200, 10, 80, 30, 200]])
    at = Predictors(magnitude, distance_km, 20.0, tectonics)
    assert attenuation.median_gal(at, "morikawa_fujiwara") == pytest.approx(expected_gal, rel=5e-6)


@pytest.mark.parametrize("name", attenuation.RELATIONS)
def test_the_printed_formula_is_the_one_computed(name):
    relation = attenuation.RELATIONS[name]
    text = re.sub("</?i>", "", relation.formula).removeprefix("log A = ")
    for printed, python in {"<sup>": "**(", "</sup>": ")", "−": "-", "·": "*"}.items():
        text = text.replace(printed, python)
    expression = re.sub(r"(?<=\d) (?=[MXD])", "*", text)
    value = eval(expression, {"log": np.log10, "M": 6.8, "X": 55.0, "D": 22.0})
    assert relation.log10_gal(Predictors(6.8, 55.0, 22.0)) == pytest.approx(value)


@pytest.mark.parametrize("name", attenuation.RELATIONS)
def test_a_relation_is_named_in_both_languages(name):
    relation = attenuation.RELATIONS[name]
    assert relation.label.keys() == (relation.phrase or relation.label).keys() == {"en", "ja"}


@pytest.mark.parametrize(
    "measure", [morikawa_fujiwara.log10_gal, si_midorikawa.log10_gal, si_midorikawa.velocity_cm_s]
)
def test_an_unknown_type_of_earthquake_is_refused(measure):
    with pytest.raises(ValueError, match="tectonics must be one of"):
        measure(Predictors(7.0, 40.0, 15.0, "volcanic"))


def test_great_circle():
    assert great_circle_km(0, 10, 90, 77) == pytest.approx(6371 * np.pi / 2)
    assert great_circle_km(0, 179.5, 0, -179.5) == pytest.approx(6371 * np.pi / 180)
    assert great_circle_km(35.1, 139.2, 35.1, 139.2) == 0


@given(seeds)
def test_declustering_matches_the_rule_applied_pair_by_pair(seed):
    rng = np.random.default_rng(seed)
    days, (lat, lon) = rng.uniform(0, 4000, 80), scatter(rng, 80)
    magnitude = (5 + rng.exponential(0.6, 80)).round(1)
    kept = []
    for event in np.lexsort((days, -magnitude)):
        near = great_circle_km(lat[kept], lon[kept], lat[event], lon[event])
        claimed = (near <= declustering.window_km(magnitude[kept])) & (
            abs(days[kept] - days[event]) <= declustering.window_days(magnitude[kept])
        )
        if not claimed.any():
            kept.append(event)
    assert np.flatnonzero(declustering.mainshocks(days, lat, lon, magnitude)).tolist() == sorted(
        kept
    )
