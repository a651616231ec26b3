"""What the tests of the service and of faults share: earthquakes, mail and waiting."""

import socket
import time
from dataclasses import replace

import psutil

from portcal import settings_file
from portcal.engine.core import Engine
from portcal.schedule.mail.mailer import Mailer

# Both are made up. The first raises zone A's load by a fifth, the second moves zone D by 0.1 %.
GREAT_EARTHQUAKE = "2025-06-01T00:00:00Z,34.6,138.4,15,8.2"
SMALL_EARTHQUAKE = "2025-09-01T00:00:00Z,43.2,141.0,12,5.3"

FACTORS = "SELECT zone, load_factor FROM zone_load_factors ORDER BY ALL"


def write_catalogue(path, *rows):
    path.write_text("\n".join(["time,latitude,longitude,depth,magnitude", *rows, ""]))
    return path


def settings_with(**tables):
    return replace(settings_file.defaults(), **tables)


def mailer_of(workspace):
    return Mailer(Engine(workspace.path), workers=1)


def free_port():
    """Give a loopback port on which nothing listens."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=240):
    """Wait for a condition and give its value. The limit is for a very busy machine."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def have_ended(processes):
    """An orphan that has ended stays a zombie in a container with no init."""

    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))
