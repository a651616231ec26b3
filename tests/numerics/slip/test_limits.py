"""The limits on a section's size, and the ways of working that keep large ones affordable."""

import numpy as np
import pytest

from portcal.numerics.slip import (
    Circle,
    SectionError,
    critical_circle,
    safety_factors,
    search,
    section_from_mapping,
)
from portcal.numerics.slip.mapping import section_of_any_size
from portcal.numerics.slip.methods import METHODS
from tests.numerics.slip.sections import slope, soil


def layered(count, **strength):
    return [soil(y, **(strength or {"c0": 40})) for y in np.linspace(10, -15, count + 1)[1:]]


def line(count, y=-15.0, wave=0.0):
    return [[x, y + wave * (-1) ** n] for n, x in enumerate(np.linspace(-40, 60, count))]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "most", "message"),
    [
        (lambda n: slope(*layered(n)), 200, "layer has 201 tables, and the limit is 200"),
        (lambda n: slope(*layered(n, role="rigid", c0=999)), 50, "51 tables whose role is rigid"),
        (lambda n: slope(soil(line(n - 4), c0=40)), 5000, "5,001 points .* bottom of layer 1"),
        (lambda n: slope(water=line(n - 6, -1)), 5000, "limit is 5,000: thin out water"),
        (lambda n: slope(surcharge=[{"from": 25, "to": 30, "pressure": 1}] * n), 50, "surcharge"),
        (lambda n: slope(line_load=[{"x": 25, "y": 10, "vertical": 1}] * n), 50, "line_load has"),
        (
            # Each segment of the zigzag crosses all ten level bottoms.
            lambda n: slope(
                soil(line(n + 1, -6, 5), c0=9), *(soil(-1.5 - y, c0=9) for y in range(10))
            ),
            500,
            "cross one another more than the limit of 5,000 times",
        ),
    ],
)
def test_a_section_is_taken_up_to_each_limit_and_refused_past_it(build, most, message):
    section_from_mapping(build(most))
    with pytest.raises(SectionError, match=message):
        section_from_mapping(build(most + 1))
    section_of_any_size(build(most + 1))


def test_a_long_list_is_refused_before_it_is_read():
    with pytest.raises(SectionError, match="thin out surface, which has 1,000,000,000"):
        section_from_mapping(slope(surface=range(10**9)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seismic", [0, 0.15])
def test_two_soils_in_many_layers_give_what_they_give_in_two(method, seismic):
    def dipping(y, **soil_keys):
        return soil([[-40, y - 1], [60, y + 1]], saturated_weight=21, **soil_keys)

    upper, lower = {"weight": 17, "phi": 30, "c0": 5}, {"weight": 20, "c0": 60}
    thin = [dipping(y, **(upper if y >= 2 else lower)) for y in np.arange(9.75, -15.1, -0.25)]
    keys = {"seismic_coefficient": seismic, "water": [[-40, 1], [60, 4]]}
    circles = [Circle(8, 20, radius, "left") for radius in (17, 22, 30)]
    few, many = (
        safety_factors(
            section_from_mapping(slope(*layers, **keys)), circles, method, divisions=4000
        )
        for layers in ([dipping(2, **upper), dipping(-15, **lower)], thin)
    )
    assert many == pytest.approx(few, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"pass_through": [22, 6]}])
@pytest.mark.parametrize(("seam", "dip"), [(47, 0), (62, 2)])
def test_a_thin_weak_seam_among_many_layers_is_found(keys, seam, dip):
    def layer(y, c0):
        return soil([[-40, y - dip], [60, y + dip]], c0=c0, phi=c0 / 2)

    bottoms = np.linspace(10, -15, 101)[1:]
    many = [layer(y, 2 if n == seam else 40) for n, y in enumerate(bottoms)]
    three = [layer(bottoms[seam - 1], 40), layer(bottoms[seam], 2), layer(-15, 40)]
    found, expected, without = (
        critical_circle(section_from_mapping(slope(*layers, **keys))).safety_factor
        for layers in (many, three, three[2:])
    )
    assert expected < 0.98 * without
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"pass_through": [22, 6]}])
def test_the_circles_tried_do_not_grow_with_the_layers(monkeypatch, keys):
    """Each circle costs in proportion to the layers, so their number must not grow as well."""
    evaluate, tried = search.evaluate, []

    def counting(ground, circles, *arguments, **options):
        tried[-1] += circles.x.size
        return evaluate(ground, circles, *arguments, **options)

    monkeypatch.setattr(search, "evaluate", counting)
    for count in (50, 200):
        tried.append(0)
        critical_circle(section_from_mapping(slope(*layered(count), **keys)))
    assert tried[1] < 1.6 * tried[0]
