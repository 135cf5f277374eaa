"""A Windows job object: a group of processes that is limited, measured and ended as one."""

import ctypes
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int32, c_int64, c_size_t, c_uint32, c_void_p
from typing import Any

from .usage import Usage

assert sys.platform == "win32"

_CREATE_SUSPENDED = 0x4
_JOB_MEMORY, _NO_CRASH_DIALOG, _KILL_ON_CLOSE = 0x200, 0x400, 0x2000
_MEMBER_LIST, _EXTENDED_LIMITS, _PROCESS_TABLE = 3, 9, 5
_TERMINATE, _SET_QUOTA, _SUSPEND_RESUME, _SYNCHRONIZE = 0x1, 0x100, 0x800, 0x100000
_BUFFER_TOO_SMALL = 0xC0000004
_KILLED = 0xC0000120
_TICKS_PER_SECOND = 10**7
_END_SECONDS = 30

# The exit codes of a crash, with the words that Linux has for the same fault.
CRASHES = {
    0xC0000005: "Segmentation fault",
    0xC00000FD: "Segmentation fault",  # the stack overflowed
    0xC000001D: "Illegal instruction",
    0xC0000094: "Floating point exception",
    0xC0000374: "Aborted",  # the heap is corrupt
    0xC0000409: "Aborted",
    _KILLED: "Killed",
}

# Our own copies, since the types set on ctypes.windll's functions are shared with the notebook.
_kernel32, _ntdll = ctypes.WinDLL("kernel32", use_last_error=True), ctypes.WinDLL("ntdll")
_kernel32.CreateJobObjectW.restype = _kernel32.OpenProcess.restype = c_void_p
_ntdll.NtQuerySystemInformation.restype = c_uint32


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION"""

    class _Basic(ctypes.Structure):
        _fields_ = [
            ("times", c_int64 * 2),
            ("flags", c_uint32),
            ("working_set", c_size_t * 2),
            ("processes", c_uint32),
            ("affinity", c_size_t),
            ("priorities", c_uint32 * 2),
        ]

    _fields_ = [
        ("basic", _Basic),
        ("input_output", c_int64 * 6),
        ("process_memory", c_size_t),
        ("job_memory", c_size_t),
        ("peaks", c_size_t * 2),
    ]


class _Members(ctypes.Structure):
    """JOBOBJECT_BASIC_PROCESS_ID_LIST"""

    _fields_ = [("assigned", c_uint32), ("listed", c_uint32), ("pids", c_size_t * 1024)]


class _Process(ctypes.Structure):
    """The start of SYSTEM_PROCESS_INFORMATION"""

    _fields_ = [
        ("next", c_uint32),
        ("threads", c_uint32),
        ("reserved", c_int64 * 4),
        ("user_time", c_int64),
        ("kernel_time", c_int64),
        ("name", c_size_t * 2),
        ("priority", c_int32),
        ("pid", c_size_t),
        ("parent", c_size_t),
        ("handles_and_session", c_uint32 * 2),
        ("other_sizes", c_size_t * 10),
        ("committed", c_size_t),
    ]


_open_jobs: set["JobObject"] = set()
_starting = threading.Lock()


class JobObject:
    """Only this process holds its handle, so Windows ends its members when we end, however."""

    def __init__(self) -> None:
        self._handle = c_void_p(_checked(_kernel32.CreateJobObjectW(None, None)))
        self._closing = threading.Lock()
        self._set_limits(0, 0)

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        # Suspended, or a venv's python.exe could start the real one before it is in the job.
        flags = _CREATE_SUSPENDED | subprocess.CREATE_NO_WINDOW
        with _starting:
            _open_jobs.add(self)
            process = subprocess.Popen(command, creationflags=flags, **options)
            try:
                self.add(process.pid)
                with _opened(process.pid, _SUSPEND_RESUME) as handle:
                    # Popen closes the thread's handle, which ResumeThread would need.
                    if status := _ntdll.NtResumeProcess(handle):
                        raise ctypes.WinError(_ntdll.RtlNtStatusToDosError(status))
            except BaseException:
                with process:
                    process.kill()
                raise
        return process

    def add(self, pid: int) -> None:
        with _opened(pid, _SET_QUOTA | _TERMINATE) as handle:
            _checked(_kernel32.AssignProcessToJobObject(self._handle, handle))

    def limit_memory(self, total_bytes: int) -> None:
        """Beyond it, an allocation fails, which Python raises as a MemoryError."""
        self._set_limits(_JOB_MEMORY, min(total_bytes, sys.maxsize))

    def usage(self) -> Usage | None:
        # The job's own accounts have neither the threads nor the memory now in use.
        pids = self._pids()
        members = [process for process in _process_table() if process.pid in pids]
        if not members:
            return None
        ticks = sum(process.user_time + process.kernel_time for process in members)
        return Usage(
            ticks / _TICKS_PER_SECOND,
            threads=max(process.threads for process in members),
            memory=sum(process.committed for process in members),
        )

    def close(self) -> None:
        """End the members, and wait: until they are gone, their files cannot be deleted."""
        with self._closing:
            if not self._handle:
                return
            deadline, pids = time.monotonic() + _END_SECONDS, self._pids()
            while pids and time.monotonic() < deadline:
                # Opened first, since a process may leave the list before it has let go of all.
                handles = [_kernel32.OpenProcess(_SYNCHRONIZE, False, pid) for pid in pids]
                _kernel32.TerminateJobObject(self._handle, c_uint32(_KILLED))
                for handle in map(c_void_p, filter(None, handles)):
                    _kernel32.WaitForSingleObject(handle, 1000)
                    _kernel32.CloseHandle(handle)
                pids = self._pids()
            handle, self._handle = self._handle, c_void_p()
            _kernel32.CloseHandle(handle)
            _open_jobs.discard(self)

    def _set_limits(self, flags: int, memory: int) -> None:
        limits = _Limits(job_memory=memory)
        limits.basic.flags = flags | _KILL_ON_CLOSE | _NO_CRASH_DIALOG
        pointer, size = ctypes.byref(limits), ctypes.sizeof(limits)
        _checked(_kernel32.SetInformationJobObject(self._handle, _EXTENDED_LIMITS, pointer, size))

    def _pids(self) -> list[int]:
        members = _Members()
        pointer, size = ctypes.byref(members), ctypes.sizeof(members)
        if self._handle:  # without one, Windows would answer for the job that we are in
            _kernel32.QueryInformationJobObject(self._handle, _MEMBER_LIST, pointer, size, None)
        return members.pids[: members.listed]


def end_all_for_good() -> None:
    """End whatever was started in a job, and let nothing more start: we are about to exit."""
    _starting.acquire()
    for job in list(_open_jobs):
        job.close()


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


@contextmanager
def _opened(pid: int, rights: int) -> Iterator[c_void_p]:
    handle = c_void_p(_checked(_kernel32.OpenProcess(rights, False, pid)))
    try:
        yield handle
    finally:
        _kernel32.CloseHandle(handle)


def _process_table() -> Iterator[_Process]:
    status, size = _BUFFER_TOO_SMALL, 1 << 19
    while status == _BUFFER_TOO_SMALL:
        size *= 2
        table = ctypes.create_string_buffer(size)
        status = _ntdll.NtQuerySystemInformation(_PROCESS_TABLE, table, size, None)
    offset = 0
    while status == 0:
        yield (process := _Process.from_buffer(table, offset))
        if not process.next:
            return
        offset += process.next
