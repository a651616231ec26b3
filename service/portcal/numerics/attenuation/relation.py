"""What an attenuation relation takes, and what it says of itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from portcal.numerics.arrays import Floats

Tectonics = Literal["crustal", "plate_boundary", "intraslab"]


class Predictors(NamedTuple):
    """Earthquakes as seen from sites: M, the distance X to the source, and the focal depth D."""

    magnitude: Floats
    distance_km: Floats
    depth_km: Floats
    tectonics: Tectonics = "crustal"


@dataclass(frozen=True, kw_only=True)
class Relation:
    """One published relation. The name of its module is its name in the settings.

    Attributes:
        log10_gal: Gives log10 of the median peak acceleration A on bedrock, in Gal.
        formula: That equation as reports print it, with the tags i, sub and sup.
        label: Its name in tables and figures, under "en" and "ja".
        phrase: Its name inside a sentence, if that is not `label`.
        magnitudes, max_depth_km: The range of its data, if known. It is extrapolated beyond them.
        position: Its place in lists, lowest first and then by name.
    """

    log10_gal: Callable[[Predictors], Floats]
    formula: str
    citation: str
    label: Mapping[str, str]
    phrase: Mapping[str, str] | None = None
    magnitudes: tuple[float, float] | None = None
    max_depth_km: float | None = None
    position: int = 1000
