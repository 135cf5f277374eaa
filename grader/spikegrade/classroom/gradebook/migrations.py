"""What brings a gradebook of each format to the next."""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from importlib import resources

from ...course.written import name_of
from ...errors import SpikegradeError
from ..identity import Identity, Kind, sounds_like_a_group
from ..roster.directory import Directory
from ..roster.roster import Roster
from ..written.pieces import Written

_KINDS = {
    "Canvas": Kind.CANVAS_USER,
    "Moodle": Kind.MOODLE_PARTICIPANT,
    "Brightspace": Kind.BRIGHTSPACE_USER,
    "Blackboard": Kind.LOGIN,
}


def run_script(db: sqlite3.Connection, name: str) -> None:
    """Unlike `executescript`, within the present transaction."""
    statement = ""
    for line in resources.files(__package__).joinpath(name).read_text().splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            db.execute(statement)
            statement = ""


def _add_columns(db: sqlite3.Connection, table: str, *columns: str) -> None:
    for column in columns:
        db.execute(f"ALTER TABLE {table} ADD COLUMN {column}")


def _with_partial_credit(db: sqlite3.Connection) -> None:
    texts = {"note": "", "doubt": "", "findings": "[]", "credit": ""}
    _add_columns(db, "answers", *(f"{n} TEXT NOT NULL DEFAULT '{v}'" for n, v in texts.items()))


def _with_owners(db: sqlite3.Connection) -> None:
    for old, new in (("results", "results"), ("answers", "answers"), ("works", "contents")):
        db.execute(f"ALTER TABLE {old} RENAME TO work_{new}")
        db.execute(f"ALTER TABLE work_{new} RENAME COLUMN student TO work")
    texts = {"work": "", "identity": "", "group_name": "", "doubts": "[]"}
    _add_columns(db, "students", *(f"{n} TEXT NOT NULL DEFAULT '{v}'" for n, v in texts.items()))
    _add_columns(db, "students", "is_open INTEGER NOT NULL DEFAULT 0")
    _add_columns(db, "decisions", "work TEXT")
    run_script(db, "owners.sql")
    db.execute("UPDATE students SET work = team")
    _join_groups(db)
    # What was decided on one member of a group, or on one who handed nothing in, stays theirs.
    db.execute("""
        UPDATE decisions SET work = student WHERE student IN (
            SELECT student FROM students JOIN results USING (student)
            WHERE group_name = '' AND status != 'missing' AND (kind != 'sanction' OR roster_id = '')
        )
    """)
    missing = "SELECT student FROM results WHERE status = 'missing'"
    _share_results(db, [work for (work,) in db.execute(missing)], "")
    _add_identities(db)
    _add_written_answers(db)


def _join_groups(db: sqlite3.Connection) -> None:
    """Each member had a copy of the marks. The new key can be no student's id."""
    teams, names = defaultdict(list), {}
    for student, team, remarks in db.execute(
        "SELECT student, team, remarks FROM students"
    ).fetchall():
        teams[team].append(student)
        for remark in json.loads(remarks):
            if found := re.fullmatch(r"Handed in by the group (.*)\.", remark):
                names[team] = found[1]
    for team, members in teams.items():
        if members[1:] or team in names:
            _share_results(db, members, f"the group of {team}")
            db.execute(
                "UPDATE students SET group_name = ? WHERE team = ?",
                (names.get(team, f"of {team}"), team),
            )


def _share_results(db: sqlite3.Connection, students: list[str], work: str) -> None:
    for at, student in enumerate(students):
        for table in ("work_results", "work_answers", "work_contents"):
            if at:
                db.execute(f"DELETE FROM {table} WHERE work = ?", (student,))
            else:
                db.execute(f"UPDATE {table} SET work = ? WHERE work = ?", (work, student))
        db.execute("UPDATE students SET work = ? WHERE student = ?", (work, student))


def _add_written_answers(db: sqlite3.Connection) -> None:
    _add_columns(
        db, "questions", *(f"{n} INTEGER NOT NULL DEFAULT 0" for n in ("is_extra", "is_written"))
    )
    run_script(db, "written.sql")
    stored = db.execute("SELECT value FROM facts WHERE name = 'prompts'").fetchone()
    prompts = [
        {"name": name_of("text", label), "kind": "text", "label": label, "text": text, "model": ""}
        for label, text in (json.loads(stored[0]) if stored else {}).items()
    ]
    db.execute("REPLACE INTO facts VALUES ('prompts', ?)", (json.dumps(prompts),))
    for work, written in db.execute("SELECT work, written FROM work_contents").fetchall():
        for label, text in json.loads(written).items():
            row = (name_of("text", label), work, Written(text).digest, text)
            db.execute("REPLACE INTO written_answers VALUES (?, ?, ?, 0, '', '[]', ?)", row)


def _add_identities(db: sqlite3.Connection) -> None:
    layout = db.execute("SELECT value FROM facts WHERE name = 'layout'").fetchone()
    kind = _KINDS.get(json.loads(layout[0]) if layout else "", Kind.LABEL)
    try:
        rosters = [Roster(data, name) for name, data in db.execute("SELECT * FROM roster")]
    except SpikegradeError:  # it was read more leniently then
        rosters = []
    listed = {row.id: row.identity for roster in rosters for row in roster.rows}
    query = "SELECT student, name, email, roster_id FROM students"
    for student, name, email, roster_id in db.execute(query).fetchall():
        identity = listed.get(roster_id) or Identity.of(name, (Kind.LABEL, roster_id))
        if not roster_id or (kind != Kind.LABEL and not identity.goes_by(student)):
            is_group = kind == Kind.MOODLE_PARTICIPANT and sounds_like_a_group(name)
            identity = identity.joined(
                Identity.of("", (Kind.MOODLE_GROUP if is_group else kind, student))
            )
        record = json.dumps(identity.joined(Identity.of("", (Kind.ADDRESS, email))).as_record())
        db.execute("UPDATE students SET identity = ? WHERE student = ?", (record, student))
    db.execute("UPDATE students SET is_open = 1 WHERE unmatched != '' AND name = ''")
    people = db.execute("SELECT student, name FROM students WHERE unmatched = ''").fetchall()
    directory = Directory([Identity(name=name) for _, name in people], "")
    for student, name in db.execute(
        "SELECT student, name FROM students WHERE unmatched != ''"
    ).fetchall():
        for owner in directory.with_name(name):
            db.execute(
                "INSERT INTO likely_owners VALUES (?, ?)", (student, people[min(owner.members)][0])
            )


MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {
    1: _with_partial_credit,
    2: _with_owners,
}
