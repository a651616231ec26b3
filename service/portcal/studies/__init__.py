"""The studies. Each is a package here that exports `STUDY`, and is found by being here."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from portcal.report.comparison.aspects import StudyPart
from portcal.report.outline import Outline
from portcal.studies.study import Study


@cache
def load() -> dict[str, Study]:
    """Give every study by name, in order of `position`, but each after those that it needs."""
    packages = (module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)
    found = [import_module(f"{__name__}.{name}").STUDY for name in packages]
    waiting = {study.name: study for study in sorted(found, key=lambda study: study.position)}
    ordered: dict[str, Study] = {}
    while waiting:
        ready = (name for name, study in waiting.items() if ordered.keys() >= {*study.upstream})
        if (name := next(ready, None)) is None:
            raise ValueError(f"the studies {', '.join(waiting)} need an unknown one, or each other")
        ordered[name] = waiting.pop(name)
    return ordered


def outlines() -> dict[str, Outline]:
    """Give what reports and mail need to know of every study, in the same order."""
    return {name: study.outline for name, study in load().items()}


def comparison_parts() -> dict[str, StudyPart]:
    """Give the `PART` of each study that has a module `alternatives`, in the same order."""
    modules = {name: f"{__name__}.{name}.alternatives" for name in load()}
    return {name: import_module(path).PART for name, path in modules.items() if find_spec(path)}
