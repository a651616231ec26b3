"""Timing, the two baselines, and the one way in which a result is printed."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

PORTCAL = Path(sys.executable).with_name("portcal")

Answer = TypeVar("Answer")


class Cost(NamedTuple):
    """What a command took. CPU time includes its workers; memory is the largest process's.

    Linux starts a child's peak memory from its parent's, so a large benchmark overstates it.
    """

    wall_seconds: float
    cpu_seconds: float
    peak_gb: float


def command(*arguments: str | Path, status: int = 0) -> Cost:
    """Run a command to its end and measure it. It must exit with this status."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(arguments, stdout=output, stderr=output)
        _, wait_status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(wait_status)
        if process.returncode != status:
            output.seek(0)
            said = output.read().decode()
            raise RuntimeError(f"{arguments} exited {process.returncode}:\n{said}")
    return Cost(wall_seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6)


def portcal(workspace: Path, *arguments: str | Path) -> Cost:
    """Run and measure one portcal command."""
    return command(PORTCAL, *arguments, "--workspace", workspace)


def import_seconds(repeats: int = 7) -> float:
    """U: the time that Python needs to import the stack. It drifts, so measure it where used."""
    imports = "import duckdb, polars, numpy, scipy.special"
    return statistics.median(
        command(sys.executable, "-c", imports).wall_seconds for _ in range(repeats)
    )


def in_imports(measure: Callable[[], Cost], repeats: int = 9) -> float:
    """Give a short command's time in U, as the median over turns of the one and the other."""
    return statistics.median(measure().wall_seconds / import_seconds(1) for _ in range(repeats))


def cpu_timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    """Give a function's answer, and the CPU seconds that it took in this process."""
    started = time.process_time()
    return work(), time.process_time() - started


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    return statistics.median(cpu_timed(work)[1] for _ in range(repeats))


def sampling_seconds() -> float:
    """B: the CPU time that plain numpy needs to draw 105 million samples of 20 normal variables.

    That is 210 equal blocks, so a few are timed.
    """
    generator = np.random.default_rng(0)
    return 210 * cpu_seconds(lambda: generator.standard_normal((500_000, 20)), repeats=15)


def show(
    what: str,
    value: float,
    unit: str,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> None:
    """Print a measured figure beside its target, if it has one."""
    target = ""
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{what:<68} {value:8.2f} {unit:<10} {target}".rstrip(), flush=True)
