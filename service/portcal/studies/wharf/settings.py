"""The table `[wharf]` of the settings."""

from dataclasses import dataclass

from portcal.setting_fields import TargetBeta, setting


@dataclass(frozen=True)
class WharfSettings:
    reference_beta: TargetBeta = setting(
        2.19, "Reliability index without correlation, which fixes each wharf's load level."
    )
