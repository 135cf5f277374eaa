"""A limit on the CPU time of code in this process, on any platform."""

import _thread
import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator

_REPEAT_SECONDS = 0.1  # a bare `except` may swallow the first interruption


class OutOfTime(BaseException):
    pass


class CpuTimer:
    """Raises OutOfTime in a `with` block that runs too long, and again as the block is left.

    It cannot stop compiled code, and does nothing outside the main thread.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds, self.expired = seconds, False
        self._running, self._deadline = False, math.inf
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> "CpuTimer":
        if threading.current_thread() is threading.main_thread():
            # Windows has no alarm, and SIGINT is taken.
            number = signal.SIGTERM if sys.platform == "win32" else signal.SIGPROF
            self._stack.callback(signal.signal, number, signal.signal(number, self._expire))
            self._running = True
            if sys.platform == "win32":
                self._deadline = time.process_time() + self.seconds
            self._stack.enter_context(_alarm(self.seconds))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._running = False
        self._stack.close()
        # On Windows a thread watches, and compiled code can keep it from looking.
        self.expired |= time.process_time() > self._deadline
        if self.expired and kind is None:
            raise OutOfTime

    def _expire(self, *_: object) -> None:
        if self._running:
            self.expired = True
            raise OutOfTime


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds, _REPEAT_SECONDS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        return
    deadline, done = time.process_time() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(_REPEAT_SECONDS):
            if time.process_time() > deadline:
                _thread.interrupt_main(signal.SIGTERM)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
