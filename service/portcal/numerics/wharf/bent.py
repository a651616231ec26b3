"""An elastic bent on Winkler springs, and the response surface that it gives.

The paper states no loads, deck stiffness or slope position, so this whole model is an assumption.
"""

import math
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.wharf.structure import STEEL_MODULUS_KN_M2, Piles, ResponseSurface, Wharf

GRAVITY_M_S2 = 9.8
# Table 5.
MEAN_KH_PER_BLOW_KN_M3 = 2000
KH_COV = 0.755
FITTED_RATIOS = np.array([1 - KH_COV, 1, 1 + KH_COV])
AT_MEAN = 1  # where r = 1 is among them

_SERIES_TERMS = 8


class Response(NamedTuple):
    """Forces at the pile heads, with a row for each r and a column for each pile.

    The seismic ones are magnitudes at K = 1.
    """

    moment_knm: Floats
    seismic_axial_kn: Floats
    dead_axial_kn: Floats
    period_s: Floats


def analyse(wharf: Wharf, ratios: Floats) -> Response:
    """Solve the bent under its weight, and under that weight acting sideways, for each r.

    The unknowns are the deck's sway, then each pile head's lift and anticlockwise rotation.
    """
    piles = wharf.piles
    stiffness = np.tile(_deck_stiffness(wharf), (len(ratios), 1, 1))
    axial = (
        STEEL_MODULUS_KN_M2 * piles.area_m2 / (wharf.deck.level_m - np.array(piles.tip_levels_m))
    )
    heads = [_head_stiffness(wharf, pile, ratios) for pile in range(piles.count)]
    for pile, head in enumerate(heads):
        lift, rotation = 1 + 2 * pile, 2 + 2 * pile
        stiffness[:, lift, lift] += axial[pile]
        stiffness[:, [[0], [rotation]], [0, rotation]] += head

    sideways = np.zeros(stiffness.shape[-1])
    sideways[0] = wharf.weight_kn
    moved = np.linalg.solve(stiffness, np.column_stack([sideways, _dead_load(wharf)]))
    seismic, dead = moved[..., 0], moved[..., 1]
    sway, rotations = seismic[:, 0], seismic[:, 2::2]
    moment_rows = np.stack(heads, axis=1)[:, :, 1]
    return Response(
        moment_knm=np.abs(moment_rows[..., 0] * sway[:, None] + moment_rows[..., 1] * rotations),
        seismic_axial_kn=np.abs(axial * seismic[:, 1::2]),
        dead_axial_kn=-axial * dead[:, 1::2],
        period_s=2 * np.pi * np.sqrt(sway / GRAVITY_M_S2),
    )


def fit_surface(piles: Piles, response: Response) -> tuple[ResponseSurface, int]:
    """Pass parabolas through the response at `FITTED_RATIOS` of the pile that yields first.

    Also gives that pile's number, counted from the sea. In the paper's cases it has the largest
    moment; on level ground, axial force can decide. Dead-load moment is left out.
    """
    moment, seismic_axial, dead_axial = (force[AT_MEAN] for force in response[:3])
    seismic = moment / piles.modulus_m3 + seismic_axial / piles.area_m2
    spare = 1000 * piles.mean_yield_n_mm2 - np.abs(dead_axial) / piles.area_m2
    # Rounded, so that of two piles that symmetry makes equal the seaward one is always taken.
    pile = int((spare / seismic).round(8).argmin())
    a, b, c = np.polyfit(FITTED_RATIOS, response.moment_knm[:, pile], 2).tolist()
    d, e, f = np.polyfit(FITTED_RATIOS, response.seismic_axial_kn[:, pile], 2).tolist()
    g = abs(response.dead_axial_kn.item(AT_MEAN, pile))
    return ResponseSurface(a=a, b=b, c=c, d=d, e=e, f=f, g=g), pile + 1


def _deck_stiffness(wharf: Wharf) -> Floats:
    span = wharf.piles.spacing_m
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    lengths = np.array([1, span, 1, span])
    beam = wharf.deck.bending_stiffness_kn_m2 / span**3 * shape * np.outer(lengths, lengths)
    size = 1 + 2 * wharf.piles.count
    stiffness = np.zeros((size, size))
    for first in range(1, size - 2, 2):
        stiffness[first : first + 4, first : first + 4] += beam
    return stiffness


def _dead_load(wharf: Wharf) -> Floats:
    span, overhang = wharf.piles.spacing_m, wharf.deck.overhang_m
    forces = np.zeros(1 + 2 * wharf.piles.count)
    for first in range(1, len(forces) - 2, 2):
        forces[first : first + 4] += (-span / 2, -(span**2) / 12, -span / 2, span**2 / 12)
    forces[1:3] += (-overhang, overhang**2 / 2)
    forces[-2:] += (-overhang, -(overhang**2) / 2)
    return wharf.load_kn_m * forces


def _head_stiffness(wharf: Wharf, pile: int, ratios: Floats) -> Floats:
    """Give the 2 × 2 stiffness of a pile head in sway and rotation, exactly, for each r.

    The matrix Z in (w″, w‴) = Z (w, w′) is zero at the free tip, and is carried up layer by layer.
    """
    piles, ground = wharf.piles, wharf.ground
    tip, surface = piles.tip_levels_m[pile], wharf.ground_levels_m[pile]
    seabed = max(ground.seabed_level_m, tip)
    layers = [
        (seabed - tip, ground.sand_n),
        (surface - seabed, ground.rubble_n),
        (wharf.deck.level_m - surface, 0),
    ]
    impedance = np.zeros((len(ratios), 2, 2))
    for length, blows in layers:
        springs = MEAN_KH_PER_BLOW_KN_M3 * blows * ratios * piles.diameter_m
        support = springs / piles.bending_stiffness_kn_m2
        # Short pieces keep the growing solutions from swamping the decaying ones.
        pieces = 1 + int(length * support.max() ** 0.25 / 2)
        transfer = _transfer(support, length / pieces)
        for _ in range(pieces):
            state = transfer[..., :2] + transfer[..., 2:] @ impedance
            impedance = state[:, 2:] @ np.linalg.inv(state[:, :2])
    # Shear is -EI w‴ and moment EI w″; an anticlockwise rotation is -w′.
    return piles.bending_stiffness_kn_m2 * impedance[:, ::-1] * np.array([[-1, 1], [-1, 1]])


def _transfer(support: Floats, length: float) -> Floats:
    """Give exp(A x) for w⁗ = -λ w, whose entries are Krylov's functions, from their series."""
    orders = np.arange(4 * _SERIES_TERMS)
    terms = length**orders / np.array([float(math.factorial(order)) for order in orders])
    krylov = (-support[:, None]) ** np.arange(_SERIES_TERMS) @ terms.reshape(-1, 4)
    lag = np.arange(4) - np.arange(4)[:, None]
    return krylov[:, lag % 4] * np.where(lag < 0, -support[:, None, None], 1)
