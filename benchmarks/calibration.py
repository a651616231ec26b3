"""`calibrate` on the 810 cases of the Eurocode example, and its FORM against OpenTURNS.

Both sides start from the cases' moments and designs, and descend once from the centre, on one core.
OpenTURNS gets one compiled function with exact gradients for all cases, and its fastest solver.
"""

import statistics
import tempfile
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openturns as ot
from threadpoolctl import threadpool_limits

from benchmarks.measure import PORTCAL, command, cpu_seconds, cpu_timed, in_imports, show
from benchmarks.reliability import marginal
from portcal import shipped
from portcal.numerics import reliability
from portcal.numerics.arrays import Floats
from portcal.numerics.calibration import Problem, assess, definition_from_mapping, problems_of
from portcal.numerics.calibration.array_form import global_form, local_form
from portcal.numerics.calibration.model import Model

EUROCODE = shipped.DATA / "examples" / "eurocode.toml"


def peer_loop(problem: Problem, design: Floats, solver: Any) -> list[float]:
    model, formula = Model(problem), problem.limit_state
    fixed = {"z": design, **model.constants}
    fixed = {name: values for name, values in fixed.items() if name in formula.names}
    function = ot.SymbolicFunction([*fixed, *model.marginals], [formula.text])
    kinds = [getattr(reliability, problem.variables[name].law.title()) for name in model.marginals]
    indices = []
    for case in model.rows:
        moments = [(law.mean[case], law.std[case]) for law in model.marginals.values()]
        laws = [marginal(kind(*pair)) for kind, pair in zip(kinds, moments, strict=True)]
        numbers = [values[case] for values in fixed.values()]
        of_case = ot.ParametricFunction(function, range(len(fixed)), numbers)
        margin = ot.CompositeRandomVector(of_case, ot.RandomVector(ot.JointDistribution(laws)))
        search = solver()
        search.setStartingPoint([mean for mean, _ in moments])
        analysis = ot.FORM(search, ot.ThresholdEvent(margin, ot.Less(), 0.0))
        analysis.run()
        indices.append(analysis.getResult().getHasoferReliabilityIndex())
    return indices


def compare_form() -> None:
    document = tomllib.loads(EUROCODE.read_text(encoding="utf-8"))
    problem = problems_of(definition_from_mapping(document))["all"]
    today = assess(problem)
    loops = [
        cpu_timed(partial(peer_loop, problem, today.design, solver))
        for solver in (ot.AbdoRackwitz, ot.SQP)
    ]
    gap, theirs = np.abs(loops[0][0] - today.beta).max(), min(seconds for _, seconds in loops)
    print(f"the largest difference in β from OpenTURNS {ot.__version__} is {gap:.1e}")
    once, restarted = (
        theirs / cpu_seconds(lambda form=form: form(Model(problem), today.design), 9)
        for form in (local_form, global_form)
    )
    show("FORM over 810 cases against a loop of OpenTURNS", once, "× as fast", at_least=50)
    show("the same with the search for other failure modes", restarted, "× as fast")


def time_command() -> None:
    calibrate = (PORTCAL, "calibrate")
    whole = in_imports(lambda: command(*calibrate, EUROCODE), repeats=3)
    show("calibrate, 810 cases", whole, "U", at_most=8)
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder) / "larger.toml"
        text = EUROCODE.read_text(encoding="utf-8")
        larger.write_text(text.replace("points = 10 ", "points = 100 "), encoding="utf-8")
        turns = [(command(*calibrate, EUROCODE), command(*calibrate, larger)) for _ in range(3)]
        with_report = in_imports(
            lambda: command(*calibrate, EUROCODE, "--pdf", Path(folder) / "report.pdf"), repeats=1
        )
    growth = statistics.median(large.wall_seconds / small.wall_seconds for small, large in turns)
    show("calibrate, ten times the cases", growth, "× as long", at_most=12)
    show("calibrate, ten times the cases, memory", turns[0][1].peak_gb, "GB", at_most=2)
    show("calibrate --pdf, 810 cases", with_report, "U")


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    with threadpool_limits(1):
        compare_form()
    time_command()


if __name__ == "__main__":
    main()
