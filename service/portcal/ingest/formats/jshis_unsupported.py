"""The other files of a J-SHIS download, which are listed as skipped and do not stop the rest."""

import re

from portcal.ingest.format import Batch, Format, Skipped, Stored
from portcal.ingest.formats import jshis
from portcal.ingest.source import Source

_TYPES = {
    r"SHP_TYPE3": "SHP_TYPE3, sources that may break at one of several places",
    r"SHP_TYPE\d|AREA_SHP|_CV_SM": "J-SHIS's background seismicity, for which the catalogue stands",
    r"EQTHR": "EQTHR, earthquakes on active faults that leave little trace",
}


def read(source: Source, stored: Stored) -> Batch:
    known = (name for pattern, name in _TYPES.items() if re.search(pattern, source.stem.upper()))
    what = next(known, "neither ACT, SHP_TYPE1, SHP_TYPE2 nor ATTENUATION_FORMULA")
    return Batch([], skipped=[Skipped(f"this type of J-SHIS file is not supported ({what})", 1)])


FORMAT = Format(
    "unsupported J-SHIS file", "faults", lambda source: jshis.layout(source) == "unsupported", read
)
