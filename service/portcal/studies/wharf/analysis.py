"""One wharf, from its definition to its rows of every table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import TypeVar

import msgspec

from portcal.errors import InputError
from portcal.numerics.reliability import ConvergenceError
from portcal.numerics.wharf import bent, soil_column
from portcal.numerics.wharf.first_yield import FirstYield
from portcal.numerics.wharf.structure import Wharf
from portcal.studies.study import Row

Answer = TypeVar("Answer")

SWEPT_COEFFICIENTS = (0.1, 0.15, 0.2, 0.25, 0.3)
SWEPT_BETAS = (2.0, 3.0, 4.0)  # the range that the paper looks at
SWEPT_CORRELATIONS = (0.0, -0.25, -0.5, -0.75, -1.0)


@dataclass(frozen=True)
class Case:
    position: int
    case_id: str
    is_paper_case: bool
    definition: str
    reference_beta: float


def analyse_case(case: Case) -> dict[str, list[Row]]:
    """Give the wharf's rows by the name of their table."""
    wharf = msgspec.json.decode(case.definition, type=Wharf)
    response = bent.analyse(wharf, bent.FITTED_RATIOS)
    own_surface, governing_pile = bent.fit_surface(wharf.piles, response)
    correlation = _correlation(case.case_id, wharf)
    description = {
        "position": case.position,
        "name": wharf.name,
        "is_paper_case": case.is_paper_case,
        "deck_level_m": wharf.deck.level_m,
        "width_m": wharf.width_m,
        "seabed_level_m": wharf.ground.seabed_level_m,
        "diameter_mm": wharf.piles.diameter_mm,
        "thickness_mm": wharf.piles.thickness_mm,
        "weight_kn": wharf.weight_kn,
        "period_s": response.period_s[bent.AT_MEAN],
        "governing_pile": governing_pile,
        "correlation": correlation,
        "correlation_source": "soil_column" if wharf.correlation is None else "given",
    }

    surfaces, results, sweeps = [], [], []
    for model, surface in {"published_surface": wharf.surface, "frame": own_surface}.items():
        if surface is None:
            continue
        pile, key = FirstYield(wharf.piles, surface), {"model": model}
        levels = {
            beta: _or_none(pile.coefficient_for, beta)
            for beta in (case.reference_beta, *SWEPT_BETAS)
        }
        surfaces.append(key | msgspec.structs.asdict(surface))
        reference = _at_level(pile, levels[case.reference_beta], correlation)
        results.append(key | {"reference_beta": case.reference_beta} | reference)
        sweeps += [
            key | row for row in _sweep(pile, levels, wharf.seismic_coefficient, correlation)
        ]

    tables = {
        "wharf_cases": [description],
        "wharf_piles": list(_piles(wharf, response)),
        "wharf_surfaces": surfaces,
        "wharf_reliability": results,
        "wharf_sweeps": sweeps,
    }
    return {
        name: [{"case_id": case.case_id} | row for row in rows] for name, rows in tables.items()
    }


def _correlation(case_id: str, wharf: Wharf) -> float:
    if wharf.correlation is not None:
        return wharf.correlation
    try:
        return soil_column.shake(wharf).correlation
    except ValueError as error:
        raise InputError(f"Wharf {case_id}: {error}. Give correlation in its file.") from None


def _piles(wharf: Wharf, response: bent.Response) -> Iterator[Row]:
    for index, tip_level_m in enumerate(wharf.piles.tip_levels_m):
        yield {
            "pile": index + 1,
            "position_m": wharf.pile_positions_m[index],
            "ground_level_m": wharf.ground_levels_m[index],
            "tip_level_m": tip_level_m,
            "moment_knm": response.moment_knm[bent.AT_MEAN, index],
            "seismic_axial_kn": response.seismic_axial_kn[bent.AT_MEAN, index],
            "dead_axial_kn": response.dead_axial_kn[bent.AT_MEAN, index],
        }


def _at_level(pile: FirstYield, coefficient: float | None, correlation: float) -> Row:
    """Run FORM and sampling, without the correlation and with it."""
    row: Row = {"seismic_coefficient": coefficient}
    errors = []
    for name, rho in {"independent": 0, "correlated": correlation}.items():
        result = _or_none(pile.form, coefficient, rho) if coefficient else None
        sampled = _or_none(pile.sample, coefficient, rho) if result else None
        row[f"beta_{name}"] = result and result.beta
        row[f"pf_{name}"] = result and result.pf
        row[f"kh_ratio_{name}"] = result and result.design_point["ratio"]
        row[f"sampled_beta_{name}"] = sampled and sampled.beta
        if sampled:
            errors.append(sampled.standard_error / NormalDist().pdf(sampled.beta))
        if result and not rho:
            row |= zip(("alpha_yield", "alpha_kh", "alpha_k"), result.alpha.values(), strict=True)
    return row | {"sampled_beta_error": max(errors, default=None)}


def _sweep(
    pile: FirstYield,
    levels: dict[float, float | None],
    own_coefficient: float | None,
    own_correlation: float,
) -> Iterator[Row]:
    targets = {coefficient: beta for beta, coefficient in levels.items()}
    for coefficient in sorted(filter(None, {*SWEPT_COEFFICIENTS, own_coefficient, *targets})):
        results = {
            rho: _or_none(pile.form, coefficient, rho)
            for rho in (*SWEPT_CORRELATIONS, own_correlation)
        }
        independent = results[0]
        for rho, result in results.items():
            yield {
                "seismic_coefficient": coefficient,
                "correlation": rho,
                "beta": result and result.beta,
                "beta_independent": independent and independent.beta,
                "target_beta": targets.get(coefficient),
                "is_own_coefficient": coefficient == own_coefficient,
                "is_own_correlation": rho == own_correlation,
            }


def _or_none(solve: Callable[..., Answer], *arguments: object) -> Answer | None:
    """Leave a gap, which the study warns of, so that one odd wharf does not fail the run."""
    try:
        return solve(*arguments)
    except ConvergenceError:
        return None
