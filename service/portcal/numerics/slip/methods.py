"""The methods of slices, one record each. Whatever is in `METHODS` is searched and reported."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from portcal.numerics.arguments import chosen, require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.slip import equilibrium, spencer
from portcal.numerics.slip.slices import Shape, Slices


@dataclass(frozen=True)
class SlipMethod:
    """A way to find the safety factor of sliced surfaces.

    Attributes:
        solve: Gives F of each surface, or NaN where it has none.
        shapes: Its range: the shapes of surface for which it holds.
        label, short_label: Its name by language, in a sentence and over a narrow column.
        pole: Gives the F of each surface below which a solution is an artefact, if there is one.
    """

    solve: Callable[[Slices], Floats]
    shapes: tuple[Shape, ...]
    citation: str
    label: Mapping[str, str]
    short_label: Mapping[str, str]
    pole: Callable[[Slices], Floats] | None = None

    def factors(self, slices: Slices) -> Floats:
        """F of each surface. Raises ValueError for a shape outside the method's range."""
        require_choice(f"the surface for {self.citation}", slices.shape, self.shapes)
        return self.solve(slices)

    def admissible_factors(self, slices: Slices) -> Floats:
        """The same, raised to the pole, so that a search takes no artefact for a minimum."""
        factors = self.factors(slices)
        return np.maximum(factors, self.pole(slices)) if self.pole else factors


FELLENIUS = SlipMethod(
    solve=equilibrium.fellenius,
    shapes=("circle", "polyline"),
    citation="the modified Fellenius method (NILIM Technical Note 955, equations 1 to 3)",
    label={"en": "Fellenius", "ja": "修正フェレニウス法"},
    short_label={"en": "Fellenius", "ja": "フェレニウス"},
)
METHODS = {
    "fellenius": FELLENIUS,
    "bishop": SlipMethod(
        solve=equilibrium.bishop,
        shapes=("circle",),
        citation="the simplified Bishop method (NILIM Technical Note 955, equation 5)",
        label={"en": "Bishop", "ja": "簡易ビショップ法"},
        short_label={"en": "Bishop", "ja": "ビショップ"},
        pole=partial(equilibrium.pole_at_edges, beta=0.0),
    ),
    "tsuchida": SlipMethod(
        solve=equilibrium.tsuchida,
        shapes=("circle",),
        citation="Tsuchida's method (NILIM Technical Note 955, equations 6 to 8)",
        label={"en": "Tsuchida", "ja": "土田の方法"},
        short_label={"en": "Tsuchida", "ja": "土田"},
        pole=partial(equilibrium.pole_at_edges, beta=equilibrium.TSUCHIDA_BETA),
    ),
}
# Searched only on request, as the Note does not use it and many circles have no solution.
SPENCER = SlipMethod(
    solve=spencer.spencer,
    shapes=("circle", "polyline"),
    citation="Spencer's method (Géotechnique 17, 1967)",
    label={"en": "Spencer", "ja": "スペンサー法"},
    short_label={"en": "Spencer", "ja": "スペンサー"},
)
ALL_METHODS = ChainMap({"spencer": SPENCER}, METHODS)


def method_named(name: str) -> SlipMethod:
    """The record of a method. Raises ValueError for a name that has none."""
    return chosen("the method", name, ALL_METHODS)
