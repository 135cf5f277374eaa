"""Making a student's own machine as bare as the grader's, so that a check predicts the grade.

It guards nothing: the code is the user's own.
"""

import errno
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

_SYSTEM = "/usr /etc /dev /proc /sys /lib /lib64 /nix /System /Library"
_REFUSED = ("socket.connect", "socket.getaddrinfo", "subprocess.Popen", "os.fork", "os.posix_spawn")
_ON_A_PATH = ("open", "os.listdir", "os.scandir", "os.chdir", "os.mkdir")


def library_path() -> list[Path]:
    """The entries of sys.path that hold installed libraries, unlike the user's own folders."""
    found = (importlib.util.find_spec(name) for name in ("numpy", "scipy", "matplotlib", "numba"))
    homes = {Path(spec.origin).resolve().parents[1] for spec in found if spec and spec.origin}
    return [
        path
        for path in dict.fromkeys(Path(entry).resolve() for entry in sys.path if entry)
        if path in homes
        or path.name in ("site-packages", "dist-packages")
        or path.match("python3*.zip")
        or (os.name == "nt" and path in map(Path, _prefixes()))
        or any(path.is_relative_to(folder) for folder in library_folders())
    ]


def _prefixes() -> set[str]:
    return {sys.prefix, sys.base_prefix, sys.exec_prefix, sys.base_exec_prefix}


def library_folders() -> list[Path]:
    names = ("lib", "lib64", "DLLs")
    return [(Path(prefix) / name).resolve() for prefix in _prefixes() for name in names]


def rehearse(folder: Path, fetched: list[str]) -> None:
    """From now on there is no network, no new process, and no file but `folder`'s and Python's."""
    sys.path[:] = map(str, library_path())
    settings = filter(None, map(os.environ.get, ("MPLCONFIGDIR", "SYSTEMROOT")))
    present = (folder, *sys.path, *fetched, *settings, *_SYSTEM.split(), os.devnull)
    roots = tuple(form for root in present for form in _forms(root))

    def refuse(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _REFUSED:
            raise PermissionError(errno.EPERM, "Grading allows no network and no new process")
        if event in _ON_A_PATH and isinstance(arguments[0], str | os.PathLike):
            if not any(form.startswith(roots) for form in _forms(arguments[0])):
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), arguments[0])

    sys.addaudithook(refuse)


def _forms(path: Any) -> list[str]:
    """With links followed and not, since some installers link each package into place."""
    resolvers = (os.path.abspath, os.path.realpath)
    return [os.path.normcase(resolve(path)).rstrip(os.sep) + os.sep for resolve in resolvers]
