"""A pile-supported wharf in TOML. Its id is the file's stem."""

import msgspec
import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.toml import read_record, toml_keys
from portcal.numerics.wharf.bent import FITTED_RATIOS, analyse, fit_surface
from portcal.numerics.wharf.first_yield import FirstYield
from portcal.numerics.wharf.structure import Wharf


def recognise(source: Source) -> bool:
    return bool(toml_keys(source) & {"piles", "deck", "tip_levels_m"})


def read(source: Source, stored: Stored) -> Batch:
    wharf = read_record(source, Wharf)
    own_surface, _pile = fit_surface(wharf.piles, analyse(wharf, FITTED_RATIOS))
    for key, surface in {"deck.load_kn_m2": own_surface, "surface.g": wharf.surface}.items():
        stress = FirstYield(wharf.piles, surface).stress_n_mm2(1, 0) if surface else 0
        if stress >= wharf.piles.mean_yield_n_mm2:
            raise source.error(
                f"the piles yield under dead load alone, at {stress:,.0f} N/mm². "
                f"Check {key} and the size of the piles."
            )

    case_id = source.document_id
    notes, warnings = [], []
    if wharf.correlation is None:
        notes.append("It gives no correlation of K and kh, so a soil column will estimate one.")
    if not (source.is_shipped or stored("wharf.shipped_wharf", case_id=case_id).is_empty()):
        warnings.append(
            f"This replaces the paper's case {case_id}, and so moves the mean of its cases. "
            "If it is a trial, retract it and give the file another name."
        )
    row = {"case_id": case_id, "definition": msgspec.json.encode(wharf).decode()}
    rows = [Rows("wharves", pl.DataFrame([row]), key=["case_id"])]
    return Batch(rows, notes=notes, warnings=warnings)


FORMAT = Format("wharf", "wharf", recognise, read, is_plain=True, shipped=["wharves/*.toml"])
