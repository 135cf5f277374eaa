"""Finding each student of a gradebook in a platform's sheet."""

from ..gradebook.rosters import identities
from ..gradebook.store import Gradebook
from ..roster.directory import Directory
from ..roster.matching import match, without_rivals
from ..roster.roster import Roster, Row


def rows_in(gradebook: Gradebook, roster: Roster) -> tuple[dict[str, list[Row]], dict[str, str]]:
    """Each student's row, or a group's rows; and for those with none, the reason."""
    students = {row["student"]: row for row in gradebook.rows("SELECT * FROM students")}
    reasons = {name: row["unmatched"] for name, row in students.items() if row["unmatched"]}
    graded_with = gradebook.value("SELECT data FROM roster")
    if graded_with == roster.data:
        listed = {row.id: [row] for row in roster.rows}
        return {
            n: listed[s["roster_id"]] for n, s in students.items() if s["roster_id"] in listed
        }, reasons
    # Work that an older list simply lacked may be found in this one. What was in doubt stays so.
    doubted = {name for (name,) in gradebook.rows("SELECT student FROM likely_owners")}
    doubted |= {name for name, row in students.items() if row["is_open"]}
    known = {
        name: identity
        for name, identity in identities(gradebook).items()
        if name not in reasons or (reasons[name].startswith("not in ") and name not in doubted)
    }
    directory = Directory([row.identity for row in roster.rows], roster.name)
    matches = match(list(known.values()), directory, with_groups=graded_with is None)
    found = dict(zip(known, without_rivals(matches, directory), strict=True))
    alone = {
        at
        for one in found.values()
        if one.owner and not one.owner.group
        for at in one.owner.members
    }
    rows = {}
    for name, one in found.items():
        places = one.owner.members - (alone if one.owner.group else set()) if one.owner else ()
        if places:
            rows[name] = [roster.rows[at] for at in sorted(places)]
            reasons.pop(name, None)
        else:
            reasons.setdefault(name, one.doubt or "its members handed in alone")
    return rows, reasons
