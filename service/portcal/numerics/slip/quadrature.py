"""The failure probability on a frozen circle by integration, with no sampling error.

Given the model error ΔM, the margin ΔM R − S is linear in the strengths v and in the
loads u but for small products of the two. Its first three cumulants are exact, and place it
among nearly normal laws. The result is then integrated over ΔM. The margin is that of NILIM
Technical Note 955, equation 12; the integration is ours.
"""

import numpy as np
import scipy

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.limit_states import MODEL_ERROR_CV, LimitStates

_REACH = 10.0  # standard deviations of the model error
_NODES = 401


def failure_probability(states: LimitStates) -> Floats:
    """The probability that Z is below zero, for each state."""
    nodes, step = np.linspace(-_REACH, _REACH, _NODES, retstep=True)
    # Dividing by ΔM leaves R − t S = a + b·v + (c − t d)·u + v·P u, with t = 1/ΔM on the last axis.
    t = 1 / (1 + MODEL_ERROR_CV * nodes)
    a, b = states.resisting[:, 0, :1], states.resisting[:, 1:, 0]
    c, products = states.resisting[:, 0, 1:], states.resisting[:, 1:, 1:]
    d, coupling = states.driving[:, 1:], np.einsum("nv,nvu->nu", b, products)

    def dot(left: Floats, right: Floats) -> Floats:
        return (left * right).reshape(len(states), -1).sum(axis=1, keepdims=True)

    mean = a - t * states.driving[:, :1]
    variance = (
        dot(b, b) + dot(products, products) + dot(c, c) - 2 * t * dot(c, d) + t**2 * dot(d, d)
    )
    deviation = np.sqrt(np.maximum(variance, (1e-9 * a) ** 2))
    skewness = 6 * (dot(coupling, c) - t * dot(coupling, d)) / deviation**3
    x = (-mean / deviation).clip(-40, 40)
    # This cubic removes the skewness and, unlike an Edgeworth series, always rises.
    normal = x - skewness * (x**2 - 1) / 6 + skewness**2 * x**3 / 108
    return scipy.special.ndtr(normal) @ (step * np.exp(-(nodes**2) / 2) / np.sqrt(2 * np.pi))
