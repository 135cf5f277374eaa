"""The grader's side of one student process: send it a job, read its replies, enforce limits."""

import contextlib
import marshal
import queue
import signal
import sys
import threading
import time
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..serialization import DamagedError, unpack
from .framing import OversizeError, read_frame, write_frame
from .kernel import READY
from .launcher import Launcher, SandboxError
from .limits import MEGABYTE, Limits
from .scratch import bytes_used
from .usage import meter_for

if sys.platform == "win32":
    from .windows_job import CRASHES

_POLL_SECONDS = 0.05
_LONGEST_POLL = 0.5
_START_SECONDS = 300
_GRACE_SECONDS = 0.5  # for the kernel's own timer, which knows the line, to go off first
_MAX_THREADS = 64


class Halted(Exception):
    """The process broke a limit or died. `reason` is cpu, wall, memory, disk, size or crash."""

    def __init__(self, reason: str, detail: str = "", at: str = "") -> None:
        super().__init__(reason)
        self.reason, self.detail, self.at = reason, detail, at


class Supervisor:
    def __init__(self, launcher: Launcher, packages: Collection[str], limits: Limits) -> None:
        self._scratch, self._limits = launcher.scratch, limits
        self._exit_code: int | None = None
        self._frames: queue.Queue[bytes | OversizeError | None] = queue.Queue(maxsize=1)
        self._closed = False
        self._disk_allowance = limits.written_mb * MEGABYTE + bytes_used(self._scratch, sys.maxsize)
        self._memory_allowance = limits.memory_mb * MEGABYTE
        self._child = launcher.start(packages)
        self._usage = self._child.usage or meter_for(self._child.pid)
        # A thread, because Windows cannot wait on a pipe with a timeout.
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        with self._child.replies as replies:
            frame: bytes | OversizeError | None = b""
            while isinstance(frame, bytes) and not self._closed:
                try:
                    frame = read_frame(replies, self._limits.returned_mb * MEGABYTE)
                except OversizeError as error:
                    frame = error
                except OSError:
                    frame = None
                self._frames.put(frame)

    def send(self, job: dict[str, Any]) -> None:
        """No student code has run until this returns, so any failure in it is ours."""
        self._expect_ready()
        self._memory_allowance += self._usage().memory  # Python's own is not the student's
        if self._child.limit_memory:
            self._child.limit_memory(self._memory_allowance)
        self.request({**job, "limits": asdict(self._limits)})
        self._expect_ready()

    def request(self, message: Any) -> None:
        """A process that has died shows in the next reply."""
        with contextlib.suppress(OSError):
            write_frame(self._child.jobs, marshal.dumps(message))

    def _expect_ready(self) -> None:
        try:
            frame = self._frames.get(timeout=_START_SECONDS)
        except queue.Empty:
            frame = None
        if frame != READY:
            cause = frame.decode(errors="replace") if isinstance(frame, bytes) else self._ending()
            raise SandboxError(f"The process for student code did not start ({cause}).")

    def receive(self) -> dict[str, Any]:
        """The reply to the next step."""
        frame = self._wait()
        if frame is None:
            raise Halted("crash", self._ending())
        try:
            reply = unpack(frame) if isinstance(frame, bytes) else None
        except DamagedError:
            reply = None
        if not isinstance(reply, dict):
            raise Halted("crash", "it wrote to the grader's connection")
        return reply

    def _wait(self) -> bytes | OversizeError | None:
        polled, waited, first = time.monotonic(), 0.0, None
        while True:
            try:
                return self._frames.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                usage = self._usage()
            first = first or usage
            if usage.cpu - first.cpu > self._limits.cpu_seconds + _GRACE_SECONDS:
                raise Halted("cpu")
            # A long gap between polls means that we were suspended, and the student with us.
            now = time.monotonic()
            waited, polled = waited + min(now - polled, _LONGEST_POLL), now
            elapsed = waited - (usage.queued - first.queued)
            if elapsed > max(self._limits.wall_seconds, usage.cpu - first.cpu + _GRACE_SECONDS):
                raise Halted("wall")
            if usage.memory > self._memory_allowance:
                raise Halted("memory")
            if usage.threads > _MAX_THREADS:
                raise Halted("crash", f"it started more than {_MAX_THREADS} threads")
            if self._disk_used() > self._disk_allowance:
                raise Halted("disk")

    def _disk_used(self) -> int:
        used = bytes_used(self._scratch, self._disk_allowance + 1)
        # A deleted file keeps its space for as long as it is open.
        with contextlib.suppress(OSError):
            for descriptor in Path(f"/proc/{self._child.pid}/fd").iterdir():
                with contextlib.suppress(OSError):
                    status = descriptor.stat()
                    used += status.st_size if status.st_nlink == 0 else 0
        return used

    def _ending(self) -> str:
        code = self.close()
        if sys.platform == "win32" and code in CRASHES:
            return CRASHES[code]
        if code < 0 and -code in signal.valid_signals():
            return signal.strsignal(-code) or f"signal {-code}"
        return f"exit code {code}"

    def close(self) -> int:
        if self._exit_code is None:
            self._exit_code, self._closed = 0, True
            with contextlib.suppress(OSError):
                self._child.jobs.close()
            with contextlib.suppress(queue.Empty):
                self._frames.get_nowait()  # lets the reader put its last frame and end
            self._exit_code = self._child.finish()
        return self._exit_code

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
