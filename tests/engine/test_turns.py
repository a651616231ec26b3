import signal
import threading
import time
from functools import partial

import pytest

from portcal.engine.turns import Turns


def test_work_goes_on_while_other_work_waits_but_not_before_what_it_needs():
    turns, done, answered = Turns(), [], threading.Event()

    def slow():
        with turns.waiting():
            assert answered.wait(30)
        done.append("slow")

    def quick():
        answered.set()
        done.append("quick")

    follower = partial(done.append, "follower")
    turns.take({"slow": (slow, []), "follower": (follower, ["slow"]), "quick": (quick, ["stored"])})
    assert done == ["quick", "slow", "follower"]


def test_the_first_failure_is_raised_and_stops_the_rest():
    turns, done, is_waiting, failed = Turns(), [], threading.Event(), threading.Event()

    def waiter():
        with turns.waiting():
            is_waiting.set()
            failed.wait(30)
        done.append("waiter")

    def failing():
        with turns.waiting():
            is_waiting.wait(30)
        failed.set()
        raise KeyError("the cause")

    follower = partial(done.append, "follower")
    with pytest.raises(KeyError, match="the cause"):
        turns.take({"a": (waiter, []), "b": (failing, []), "c": (follower, ["b"])})
    assert done == []
    turns.take({"c": (follower, [])})
    assert done == ["follower"]


def test_ctrl_c_stops_the_work_though_polars_has_waits_resumed_after_a_signal():
    turns, done = Turns(), []

    def long():
        time.sleep(0.05)  # until the main thread waits
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        for _ in range(500):
            with turns.waiting():
                time.sleep(0.01)
        done.append("long")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.siginterrupt(signal.SIGINT, False)  # as importing polars does
    try:
        with pytest.raises(KeyboardInterrupt):
            turns.take({"long": (long, [])})
    finally:
        signal.signal(signal.SIGINT, before)
    assert done == []
