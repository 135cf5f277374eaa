"""The one limit on CPU time."""

import contextlib
import signal

import pytest

from spikegrade.engine.cpu_timer import CpuTimer, OutOfTime


def spin():
    while True:
        pass


def test_it_stops_a_loop_and_puts_the_handler_back():
    before = signal.getsignal(signal.SIGPROF)
    with pytest.raises(OutOfTime), CpuTimer(0.01):
        spin()
    assert signal.getsignal(signal.SIGPROF) == before
    assert signal.getitimer(signal.ITIMER_PROF) == (0, 0)


def test_swallowing_it_does_not_help():
    with pytest.raises(OutOfTime), CpuTimer(0.01), contextlib.suppress(BaseException):
        spin()
