"""Takes the real `serve` through a year of quiet nights, and measures what grows.

    python -m benchmarks.quiet_year [--nights 365] [--study NAME]...

The workspace has every study, two scenarios and an adopted edition. Each night is asked for by
SIGUSR1 while the one before is still at work, so that the service never waits.
"""

import argparse
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import measure

_MADE_UP_EDITION = 'edition = "proposal"\ndata_until = 1981\n[seismic.B]\nmean = 0.2\n'


def size_mb(folder: Path) -> float:
    sizes = {}
    for path in folder.rglob("*"):
        with suppress(FileNotFoundError):  # the next night has begun, and its drafts come and go
            if not (path.is_dir() or path.name.endswith((".new", ".wal"))):
                stat = path.lstat()
                sizes[stat.st_ino] = stat.st_size
    return sum(sizes.values()) / 1e6


def _prepare(workspace: Path, studies: Sequence[str]) -> None:
    measure.portcal(workspace, "run", "--no-report")
    (proposal := workspace / "proposal.toml").write_text(_MADE_UP_EDITION)
    measure.portcal(workspace, "run", "--no-report", "--with", proposal)
    measure.portcal(workspace, "run", "--no-report", "--study", "seismic", "--event", "nankai")
    measure.portcal(workspace, "adopt", "--name", "2027", "--no-run")
    measure.portcal(workspace, "run", *studies)


def _nights(service: psutil.Popen, last: int) -> Iterator[int]:
    """Give each night's number as it ends. The service rests after the first and the last."""
    night = 0
    for line in service.stderr:
        assert " INFO " in line and not any(w in line for w in (" computing ", " rendering ")), line
        if "starting a run (nightly)" in line and 1 < night < last:
            service.send_signal(signal.SIGUSR1)
        elif "the next nightly run is at" in line:
            yield night
            if night == last:
                return
            if (night := night + 1) <= 2:
                service.send_signal(signal.SIGUSR1)
    raise AssertionError("serve ended early")


def main(nights: int = 365, studies: Sequence[str] = ()) -> None:
    flags = [f"--study={name}" for name in studies]
    with tempfile.TemporaryDirectory() as folder:
        _prepare(workspace := Path(folder), flags)
        sizes_mb, memory_mb, files = [], [], []
        command = [Path(sys.executable).with_name("portcal"), "serve", "--workspace", workspace]
        with psutil.Popen([*command, *flags], stderr=subprocess.PIPE, text=True) as service:
            try:
                for night in _nights(service, nights):
                    sizes_mb.append(size_mb(workspace))
                    memory_mb.append(service.memory_info().rss / 1e6)
                    files.append(service.num_fds())
                    state = f"{sizes_mb[-1]:.2f} MB on disk, {memory_mb[-1]:.2f} MB in memory"
                    print(f"night {night}: {state}", file=sys.stderr)
            finally:
                service.terminate()

    measure.show("workspace before the first night", sizes_mb[0], "MB")
    growth_mb = max(sizes_mb) - sizes_mb[0]
    measure.show(f"its growth in {nights} nights, at the most", growth_mb, "MB", at_most=5)
    measure.show("memory of serve after the first night", memory_mb[1], "MB")
    measure.show("its growth by the last night", memory_mb[-1] - memory_mb[1], "MB", at_most=1)
    measure.show("growth in its open files", files[-1] - files[1], "files", at_most=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--study", dest="studies", action="append", default=[])
    main(**vars(parser.parse_args()))
