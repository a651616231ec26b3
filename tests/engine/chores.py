"""Tasks that misbehave. Workers import them, so they stand apart from the tests."""

import os
import signal
import time


def die_once(item):
    """Square a number, but kill the first process that is given 3."""
    number, marker = item
    if number == 3 and not marker.exists():
        marker.touch()
        die()
    return number**2


def die_once_while_answering(item):
    """The same, but only after the start of a long answer has been written."""
    number, marker = item
    if number == 3 and not marker.exists():
        marker.touch()
        return [bytes(5_000_000), Fatal()]
    return number**2


class Fatal:
    def __reduce__(self):
        die()


def die(_=None):
    os.kill(os.getpid(), signal.SIGKILL)


def linger(marker):
    marker.touch()
    time.sleep(600)


def complain(item):
    raise ValueError(f"{item} will not do")


def process_id(_):
    return os.getpid()
