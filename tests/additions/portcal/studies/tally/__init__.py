"""A made-up study that counts large earthquakes, with every optional part."""

from dataclasses import dataclass

import polars as pl

from portcal.setting_fields import setting
from portcal.studies.study import Headline, Study, headlines


@dataclass(frozen=True)
class TallySettings:
    magnitude: float = setting(8.0, "Smallest magnitude that is counted.")


@dataclass(frozen=True)
class TallyCauses:
    more_counted: int

    @classmethod
    def find(cls, difference):
        return cls(difference.rows("report/tally.growth")[0]["growth"] if difference.because else 0)

    def sentences(self, words, files, most):
        return [words("tally.more", count=self.more_counted)] if self.more_counted else []


def select(selection):
    return {"events": selection.query("tally.events", smallest=selection.settings.magnitude)}


def compute(job):
    count = job.inputs["events"].height
    return {
        "tallies": pl.DataFrame({"count": [count]}),
        "headlines": headlines([Headline("count", "Japan", count, 0)]),
    }


STUDY = Study(
    name="tally",
    select=select,
    compute=compute,
    tables=("tallies",),
    settings=TallySettings,
    kinds=("earthquakes",),
    causes=TallyCauses,
)
