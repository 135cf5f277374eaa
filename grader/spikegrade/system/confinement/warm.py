"""The warm process: it imports the libraries once, then forks a child for each submission.

Jobs and replies go straight between the grader and the child, so no student's code or results
pass through this process's memory for a later child to find.
"""

import contextlib
import ctypes
import gc
import importlib
import os
import signal
import socket
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from ...engine.sandbox import kernel
from ...engine.sandbox.framing import write_frame
from . import filesystem, syscalls

NUMBER = struct.Struct("<i")
_COMMON = ("numpy.random", "cmath", "contextlib", "dataclasses", "functools", "typing")
_SCIPY = ("scipy.integrate", "scipy.interpolate", "scipy.optimize", "scipy.signal", "scipy.stats")


def _warm_up(packages: list[str]) -> None:
    for name in (*_COMMON, *(_SCIPY if "scipy" in packages else ())):
        importlib.import_module(name)
    if "matplotlib" in packages:
        from matplotlib import pyplot

        pyplot.plot([0, 1])
        pyplot.gcf().canvas.draw()
        pyplot.close("all")
        importlib.import_module("pylab")
    if "numba" in packages:
        import numba
        import numpy as np

        # numba loads most of itself during its first compilation.
        numba.njit(lambda size: np.zeros(size).sum())(1)


def _confinement(settings: dict[str, Any]) -> Callable[[], None]:
    user, readable = settings["user"], [*sys.path, *settings["caches"]]
    paths = [[Path(entry) for entry in entries] for entries in (readable, settings["private"])]
    ruleset = filesystem.build_ruleset(paths[0], paths[1], Path.cwd()) if user is None else None
    bpf = syscalls.compile_filter()

    def confine() -> None:
        if ruleset is None:
            os.setgroups([])
            os.setgid(user)
            os.setuid(user)
            syscalls.die_with_parent(signal.SIGKILL)  # a change of user cancels it
        else:
            # Landlock binds the calling thread alone, and a fork has no other.
            ctypes.set_errno(0)  # the landlock package takes any stale errno for a failure
            ruleset.apply()
        syscalls.drop_capabilities()
        syscalls.load_filter(bpf)

    return confine


def _become_child(pipes: list[int], confine: Callable[[], None] | None, parent: int) -> NoReturn:
    try:
        jobs, replies = os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")
        try:
            os.setsid()
            syscalls.die_with_parent(signal.SIGKILL)
            if os.getppid() != parent:
                os._exit(1)
            kernel.silence_descriptors()
            if confine:
                confine()
            low, high = sorted(pipes)
            for first, end in ((3, low), (low + 1, high), (high + 1, 1024)):
                os.closerange(first, end)
        except Exception as error:
            write_frame(replies, str(error).encode())
        else:
            kernel.serve(jobs, replies)
    finally:
        os._exit(1)


def main(settings: dict[str, Any]) -> None:
    control = socket.socket(fileno=settings["control"])
    sys.path[:] = settings["libraries"]
    ctypes.set_errno(0)
    confine = _confinement(settings) if settings["confined"] else None
    _warm_up(settings["packages"])
    kernel.prepare()
    gc.freeze()  # or each child's collector would touch, and so copy, every page
    own_pid = os.getpid()
    with contextlib.suppress(ConnectionError):
        while pipes := socket.recv_fds(control, 1, 2)[1]:
            pid = os.fork()
            if pid == 0:
                _become_child(pipes, confine, own_pid)
            for pipe in pipes:
                os.close(pipe)
            try:
                control.sendall(NUMBER.pack(pid))
                control.recv(1)  # the grader is done with this child, or is gone
            finally:
                os.kill(pid, signal.SIGKILL)
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(pid, signal.SIGKILL)
                status = os.waitpid(pid, 0)[1]
            control.sendall(NUMBER.pack(os.waitstatus_to_exitcode(status)))
