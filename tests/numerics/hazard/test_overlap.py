"""Which sources stand for the same earthquakes."""

from dataclasses import replace

import pytest

from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.faults import Fault, Rupture
from portcal.numerics.hazard.geometry import Plane, Planes
from portcal.numerics.hazard.occurrence import Poisson
from portcal.numerics.hazard.overlap import covers

KM = 1 / 111.195
TRACE = Plane(0, 135, 2, 40, 15, 0, 90)
TROUGH = Plane(0, 135, 10, 600, 90, 0, 12)


def fault(plane, magnitude=7.0, tectonics="crustal", **changes):
    surface = Planes((replace(plane, **changes),))
    return Fault(tectonics, Poisson(1000), (Rupture(surface, magnitude, magnitude),))


def boundary(magnitude, **changes):
    return fault(TROUGH, magnitude, "plate_boundary", **changes)


@pytest.mark.parametrize(
    ("rival", "is_covered"),
    [
        (fault(TRACE), True),
        (fault(TRACE, 7.6, lon=135 + 3 * KM, length_km=90, dip_deg=40), True),
        (fault(TRACE, lat=40 * KM, strike_deg=180), True),
        (fault(TRACE, lon=135 + 12 * KM), False),  # parallel
        (fault(TRACE, lat=20 * KM, lon=135 - 20 * KM, strike_deg=90), False),  # crossing
        (fault(TRACE, lat=41 * KM), False),  # the next segment
        (fault(TRACE, tectonics="intraslab"), False),
        (boundary(8.5, top_depth_km=3), False),
    ],
)
def test_a_crustal_fault_yields_to_itself_and_to_no_neighbour(rival, is_covered):
    found = covers({"old": fault(TRACE)}, {"new": rival})
    expected = [(("new",), 1, None)] * is_covered
    assert [(cover.by, cover.share, cover.rest) for cover in found.values()] == expected


def test_segments_cover_a_boundary_together():
    halves = {"south": boundary(8.3, length_km=200), "north": boundary(8.3, lat=330 * KM)}
    cover = covers({"whole": boundary(8.6)}, halves)["whole"]
    assert (cover.by, cover.rest) == (("north", "south"), None)


def test_a_boundary_that_is_covered_in_part_loses_that_part_alone():
    cover = covers({"whole": boundary(8.6)}, {"middle": boundary(8.2, lat=2, length_km=100)})
    surface = cover["whole"].rest.ruptures[0].surface
    assert cover["whole"].share == pytest.approx(130 / 600, abs=0.02)
    south, middle, north = surface.distance_km(unit_vectors([0.5, 2.45, 5], 135), 10, 500)
    assert max(south, north) < 0.01 and middle > 50


def test_a_rival_takes_the_place_of_the_earthquake_of_its_own_size():
    both = {"great": boundary(8.3, length_km=200), "giant": boundary(8.8)}
    assert list(covers(both, {"new": boundary(8.4, length_km=200)})) == ["great"]
    assert list(covers(both, {"new": boundary(8.7)})) == ["giant"]
    assert not covers(both, {"new": boundary(7.4)})


def test_a_plate_boundary_given_no_kind_is_known_by_its_width():
    assert covers({"old": boundary(8.5)}, {"new": fault(TROUGH, 8.5)})["old"].rest is None
