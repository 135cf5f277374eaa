"""Setting a download against the class list."""

from collections import defaultdict

from ..submissions.intake import Intake, Person, Submission
from ..text import folded
from .matching import could_be_one, match_rows
from .roster import Roster, Row


def enrol(intake: Intake, roster: Roster, with_times: bool, assignment: str = "") -> None:
    """Name the students, share out groups' work, and add those who handed nothing in."""
    people = [person for item in intake.submissions for person in item.members]
    rows, reasons = match_rows(people, roster, intake.layout)
    _expand_groups(intake, roster, rows, reasons, assignment)
    taken, students = set(rows.values()), {*rows, *reasons}
    for row in roster.rows:
        if row not in taken:
            student = _unused_id(row, students)
            intake.submissions.append(Submission([Person(student)]))
            rows[student] = row

    # A time that cannot be read stops the job only when marks depend on it.
    times = roster.submission_times() if with_times else {}
    extensions = roster.extensions() if with_times else {}
    intake.has_times |= bool(times)
    for submission in intake.submissions:
        for person in submission.members:
            if (found := rows.get(person.student)) is None:
                person.unmatched = reasons[person.student]
                continue
            if not could_be_one(person.name, found.name):
                intake.misnamed.append(f"{person.name} ({found.name})")
            person.name, person.email = found.name or person.name, found.email or person.email
            person.roster_id, person.other_ids = found.ids[0], found.ids[1:]
            person.submitted, person.extensions = times.get(found), extensions.get(found, [])


def _unused_id(row: Row, students: set[str]) -> str:
    student = next((item for item in row.ids if item not in students), f"{row.ids[0]} (roster)")
    students.add(student)
    return student


def _expand_groups(
    intake: Intake, roster: Roster, rows: dict[str, Row], unmatched: dict[str, str], assignment: str
) -> None:
    """Work that is nobody's own, under a group's name, is its members'."""
    groups: dict[str, list[Row]] = defaultdict(list)
    taken = set(rows.values())  # a member who handed in work alone is marked on that
    for row in roster.rows:
        # A file that still has the sheet's name, td1, is not the work of the tutorial group TD1.
        if row not in taken and folded(row.group) not in ("", folded(assignment)):
            groups[folded(row.group)].append(row)
    shared = []
    for submission in intake.submissions:
        person, *others = submission.members
        if not others and person.student in unmatched:
            if members := groups.pop(folded(person.name or person.student), None):
                del unmatched[person.student]
                shared.append((submission, members))
        elif intake.layout == "Canvas" and (own := rows.get(person.student)) and own.group:
            # Canvas gives the group's name, with the id of the member who handed in.
            if folded(own.group) == folded(person.name):
                del rows[person.student]
                shared.append((submission, [own, *groups.pop(folded(own.group), ())]))
    students = {*rows, *unmatched}
    for submission, members in shared:
        joined = {_unused_id(row, students): row for row in members}
        submission.members = [Person(student) for student in joined]
        submission.folder = ""  # Moodle takes feedback by participant
        submission.notes.append(f"Handed in by the group {members[0].group}.")
        rows |= joined
