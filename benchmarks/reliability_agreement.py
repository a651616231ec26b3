"""The reliability methods on published cases, and how honest subset simulation's error is."""

import tomllib

import numpy as np
import openturns as ot
from tabulate import tabulate

from benchmarks.calibration import EUROCODE
from benchmarks.measure import show
from benchmarks.reliability import SUBSET_CASES, our_subset, peer_subset
from benchmarks.reliability_cases import CASES, TRUE_PF
from portcal.numerics.calibration import calibrate, definition_from_mapping, problems_of
from portcal.numerics.reliability import form, importance_sampling, sorm, subset_simulation

SEEDS = 100


def show_published_cases() -> None:
    rows = []
    for name, case in CASES.items():
        problem = (case.limit_state, case.variables, case.correlation)
        first_order = form(*problem)
        sampled = [method(*problem, seed=1) for method in (importance_sampling, subset_simulation)]
        estimates = [f"{found.pf:.2e} ±{found.standard_error / found.pf:.1%}" for found in sampled]
        rows.append(
            (
                name,
                first_order.beta,
                TRUE_PF.get(name),
                first_order.pf,
                sorm(*problem).pf,
                *estimates,
            )
        )
    headings = ["case", "β", "reference Pf", "form", "sorm", "importance", "subset"]
    print(tabulate(rows, headings, floatfmt=("", ".4f", ".2e", ".2e", ".2e")))


def show_subset_coverage(name: str) -> None:
    for side, run in {"portcal": our_subset, "OpenTURNS": peer_subset}.items():
        pf, error = np.array([run(CASES[name], seed) for seed in range(SEEDS)]).T
        held = np.sum(np.abs(pf - TRUE_PF[name]) < 1.96 * error)
        show(f"subset simulation, {name}, {side}: the 95 % interval holds", held, f"of {SEEDS}")


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    show_published_cases()
    for name in SUBSET_CASES:
        show_subset_coverage(name)
    definition = definition_from_mapping(tomllib.loads(EUROCODE.read_text(encoding="utf-8")))
    factors = calibrate(problems_of(definition)["all"]).factors
    print("The Eurocode's factors:", ", ".join(f"{key} {factors[key]:.3f}" for key in factors))


if __name__ == "__main__":
    main()
