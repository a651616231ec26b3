"""Run every benchmark, or the groups and parts that are named.

Each part has a process of its own, so that one's crash or memory does not reach the next.
"""

import argparse
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.real_files import SKIPPED

GROUPS = {
    "speed": (
        "runs",
        "small_commands",
        "seismic",
        "slip",
        "design_check",
        "reliability",
        "calibration",
        "national_archive",
        "ingest",
        "hazard",
        "seismic_review",
        "reviews",
        "site_sheet",
        "what_ifs",
    ),
    # The longest first, as these share the cores.
    "accuracy": (
        "station_coverage",
        "seismic_findings",
        "seismic_coverage",
        "shipped_results",
        "hazard_agreement",
        "slip_circles",
        "slip_peer",
        "reliability_agreement",
        "national_map",
        "recordings",
    ),
    "endurance": ("kills", "quiet_year"),
}
_MOST_AT_ONCE = 4


def run_part(name: str, *, is_alone: bool) -> int:
    """Give a part's exit status. Beside others it gets one thread, and prints when it has ended."""
    heading, started = f"\n== {name}\n", time.perf_counter()
    if is_alone:
        print(heading, end="", flush=True)
    done = subprocess.run(
        [sys.executable, "-m", f"benchmarks.{name}"],
        cwd=Path(__file__).parents[1],
        env=None if is_alone else os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=None if is_alone else subprocess.PIPE,
        stderr=None if is_alone else subprocess.STDOUT,
        text=True,
    )
    output = "" if is_alone else heading + done.stdout
    print(f"{output}({name} took {time.perf_counter() - started:.0f} s)", flush=True)
    return done.returncode


def run_group(group: str, parts: list[str]) -> list[int]:
    """Only accuracy does not depend on a quiet machine, so only its parts run side by side."""
    if group != "accuracy" or len(parts) < 2:
        return [run_part(name, is_alone=True) for name in parts]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_AT_ONCE)) as pool:
        return list(pool.map(lambda name: run_part(name, is_alone=False), parts))


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=" ".join(f"{group}: {', '.join(parts)}." for group, parts in GROUPS.items()),
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="a group or a part")
    chosen = set(parser.parse_args().names or GROUPS)
    if unknown := chosen.difference(GROUPS, *GROUPS.values()):
        parser.error(f"no group or part is called {', '.join(sorted(unknown))}; see --help")

    statuses: dict[str, int] = {}
    for group, all_parts in GROUPS.items():
        parts = [name for name in all_parts if {group, name} & chosen]
        statuses.update(zip(parts, run_group(group, parts), strict=True))

    if skipped := [name for name, status in statuses.items() if status == SKIPPED]:
        print(f"\nSkipped for lack of the agencies' files: {', '.join(skipped)}")
    if crashed := [name for name, status in statuses.items() if status not in (0, SKIPPED)]:
        sys.exit(f"\nCrashed: {', '.join(crashed)}")


if __name__ == "__main__":
    main()
