"""The same job on a Dask cluster. Workers share no disk with us, so files travel as bytes."""

import atexit
import pickle
import threading
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Self, TypeVar

from ...course.key_cache import grader_digest, key_folder
from ...course.loading import bundled_course
from ...engine.scoring.choice import read_file
from ...errors import SpikegradeError, UnreadableError
from ...system.confinement.forking import confinement_obstacle
from .worker import Setup, Task, Worker

Name = TypeVar("Name")
_TRIES = 3
_PATIENCE_SECONDS = 600  # for a first worker, or another once all are gone: batch queues are slow
_on_worker = threading.local()


class Cluster:
    def __init__(self, setup: Setup, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise SpikegradeError(
                "--scheduler needs Dask; install spikegrade with its `cluster` extra."
            ) from None
        try:
            self._client = Client(address, timeout=10)
        except (OSError, ValueError) as error:
            raise SpikegradeError(f"No Dask scheduler answers at {address} ({error}).") from None
        self._setup, self._name = replace(setup, workspace=None), uuid.uuid4().hex

    def mark(self, tasks: Iterable[tuple[Name, Task]]) -> Iterator[tuple[Name, Any | Exception]]:
        from distributed import wait

        # A task, unlike scattered data, is made again if the worker that holds it dies.
        setup = self._client.submit(bytes, pickle.dumps(self._setup), pure=False)
        waiting = ((name, self._portable(task), 1) for name, task in tasks)
        running: dict[Any, tuple[Name, Task, int]] = {}

        def submit(item: tuple[Name, Task, int]) -> None:
            arguments = (self._name, grader_digest(), setup, pickle.dumps(item[1]))
            running[self._client.submit(_mark, *arguments, pure=False)] = item

        while True:
            room = 4 * max(sum(self._client.nthreads().values()), 1) - len(running)
            for _, item in zip(range(room), waiting, strict=False):
                submit(item)
            if not running:
                return
            try:
                done = wait(list(running), _PATIENCE_SECONDS, "FIRST_COMPLETED").done
            except TimeoutError:
                if not self._client.nthreads():
                    raise SpikegradeError(
                        "The Dask scheduler has no workers; start some and run the command again."
                    ) from None
                continue
            for future in done:
                name, task, tries = running.pop(future)
                try:
                    result = future.result()
                except _UnfitWorkerError:
                    raise
                except Exception as error:
                    if self._client.status != "running":
                        raise SpikegradeError(
                            "The Dask scheduler is gone; the marks so far are safe, so run the "
                            "command again."
                        ) from None
                    if tries < _TRIES:
                        submit((name, task, tries + 1))
                        continue
                    result = error
                yield name, result

    def _portable(self, task: Task) -> Task:
        limits = self._setup.key.limits
        submission = replace(task.submission, files={}, faults=dict(task.submission.faults))
        for name, content in task.submission.files.items():
            try:
                submission.files[name] = read_file(
                    content, max(limits.notebook_mb, limits.written_mb)
                )
            except UnreadableError as error:
                submission.faults[name] = str(error)
        return replace(task, submission=submission)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()


class _UnfitWorkerError(SpikegradeError):
    pass


def _mark(job: str, digest: str, packed_setup: bytes, task: bytes) -> Any:
    """Each of a Dask worker's threads keeps its own sandbox, from one job until the next."""
    if getattr(_on_worker, "job", None) != job:
        if digest != grader_digest():
            raise _UnfitWorkerError(
                "A Dask worker has another version of spikegrade; install ours."
            )
        setup: Setup = pickle.loads(packed_setup)
        if setup.confined and (obstacle := confinement_obstacle()):
            raise _UnfitWorkerError(
                f"A Dask worker cannot confine student code, because {obstacle}; "
                "use other machines, or pass --no-sandbox."
            )
        if previous := getattr(_on_worker, "worker", None):
            previous.launcher.close()
        private = (*setup.private, bundled_course(), key_folder())
        _on_worker.worker, _on_worker.job = Worker(replace(setup, private=private)), job
        atexit.register(_on_worker.worker.launcher.close)
    return _on_worker.worker.mark(pickle.loads(task))
