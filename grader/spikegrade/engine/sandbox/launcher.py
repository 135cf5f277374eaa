"""Starting a process for student code, on any platform."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, cast

from ...errors import SpikegradeError
from .scratch import remove_tree
from .temporary import make_folder, room_needed
from .usage import Usage

if sys.platform == "win32":
    from .usage import Sampler
    from .windows_job import JobObject


class SandboxError(SpikegradeError):
    """Our side of the sandbox failed. It is never the student's fault."""


@dataclass(frozen=True)
class Child:
    pid: int
    jobs: BinaryIO
    replies: BinaryIO
    finish: Callable[[], int]  # kills it if need be, and gives its exit code
    usage: Callable[[], Usage] | None = None  # where its pid does not tell
    limit_memory: Callable[[int], None] | None = None  # where it cannot limit itself


def bare_environment(scratch: Path) -> dict[str, str]:
    """Only what Python and its libraries need to start: the grader's own may hold secrets."""
    inherited = ["PATH", "LD_LIBRARY_PATH", "PYTHONHOME", "OPENBLAS_CORETYPE"]
    inherited += ["SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "PROCESSOR_ARCHITECTURE"]
    threads = ("OMP", "OPENBLAS", "MKL", "NUMBA")
    return {
        **{name: os.environ[name] for name in inherited if name in os.environ},
        **{f"{library}_NUM_THREADS": "1" for library in threads},
        **dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"), str(scratch)),
        "MPLBACKEND": "Agg",
        "NUMBA_THREADING_LAYER": "workqueue",
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
    }


class Launcher:
    """Starts a new interpreter each time, unconfined. It keeps a scratch folder for it."""

    def __init__(self, bootstrap: str = "", parent: Path | None = None) -> None:
        """`bootstrap` is code that makes this package importable where sys.path does not."""
        self._bootstrap = bootstrap
        self.home = make_folder(parent)
        self.scratch = self.home / "work"
        try:
            with room_needed(self.home):
                self.scratch.mkdir()
        except BaseException:
            remove_tree(self.home)
            raise

    def start(self, packages: Collection[str]) -> Child:
        """`packages` are those that the code will import."""
        search_path = [str(Path(entry).resolve()) for entry in sys.path if entry]
        code = (
            f"import sys; sys.path[:] = {search_path!r}\n{self._bootstrap}\n"
            f"from {__package__}.kernel import serve_standard_streams; serve_standard_streams()"
        )
        environment = bare_environment(self.scratch)
        if "matplotlib" in packages:
            import matplotlib

            environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # its font list is slow to make
        return _spawn(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self.scratch,
            env=environment,
        )

    def close(self) -> None:
        remove_tree(self.home)

    def __enter__(self) -> "Launcher":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


if sys.platform == "win32":

    def _spawn(command: list[str], **options: Any) -> Child:
        job = JobObject()
        try:
            process = job.start(command, **options)
        except OSError as error:
            job.close()
            raise SandboxError(f"The process for student code did not start ({error}).") from None

        def finish() -> int:
            job.close()
            return process.wait()

        jobs, replies = cast(BinaryIO, process.stdin), cast(BinaryIO, process.stdout)
        return Child(process.pid, jobs, replies, finish, Sampler(job.usage), job.limit_memory)

else:

    def _spawn(command: list[str], **options: Any) -> Child:
        process = subprocess.Popen(command, start_new_session=True, **options)
        # Its input ends when we do, however. A thread would not do: compiled code can block it.
        guard = subprocess.Popen(
            ["/bin/sh", "-c", f"read line; kill -s KILL -- -{process.pid}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={},
            start_new_session=True,
        )

        def finish() -> int:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            with guard:
                guard.kill()
            return process.wait()

        jobs, replies = cast(BinaryIO, process.stdin), cast(BinaryIO, process.stdout)
        return Child(process.pid, jobs, replies, finish)
