"""Kills portcal at random moments, and checks each time that nothing was lost.

    python -m benchmarks.kills [--kills 200] [--seed 1]

Two workspaces with every study share the kills, so that any damage would add up. Each command is
the real one, with one-line PDFs and few slip samples. It is forked from a process that has imported
everything, so that the kills fall in its work and not in its imports. The moment is drawn evenly
from the CPU time that the command took when left alone, which makes it independent of the load.
"""

import argparse
import logging
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, cycle, islice, repeat
from pathlib import Path

import psutil

from benchmarks import kill_trials, measure
from benchmarks.kill_trials import TRIALS, State, Trial
from portcal import Workspace, cli

_WORKSPACES = 2
_PRELOADED = [
    *("benchmarks.kill_trials", "portcal.cli.commands.run", "portcal.settings_file"),
    *("portcal.engine.running", "portcal.engine.reporting", "portcal.engine.overlay"),
    *("portcal.report.rendering", "scipy.special", "weasyprint", "filelock", "psutil"),
]

Tally = Counter[tuple[str, str]]


def _command(arguments: Sequence[str]) -> None:
    sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    logging.disable()
    multiprocessing.set_start_method("fork", force=True)  # else a kill leaks tqdm's semaphore
    cli.portcal(arguments)


def attempt(workspace: Workspace, arguments: Sequence[str], cpu_seconds: float) -> float | None:
    """Kill a command once it has used this much CPU time. If it ends first, say what it used."""
    process = multiprocessing.get_context("forkserver").Process(
        target=_command, args=([*arguments, "--workspace", str(workspace.path)],)
    )
    process.start()
    used = 0.0
    try:
        watched = psutil.Process(process.pid)
        while process.is_alive() and (used := sum(watched.cpu_times()[:2])) < cpu_seconds:
            time.sleep(0.01)
    except psutil.NoSuchProcess:
        pass
    if used >= cpu_seconds:
        process.kill()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL), f"{arguments} failed by itself"
    return None if process.exitcode else used


def _endure(path: Path, trials: Sequence[Trial], seed: int) -> Tally:
    """Kill each of these once. A trial's first turn is left alone, and shows what it must give."""
    multiprocessing.set_forkserver_preload(_PRELOADED)
    workspace, chance, tally = Workspace(path), random.Random(seed), Tally()
    before = kill_trials.state_of(workspace)
    cpu_seconds: dict[Trial, float] = {}
    after: dict[Trial, State] = {}
    for trial in trials:
        is_killed = False
        while not is_killed:
            moment = chance.uniform(0, cpu_seconds[trial]) if trial in after else float("inf")
            last_run = trial.prepare(workspace)
            used = attempt(workspace, trial.arguments(workspace), moment)
            if used is not None:
                cpu_seconds[trial] = used
            if trial not in after:
                after[trial] = kill_trials.state_of(workspace)
            left = trial.check(workspace, before, after[trial], last_run)
            trial.undo(workspace, before)
            is_killed = used is None
        tally[trial.kind, left] += 1
        print(f"{path.name}: {' '.join(trial.command)} at {moment:.2f} s, {left}", file=sys.stderr)
    return tally


def _shares(kills: int) -> list[list[Trial]]:
    """Deal out the kills so that each trial, and so its first turn, falls to one workspace."""
    rounds = chain.from_iterable(
        (trial for trial in TRIALS if turn < trial.share)
        for turn in range(max(trial.share for trial in TRIALS))
    )
    chosen = list(islice(cycle(rounds), kills))
    return [
        [trial for trial in chosen if TRIALS.index(trial) % _WORKSPACES == number]
        for number in range(_WORKSPACES)
    ]


def main(kills: int = 200, seed: int = 1) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would spin, and count as work
    with tempfile.TemporaryDirectory() as folder:
        first = kill_trials.build(Path(folder, "first"))
        paths = [Path(folder, f"workspace-{number + 1}") for number in range(_WORKSPACES)]
        for path in paths:
            shutil.copytree(first.path, path, symlinks=True)
        with ProcessPoolExecutor(_WORKSPACES, multiprocessing.get_context("spawn")) as pool:
            tally = sum(pool.map(_endure, paths, _shares(kills), repeat(seed)), Tally())

    for (kind, left), number in sorted(tally.items()):
        measure.show(f"{kind}: {left}", number, "kills")
    measure.show("kills after which nothing was lost", tally.total(), "kills", at_least=200)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    main(**vars(parser.parse_args()))
