"""An estimate of the correlation between K and kh, from a shaken column of soil.

The paper ran the finite-element program FLIP on white noise of unstated amplitudes. This
one-dimensional equivalent-linear column stands in for it, with the soil of the paper's Table 3.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from portcal.numerics.arrays import Floats
from portcal.numerics.wharf.bent import GRAVITY_M_S2, MEAN_KH_PER_BLOW_KN_M3, analyse
from portcal.numerics.wharf.structure import Wharf

Spectra = NDArray[np.complex64]

PEAKS_M_S2 = 0.25 * np.arange(1, 9)
WAVES = 10

_DENSITY_T_M3 = 2.0
_BEDROCK_VS_M_S = 300
# Reference shear modulus and confining stress in kN/m², and friction angle in degrees.
_UPPER_SAND, _LOWER_SAND = (4.5e4, 199, 37), (1.8e5, 298, 41)
_MIN_DAMPING, _MAX_DAMPING = 0.01, 0.24
_DECK_DAMPING = 0.05
_EFFECTIVE_STRAIN_SHARE = 0.65
_KH_PER_BLOW_KN_M3 = 1500  # equation 2

_STEP_S, _STEPS, _PADDED_STEPS = 0.01, 2048, 4096
_BAND_HZ = (0.2, 10)
# Strain is led by the lowest frequencies, so 25 samples a second catch its peak.
_STRAIN_STEPS = 1024
_MAX_ITERATIONS = 200
_SEED = 646


class Shaking(NamedTuple):
    """K and kh, with a row for each wave and a column for each of `PEAKS_M_S2`."""

    coefficient: Floats
    kh_kn_m3: Floats

    @property
    def correlations(self) -> Floats:
        """Pearson's coefficient over the amplitudes, for each wave."""
        return np.array([np.corrcoef(*pair)[0, 1] for pair in zip(*self, strict=True)])

    @property
    def correlation(self) -> float:
        return float(np.median(self.correlations))


class SoilColumn(NamedTuple):
    """Equal sublayers, from the top down."""

    thickness_m: float
    initial_modulus_kn_m2: Floats
    reference_strain: Floats


def shake(wharf: Wharf) -> Shaking:
    """Shake the ground under the middle of the deck, and the deck with it."""
    ground, piles = wharf.ground, wharf.piles
    springs = _KH_PER_BLOW_KN_M3 * ground.rubble_n * piles.diameter_m
    fixity_depth_m = (4 * piles.bending_stiffness_kn_m2 / springs) ** 0.25  # Chang's 1/β
    top_m = ground.level_at(wharf.width_m / 2)
    modulus, motion = _ground_response(
        top_m - ground.sand_base_level_m, top_m - ground.bedrock_level_m, fixity_depth_m
    )

    blows = (np.sqrt(modulus / _DENSITY_T_M3) / 80.6) ** (1 / 0.331)  # equations 4 and 1
    kh = _KH_PER_BLOW_KN_M3 * blows
    ratios = kh.ravel() / (MEAN_KH_PER_BLOW_KN_M3 * ground.rubble_n)
    tuning = analyse(wharf, ratios).period_s.reshape(*kh.shape, 1) * _frequencies_hz()
    spring_and_dashpot = 1 + 2j * _DECK_DAMPING * tuning
    deck = motion * spring_and_dashpot / (spring_and_dashpot - tuning**2)
    return Shaking(_peak(deck, _PADDED_STEPS) / GRAVITY_M_S2, kh)


def transfer_functions(
    thickness_m: float, modulus: NDArray[np.complex128], frequencies_hz: Floats
) -> tuple[Spectra, Spectra]:
    """Give acceleration and strain in the middle of each sublayer, per unit outcrop acceleration.

    `modulus` is complex, by sublayer and wave; the results are by sublayer, wave and frequency.
    This is the recursion for rising and falling shear waves of SHAKE. Single precision is ample
    for an iteration to 1 %, and several times as fast.
    """
    omega = (2 * np.pi * frequencies_hz).astype(np.float32)
    speed = np.sqrt(modulus / _DENSITY_T_M3).astype(np.complex64)[..., None]
    below = np.concatenate([speed[1:], np.full_like(speed[:1], _BEDROCK_VS_M_S)])
    motion = np.empty((*modulus.shape, len(omega)), np.complex64)
    strain = np.empty_like(motion)
    half_up = np.empty_like(motion[0])
    rising = falling = np.ones_like(half_up)
    for layer, (own, contrast) in enumerate(zip(speed, speed / below, strict=True)):
        delay = thickness_m / 2 / own
        angle, growth = delay.real * omega, np.exp(-delay.imag * omega)
        cosine, sine = np.cos(angle), np.sin(angle)
        half_down = np.empty_like(half_up)
        half_up.real, half_up.imag = cosine * growth, sine * growth
        half_down.real, half_down.imag = cosine / growth, -sine / growth
        rising, falling = rising * half_up, falling * half_down
        motion[layer], strain[layer] = rising + falling, (rising - falling) * (1 / own)
        rising, falling = rising * half_up, falling * half_down
        reflected = (rising - falling) * ((1 - contrast) / 2)
        rising, falling = rising - reflected, falling + reflected
    per_outcrop = 1 / (2 * rising)
    motion *= per_outcrop
    strain *= per_outcrop * (-1j / omega)
    return motion, strain


@lru_cache(maxsize=8)  # wharves that differ only in their pile tips share a column
def _ground_response(
    sand_depth_m: float, bedrock_depth_m: float, depth_m: float
) -> tuple[Floats, Spectra]:
    """Give the secant modulus at peak strain, and the motion, at a depth, by wave and amplitude."""
    column = _column(sand_depth_m, bedrock_depth_m)
    initial, reference = column.initial_modulus_kn_m2, column.reference_strain
    layer = min(int(depth_m / column.thickness_m), len(initial) - 1)
    noise = _noise()
    strains = previous = np.zeros((len(initial), WAVES))
    moduli, motions = [], []
    for peak in PEAKS_M_S2.tolist():
        guess, previous = 2 * strains - previous, strains  # the amplitudes are evenly spaced
        strains, motion = _equivalent_linear(
            column, peak * noise, np.maximum(guess, strains), layer
        )
        moduli.append(initial[layer] / (1 + strains[layer] / reference[layer]))
        motions.append(motion)
    return np.stack(moduli, axis=1), np.stack(motions, axis=1)


def _equivalent_linear(
    column: SoilColumn, outcrop: Spectra, strains: Floats, layer: int
) -> tuple[Floats, Spectra]:
    """Iterate until the Hardin-Drnevich moduli suit the strains to 1 %.

    Gives the peak strains by sublayer and wave, and the motion of one sublayer.
    """

    def softening(peak_strains: Floats) -> Floats:
        return 1 / (1 + _EFFECTIVE_STRAIN_SHARE * peak_strains / column.reference_strain[:, None])

    strains, motion = strains.copy(), np.empty_like(outcrop)
    unsettled = np.arange(len(outcrop))
    for _ in range(_MAX_ITERATIONS):
        share = softening(strains[:, unsettled])
        damping = np.maximum(_MAX_DAMPING * (1 - share), _MIN_DAMPING)
        modulus = column.initial_modulus_kn_m2[:, None] * share * (1 + 2j * damping)
        to_motion, to_strain = transfer_functions(column.thickness_m, modulus, _frequencies_hz())
        motion[unsettled] = to_motion[layer] * outcrop[unsettled]
        strains[:, unsettled] = _peak(to_strain * outcrop[unsettled], _STRAIN_STEPS)
        change = np.abs(softening(strains[:, unsettled]) / share - 1).max(axis=0)
        unsettled = unsettled[~(change < 0.01)]
        if not len(unsettled):
            return strains, motion
    raise ValueError("the equivalent-linear iteration of the soil column did not converge")


def _column(sand_depth_m: float, bedrock_depth_m: float) -> SoilColumn:
    count = math.ceil(bedrock_depth_m)
    thickness_m = bedrock_depth_m / count
    depths_m = thickness_m * (np.arange(count) + 0.5)
    modulus, confinement, friction = np.where(
        depths_m[:, None] < sand_depth_m, _UPPER_SAND, _LOWER_SAND
    ).T
    mean_stress = 0.75 * (_DENSITY_T_M3 - 1) * GRAVITY_M_S2 * depths_m
    initial = modulus * np.sqrt(mean_stress / confinement)
    return SoilColumn(thickness_m, initial, mean_stress * np.sin(np.radians(friction)) / initial)


def _frequencies_hz() -> Floats:
    """From the first harmonic of the padded record to the top of the band."""
    duration_s = _PADDED_STEPS * _STEP_S
    return np.arange(1, int(_BAND_HZ[1] * duration_s) + 1) / duration_s


def _noise() -> Spectra:
    """Band-limited Gaussian noise with a peak of 1, the same on every call."""
    frequencies = _frequencies_hz()
    records = np.random.default_rng(_SEED).standard_normal((WAVES, _STEPS))
    spectra = scipy.fft.rfft(records, _PADDED_STEPS)[:, 1 : len(frequencies) + 1]
    spectra *= frequencies >= _BAND_HZ[0]
    return (spectra / _peak(spectra, _PADDED_STEPS)[:, None]).astype(np.complex64)


def _peak(spectra: NDArray[np.complexfloating], steps: int) -> Floats:
    """Give the largest magnitude of each signal, sampled at so many instants."""
    padded = np.zeros((*spectra.shape[:-1], steps // 2 + 1), spectra.dtype)
    padded[..., 1 : spectra.shape[-1] + 1] = spectra
    signals = scipy.fft.irfft(padded, steps, norm="forward")
    return np.abs(signals, out=signals).max(axis=-1).astype(float)
