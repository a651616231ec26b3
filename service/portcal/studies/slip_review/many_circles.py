"""The failure probability with the worst of many circles, on the slip study's own samples."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from portcal.numerics.slip.limit_states import CLAY_CASES, ClayMean
from portcal.numerics.slip.rivals import Rivals, rival_circles
from portcal.numerics.slip.sampling import Draws
from portcal.numerics.slip.system import system_pf
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.slip_review.subjects import TARGET_FS, Frozen, Subject
from portcal.studies.study import Tasks

_CPU_SECONDS_PER_CHOICE = 0.15
_CPU_SECONDS_PER_SAMPLE = 5e-7


class Outcome(NamedTuple):
    """What one case gave. Both counts include the frozen circle."""

    clay_cv: float
    pf: float
    system_pf: float
    circles_tried: int
    circles_sampled: int


def table(subjects: Sequence[Subject], settings: SlipSettings, tasks: Tasks) -> pl.DataFrame:
    frozen = {each.name: each.frozen[TARGET_FS] for each in subjects if each.frozen}
    rivals = tasks.map(
        choose_circles,
        [(each, settings.clay_mean) for each in frozen.values()],
        label="rival circles",
        cpu_seconds=_CPU_SECONDS_PER_CHOICE * len(frozen),
        cached=True,
    )
    answers = tasks.map(
        sample_circles,
        [
            (each, chosen, settings.clay_mean, Draws(settings.samples, settings.seed, name))
            for (name, each), chosen in zip(frozen.items(), rivals, strict=True)
        ],
        label="samples on many circles",
        cpu_seconds=_CPU_SECONDS_PER_SAMPLE * settings.samples * len(frozen),
        cached=True,
    )
    rows = [(name, *case) for name, cases in zip(frozen, answers, strict=True) for case in cases]
    schema = {"section_id": str, **Outcome.__annotations__}
    system = pl.col("system_pf")
    return pl.DataFrame(rows, schema, orient="row").with_columns(
        target_fs=TARGET_FS,
        system_pf_standard_error=pl.when(system > 0).then(
            (system * (1 - system) / settings.samples).sqrt()
        ),
    )


def choose_circles(item: tuple[Frozen, ClayMean]) -> Rivals:
    frozen, clay_mean = item
    return rival_circles(frozen.section, frozen.circle, CLAY_CASES, clay_mean)


def sample_circles(item: tuple[Frozen, Rivals, ClayMean, Draws]) -> list[Outcome]:
    frozen, rivals, clay_mean, draws = item
    found = system_pf(frozen.section, frozen.circle, rivals.circles, clay_mean, draws)
    return [
        Outcome(case.cv, pf, system, 1 + rivals.tried, 1 + len(circles))
        for (case, circles), pf, system in zip(rivals.circles.items(), *found, strict=True)
    ]
