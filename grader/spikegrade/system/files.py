"""Writing files whole or not at all, and noticing when a folder changes."""

import hashlib
import io
import os
import threading
import zipfile
from collections.abc import Callable
from pathlib import Path

from ..errors import SpikegradeError


def write_atomically(path: Path, content: str | bytes) -> None:
    if path.name == "gradebook.sqlite":
        raise SpikegradeError(f"{path} is a gradebook's name; give another file as --out.")
    draft = path.with_name(f".{os.getpid()}-{threading.get_ident()}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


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
