"""Where numba keeps a course's compiled references.

numba notices a change to a function's own file, but not to a function that it calls in another,
nor to data that it has frozen as constants. A folder per state of all of those means
that a stale reference is never used.
"""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..system.cache import cache_folder
from ..system.files import folder_digest

_VARIABLE = "NUMBA_CACHE_DIR"


def compiled_code_digest(root: Path) -> str:
    """Changes with a course's references, and with the data that they may read."""
    data = folder_digest(root / "assignments", lambda path: path.suffix not in (".py", ".toml"))
    return f"{folder_digest(root / 'reference')[:16]}-{data[:16]}"


@contextlib.contextmanager
def compiled_code_cache(digest: str) -> Iterator[None]:
    previous = os.environ.get(_VARIABLE)
    if previous and Path(previous).name == digest:  # nested
        yield
        return
    _point_at(str(Path(previous or cache_folder("numba")) / digest))
    try:
        yield
    finally:
        _point_at(previous)


def _point_at(folder: str | None) -> None:
    if folder is None:
        del os.environ[_VARIABLE]
    else:
        os.environ[_VARIABLE] = folder
    if numba := sys.modules.get("numba"):
        numba.config.CACHE_DIR = folder or ""
