"""Paths of the student's own machine, which lead to their files here.

A path is used as it stands where that works, so this opens nothing that was closed.
"""

import builtins
import contextlib
import io
import os
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from ..import_hooks import after_import

_TEMPORARY = ("/tmp", "/var/tmp")
_stat = os.stat


class StudentPaths:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._given = {folder}  # folders of the student's machine, which all stand for ours
        # Not those that the code makes in its own folder: it knows where they are.
        self._files = [Path(parent, name) for parent, _, names in os.walk(folder) for name in names]

    def install(self) -> None:
        builtins.open = io.open = self._opening(io.open)
        os.stat = self._finding(os.stat)
        os.mkdir = self._making(os.mkdir)
        for name in ("chdir", "listdir", "scandir"):
            setattr(os, name, self._entering(getattr(os, name)))
        for name in ("chmod", "utime"):
            setattr(os, name, self._decorating(getattr(os, name)))
        if os.name == "nt":  # where these do not go through os.stat
            import genericpath

            os.path.exists, os.path.isfile = genericpath.exists, genericpath.isfile
        after_import("numpy.lib._datasource", self._in_numpy)
        after_import("sqlite3", self._in_sqlite)

    def find(self, path: Any) -> str | None:
        """The one file of that name among the student's, whatever its folder or its case."""
        if not (parts := [part.casefold() for part in _parts(path)]):
            return None
        found = [item for item in self._files if item.name.casefold() == parts[-1]]
        for depth in range(2, len(parts) + 1):  # day1/v.csv and day2/v.csv
            if len(found) > 1:
                found = [
                    item for item in found if item.parts[-depth:][0].casefold() == parts[-depth]
                ]
        return str(found[0]) if len(found) == 1 else None

    def _for_writing(self, path: Any, error: OSError) -> str | None:
        if not (parts := _parts(path)):
            return None
        path = os.fsdecode(path)
        if self._is_ours(path):
            # The folder was on the student's disk, and was not handed in.
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            return os.fspath(path)
        is_temporary = str(Path(path).parent) in _TEMPORARY
        if is_temporary or isinstance(error, FileNotFoundError) or not _exists(Path(path).parent):
            if self.find(path) is None:
                self._files.append(self._folder / parts[-1])
            return self.find(path) or str(self._folder / parts[-1])
        return None

    def _is_ours(self, path: Any) -> bool:
        return Path(os.path.abspath(os.fsdecode(path))).is_relative_to(self._folder)  # noqa: PTH100

    def _opening(self, real: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(real)
        def opening(file: Any, mode: str = "r", *rest: Any, **options: Any) -> Any:
            try:
                return real(file, mode, *rest, **options)
            except (FileNotFoundError, PermissionError) as error:
                other = self.find(file) if "r" in mode else self._for_writing(file, error)
                if other is None:
                    raise
            return real(other, mode, *rest, **options)

        return opening

    def _finding(self, real: Callable[..., Any]) -> Callable[..., Any]:
        def finding(path: Any, **options: Any) -> Any:
            try:
                return real(path, **options)
            except (FileNotFoundError, PermissionError):
                # Within our folder, a file that is not there may be one that is yet to be made.
                path = os.fsdecode(path) if _parts(path) else path
                if _parts(path) and Path(path) in self._given:
                    return real(self._folder)
                if _parts(path) and not self._is_ours(path):
                    if any(item.parent == self._folder / _parts(path)[-1] for item in self._files):
                        return real(self._folder / _parts(path)[-1])
                is_yet_to_be = _parts(path) and self._is_ours(path) and self._is_made(path)
                if is_yet_to_be or (other := self.find(path)) is None:
                    raise
            return real(other)

        return finding

    def _is_made(self, path: Any) -> bool:
        """Whether its folder is one that the student's code has made, and so is up to date."""
        return Path(path).absolute().parent in self._given - {self._folder}

    def _making(self, real: Callable[..., Any]) -> Callable[..., Any]:
        def making(path: Any, *rest: Any, **options: Any) -> None:
            try:
                real(path, *rest, **options)
            except (FileNotFoundError, PermissionError):
                if not _parts(path) or self._is_ours(path):
                    raise
            self._given.add(Path(os.fsdecode(path)).absolute())

        return making

    def _decorating(self, real: Callable[..., Any]) -> Callable[..., Any]:
        """The sandbox lets nobody set a file's mode or times, and no result depends on them."""

        def decorating(path: Any, *rest: Any, **options: Any) -> None:
            try:
                real(path, *rest, **options)
            except PermissionError:
                if not (_parts(path) and self._is_ours(path)):
                    raise
                _stat(path)  # Path.touch() must learn that there is no file yet

        return decorating

    def _entering(self, real: Callable[..., Any]) -> Callable[..., Any]:
        def entering(path: Any = ".") -> Any:
            try:
                return real(path)
            except FileNotFoundError:
                if not (parts := _parts(path)) or parts[-1] == "__pycache__":
                    raise
            inner = self._folder / parts[-1]
            return real(inner if _exists(inner) else self._folder)

        return entering

    def _in_numpy(self, source: Any) -> None:
        """np.loadtxt has kept the `open` that it found."""
        source._file_openers._file_openers[None] = io.open

    def _in_sqlite(self, sqlite3: Any) -> None:
        real = sqlite3.connect

        def connect(database: Any, *rest: Any, **options: Any) -> Any:
            if not options.get("uri") and _parts(database) and not _exists(database):
                with contextlib.suppress(OSError):
                    if database != ":memory:":
                        other = self.find(database)
                        database = other or self._for_writing(database, OSError()) or database
            elif _parts(database) and not self._is_ours(database):
                database = self.find(database) or database
            return real(database, *rest, **options)

        sqlite3.connect = connect


def _parts(path: Any) -> list[str]:
    """Split as Windows would, too."""
    if not isinstance(path, str | bytes | os.PathLike):
        return []
    return [part for part in re.split(r"[\\/]", os.fsdecode(path)) if part not in ("", ".", "..")]


def _exists(path: Any) -> bool:
    try:
        return bool(_stat(path))
    except OSError:
        return False
