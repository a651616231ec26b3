"""A method is its record, and a choice that nothing handles raises."""

from dataclasses import replace

import pytest

from portcal.numerics.slip import (
    check_design,
    critical_circle,
    material_factor_check,
    safety_factors,
)
from portcal.numerics.slip.adjustment import adjust, with_strength
from portcal.numerics.slip.layer_sums import layer_sums
from portcal.numerics.slip.limit_states import CLAY_CASES, limit_states
from portcal.numerics.slip.methods import FELLENIUS, METHODS
from portcal.numerics.slip.partial_factors import PUBLISHED_SANDY
from tests.numerics.slip.sections import note_circle, note_section

SECTION, CIRCLE = note_section("N"), note_circle("N")


def test_a_new_record_is_searched_with_its_own_function(monkeypatch):
    halved = replace(FELLENIUS, solve=lambda slices: FELLENIUS.solve(slices) / 2)
    monkeypatch.setitem(METHODS, "halved", halved)
    slips = check_design(SECTION).slips
    assert slips["halved"].safety_factor == pytest.approx(1.337 / 2, abs=1e-3)
    assert safety_factors(SECTION, [CIRCLE], "halved") == safety_factors(SECTION, [CIRCLE]) / 2


@pytest.mark.parametrize(
    "use",
    [
        lambda choice: critical_circle(SECTION, choice),
        lambda choice: safety_factors(SECTION, [CIRCLE], choice),
        lambda choice: safety_factors(SECTION, [replace(CIRCLE, toward=choice)]),
        lambda choice: critical_circle(replace(SECTION, slides_toward=choice)),
        lambda choice: material_factor_check(replace(SECTION, structure=choice)),
        lambda choice: check_design(replace(SECTION, ground=choice)),
        lambda choice: with_strength(SECTION, choice, 1.1),
        lambda choice: adjust(SECTION, 1.25, choice),
        lambda choice: limit_states(layer_sums(SECTION, [CIRCLE]), CLAY_CASES[0], choice),
        lambda choice: PUBLISHED_SANDY.in_form(choice),
    ],
)
def test_an_unknown_choice_raises(use):
    with pytest.raises(ValueError, match=r"must be one of .* not 'unheard_of'"):
        use("unheard_of")


def test_a_role_without_a_stated_scatter_is_not_taken_as_certain():
    layers = (*SECTION.layers[:-1], replace(SECTION.layers[-1], role="unheard_of"))
    with pytest.raises(KeyError, match="unheard_of"):
        limit_states(layer_sums(replace(SECTION, layers=layers), [CIRCLE]), CLAY_CASES[0])
