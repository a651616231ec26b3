"""Every printed result of the steel-frame paper beside ours. Its Table 2 is an input here."""

from collections.abc import Iterator
from statistics import NormalDist

import polars as pl

from portcal.numerics import frame
from portcal.studies.comparison import ComparedCell
from portcal.studies.frame import published
from portcal.studies.hazard.published import PAPER
from portcal.studies.study import Tables, Tasks

_NOT_REPRODUCIBLE = (
    "Not reproducible: the paper gives neither its frames, their weight nor its objective. "
    "Ours is for assumed frames, with the COV applied to the whole load."
)
_INFEASIBLE = f"{_NOT_REPRODUCIBLE} The best pair of factors needs plates over 2 m thick."
_ACHIEVED = (
    "The paper's target beside the mean index of our assumed frames when designed with its "
    "factors. Under its equations 4 and 5, some of those factors miss the target for any frames."
)
_FROM_TABLE_3 = "Arithmetic on the printed Table 3, against Sendai, Tokyo and Osaka."


def compare(_: Tasks) -> Tables:
    text = PAPER.text_values()
    table = published.factors().with_columns(
        ratio=pl.col("load_factor") / pl.col("resistance_factor")
    )
    cells = [*_factors(table, text["beta_target"]), *_target(text), *_multiples(table, text)]
    return {"published_comparison": PAPER.comparison(cells)}


def _factors(table: pl.DataFrame, target_beta: float) -> Iterator[ComparedCell]:
    frames = frame.portal_frames()
    for row in table.iter_rows(named=True):
        case = f"{row['name_en']}, {row['return_period_years']} years"
        optima = frame.calibrate(frames, row["acceleration_gal"], row["load_cov"], target_beta)
        ours = optima["total"]
        is_feasible = ours.status != "infeasible"
        erratum = _NOT_REPRODUCIBLE if is_feasible else _INFEASIBLE
        for name, printed, value in [
            ("phi", row["resistance_factor"], ours.resistance_factor),
            ("gamma", row["load_factor"], ours.load_factor),
            ("gamma/phi", row["ratio"], ours.load_factor / ours.resistance_factor),
        ]:
            computed = value if is_feasible else None
            yield ComparedCell("Table 3", f"{case}, {name}", printed, computed, None, erratum)
        item = f"{case}, achieved beta"
        yield ComparedCell("Table 3", item, target_beta, row["mean_beta"], None, _ACHIEVED)


def _target(text: dict[str, float]) -> Iterator[ComparedCell]:
    annual = frame.annual_probability(0.5, years=50)
    yield ComparedCell("Section 4", "annual_pf", text["annual_pf"], annual, 0.00005)
    yield ComparedCell(
        "Section 4", "beta_target", text["beta_target"], -NormalDist().inv_cdf(annual), 0.05
    )


def _multiples(table: pl.DataFrame, text: dict[str, float]) -> Iterator[ComparedCell]:
    """Check how many times the other cities' γ/φ the text says that two of them have."""
    half_digits = {"Sapporo": 0.05, "Fukuoka": 0.5}
    others = table.filter(~pl.col("name_en").is_in(list(half_digits)))
    for city, tolerance in half_digits.items():
        pairs = table.filter(name_en=city).join(others, on="return_period_years", suffix="_other")
        multiples = (pairs["ratio"] / pairs["ratio_other"]).to_list()
        for extreme in (min, max):
            name = f"{city.lower()}_ratio_multiple_{extreme.__name__}"
            yield ComparedCell(
                "Section 4", name, text[name], extreme(multiples), tolerance, note=_FROM_TABLE_3
            )
