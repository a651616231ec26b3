"""Sets of partial factors: the target that they aim at, their forms, and the published ones."""

from typing import Literal, NamedTuple

import numpy as np

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.slip.limit_states import CLAY_CASES

Form = Literal["three_factor", "model_in_load", "model_in_resistance"]

TARGET_SAFETY_FACTORS = (1.25, 1.23, 1.21)  # the Note adopts the first
PROPOSED_CASES = CLAY_CASES[:3]  # for more variable clay the Note proposes no factors


class PartialFactors(NamedTuple):
    """Factors of the check γS Sk / (γΔM γR Rk) ≤ 1 (NILIM Technical Note 955, equation 21)."""

    gamma_s: float
    gamma_r: float
    gamma_model: float

    @property
    def required_safety_factor(self) -> float:
        """The Rk / Sk that just meets the check."""
        return self.gamma_s / (self.gamma_r * self.gamma_model)

    def in_form(self, form: Form) -> "PartialFactors":
        """The same check with the model factor folded into one of the others (Appendix G)."""
        gamma_s, gamma_r, gamma_model = self
        forms = {
            "three_factor": self,
            "model_in_load": PartialFactors(gamma_s / gamma_model, gamma_r, 1.0),
            "model_in_resistance": PartialFactors(gamma_s, gamma_r * gamma_model, 1.0),
        }
        return chosen("the form", form, forms)


# Table 3.4. The clay rows are keyed by the CV that they stay below.
PUBLISHED_SANDY = PartialFactors(1.01, 0.92, 0.88)
PUBLISHED_WITH_CLAY = {
    0.10: PartialFactors(1.05, 0.95, 0.89),
    0.15: PartialFactors(1.04, 0.93, 0.90),
    0.25: PartialFactors(1.04, 0.87, 0.92),
}


def geometric_mean(pf: Floats) -> float:
    """The mean by which the Note pools failure probabilities. Zero if any is zero."""
    return float(np.exp(np.log(pf).mean())) if pf.all() else 0.0


def mean_factors(factors: Floats) -> PartialFactors:
    """The arithmetic mean of each factor, over all but the last axis of (γS, γR, γΔM)."""
    return PartialFactors(*factors.reshape(-1, 3).mean(axis=0).tolist())
