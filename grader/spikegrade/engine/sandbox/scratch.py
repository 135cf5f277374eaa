"""The folder that student code may write to."""

import errno
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

_UNPLACEABLE = (errno.ENAMETOOLONG, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.EACCES)
_ENTRY_BYTES = 4096  # so that endless empty files count too


def remove_tree(path: Path) -> None:
    try:
        shutil.rmtree(path)
    except FileNotFoundError:
        pass
    except (OSError, RecursionError):
        # Folders made without permissions, or nested deeper than Python recurses.
        if sys.platform != "win32":
            for command in (["chmod", "-R", "u+rwX"], ["rm", "-rf"]):
                subprocess.run([*command, "--", path], capture_output=True, check=False)


def refill(scratch: Path, files: Mapping[str, bytes | Path]) -> None:
    """Leave exactly `files` in the folder, which itself stays: Landlock's rule is tied to it."""
    for entry in list(scratch.iterdir()):
        if entry.is_dir() and not entry.is_symlink():
            remove_tree(entry)
        else:
            entry.unlink()
    if any(scratch.iterdir()):
        raise OSError(f"the scratch folder {scratch} cannot be emptied")
    for name, content in files.items():
        target = scratch / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                target.write_bytes(content)
            else:
                shutil.copyfile(content, target)
        except OSError as error:
            # An archive can hold names that no folder can. Code that needs the file will say so.
            if error.errno not in _UNPLACEABLE:
                raise


def bytes_used(scratch: Path, stop_at: int) -> int:
    """The folder's size, counted no further than `stop_at`, which is also given if it is hidden."""
    total, folders = 0, [str(scratch)]
    while folders and total < stop_at:
        try:
            with os.scandir(folders.pop()) as entries:
                for entry in entries:
                    total += max(entry.stat(follow_symlinks=False).st_size, _ENTRY_BYTES)
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(entry.path)
                    if total >= stop_at:
                        break
        except FileNotFoundError:
            continue
        except OSError:
            return stop_at
    return total
