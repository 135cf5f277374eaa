"""The folder that a class's results go to."""

import contextlib
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from ...errors import SpikegradeError
from ...system.files import new_private_file


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder, keep other runs out of it, and put failures to write into words."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        new_private_file(folder).unlink()
        lock.acquire()
    except Timeout:
        raise SpikegradeError(
            f"Another run is grading into {folder}; wait for it, or give another --out."
        ) from None
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise SpikegradeError(f"Cannot write to {folder} ({cause}); give another --out.") from None
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        place = getattr(error, "filename", None) or folder
        cause = getattr(error, "strerror", None) or str(error)
        raise SpikegradeError(
            f"Cannot write to {place} ({cause}); the marks so far are safe, so mend that and "
            "run the command again."
        ) from error
    finally:
        lock.release()


_SYNCED = re.compile(
    r"dropbox|onedrive|google ?drive|my drive|icloud|cloudstorage|nextcloud|owncloud", re.IGNORECASE
)
_REMOTE = re.compile(r"nfs|cifs|smb|afp|afs|sshfs|rclone|dav|remote")


def on_drive(folder: Path) -> Iterator[str]:
    """SQLite relies on locks that such drives do not keep."""
    import psutil

    path = folder.resolve()
    mounts = [
        part for part in psutil.disk_partitions(all=True) if path.is_relative_to(part.mountpoint)
    ]
    mount = max(mounts, key=lambda part: len(part.mountpoint), default=None)
    is_remote = mount and (_REMOTE.search(mount.fstype) or "remote" in mount.opts.split(","))
    if is_remote or path.drive.startswith("\\\\") or any(map(_SYNCED.match, path.parts)):
        yield (
            f"{folder} seems to be on a network or synced drive, which can damage a gradebook that "
            "is in use. Work in a local folder, and copy it there when you have finished."
        )
