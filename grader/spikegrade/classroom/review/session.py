"""What the review server keeps between requests."""

import contextlib
import sqlite3
import threading
from pathlib import Path

from ...errors import SpikegradeError
from ..gradebook.decisions import last_decision
from ..gradebook.store import Gradebook
from ..gradebook.workloads import Left, what_is_left
from .actions import publish
from .snapshot import Snapshot

_PAUSE = 8.0  # seconds without marking, after which the tables and pages are written


class Session:
    def __init__(self, folder: Path, author: str, token: str) -> None:
        self.folder, self.author, self.token = folder, author, token
        self.lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._snapshot: tuple[object, Snapshot] | None = None
        self._left: dict[str, tuple[object, Left]] = {}

    def snapshot(self) -> Snapshot:
        with self.lock, Gradebook(self.folder) as gradebook:
            gradebook.require_complete()
            state = _state(gradebook)
            if self._snapshot is None or self._snapshot[0] != state:
                self._snapshot = state, Snapshot(gradebook)
            elif self._snapshot[1].seen != last_decision(gradebook):
                self._snapshot = state, self._snapshot[1].updated(gradebook)
            return self._snapshot[1]

    def what_is_left(self, gradebook: Gradebook) -> dict[str, Left]:
        """Counted again only for a question on which something has been decided."""
        with self.lock:
            common = _state(gradebook), gradebook.value("SELECT max(id) FROM workloads")
            left = {}
            for (question,) in gradebook.rows("SELECT question FROM questions WHERE is_written"):
                query = "SELECT max(id) FROM decisions WHERE question = ?"
                state = common, gradebook.value(query, question)
                if question not in self._left or self._left[question][0] != state:
                    self._left[question] = state, what_is_left(gradebook, [question])[question]
                left[question] = self._left[question][1]
            return left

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


def _state(gradebook: Gradebook) -> tuple[object, ...]:
    """All but decisions that can change what is shown."""
    logs = ("rubric_edits", "assignments", "conflicts")
    return gradebook.fact("run"), *(
        gradebook.value(f"SELECT max(rowid) FROM {log}") for log in logs
    )
