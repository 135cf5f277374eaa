"""Ctrl-C, which Python raises between any two statements, even inside a library's locks."""

import _thread
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

_EXIT_CODE = 130


@contextlib.contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Let a block finish before Ctrl-C takes effect."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    # A signal mask would not do: any other thread can take the signal on the main one's behalf.
    caught: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: caught.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])


@contextlib.contextmanager
def ctrl_c_ends_quietly() -> Iterator[None]:
    """For a whole command. Once it is unwinding, or over, Ctrl-C leaves the clean-up alone."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        if not (pressed and _is_unwinding()):
            pressed = True
            raise KeyboardInterrupt

    def unraisable(report: Any) -> None:
        # It fell in a finaliser, where exceptions go nowhere.
        if report.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(report)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    try:
        yield
    except (KeyboardInterrupt, Exception):
        if not pressed:
            raise
        sys.exit(_EXIT_CODE)  # whatever an interrupted import turned it into
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _is_unwinding() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
