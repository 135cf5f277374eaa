"""Ctrl-C at the times that chance seldom finds."""

import signal
import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
PRELUDE = """
import os, signal, threading, time
from spikegrade.system.interrupts import ctrl_c_deferred, ctrl_c_ends_quietly

signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs inherit SIG_IGN

def press():
    "Another thread takes the signal, as happens when the main one has masked it."
    def take():
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        signal.raise_signal(signal.SIGINT)
    thread = threading.Thread(target=take)
    thread.start()
    thread.join()
    time.sleep(0.01)
"""
STOPPED = 128 + signal.SIGINT


def run(code):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    return done.returncode, done.stdout.split(), done.stderr


def test_a_worker_that_is_just_starting_is_stopped_too():
    assert run("""
        import psutil
        from loky import ProcessPoolExecutor
        from spikegrade.system.pool import Pool

        start, workers = ProcessPoolExecutor._adjust_process_count, []
        def interrupted(executor):
            start(executor)
            workers.extend(executor._processes)
            press()
        ProcessPoolExecutor._adjust_process_count = interrupted
        with ctrl_c_ends_quietly():
            try:
                with Pool(2) as pool:
                    list(pool.run(time.sleep, enumerate([60, 60])))
            finally:
                print(*map(psutil.pid_exists, workers))
    """) == (STOPPED, ["False"], "")


def test_a_deferred_block_finishes_and_then_the_command_stops():
    assert run("""
        with ctrl_c_ends_quietly():
            with ctrl_c_deferred():
                press()
                print("finished")
            print("went on")
    """) == (STOPPED, ["finished"], "")


def test_a_second_press_leaves_the_clean_up_alone():
    assert run("""
        with ctrl_c_ends_quietly():
            try:
                press()
            finally:
                press()
                print("cleaned")
    """) == (STOPPED, ["cleaned"], "")


def test_a_press_that_an_import_turns_into_another_error():
    assert run("""
        with ctrl_c_ends_quietly():
            try:
                press()
            except KeyboardInterrupt:
                raise ImportError("initialization failed")
    """) == (STOPPED, [], "")


def test_a_press_inside_a_finaliser_is_not_lost():
    assert run("""
        class Slow:
            def __del__(self):
                press()
        with ctrl_c_ends_quietly():
            Slow()
            for _ in range(6000):
                time.sleep(0.01)
    """) == (STOPPED, [], "")


def test_a_press_after_the_work_is_done_changes_nothing():
    assert run("""
        with ctrl_c_ends_quietly():
            print("done")
        press()
    """) == (0, ["done"], "")
