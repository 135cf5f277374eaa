"""Starting a process for student code, on any platform."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, cast

from ...errors import SpikegradeError
from .scratch import remove_tree


class SandboxError(SpikegradeError):
    """Our side of the sandbox failed. It is never the student's fault."""


@dataclass(frozen=True)
class Child:
    pid: int
    jobs: BinaryIO
    replies: BinaryIO
    finish: Callable[[], int]  # kills it if need be, and gives its exit code


def bare_environment(scratch: Path) -> dict[str, str]:
    """Only what Python and its libraries need to start: the grader's own may hold secrets."""
    inherited = ("PATH", "LD_LIBRARY_PATH", "SYSTEMROOT", "PYTHONHOME", "OPENBLAS_CORETYPE")
    threads = ("OMP", "OPENBLAS", "MKL", "NUMBA")
    return {
        **{name: os.environ[name] for name in inherited if name in os.environ},
        **{f"{library}_NUM_THREADS": "1" for library in threads},
        **dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP"), str(scratch)),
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
        self.home = Path(tempfile.mkdtemp(prefix="spikegrade-", dir=parent)).resolve()
        self.scratch = self.home / "work"
        self.scratch.mkdir()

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
        process = subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self.scratch,
            env=environment,
            start_new_session=True,
        )

        def finish() -> int:
            if sys.platform == "win32":
                process.kill()
            else:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            return process.wait()

        jobs, replies = cast(BinaryIO, process.stdin), cast(BinaryIO, process.stdout)
        return Child(process.pid, jobs, replies, finish)

    def close(self) -> None:
        remove_tree(self.home)

    def __enter__(self) -> "Launcher":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
