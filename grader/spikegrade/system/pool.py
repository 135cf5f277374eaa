"""Worker processes, any of which may die without taking a result with it."""

import contextlib
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

# Unlike multiprocessing's, loky's workers do not run the calling script again.
from loky import ProcessPoolExecutor, cpu_count

from ..engine.sandbox.scratch import remove_tree
from ..engine.sandbox.temporary import TemporaryFolderError
from .interrupts import ctrl_c_deferred

if sys.platform == "win32":
    from ..engine.sandbox.windows_job import JobObject, end_all_for_good

Name = TypeVar("Name")
_TRIES = 3
_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "NUMBA")},
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # or loky replaces a worker that has loaded numba
}


@dataclass
class _Task:
    name: Any
    argument: Any
    slot: int = 0
    tries: int = 0


class Pool:
    """An executor per worker, so that a death is known to concern one task."""

    def __init__(
        self,
        jobs: int | None,
        prepare: Callable[[], None] | None = None,
        workspace: Path | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        """Each worker first calls `prepare`. If we are killed, the workers remove `workspace`."""
        self._prepare, self._workspace = prepare, workspace
        self._environment = {**_ENVIRONMENT, **(environment or {})}
        self._executors: list[Any] = [None] * (jobs or cpu_count())

    def run(
        self, function: Callable[[Any], Any], tasks: Iterable[tuple[Name, Any]]
    ) -> Iterator[tuple[Name, Any | Exception]]:
        """Yield each task's result as it comes, or its error after three tries.

        A temporary folder that cannot be used is no fault of one task's, and is raised.
        """
        waiting = (_Task(name, argument) for name, argument in tasks)
        # Of the ways to wait, this queue alone is sound after a KeyboardInterrupt.
        finished: queue.SimpleQueue[tuple[_Task, Future[Any]]] = queue.SimpleQueue()
        running = 0

        def submit(task: _Task | None, slot: int) -> None:
            nonlocal running
            if task is not None:
                task.slot, task.tries, running = slot, task.tries + 1, running + 1
                with ctrl_c_deferred():
                    future = self._submit(slot, function, task.argument)
                    future.add_done_callback(lambda done: finished.put((task, done)))

        for slot in range(len(self._executors)):
            submit(next(waiting, None), slot)
        while running:
            try:
                task, future = finished.get(timeout=0.2)  # a long wait may not notice Ctrl-C
            except queue.Empty:
                continue
            running -= 1
            error = future.exception()
            if error is not None:
                self._stop(task.slot)
                if task.tries < _TRIES:
                    submit(task, task.slot)
                    continue
                if isinstance(error, TemporaryFolderError):
                    raise error
            submit(next(waiting, None), task.slot)
            yield task.name, error or future.result()

    def _submit(self, slot: int, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        try:
            if self._executors[slot] is None:
                self._start(slot)
            return self._executors[slot].submit(function, argument)
        except (BrokenExecutor, BrokenPipeError) as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def _start(self, slot: int) -> None:
        self._executors[slot] = executor = ProcessPoolExecutor(
            1, initializer=_serve, initargs=(os.getpid(), self._workspace), env=self._environment
        )
        # As a task, not as the initialiser, whose arguments we would wait for the worker to load.
        with _ctrl_c_masked():
            executor.submit(self._prepare or os.getpid)

    def _stop(self, slot: int) -> None:
        with ctrl_c_deferred():
            if self._executors[slot] is not None:
                self._executors[slot].shutdown(kill_workers=True)
                self._executors[slot] = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with ctrl_c_deferred():
            for slot in range(len(self._executors)):
                self._stop(slot)


@contextlib.contextmanager
def _ctrl_c_masked() -> Iterator[None]:
    """A worker inherits the mask, so Ctrl-C cannot catch it before it ignores the signal."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it would clear the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int, workspace: Path | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    if sys.platform == "win32":
        # For a process that we have started, and are killed before putting in a job of its own.
        JobObject().add(os.getpid())
    threading.Thread(target=_end_with, args=(parent, workspace), daemon=True).start()


def _end_with(parent: int, workspace: Path | None) -> None:
    if sys.platform == "win32":
        # By its pid, since a venv's launcher may stand between us.
        with contextlib.suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        end_all_for_good()  # or their files could not be removed
    else:
        while os.getppid() == parent:  # an orphan gets another parent
            time.sleep(0.2)
    if workspace:
        remove_tree(workspace)
    os._exit(1)
