"""`portcal check` in U: on the shipped examples, on large sections, and past the limits."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import PORTCAL, Cost, command, import_seconds, in_imports, show
from portcal import shipped

_REFUSED = 1


def time_examples(scratch: Path) -> None:
    quay, berm = (shipped.DATA / "examples" / f"{name}.toml" for name in ("quay", "berm"))
    check = partial(command, PORTCAL, "check")
    took = in_imports(partial(check, quay, "--json"), repeats=5)
    show("check of the shipped quay, with its probability", took, "U", at_most=6)
    for what, arguments in {
        "the same with its calculation sheet": (quay, "--pdf", scratch / "quay.pdf"),
        "sizing the shipped berm, by free searches": (berm, "--solve", "berm=0:30"),
    }.items():
        show(what, in_imports(partial(check, *arguments), repeats=1), "U")


def large_section(path: Path, layers: int, points: int) -> Path:
    """Write a slope that meets the check by a free search, with one bottom of so many points."""
    lines = ['slides_toward = "left"', "clay_cv = 0.1"]
    lines.append("surface = [[-40, 0], [0, 0], [20, 10], [60, 10]]")
    for number, y in enumerate(np.linspace(10, -20, layers + 1)[1:]):
        x = np.linspace(-40, 60, points if number == 1 else 2)
        bottom = np.column_stack([x, y + 0.3 * np.sin(x) * (x.size > 2)]).round(4).tolist()
        soil = 'role = "native_clay"\nc0 = 60' if number % 2 else 'role = "fill"\nphi = 37\nc0 = 8'
        lines.append(f"[[layer]]\n{soil}\nwet_weight = 18\nbottom = {bottom}")
    path.write_text("\n".join(lines))
    return path


def time_large_sections(scratch: Path) -> None:
    """Four times the layers or points should cost about four times as much, start-up aside."""

    def cost(layers: int, points: int, status: int = 0) -> Cost:
        path = large_section(scratch / "section.toml", layers, points)
        return command(PORTCAL, "check", path, status=status)

    unit, start_up = import_seconds(3), cost(201, 2, _REFUSED)
    for what, sizes in {
        "200 layers against 50": [(50, 2), (200, 2)],
        "4,800 points against 1,200": [(3, 1200), (3, 4800)],
    }.items():
        small, large = (cost(*size) for size in sizes)
        times = [run.cpu_seconds - start_up.cpu_seconds for run in (small, large)]
        show(f"check, {what}", times[1] / times[0], "× the time", at_most=6)
        show("  the larger", large.cpu_seconds / unit, "U")
        show("  its memory", large.peak_gb, "GB", at_most=0.4)
    past = [cost(*size, _REFUSED) for size in [(5_000, 2), (3, 40_000), (100_000, 2)]]
    show("check, slowest refusal", max(run.cpu_seconds for run in past) / unit, "U", at_most=4)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        time_examples(Path(scratch))
        time_large_sections(Path(scratch))


if __name__ == "__main__":
    main()
