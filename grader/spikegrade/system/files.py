"""Writing files whole or not at all, and noticing when a folder changes."""

import contextlib
import hashlib
import io
import os
import sys
import threading
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from ..errors import SpikegradeError

_PAUSES = (0.01, 0.05, 0.2, 0.5)


def new_private_file(folder: Path) -> Path:
    """Not mkstemp, which on Windows takes a refusal for a name in use, and tries billions more."""
    path = folder / f".{os.urandom(8).hex()}.part"
    path.touch(mode=0o600, exist_ok=False)
    return path


def write_atomically(path: Path, content: str | bytes) -> None:
    if path.name == "gradebook.sqlite":
        raise SpikegradeError(f"{path} is a gradebook's name; give another file as --out.")
    draft = path.with_name(f".{os.getpid()}-{threading.get_ident()}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        _replace(draft, path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while either is open: briefly in a virus scanner, or for long in Excel."""
    for pause in (*_PAUSES, None):
        try:
            draft.replace(path)
            return
        except PermissionError as error:
            if sys.platform != "win32" or path.is_dir():
                raise
            if pause is None:
                error.strerror = "it is open in another program, or read-only"
                raise
            time.sleep(pause)


def zip_bytes(members: dict[str, bytes]) -> bytes:
    """With fixed dates, so that the same content gives the same file."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def folder_digest(folder: Path, include: Callable[[Path], bool] = lambda path: True) -> str:
    """A hash of the names and contents of a folder's files, without hidden ones and bytecode.

    `include` gets each file's path within the folder.
    """
    digest = hashlib.sha256()
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "__pycache__")
        for path in (Path(parent, name) for name in sorted(names) if name[0] != "."):
            if include(inner := path.relative_to(folder)) and path.is_file():
                digest.update(os.fsencode(inner.as_posix()))
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:32]
