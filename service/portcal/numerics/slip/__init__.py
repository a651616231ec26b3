"""Circular slip by limit equilibrium, after NILIM Technical Note 955.

    section = section_from_mapping(tomllib.loads(text))
    critical_circle(section, "bishop").safety_factor
    check_design(section).verdict

The modules build on one another: `section`, `ground`, `slices`, `methods` and `search` give
safety factors; `adjustment`, `layer_sums`, `limit_states`, `sampling` and `partial_factors` are
the steps of the calibration. Only the names below are public.
"""

from portcal.numerics.slip.design_check import DesignCheck, check_design
from portcal.numerics.slip.mapping import section_from_mapping
from portcal.numerics.slip.material_factors import material_factor_check
from portcal.numerics.slip.search import Slip, critical_circle, safety_factors
from portcal.numerics.slip.section import Circle, Section, SectionError

__all__ = [
    "Circle",
    "DesignCheck",
    "Section",
    "SectionError",
    "Slip",
    "check_design",
    "critical_circle",
    "material_factor_check",
    "safety_factors",
    "section_from_mapping",
]
