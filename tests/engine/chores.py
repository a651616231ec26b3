"""Tasks that misbehave. Workers import them, so they stand apart from the tests."""

import os
import signal
import struct
import sys
import time


def die_once(item):
    """Square a number, but kill the first process that is given 3."""
    number, marker = item
    if number == 3 and not marker.exists():
        marker.touch()
        die()
    return number**2


def die_once_while_answering(item):
    """The same, but only after the start of an answer has gone down the pipe."""
    number, marker = item
    if number == 3 and not marker.exists():
        pipe = sys._getframe(1).f_locals["result_queue"]._writer
        time.sleep(0.5)
        os.write(pipe.fileno(), struct.pack("!i", 1_000_000))
    return die_once(item)


def die(_=None):
    os.kill(os.getpid(), signal.SIGKILL)


def linger(marker):
    marker.touch()
    time.sleep(600)


def complain(item):
    raise ValueError(f"{item} will not do")
