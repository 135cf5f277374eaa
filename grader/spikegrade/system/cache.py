"""Where we keep what is slow to make and safe to delete."""

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(name: str) -> Path:
    """A folder that exists and can be written, even where the user's home cannot."""
    folder = user_cache_path("spikegrade") / name
    if not _is_writable(folder):
        folder = _temporary_cache() / name
        folder.mkdir(exist_ok=True)
    return folder


def point_matplotlib_at_cache() -> None:
    """Without a home it would warn, and list the fonts again in every process."""
    if not os.access(Path.home(), os.W_OK):
        os.environ.setdefault("MPLCONFIGDIR", str(cache_folder("matplotlib")))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _temporary_cache() -> Path:
    if sys.platform != "win32":
        folder = Path(tempfile.gettempdir(), f"spikegrade.cache-{os.getuid()}")
        # Anyone may have made it first, and the cache holds answer keys and code that we run.
        if _is_writable(folder):
            status = folder.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="spikegrade.cache-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
