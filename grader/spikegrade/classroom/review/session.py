"""What the review server keeps between requests."""

import contextlib
import sqlite3
import threading
from pathlib import Path

from ...errors import SpikegradeError
from ..gradebook.decisions import last_decision
from ..gradebook.store import FILE, Gradebook
from .actions import publish
from .snapshot import Snapshot

_PAUSE = 8.0  # seconds without marking, after which the tables and pages are written


class Session:
    def __init__(self, folder: Path, author: str, token: str) -> None:
        self.folder, self.author, self.token = folder, author, token
        self.lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._snapshot: tuple[object, Snapshot] | None = None

    def snapshot(self) -> Snapshot:
        with self.lock, Gradebook(self.folder) as gradebook:
            gradebook.require_complete()
            status = (self.folder / FILE).stat()
            state = (status.st_mtime_ns, status.st_size, last_decision(gradebook))
            if self._snapshot is None or self._snapshot[0] != state:
                self._snapshot = state, Snapshot(gradebook)
            return self._snapshot[1]

    def publish_later(self) -> None:
        """A mark is safe once it is in the gradebook. Rewriting all the reports can wait."""
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(_PAUSE, self.publish_pending)
        self._timer.daemon = True
        self._timer.start()

    def publish_pending(self) -> None:
        # If it fails, they stay pending.
        with (
            contextlib.suppress(SpikegradeError, sqlite3.Error),
            Gradebook(self.folder) as gradebook,
        ):
            if gradebook.fact("complete") and (pending := gradebook.fact("unpublished")):
                publish(gradebook, None if "" in pending else pending)
