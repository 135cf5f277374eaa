"""What a student's process has used so far."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

_SAMPLE_SECONDS = 0.2
_BUSY_SHARE = 0.05


class Usage(NamedTuple):
    cpu: float = 0.0
    queued: float = 0.0  # seconds spent waiting for a core
    threads: int = 1
    memory: int = 0  # bytes; 0 on Linux, where the process has a limit on its address space


def meter_for(pid: int) -> Callable[[], Usage]:
    if sys.platform == "linux":
        return lambda: from_proc(pid)
    return Sampler(lambda: from_ps(pid))


def from_proc(pid: int) -> Usage:
    process = Path(f"/proc/{pid}")
    try:
        fields = (process / "stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return Usage()
    queued = 0.0
    with contextlib.suppress(OSError):
        queued = int((process / "schedstat").read_bytes().split()[1]) / 1e9
    ticks = int(fields[11]) + int(fields[12])
    return Usage(ticks / os.sysconf("SC_CLK_TCK"), queued, int(fields[17]))


def from_ps(pid: int) -> Usage | None:
    """For macOS, which has no /proc. The time is written as [hours:]minutes:seconds."""
    command = ["/bin/ps", "-o", "time=", "-o", "rss=", "-p", str(pid)]
    try:
        clock, kilobytes = subprocess.run(command, capture_output=True, env={}).stdout.split()
        cpu = sum(float(part) * 60**at for at, part in enumerate(clock.split(b":")[::-1]))
        return Usage(cpu, memory=int(kilobytes) * 1024)
    except (OSError, ValueError):
        return None


class Sampler:
    """Takes a costly reading a few times a second, and estimates the wait for a core.

    Only Linux reports that wait. Elsewhere, a process that computed between two readings is taken
    to have waited for the rest of that time. One that sleeps computes too little to count.
    """

    def __init__(self, read: Callable[[], Usage | None]) -> None:
        self._read, self._last = read, Usage()
        self._read_at: float | None = None

    def __call__(self) -> Usage:
        now = time.monotonic()
        if self._read_at is not None and now - self._read_at < _SAMPLE_SECONDS:
            return self._last
        if (usage := self._read()) is not None:
            gap = 0.0 if self._read_at is None else min(now - self._read_at, 2 * _SAMPLE_SECONDS)
            used = usage.cpu - self._last.cpu
            waited = max(gap - used, 0.0) if used >= _BUSY_SHARE * gap else 0.0
            self._last = usage._replace(queued=self._last.queued + waited)
        self._read_at = now
        return self._last
