"""The public interface as lines of text. `python -m tests.formats.interface` records new ones.

Each version has a list. A line that has been released stays for good, so this never removes one.
"""

import ast
import dataclasses
import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import portcal
from portcal import cli, settings_file, studies
from portcal.engine.bundles.exporting import Exported
from portcal.engine.bundles.reproducing import Reproduction
from portcal.engine.calibrating import Calibrated
from portcal.engine.comparing import Comparison
from portcal.engine.outcomes import Discarded, Reports, RunResult, RunSummary
from portcal.engine.site_reports import SiteReport
from portcal.ingest.storing import Ingested, Retracted
from portcal.report import changes
from portcal.schedule.mail.comparisons import ComparisonReceipt
from portcal.schedule.mail.mailer import Receipt
from portcal.schedule.status import Status

FOLDER = Path(__file__).parent
ANSWERS = {
    "run": RunResult,
    "ingest": Ingested,
    "retract": Retracted,
    "report": Reports,
    "status": Status,
    "history": RunSummary,
    "diff": changes._record_type(
        tuple(study.causes for study in studies.load().values() if study.causes)
    ),
    "send": Receipt,
    "compare": Comparison,
    "compare --send": ComparisonReceipt,
    "discard": Discarded,
    "report --site": SiteReport,
    "export": Exported,
    "reproduce": Reproduction,
    "calibrate": Calibrated,
}


def public_names():
    """Give the `__all__` of every module that has one."""
    source, names = Path(portcal.__file__).parent, {}
    for path in source.rglob("*.py"):
        if found := re.search(r"(?ms)^__all__ = (\[.*?\])", path.read_text(encoding="utf-8")):
            module = ".".join(path.relative_to(source.parent).with_suffix("").parts)
            names[module.removesuffix(".__init__")] = set(ast.literal_eval(found[1]))
    return names


def of_object(name, value):
    yield name
    if inspect.isclass(value):
        if not value.__module__.startswith("portcal") or issubclass(value, Exception | int):
            return
        for member, inner in inspect.getmembers(value):
            is_own = inspect.isfunction(inner) or inspect.ismethod(inner)
            if member[0] != "_" and (is_own or isinstance(inner, property)):
                yield from of_object(f"{name}.{member}", inner)
    if callable(value):
        parameters = [p for p in inspect.signature(value).parameters.values() if p.name != "self"]
        for place, parameter in enumerate(parameters):
            position = (
                "" if parameter.kind is parameter.KEYWORD_ONLY else f" as argument {place + 1}"
            )
            yield f"{name} takes {parameter.name}{position}"
            if parameter.default is not parameter.empty:
                yield f"{name} can do without {parameter.name}"


def of_answer(path, kind):
    if dataclasses.is_dataclass(kind):
        for name in (field.name for field in dataclasses.fields(kind)):
            inner = get_type_hints(kind, localns={"Ingested": Ingested})[name]
            yield f"{path} {name}"
            yield from of_answer(f"{path} {name}", inner)
    for inner in get_args(kind):
        yield from of_answer(path, inner)


def present():
    lines = {f"setting {key}" for key in settings_file.KEYS}
    for module, names in public_names().items():
        for name in names:
            lines.update(of_object(f"{module}.{name}", getattr(import_module(module), name)))
    for name, kind in ANSWERS.items():
        lines.update(of_answer(f"answer of {name} has", kind))
    for name in cli.portcal.list_commands(None):
        flags = (flag for one in cli.portcal.get_command(None, name).params for flag in one.opts)
        lines.update(f"command {name} {flag}" for flag in flags if flag.startswith("-"))
    return lines


def recorded():
    lists = FOLDER.glob("interface-*.txt")
    return {line for path in lists for line in path.read_text(encoding="utf-8").splitlines()}


if __name__ == "__main__":
    lines = "\n".join(sorted(recorded() | present()))
    (FOLDER / f"interface-{portcal.__version__}.txt").write_text(f"{lines}\n", encoding="utf-8")
