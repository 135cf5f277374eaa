"""Giving each marked submission to its owners. It needs only the gradebook."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ...engine.notebook import read_notebook
from ...errors import UnreadableError
from ..identity import Identity
from ..roster.claims import Assigned
from ..roster.enrolment import Student, enrol
from ..submissions.intake import Fate, Intake, Submission
from .downloads import stored_download
from .following import follow_people, follow_renamed_files
from .lateness import Lateness, LateRules, lateness
from .rosters import stored_rosters
from .similar import update_similar
from .store import Gradebook

NO_WORK = ""  # the key of the results of those who handed nothing in
SET_ASIDE = "another of the student's notebooks was chosen"
_DRAFT = "a draft in Moodle, which was never submitted"


def settle_owners(gradebook: Gradebook) -> list[Student]:
    intake, facts = stored_download(gradebook), gradebook.facts()
    roster = next(iter(stored_rosters(gradebook)), None)
    text_of = partial(_text_of, gradebook)
    students = enrol(intake, roster, facts["assignment"], assignments_in_force(gradebook), text_of)
    if follow_renamed_files(gradebook, students):
        intake = stored_download(gradebook)
        students = enrol(
            intake, roster, facts["assignment"], assignments_in_force(gradebook), text_of
        )
    rules = LateRules.from_record(facts["late_rules"])
    # A time that cannot be read stops the job only when marks depend on it.
    times = roster.submission_times() if roster and rules.due else {}
    extensions = roster.extensions() if roster and rules.due else {}
    teams: dict[str, list[Student]] = defaultdict(list)
    for student in students:
        teams[student.work.key if student.work else NO_WORK].append(student)
    rows = [_row(student, student, Lateness()) for student in teams.pop(NO_WORK, ())]
    for members in teams.values():
        work, listed = members[0].work, [student.row for student in members if student.row]
        assert work is not None
        granted = [time for row in listed for time in extensions.get(row, ())]
        granted += [
            t for name, t in rules.extensions.items() if any(s.goes_by(name) for s in members)
        ]
        time = max((times[row] for row in listed if row in times), default=None)
        late = lateness(work, time, granted, rules)
        for student in members:
            if roster and student.row and roster.shows_draft(student.row):
                student.doubts.append(_DRAFT)
            rows.append(_row(student, members[0], late))
    follow_people(gradebook, students)
    gradebook.refill("students", rows)
    gradebook.refill("likely_owners", ((s.id, other.id) for s in students for other in s.likely))
    gradebook.refill("files", sorted(_fates(intake, students)))
    gradebook.set_facts(has_times=intake.has_times or bool(times))
    update_similar(gradebook)
    return students


def assignments_in_force(gradebook: Gradebook) -> dict[str, Assigned]:
    query = """
        SELECT work, owners, digest, id, known FROM assignments
        WHERE id IN (SELECT max(id) FROM assignments GROUP BY work) AND owners NOT NULL
    """
    return {
        work: Assigned(
            tuple(map(Identity.from_record, json.loads(owners))), digest, order, json.loads(known)
        )
        for work, owners, digest, order, known in gradebook.rows(query)
    }


def possible_owners(gradebook: Gradebook) -> set[str]:
    """Those who handed in nothing that we know of, and may own work that is not settled."""
    query = """
        SELECT student FROM results WHERE status = 'missing' AND (
            student IN (SELECT candidate FROM likely_owners)
            OR EXISTS (SELECT 1 FROM students WHERE is_open)
        )
    """
    return {student for (student,) in gradebook.rows(query)}


def _text_of(gradebook: Gradebook, work: Submission) -> str:
    query = "SELECT notebook, file FROM work_contents JOIN work_results USING (work) WHERE work = ?"
    ((data, name),) = gradebook.rows(query, work.key)
    try:
        cells = read_notebook(zlib.decompress(data), name).cells if data else ()
    except UnreadableError:
        return ""
    return "\n".join(cell.source for cell in cells)[:50_000]


def _row(student: Student, first: Student, late: Lateness) -> tuple[object, ...]:
    identity, work = student.identity, student.work or Submission([])
    notes = [*work.notes, *[f"Handed in by the group {student.group}."] * bool(student.group)]
    notes += [
        f"{other.title} was handed in too, and does not count."
        for other in student.set_aside
        if other.paths
    ]
    return (
        *(student.id, identity.name, identity.email, student.row.id if student.row else ""),
        *(student.unmatched, first.id, work.folder, json.dumps(notes)),
        *(late.submitted, late.days, late.share, late.remark),
        student.work.key if student.work else NO_WORK,
        *(json.dumps(identity.as_record()), student.group),
        *(json.dumps([*work.doubts, *student.doubts]), student.is_open),
    )


def _fates(intake: Intake, students: list[Student]) -> Iterator[Fate]:
    places: dict[str, tuple[str, str]] = {}
    for student in students:
        if student.work:
            places.setdefault(student.work.key, (student.id, ""))
            for copy in student.work.copies:
                places.setdefault(copy.key, (student.id, "a copy of the group's work"))
    for student in students:
        for work in student.set_aside:
            for item in (work, *work.copies):
                places.setdefault(item.key, (student.id, SET_ASIDE))
    for work in intake.submissions:
        owner, reason = places[work.key]
        for name in work.files:
            yield Fate(work.paths[name], owner, name, "superseded" if reason else "graded", reason)
    for fate in intake.passed_over:
        yield fate._replace(student=places.get(fate.student, (fate.student,))[0])
