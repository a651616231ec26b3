"""The table `[frame]` of the settings."""

from dataclasses import dataclass

from portcal.setting_fields import TargetBeta, setting


@dataclass(frozen=True)
class FrameSettings:
    target_beta: TargetBeta = setting(2.2, "Reliability index that the factors aim at.")
