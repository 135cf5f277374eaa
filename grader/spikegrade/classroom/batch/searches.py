"""What the search for an edit found, shared among a class's workers."""

import json
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from ...engine.scoring.edit_search.findings import Record
from ...system.files import write_atomically


class SharedSearches:
    def __init__(self, folder: Path) -> None:
        """`folder` must be closed to student code, as the run's workspace is."""
        self._folder = folder
        folder.mkdir(exist_ok=True)

    def __call__(self, name: str, search: Callable[[], Record]) -> Record:
        path = self._folder / name
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                write_atomically(path, json.dumps(search()))
            return json.loads(path.read_text())
