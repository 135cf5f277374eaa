"""Writing a class and its results into the gradebook."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from ...course.settings import Settings
from ...engine.compare import Diagnosis, Overlay
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.verdicts import CheckVerdict, Finding, Result, Verdict
from ...engine.serialization import pack
from ...errors import SpikegradeError
from ..submissions.intake import Intake
from .lateness import lateness
from .store import Gradebook
from .work import Work

_CLOSE = 1.1  # an error within this factor of its tolerance could have gone either way


@dataclass(frozen=True)
class Provenance:
    """What a result was computed from."""

    submission: str
    environment: str
    questions: Mapping[str, str]


def record_class(gradebook: Gradebook, key: AnswerKey, intake: Intake, settings: Settings) -> None:
    """Set the assignment and the class that the results to come belong to."""
    held = gradebook.facts().get("assignment", key.assignment)
    if held != key.assignment:
        raise SpikegradeError(
            f"{gradebook.folder} holds the marks of {held}; give {key.assignment} another --out."
        )
    gradebook.set_facts(
        assignment=key.assignment,
        title=key.title,
        scale=key.scale,
        final_mark=settings.final_mark,
        due=settings.due and settings.due.isoformat(),
        layout=intake.layout,
        has_times=intake.has_times,
        complete=False,
    )
    questions = [(at, q.name, q.number, q.points) for at, q in enumerate(key.questions)]
    gradebook.refill("questions", questions)
    _follow_renamed(gradebook, intake)
    _follow_files(gradebook, intake)
    gradebook.refill("files", intake.fates())
    students = []
    for item in intake.submissions:
        for person in item.members:
            late = lateness(person, item, settings)
            identity = (person.student, person.name, person.email, person.roster_id)
            handed_in = (item.student, item.folder, json.dumps(item.notes), late.submitted)
            students.append(
                (*identity, person.unmatched, *handed_in, late.days, late.share, late.remark)
            )
    gradebook.refill("students", students)


def _follow_renamed(gradebook: Gradebook, intake: Intake) -> None:
    """One who was missing under the roster's id may hand in under the platform's."""
    people = [person for item in intake.submissions for person in item.members]
    present = {person.student for person in people}
    query = "SELECT roster_id, student FROM students WHERE roster_id != ''"
    former = {row: old for row, old in gradebook.rows(query) if old not in present}
    for person in people:
        if old := former.get(person.roster_id):
            for table in ("decisions", "reported"):
                change = f"UPDATE OR REPLACE {table} SET student = ? WHERE student = ?"
                gradebook.db.execute(change, (person.student, old))


def _follow_files(gradebook: Gradebook, intake: Intake) -> None:
    """A roster can turn a group into its members, and a pattern a file's name into an id."""
    present = {person.student for item in intake.submissions for person in item.members}
    # What was decided on one member of a team stays theirs.
    query = """
        SELECT path, student FROM files WHERE student IN (SELECT student FROM decisions)
        AND student IN (SELECT team FROM students GROUP BY team HAVING count(*) = 1)
    """
    former = {path: old for path, old in gradebook.rows(query) if old not in present}
    columns = "time, author, kind, question, value, reason, digest, is_relative, out_of, automatic"
    copy = (
        f"INSERT INTO decisions (student, {columns}) SELECT :new, {columns} FROM decisions "
        "WHERE student = :old AND :new NOT IN (SELECT student FROM decisions) ORDER BY id"
    )
    for item in intake.submissions if former else ():
        for old in sorted({former[path] for path in item.paths.values() if path in former}):
            gradebook.db.executemany(copy, [{"old": old, "new": p.student} for p in item.members])


def record_result(
    gradebook: Gradebook, student: str, result: Result, work: Work, source: Provenance, why: str
) -> None:
    """Store a submission's marks, replacing all that were there."""
    origin = (source.submission, source.environment, result.independent)
    outcome = (result.status, result.file, result.cause, result.self_mark)
    lists = (json.dumps(result.notes), json.dumps(result.lacking))
    gradebook.insert("results", [(student, *origin, *outcome, *lists, work.commitment)])
    texts = (json.dumps(work.fingerprint), json.dumps(work.written), result.printed)
    gradebook.insert("works", [(student, *texts, json.dumps(work.helpers), work.notebook)])
    gradebook.db.execute("DELETE FROM answers WHERE student = ?", (student,))
    record_answers(gradebook, student, result, work, source, why)


def record_answers(
    gradebook: Gradebook, student: str, result: Result, work: Work, source: Provenance, why: str
) -> None:
    """Store the verdicts that a result has, beside those that still hold."""
    if result.lacking:  # a missing package may be installed by the next run
        change = "UPDATE results SET lacking = ?, environment = '' WHERE student = ?"
        gradebook.db.execute(change, (json.dumps(result.lacking), student))
    rows = [
        (
            student,
            verdict.question,
            "" if verdict.status == "grader_error" else source.questions[verdict.question],
            verdict.status,
            verdict.points,
            verdict.diagnosis.name if verdict.diagnosis else "",
            verdict.diagnosis.text if verdict.diagnosis else "",
            _fails_hidden_only(verdict.checks),
            any(1 / _CLOSE < (check.error or 0) < _CLOSE for check in verdict.checks),
            _store_plot(gradebook, verdict.overlay) if verdict.overlay else None,
            json.dumps([vars(check) for check in verdict.checks]),
            " ".join(verdict.notes),
            verdict.doubt,
            json.dumps([asdict(finding) for finding in verdict.findings]),
            verdict.credit,
        )
        for verdict in result.verdicts
    ]
    gradebook.insert("answers", rows)
    fingerprint = json.dumps(work.fingerprint)
    gradebook.db.execute(
        "UPDATE works SET fingerprint = ? WHERE student = ?", (fingerprint, student)
    )
    gradebook.db.execute("UPDATE reported SET why = ? WHERE student = ?", (why, student))


def _fails_hidden_only(checks: tuple[CheckVerdict, ...]) -> bool:
    public = {check.public for check in checks} - {None}
    return public == {True} and any(check.hidden is False for check in checks)


def _store_plot(gradebook: Gradebook, overlay: Overlay) -> str:
    with np.errstate(over="ignore"):
        fields = {
            name: value.astype(np.float32) if isinstance(value, np.ndarray) else value
            for name, value in vars(overlay).items()
        }
    data = pack(fields)
    name = hashlib.sha256(data).hexdigest()[:24]
    if not gradebook.value("SELECT 1 FROM plots WHERE plot = ?", name):
        gradebook.insert("plots", [(name, None, zlib.compress(data, 1))])
    return name


def stored_verdicts(gradebook: Gradebook, student: str) -> list[Verdict]:
    """Without their plots."""
    query = "SELECT * FROM answers JOIN questions USING (question) WHERE student = ?"
    return [
        Verdict(
            row["question"],
            row["status"],
            row["points"],
            row["max_points"],
            Diagnosis(row["mistake"], row["diagnosis"]) if row["mistake"] else None,
            tuple(CheckVerdict(**check) for check in json.loads(row["checks"])),
            findings=tuple(map(Finding.from_record, json.loads(row["findings"]))),
        )
        for row in gradebook.rows(query, student)
    ]
