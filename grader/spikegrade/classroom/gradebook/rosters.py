"""The roster that a class was graded with."""

from ..roster.roster import Roster
from .store import Gradebook


def stored_rosters(gradebook: Gradebook) -> list[Roster]:
    """One, or none."""
    return [Roster(data, name) for name, data in gradebook.rows("SELECT * FROM roster")]
