"""Keeping decisions with their work and their people, when either gets another name."""

from collections import defaultdict
from collections.abc import Mapping

from ..identity import Identity
from ..roster.directory import Directory
from ..roster.enrolment import Student
from ..roster.matching import match, without_rivals
from ..submissions.intake import Intake
from .rosters import identities
from .store import Gradebook

_GRADED_FILES = """
    SELECT path, work FROM files JOIN students USING (student) JOIN work_results USING (work)
    WHERE fate = 'graded' AND file IN (files.name, '')
"""
_OF_WORK = {"decisions": "work", "assignments": "work"}


def _rename(gradebook: Gradebook, columns: Mapping[str, str], names: Mapping[str, str]) -> None:
    """In two steps, since two may have exchanged names."""
    for table, column in columns.items() if names else ():
        rows = gradebook.rows(f"SELECT rowid, {column} FROM {table}")
        changes = [(names[old], row) for row, old in rows if old in names]
        change = f"UPDATE OR REPLACE {table} SET {column} = ? WHERE rowid = ?"
        gradebook.db.executemany(change, [(f"\n{row}", row) for _, row in changes])
        gradebook.db.executemany(change, changes)


def follow_paths(gradebook: Gradebook, intake: Intake) -> None:
    """A pattern, or a later release, can give the same files another key."""
    keys = {path: item.key for item in intake.submissions for path in item.paths.values()}
    names = {
        old: keys[path] for path, old in gradebook.rows(_GRADED_FILES) if keys.get(path, old) != old
    }
    if names and gradebook.facts().get("followed") != names:  # once, if a run is cut short
        _rename(gradebook, _OF_WORK, names)
        gradebook.set_facts(followed=names)


def follow_renamed_files(gradebook: Gradebook, students: list[Student]) -> bool:
    """A notebook that has gone, and one with the same bytes that has come, are one."""
    before = {row["work"]: row for row in gradebook.rows("SELECT * FROM students")}
    now = {student.work.key: student for student in students if student.work}
    present = {work for (work,) in gradebook.rows("SELECT work FROM submissions")}
    gone, come = before.keys() - present - {""}, now.keys() - before.keys()
    alike: dict[bytes, list[str]] = defaultdict(list)
    for work in (*gone, *come) if gone and come else ():
        alike[gradebook.value("SELECT notebook FROM work_contents WHERE work = ?", work)].append(
            work
        )
    assigned = {work for (work,) in gradebook.rows("SELECT work FROM assignments")}
    names: dict[str, str] = {}
    for old, new in (works for notebook, works in alike.items() if notebook and len(works) == 2):
        if old in gone and new in come:
            # Two students may well hand in the same, so not where each has a file of their own.
            owner = row.id if (row := now[new].row) else None
            is_open = old in assigned or before[old]["unmatched"] or now[new].unmatched
            names |= {old: new} if is_open or owner == before[old]["roster_id"] else {}
    first_names = gradebook.facts().get("first_names", {})
    for old, new in names.items():
        query = "SELECT digest FROM work_results WHERE work = ?"
        digests = (gradebook.value(query, new), old, gradebook.value(query, old))
        for table in _OF_WORK:
            gradebook.db.execute(
                f"UPDATE {table} SET digest = ? WHERE work = ? AND digest = ?", digests
            )
        first_names[new] = first_names.pop(old, old)
    _rename(gradebook, _OF_WORK, names)
    gradebook.set_facts(first_names=first_names, followed={})
    return bool(names)


def follow_people(gradebook: Gradebook, students: list[Student]) -> None:
    """One who was missing under the roster's id may hand in under the platform's."""
    now = {student.id: student for student in students}
    before = {row["student"]: row for row in gradebook.rows("SELECT * FROM students")}
    away = {
        old: Identity.from_record(one) for old, one in gradebook.facts().get("away", {}).items()
    }
    moved = away | {
        old: identity
        for old, identity in identities(gradebook).items()
        if before[old]["roster_id"]
        and (old not in now or set(identity.ids).isdisjoint(now[old].identity.ids))
    }
    people = [student for student in students if not student.unmatched]
    directory = Directory([student.identity for student in people] if moved else [], "the class")
    matches = without_rivals(match(list(moved.values()), directory), directory)
    decided = {student for (student,) in gradebook.rows("SELECT DISTINCT student FROM decisions")}
    names, away = {}, {}
    for (old, identity), found in zip(moved.items(), matches, strict=True):
        if found.owner:
            names[old] = people[min(found.owner.members)].id
            continue
        work = now[old].work if old in now else None
        if (
            old in before
            and work
            and not before[old]["group_name"]
            and work.key == before[old]["work"]
        ):
            continue  # the same work under the same id, which only the roster had tied to them
        names[old] = f"{old} (earlier)" if old in now else old  # the id is now someone else's
        away |= {names[old]: identity} if old in decided else {}
    _rename(gradebook, {"decisions": "student", "reported": "student"}, names)
    gradebook.set_facts(away={old: identity.as_record() for old, identity in away.items()})
    _note_changes(
        gradebook, students, {names.get(old, old): row["work"] for old, row in before.items()}
    )


def _note_changes(gradebook: Gradebook, students: list[Student], before: Mapping[str, str]) -> None:
    changes = [
        ("another submission counts for them" if s.work else "they now have no submission", s.id)
        for s in students
        if before.get(s.id) != (s.work.key if s.work else "")
    ]
    gradebook.db.executemany("UPDATE reported SET why = ? WHERE student = ? AND why = ''", changes)
