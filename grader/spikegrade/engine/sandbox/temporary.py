"""The machine's temporary folder: making a folder in it, and saying so when it is full."""

import contextlib
import errno
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ...errors import SpikegradeError

_FULL = (errno.ENOSPC, errno.EDQUOT)
_FULL_ON_WINDOWS = (39, 112, 1295)  # Python gives two of these as EINVAL


class TemporaryFolderError(SpikegradeError):
    """Nothing can be graded until the temporary folder is mended."""


def is_full(error: OSError) -> bool:
    return error.errno in _FULL or getattr(error, "winerror", None) in _FULL_ON_WINDOWS


def make_folder(parent: Path | None = None) -> Path:
    """Not mkdtemp, which on Windows takes a refusal for a name in use, and tries billions more."""
    try:
        parent = parent or Path(tempfile.gettempdir())
    except FileNotFoundError as error:
        raise TemporaryFolderError(
            f"{error.strerror}; free some space, or set TMPDIR to a folder that you can write to."
        ) from None
    folder = parent / f"spikegrade-{os.urandom(6).hex()}"
    try:
        with room_needed(parent):
            folder.mkdir(mode=0o700)
    except OSError as error:
        raise TemporaryFolderError(
            f"Cannot write to the temporary folder {_named(parent)} ({error.strerror}); "
            "set TMPDIR to another folder."
        ) from None
    return folder.resolve()


@contextlib.contextmanager
def room_needed(folder: Path) -> Iterator[None]:
    """For a block that writes to `folder`, a temporary one, and nowhere else."""
    try:
        yield
    except OSError as error:
        if not is_full(error):
            raise
        raise TemporaryFolderError(
            f"The temporary folder {_named(folder)} is full ({error.strerror}); "
            "free some space there, or set TMPDIR to another folder."
        ) from None


def _named(folder: Path) -> Path:
    """The folder that the user knows: ours within it are gone when the message is read."""
    ours = [path for path in (folder, *folder.parents) if _is_ours(path.name)]
    return ours[-1].parent if ours else folder


def _is_ours(name: str) -> bool:
    return re.fullmatch(r"spikegrade-[0-9a-f]{12}", name) is not None
