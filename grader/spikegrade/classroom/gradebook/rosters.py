"""The roster that a class was graded with, and who is who in it."""

import json

from ..identity import Identity
from ..roster.roster import Roster
from .store import Gradebook


def stored_rosters(gradebook: Gradebook) -> list[Roster]:
    """One, or none."""
    return [Roster(data, name) for name, data in gradebook.rows("SELECT * FROM roster")]


def identities(gradebook: Gradebook) -> dict[str, Identity]:
    rows = gradebook.rows("SELECT student, identity FROM students ORDER BY student")
    return {student: Identity.from_record(json.loads(record)) for student, record in rows}
