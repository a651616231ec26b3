"""Expected values are from an independent finite-element model of the same bent."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal.numerics.reliability import Lognormal, Normal, form
from portcal.numerics.wharf.bent import FITTED_RATIOS, analyse, fit_surface
from portcal.numerics.wharf.first_yield import FirstYield
from portcal.numerics.wharf.structure import Deck, Piles, RubbleSlope, Wharf

MOMENTS = [6315, 6457, 9234, 7901, 12972, 9280, 6340, 6485, 9266, 7933, 12998, 9304]
BETAS = [1.958, 1.983, 1.994, 2.012, 1.992, 2.016, 1.946, 1.975, 1.985, 2.006, 1.986, 2.009]
MEAN = np.ones(1)


def test_forces_of_case_1(cases):
    response = analyse(cases[1], MEAN)
    assert response.moment_knm[0] == pytest.approx([3854, 4853, 6315], rel=0.002)
    assert response.seismic_axial_kn[0] == pytest.approx([1411, 183, 1594], rel=0.002)
    assert response.dead_axial_kn[0] == pytest.approx([693, 713, 693], rel=0.002)
    stiffness_kn_m = cases[1].weight_kn / 9.8 * (2 * np.pi / response.period_s[0]) ** 2
    assert stiffness_kn_m == pytest.approx(6520, rel=0.002)
    assert response.period_s[0] == pytest.approx(1.139, rel=0.002)


@pytest.mark.parametrize("case", range(1, 13))
def test_surfaces_of_the_twelve_cases(cases, case):
    wharf = cases[case]
    surface, number = fit_surface(wharf.piles, analyse(wharf, FITTED_RATIOS))
    assert number == wharf.piles.count
    assert surface.a + surface.b + surface.c == pytest.approx(MOMENTS[case - 1], rel=0.002)
    pile = FirstYield(wharf.piles, surface)
    beta = pile.form(pile.coefficient_for(2.19), wharf.correlation).beta
    assert beta == pytest.approx(BETAS[case - 1], abs=0.002)


@given(st.integers(2, 8), st.floats(300, 700), st.floats(-20, 0), st.floats(2, 100))
def test_long_piles_under_a_rigid_deck_follow_chang(count, diameter_mm, seabed_m, blows):
    """On level ground each head takes H/n, and Chang's moment is then H/n · (h + 1/β)/2."""
    # Slim piles far apart, so that their shortening hardly tilts the deck.
    piles = Piles(
        diameter_mm=diameter_mm, thickness_mm=14, spacing_m=50, tip_levels_m=(-150,) * count
    )
    wharf = Wharf(
        deck=Deck(overhang_m=2, bent_spacing_m=5, bending_stiffness_kn_m2=1e12),
        piles=piles,
        ground=RubbleSlope(seabed_level_m=seabed_m, crest_level_m=seabed_m, sand_n=blows),
    )
    fixity_m = (4 * piles.bending_stiffness_kn_m2 / (2000 * blows * piles.diameter_m)) ** 0.25
    response = analyse(wharf, MEAN)
    chang = wharf.weight_kn / count * (4 - seabed_m + fixity_m) / 2
    assert response.moment_knm[0] == pytest.approx(chang, rel=0.005)
    assert response.dead_axial_kn.sum() == pytest.approx(wharf.weight_kn)


@pytest.mark.parametrize("case", [1, 4, 12])
@pytest.mark.parametrize(("beta", "least", "most"), [(2.19, -0.05, 0.05), (4, 0.13, 0.31)])
def test_the_parabola_overstates_the_frame_only_where_it_is_extrapolated(
    cases, case, beta, least, most
):
    wharf = cases[case]
    pile = FirstYield(wharf.piles, fit_surface(wharf.piles, analyse(wharf, FITTED_RATIOS))[0])
    mean_k = pile.coefficient_for(beta)

    def margin(strength, ratio, k):
        forces = analyse(wharf, np.atleast_1d(ratio))
        bending = k * forces.moment_knm[:, -1] / wharf.piles.modulus_m3
        axial = k * forces.seismic_axial_kn[:, -1] + forces.dead_axial_kn[:, -1]
        return strength - (bending + axial / wharf.piles.area_m2) / 1000

    variables = {
        "strength": Normal(377, 0.08 * 377),
        "ratio": Lognormal(1, 0.755),
        "k": Lognormal(mean_k, 0.2 * mean_k),
    }
    exact = form(margin, variables, {("ratio", "k"): wharf.correlation}, correlation_space="normal")
    assert least < pile.form(mean_k, wharf.correlation).beta - exact.beta < most


def test_the_pile_that_yields_first_governs_though_another_has_more_moment():
    piles = Piles(diameter_mm=900, thickness_mm=14, spacing_m=5.5, tip_levels_m=(-28,) * 4)
    deck = Deck(overhang_m=8, load_kn_m2=60)
    wharf = Wharf(deck=deck, piles=piles, ground=RubbleSlope(seabed_level_m=-12, crest_level_m=-12))
    response = analyse(wharf, FITTED_RATIOS)
    assert response.moment_knm[1, 1] > response.moment_knm[1, 0]
    assert fit_surface(piles, response)[1] == 1
