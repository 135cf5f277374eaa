"""Landlock rules: read Python and its libraries, write the scratch folder, and nothing else."""

import contextlib
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from ...engine.sandbox.surroundings.rehearsal import library_folders

PACKAGE = Path(__file__).resolve().parents[2]
_SYSTEM = (
    "/lib /lib64 /usr/lib /usr/lib64 /usr/local/lib /nix/store /usr/share/fonts "
    "/usr/share/zoneinfo /etc/ld.so.cache /etc/localtime /dev/urandom /proc/cpuinfo "
    "/sys/devices/system/cpu /etc/mime.types"
)


def build_ruleset(libraries: Collection[Path], private: Collection[Path], scratch: Path) -> Any:
    """`private` paths stay unreadable even where they lie among the libraries."""
    from landlock import FSAccess, Ruleset

    system = [Path(name).resolve() for name in _SYSTEM.split()]
    roots = {path for path in (*libraries, *library_folders(), *system) if path.exists()}
    # Every installed copy of this package carries the course.
    copies = [
        path.resolve()
        for root in roots
        for pattern in (PACKAGE.name, f"python3*/*-packages/{PACKAGE.name}")
        for path in root.glob(pattern)
    ]
    hidden = {PACKAGE, *copies, *private}
    rules: dict[Path, Any] = {}
    for root in roots:
        for path in _around(root, hidden):
            rules[path] = FSAccess.READ_FILE | (FSAccess.READ_DIR if path.is_dir() else 0)
    for library in libraries:
        # Imports list the folder. That shows the names of hidden files in it, but no contents.
        if library.is_dir() and library not in hidden:
            rules.setdefault(library, FSAccess.READ_DIR)
    rules[Path(os.devnull)] = FSAccess.READ_FILE | FSAccess.WRITE_FILE
    special = FSAccess.MAKE_CHAR | FSAccess.MAKE_BLOCK | FSAccess.MAKE_SOCK | FSAccess.MAKE_FIFO
    rules[scratch] = FSAccess.all() & ~(special | FSAccess.MAKE_SYM | FSAccess.EXECUTE)

    ruleset = Ruleset()
    for path, access in rules.items():
        with contextlib.suppress(FileNotFoundError, PermissionError):
            ruleset.allow(path, rules=access)
    return ruleset


def _around(root: Path, hidden: Collection[Path]) -> Iterator[Path]:
    """The largest subtrees of root that hold nothing hidden. Landlock has no rule that denies."""
    if root in hidden:
        return
    if not any(path.is_relative_to(root) for path in hidden):
        yield root
        return
    with contextlib.suppress(PermissionError):
        for entry in root.iterdir():
            # A rule on a link would apply to its target, wherever that is.
            if not entry.is_symlink():
                yield from _around(entry, hidden)
