"""FORM, SORM, Monte Carlo and subset simulation against OpenTURNS, in CPU time on one core.

Each side goes from the statement of a problem to its answer. OpenTURNS gets a compiled symbolic
function with exact gradients, the fastest of three solvers for each problem, and samples in blocks.
"""

import statistics
from contextlib import suppress
from functools import partial
from typing import Any

import openturns as ot
from threadpoolctl import threadpool_limits

from benchmarks.measure import cpu_seconds, cpu_timed, show
from benchmarks.reliability_cases import CASES, Case
from portcal.numerics.reliability import Variable, form, monte_carlo, sorm, subset_simulation
from portcal.numerics.reliability.correlation import normal_correlation

SAMPLES = 1_000_000
BLOCK = 10_000
LEVEL_SAMPLES = 10_000
SUBSET_CASES = ("RP28", "RP107")


def marginal(variable: Variable) -> Any:
    mean, std = variable.mean, variable.std
    return {
        "Normal": lambda: ot.Normal(mean, std),
        "Lognormal": lambda: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "Gumbel": lambda: ot.GumbelMuSigma(mean, std).getDistribution(),
        "Weibull": lambda: ot.WeibullMinMuSigma(mean, std).getDistribution(),
        "Exponential": lambda: ot.Exponential(1 / std, mean - std),
        "Uniform": lambda: ot.UniformMuSigma(mean, std).getDistribution(),
    }[type(variable).__name__]()


def peer_event(case: Case, copula: Any) -> Any:
    joint = ot.JointDistribution([marginal(law) for law in case.variables.values()], copula)
    function = ot.SymbolicFunction(list(case.variables), [case.formula.replace("**", "^")])
    margin = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def peer_copula(case: Case) -> Any:
    """Made outside the timing, as OpenTURNS is handed the result of our Nataf conversion."""
    if case.correlation is None:
        return ot.IndependentCopula(len(case.variables))
    matrix = normal_correlation(case.variables, case.correlation, "physical")
    return ot.NormalCopula(ot.CorrelationMatrix(matrix.tolist()))


def peer_result(method: Any, case: Case, copula: Any, kind: Any) -> Any:
    solver = kind()
    solver.setStartingPoint([law.mean for law in case.variables.values()])
    analysis = method(solver, peer_event(case, copula))
    analysis.run()
    return analysis.getResult()


def peer_form(case: Case, copula: Any, kind: Any) -> float:
    return peer_result(ot.FORM, case, copula, kind).getHasoferReliabilityIndex()


def peer_sorm(case: Case, copula: Any, kind: Any) -> float:
    return peer_result(ot.SORM, case, copula, kind).getGeneralisedReliabilityIndexBreitung()


def peer_subset(case: Case, seed: int) -> tuple[float, float]:
    ot.RandomGenerator.SetSeed(seed)
    analysis = ot.SubsetSampling(peer_event(case, peer_copula(case)))
    analysis.setBlockSize(LEVEL_SAMPLES // 10)
    analysis.setMaximumOuterSampling(10)
    analysis.run()
    return (
        analysis.getResult().getProbabilityEstimate(),
        analysis.getResult().getStandardDeviation(),
    )


def our_subset(case: Case, seed: int) -> tuple[float, float]:
    result = subset_simulation(case.limit_state, case.variables, samples=LEVEL_SAMPLES, seed=seed)
    return result.pf, result.standard_error


def peer_monte_carlo(case: Case, copula: Any) -> float:
    analysis = ot.ProbabilitySimulationAlgorithm(
        peer_event(case, copula), ot.MonteCarloExperiment()
    )
    analysis.setBlockSize(BLOCK)
    analysis.setMaximumOuterSampling(SAMPLES // BLOCK)
    analysis.setMaximumCoefficientOfVariation(0)
    analysis.run()
    return analysis.getResult().getProbabilityEstimate()


def compare_index(method: Any, peer: Any, name: str, case: Case) -> float | None:
    name = f"{method.__name__}, {name}"
    ours = partial(method, case.limit_state, case.variables, case.correlation)
    beta = ours().beta
    solvers = []
    for solver in (ot.AbdoRackwitz, ot.SQP, ot.Cobyla):
        theirs = partial(peer, case, peer_copula(case), solver)
        with suppress(RuntimeError):  # the solver does not converge
            solvers.append((cpu_seconds(theirs, 3), theirs))
    if not solvers:
        print(f"{name}: beta {beta:.4f}; OpenTURNS does not converge")
        return None
    _, fastest = min(solvers, key=lambda timed: timed[0])
    ratio = cpu_seconds(fastest, 21) / cpu_seconds(ours, 21)
    show(f"{name}: beta {beta:.4f}, OpenTURNS {fastest():.4f}", ratio, "× as fast")
    return ratio


def compare_monte_carlo(name: str, case: Case) -> float:
    problem = (case.limit_state, case.variables, case.correlation)
    ours, our_seconds = cpu_timed(partial(monte_carlo, *problem, samples=SAMPLES, seed=1))
    peer_pf, peer_seconds = cpu_timed(partial(peer_monte_carlo, case, peer_copula(case)))
    ratio = peer_seconds / our_seconds
    show(f"monte_carlo, {name}: pf {ours.pf:.2e}, OpenTURNS {peer_pf:.2e}", ratio, "× as fast")
    return ratio


def compare_subset(name: str, case: Case) -> float | None:
    if name not in SUBSET_CASES:
        return None
    theirs, ours = (cpu_seconds(partial(run, case, 1), 7) for run in (peer_subset, our_subset))
    show(f"subset_simulation, {name}", theirs / ours, "× as fast")
    return theirs / ours


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    comparisons = {
        "form": partial(compare_index, form, peer_form),
        "sorm": partial(compare_index, sorm, peer_sorm),
        "monte_carlo": compare_monte_carlo,
        "subset_simulation": compare_subset,
    }
    with threadpool_limits(1):
        for method, compare in comparisons.items():
            ratios = [ratio for name, case in CASES.items() if (ratio := compare(name, case))]
            label = f"{method} against OpenTURNS {ot.__version__}, geometric mean"
            show(label, statistics.geometric_mean(ratios), "× as fast", at_least=1)
            show(f"  the least of {len(ratios)} problems", min(ratios), "× as fast")


if __name__ == "__main__":
    main()
