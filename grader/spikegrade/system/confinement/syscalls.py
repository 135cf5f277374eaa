"""The seccomp filter, and the loss of root's capabilities.

The filter is a list of what is allowed. It closes what Landlock leaves open on some or all
kernels: sockets, signals, new processes, and changes to a file's length, mode, owner or times.
"""

import ctypes
import errno
import os
import tempfile

_ALLOWED = """
    read readv pread64 write writev pwrite64 close close_range lseek dup dup2 dup3 pipe pipe2
    stat fstat lstat newfstatat statx statfs fstatfs access faccessat faccessat2 getdents getdents64
    readlink readlinkat getcwd chdir fchdir mkdir mkdirat rmdir unlink unlinkat rename renameat
    renameat2 ftruncate fsync fdatasync umask sendfile flock
    brk mmap munmap mremap mprotect madvise msync mincore mbind membarrier
    rt_sigaction rt_sigprocmask rt_sigreturn rt_sigsuspend sigaltstack restart_syscall pause
    alarm setitimer getitimer clock_gettime clock_getres clock_nanosleep gettimeofday time times
    nanosleep poll ppoll select pselect6 epoll_create1 epoll_ctl epoll_wait epoll_pwait
    futex set_robust_list set_tid_address rseq sched_yield sched_getaffinity getcpu
    getpid getppid gettid getuid geteuid getgid getegid getgroups getrusage getrlimit
    uname sysinfo getrandom exit exit_group
"""
_CLONE_THREAD = 0x10000
# DUPFD, GETFD, SETFD, GETFL, SETFL, the locks that SQLite takes, DUPFD_CLOEXEC; never SETOWN.
_FCNTL = (0, 1, 2, 3, 4, 5, 6, 7, 1030)
_PR_SET_PDEATHSIG, _PR_SET_SECCOMP, _PR_SET_NO_NEW_PRIVS = 1, 22, 38
_SECCOMP_MODE_FILTER = 2
_CAPABILITY_VERSION_3 = 0x20080522


class _Program(ctypes.Structure):
    _fields_ = (("length", ctypes.c_ushort), ("instructions", ctypes.c_char_p))


def compile_filter() -> bytes:
    """The filter as BPF, so that each child has only to load it."""
    import termios

    import pyseccomp as seccomp

    rules = seccomp.SyscallFilter(seccomp.ERRNO(errno.EPERM))

    def allow(name: str, *conditions: object, action: int = seccomp.ALLOW) -> None:
        # Negative numbers are calls that this architecture or libseccomp lacks.
        if seccomp.resolve_syscall(seccomp.Arch.NATIVE, name) >= 0:
            rules.add_rule(action, name, *conditions)

    for name in _ALLOWED.split():
        allow(name)
    for name, flags in (("open", 1), ("openat", 2)):
        # Before ABI 3, Landlock lets O_RDONLY | O_TRUNC empty any file that can be read.
        allow(name, seccomp.Arg(flags, seccomp.MASKED_EQ, os.O_TRUNC, 0))
        for mode in (os.O_WRONLY, os.O_RDWR):
            allow(name, seccomp.Arg(flags, seccomp.MASKED_EQ, os.O_ACCMODE, mode))
    allow("clone", seccomp.Arg(0, seccomp.MASKED_EQ, _CLONE_THREAD, _CLONE_THREAD))
    # Its flags are behind a pointer, out of the filter's sight. On ENOSYS libc uses clone.
    allow("clone3", action=seccomp.ERRNO(errno.ENOSYS))
    allow("prlimit64", seccomp.Arg(0, seccomp.EQ, 0))
    for command in _FCNTL:
        allow("fcntl", seccomp.Arg(1, seccomp.EQ, command))
    for request in (termios.TCGETS, termios.FIOCLEX, termios.FIONCLEX, termios.FIONBIO):
        allow("ioctl", seccomp.Arg(1, seccomp.EQ, request))
    with tempfile.TemporaryFile() as exported:
        rules.export_bpf(exported)
        exported.seek(0)
        return exported.read()


_libc = ctypes.CDLL(None, use_errno=True)
_libc.prctl.argtypes = (ctypes.c_int, *[ctypes.c_ulong] * 4)


def _check(result: int) -> None:
    if result != 0:
        code = ctypes.get_errno()
        raise OSError(code, os.strerror(code))


def die_with_parent(signal: int) -> None:
    _check(_libc.prctl(_PR_SET_PDEATHSIG, signal, 0, 0, 0))


def drop_capabilities() -> None:
    """Without this, code run by root could raise its own limits."""
    header = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION_3, 0)
    _check(_libc.capset(header, (ctypes.c_uint32 * 6)()))


def load_filter(bpf: bytes) -> None:
    program = _Program(len(bpf) // 8, bpf)
    _check(_libc.prctl(_PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
    _check(_libc.prctl(_PR_SET_SECCOMP, _SECCOMP_MODE_FILTER, ctypes.addressof(program), 0, 0))
