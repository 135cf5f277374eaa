"""The folder that student code may write to."""

import contextlib
import errno
import os
import shutil
import stat
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

from .file_names import is_usable
from .temporary import is_full, room_needed

_UNPLACEABLE = (
    errno.ENAMETOOLONG,
    errno.EEXIST,
    errno.ENOTDIR,
    errno.EISDIR,
    errno.EACCES,
    errno.EINVAL,
    errno.EILSEQ,
    errno.ENOENT,  # on Windows, a path that is too long
)
_ENTRY_BYTES = 4096  # so that endless empty files count too
_PAUSES = (0.0, 0.01, 0.05, 0.2, 0.5, 1.0, 2.0)


def remove_tree(path: Path) -> None:
    if sys.platform == "win32":
        _remove_on_windows(_verbatim(path))
        return
    try:
        shutil.rmtree(path)
    except FileNotFoundError:
        pass
    except (OSError, RecursionError):
        # Folders made without permissions, or nested deeper than Python recurses.
        for command in (["chmod", "-R", "u+rwX"], ["rm", "-rf"]):
            subprocess.run([*command, "--", path], capture_output=True, check=False)


def _remove_on_windows(path: Path) -> None:
    """A file cannot be deleted while it is read-only, or while a virus scanner has it open."""
    for pause in _PAUSES:
        time.sleep(pause)
        found, folders = [path], []
        while found:
            entry = found.pop()
            with contextlib.suppress(OSError):
                status = entry.lstat()
                is_link = getattr(status, "st_reparse_tag", 0)  # junctions too
                if not (is_link or status.st_mode & stat.S_IWRITE):
                    entry.chmod(stat.S_IWRITE)
                if stat.S_ISDIR(status.st_mode) and not is_link:
                    folders.append(entry)
                    found += entry.iterdir()
                else:
                    entry.unlink()
        for folder in reversed(folders):
            with contextlib.suppress(OSError):
                folder.rmdir()
        if not os.path.lexists(path):
            return


def _verbatim(path: Path) -> Path:
    """The form in which Windows takes a path of any length, and any name in it as it stands."""
    text = str(path.absolute())
    if sys.platform != "win32" or text.startswith("\\\\?\\"):
        return path
    return Path(rf"\\?\UNC{text[1:]}" if text.startswith("\\\\") else rf"\\?\{text}")


def refill(scratch: Path, files: Mapping[str, bytes | Path]) -> None:
    """Leave exactly `files` in the folder, which itself stays: Landlock's rule is tied to it.

    An archive can hold names that no folder can. They are left out, and code that needs one will
    say so. Of two that the file system takes for the same, the later is kept.
    """
    for entry in list(_verbatim(scratch).iterdir()):
        if sys.platform == "win32" or (entry.is_dir() and not entry.is_symlink()):
            remove_tree(entry)
        else:
            entry.unlink()
    if any(scratch.iterdir()):
        raise OSError(f"the scratch folder {scratch} cannot be emptied")
    with room_needed(scratch):
        for name, content in reversed(list(files.items())):
            if is_usable(name):
                _place(scratch / name, content)


def _place(target: Path, content: bytes | Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.touch(exist_ok=False)
    except (ValueError, RecursionError):  # it cannot be encoded, or is far too long or deep
        return
    except OSError as error:
        if is_full(error) or error.errno not in _UNPLACEABLE:
            raise
        return
    if isinstance(content, bytes):
        target.write_bytes(content)
        return
    try:
        shutil.copyfile(content, target)
    except PermissionError:
        target.unlink()


def bytes_used(scratch: Path, stop_at: int) -> int:
    """The folder's size, counted no further than `stop_at`, which is also given if it is hidden."""
    total, folders = 0, [str(_verbatim(scratch))]
    while folders and total < stop_at:
        try:
            with os.scandir(folders.pop()) as entries:
                for entry in entries:
                    total += max(_size(entry), _ENTRY_BYTES)
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(entry.path)
                    if total >= stop_at:
                        break
        except FileNotFoundError:
            continue
        except OSError:
            return stop_at
    return total


def _size(entry: os.DirEntry[str]) -> int:
    if sys.platform == "win32":
        # The listing's size is stale while the file is open.
        with contextlib.suppress(OSError):
            return os.lstat(entry.path).st_size
    return entry.stat(follow_symlinks=False).st_size
