"""What each run's reference edition asks of the sections, for a comparison of runs."""

from portcal.report.comparison.aspects import MEMBERS, Aspect, StudyPart

_DESIGN = {"required_safety_factor": 2, "strength_percent": 0}
_INDICATED = {"indicated_safety_factor": 2, "indicated_strength_percent": 0}
_SIGNED = ("strength_percent", "indicated_strength_percent")

PART = StudyPart(
    [
        Aspect("row_reliability", "reliability", {"mean_beta": 2, "min_beta": 2, "target_beta": 2}),
        Aspect("short_sections", "shortfalls", MEMBERS),
        Aspect("section_design", "design", _DESIGN, "page", signed=_SIGNED),
        Aspect(
            "section_cases",
            "design",
            {**_DESIGN, "beta": 2, "target_beta": 2, **_INDICATED},
            "data",
            signed=_SIGNED,
        ),
    ]
)
