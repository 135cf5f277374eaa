"""The launcher for Linux, which forks from warm processes and confines the children."""

import ctypes
import os
import socket
import subprocess
import sys
from collections.abc import Collection
from functools import cache
from pathlib import Path

from ...engine.sandbox.launcher import Child, Launcher, SandboxError, bare_environment
from ...engine.sandbox.surroundings.rehearsal import library_path
from ..cache import cache_folder
from .filesystem import PACKAGE


@cache
def confinement_obstacle() -> str | None:
    """Why student code cannot be confined on this machine, if so."""
    if sys.platform != "linux":
        return "confinement needs Linux"
    try:
        import landlock

        ctypes.set_errno(0)
        landlock.landlock_abi_version()
    except Exception:
        return "this kernel does not offer Landlock, which needs Linux 5.13 with it enabled"
    try:
        import pyseccomp  # noqa: F401
    except Exception:
        return "the system library libseccomp is not installed"
    return None


def open_launcher(confined: bool, private: Collection[Path], parent: Path | None) -> Launcher:
    if sys.platform == "linux":
        return ForkingLauncher(confined, private, parent)
    if confined:
        raise SandboxError("Student code can be confined on Linux alone.")
    return Launcher(parent=parent)


class ForkingLauncher(Launcher):
    def __init__(
        self,
        confined: bool,
        private: Collection[Path],
        parent: Path | None,
        user: int | None = None,
        is_frugal: bool = False,
    ) -> None:
        """With `user`, root's children become that user, and file modes stand in for Landlock.

        `is_frugal` keeps one warm process at a time, where memory is short.
        """
        super().__init__(parent=parent)
        self._is_frugal = is_frugal
        if user is not None:
            self.home.chmod(0o711)
            os.chown(self.scratch, user, user)
        self._settings = {
            "user": user,
            "confined": confined,
            "private": [str(path.resolve()) for path in (*private, parent or self.home)],
            "caches": [str(cache_folder(name)) for name in ("matplotlib", "packages")],
            "libraries": [str(path) for path in library_path()],
        }
        self._warm: dict[tuple[str, ...], _WarmProcess] = {}

    def start(self, packages: Collection[str]) -> Child:
        # A fork's cost grows with its parent's size, and most answers need numpy alone.
        heavy: tuple[str, ...] = ()
        if {"scipy", "matplotlib"} & set(packages):
            heavy += ("scipy", "matplotlib")
        if "numba" in packages:
            heavy += ("numba",)
        if heavy not in self._warm or self._warm[heavy].is_dead():
            while self._is_frugal and self._warm:
                self._warm.popitem()[1].close()
            self._warm[heavy] = _WarmProcess(self, {**self._settings, "packages": heavy})
        return self._warm[heavy].fork()

    def close(self) -> None:
        for process in self._warm.values():
            process.close()
        super().close()


class _WarmProcess:
    def __init__(self, launcher: Launcher, settings: dict[str, object]) -> None:
        self._control, theirs = socket.socketpair()
        self._log = launcher.home / "warm.log"
        search_path = [str(PACKAGE.parent), *map(str, library_path())]
        code = (
            f"import sys; sys.path[:] = {search_path!r}; from {__package__}.warm import main; "
            f"main({ {**settings, 'control': theirs.fileno()}!r})"
        )
        # matplotlib's list of fonts takes seconds to make.
        environment = {
            **bare_environment(launcher.scratch),
            "MPLCONFIGDIR": str(cache_folder("matplotlib")),
        }
        with theirs, self._log.open("ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", code],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=launcher.scratch,
                env=environment,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )

    def is_dead(self) -> bool:
        return self._process.poll() is not None

    def fork(self) -> Child:
        job_out, job_in = os.pipe()
        reply_out, reply_in = os.pipe()
        try:
            pid = self._request([job_out, reply_in])
        except BaseException:
            os.close(job_in)
            os.close(reply_out)
            raise
        finally:
            os.close(job_out)
            os.close(reply_in)
        jobs, replies = os.fdopen(job_in, "wb"), os.fdopen(reply_out, "rb")
        return Child(pid, jobs, replies, lambda: self._request([]))

    def _request(self, pipes: list[int]) -> int:
        from .warm import NUMBER

        try:
            socket.send_fds(self._control, [b"."], pipes)
            reply = self._control.recv(NUMBER.size, socket.MSG_WAITALL)
        except OSError:
            reply = b""
        if len(reply) < NUMBER.size:
            self.close()
            last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise SandboxError(f"The grader's warm process ended ({last_words or 'killed'}).")
        return int(NUMBER.unpack(reply)[0])

    def close(self) -> None:
        self._control.close()
        self._process.kill()
        self._process.wait()
