"""The reliability of a pile against first yield at its head."""

import math
from dataclasses import dataclass

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.reliability import (
    ConvergenceError,
    FormResult,
    Lognormal,
    Normal,
    SamplingResult,
    Variable,
    form,
    importance_sampling,
)
from portcal.numerics.wharf.bent import FITTED_RATIOS, KH_COV
from portcal.numerics.wharf.structure import Piles, ResponseSurface

# Table 5.
YIELD_COV = 0.08
COEFFICIENT_COV = 0.20

_SAMPLES = 20_000
_SEED = 646


@dataclass(frozen=True)
class FirstYield:
    """The performance function G = σy - M/Z - P/A, our reconstruction of the paper's equation 3.

    A correlation here is that of ln K and ln kh. The paper's values cannot be Pearson's, which
    for these two variables is never below -0.825.
    """

    piles: Piles
    surface: ResponseSurface

    def stress_n_mm2(self, ratio: Floats | float, coefficient: Floats | float) -> Floats | float:
        """Give M/Z + P/A of equation 3 at a ratio r of kh to its mean and a coefficient K."""
        s = self.surface
        moment = ((s.a * ratio + s.b) * ratio + s.c) * coefficient
        axial = ((s.d * ratio + s.e) * ratio + s.f) * coefficient + s.g
        return (moment / self.piles.modulus_m3 + axial / self.piles.area_m2) / 1000

    def margin(self, strength: Floats, ratio: Floats, coefficient: Floats) -> Floats:
        """Give G. The parabolas rise falsely in very stiff soil, so they are held level there."""
        return strength - self.stress_n_mm2(np.minimum(ratio, FITTED_RATIOS[-1]), coefficient)

    def form(self, mean_coefficient: float, correlation: float = 0) -> FormResult:
        return form(
            self.margin,
            self._variables(mean_coefficient),
            {("ratio", "coefficient"): correlation} if correlation else None,
            correlation_space="normal",
            search="local",
        )

    def sample(self, mean_coefficient: float, correlation: float = 0) -> SamplingResult:
        return importance_sampling(
            self.margin,
            self._variables(mean_coefficient),
            {("ratio", "coefficient"): correlation},
            correlation_space="normal",
            samples=_SAMPLES,
            seed=_SEED,
        )

    def coefficient_for(self, beta: float) -> float:
        """Give the mean K at which the index without correlation is `beta`.

        Raises:
            ConvergenceError: There is none, as when the dead load alone gives a lower index.
        """
        dead = self.stress_n_mm2(1, 0)
        spare = self.piles.mean_yield_n_mm2 * (1 - YIELD_COV * beta) - dead
        if spare > 0:
            log_std = math.sqrt(math.log1p(COEFFICIENT_COV**2))
            seismic = self.stress_n_mm2(1, 1) - dead
            coefficient = float(spare / seismic) * math.exp(-0.65 * log_std * beta)
            for _ in range(30):
                result = self.form(coefficient)
                if abs(result.beta - beta) < 1e-6:
                    return coefficient
                # Newton's step: dβ/d ln K is the sensitivity factor of K over the std of ln K.
                step = (beta - result.beta) * log_std / min(result.alpha["coefficient"], -1e-9)
                coefficient *= math.exp(max(-1, min(step, 1)))
        raise ConvergenceError(f"no seismic coefficient gives an index of {beta:g}")

    def _variables(self, mean_coefficient: float) -> dict[str, Variable]:
        strength = self.piles.mean_yield_n_mm2
        return {
            "strength": Normal(strength, YIELD_COV * strength),
            "ratio": Lognormal(1, KH_COV),
            "coefficient": Lognormal(mean_coefficient, COEFFICIENT_COV * mean_coefficient),
        }
