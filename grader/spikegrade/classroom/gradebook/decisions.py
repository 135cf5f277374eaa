"""What people decide about marks: a log that is only ever added to."""

import math
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal, get_args

from ...engine.notebook.decoding import clean
from ...errors import SpikegradeError
from .store import Gradebook

Kind = Literal["points", "mark", "comment", "sanction", "read", "rubric"]
_NEEDS_REASON = ("points", "mark", "sanction")

BLANK = "blank"  # in place of a written answer's digest
# Those in force: a student's personal one, or else the last on their work.
# A value keeps its share when the question's points or the scale change.
# Stale: the submission has been replaced since. Overtaken: a regrade gives more than it granted.
# One on a written answer lapses when that answer changes, and not before.
_IN_FORCE = """
    SELECT *, kind = 'points' AND typed >= automatic AND auto_points > value + 1e-9 AS is_overtaken
    FROM (
        SELECT id, time, author, s.student, kind, d.question, reason, is_relative, automatic,
            d.work IS NULL AS is_personal, d.value AS typed, a.points AS auto_points,
            d.value * coalesce(max_points / out_of, 1) AS given,
            d.digest != r.digest AND NOT coalesce(is_written, 0) AS is_stale,
            CASE kind
                WHEN 'mark' THEN d.value * ((SELECT value FROM facts WHERE name = 'scale') / out_of)
                WHEN 'points' THEN max(0, min(max_points, d.value * coalesce(max_points / out_of, 1)
                    + is_relative * coalesce(a.points, 0)))
                ELSE d.value
            END AS value
        FROM (
            SELECT student, coalesce(max(id) FILTER (WHERE work IS NULL AND value NOT NULL),
                max(id) FILTER (WHERE work NOT NULL)) AS id
            FROM (
                SELECT max(id) AS id, student, kind, question, work, value
                FROM addressees WHERE {}
                GROUP BY student, kind, question, work IS NULL
            ) GROUP BY student, kind, question
        ) latest CROSS JOIN decisions d USING (id)
        JOIN students s ON s.student = latest.student JOIN work_results r ON r.work = s.work
        LEFT JOIN work_answers a ON a.work = s.work AND a.question = d.question
        LEFT JOIN questions q ON q.question = d.question
        WHERE d.question = '' OR NOT is_written OR is_written AND d.digest = coalesce(
            (SELECT digest FROM written_answers WHERE question = d.question AND work = s.work),
            'blank'
        )
    ) WHERE value NOT NULL
"""


def in_force(condition: str) -> str:
    """A query, with a condition on student, kind or question that is applied first, for speed."""
    return _IN_FORCE.format(condition)


CURRENT = in_force("kind != 'rubric'")
OPEN_CONFLICTS = """
    SELECT DISTINCT student, question FROM conflicts c WHERE NOT EXISTS (
        SELECT 1 FROM decisions d WHERE id > decision AND d.student = c.student
        AND d.question = c.question
        AND replace(d.kind, 'rubric', 'points') = replace(c.kind, 'rubric', 'points')
    )
"""


class ConflictError(SpikegradeError):
    """Someone else decided the same thing in the meantime."""


@dataclass(frozen=True)
class Decision:
    student: str
    kind: Kind
    value: float | str | None  # None withdraws the one in force
    reason: str = ""
    question: str = ""
    digest: str | None = None  # of the submission that its author was looking at
    seen: int | None = None  # the last decision that its author knew of
    out_of: float | None = None  # what its author took the value to be out of
    is_relative: bool = False  # points to add to the automatic ones, whatever those become
    is_personal: bool = False  # for this member of a group alone, as a sanction always is
    is_for_all: bool = False  # the group was named, so this member's personal decision stays too


def last_decision(gradebook: Gradebook) -> int:
    return gradebook.value("SELECT max(id) FROM decisions") or 0


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def decide(gradebook: Gradebook, decisions: Sequence[Decision], author: str) -> set[str]:
    """Log all of them or none. Returns the students whom they reach."""
    time, rows = now(), {}
    with gradebook.db:
        gradebook.db.execute("BEGIN IMMEDIATE")
        for decision in decisions:
            digest, out_of = _validate(gradebook, decision)
            work, students = _reach(gradebook, decision)
            value = clean(decision.value) if isinstance(decision.value, str) else decision.value
            query = "SELECT points FROM answers WHERE student = ? AND question = ?"
            automatic = gradebook.value(query, decision.student, decision.question)
            basis = (digest, decision.is_relative, out_of, automatic)
            what = (decision.kind, decision.question)
            reason = clean(decision.reason.strip())
            for student in students:
                if decision.seen is not None:
                    _refuse_conflict(gradebook, replace(decision, student=student), decision.seen)
                row = (student, *what, value, reason, *basis, work)
                rows[student, *what, work] = (None, time, clean(author), *row)
            if work and not decision.is_for_all and _has_personal(gradebook, decision):
                row = (decision.student, *what, None, reason, *basis, None)
                rows[decision.student, *what, None] = (None, time, clean(author), *row)
        gradebook.insert("decisions", list(rows.values()))
    return {student for student, *_ in rows}


def _has_personal(gradebook: Gradebook, decision: Decision) -> bool:
    held = decisions_on(gradebook, decision.student).get((decision.kind, decision.question))
    return bool(held and held["is_personal"])


def with_their_own(gradebook: Gradebook, decisions: Sequence[Decision]) -> list[str]:
    """The members whom these did not reach, since they have a personal decision."""
    query = f"""{CURRENT} AND is_personal AND kind = ? AND question = ? AND student != ?
    AND student IN (
        SELECT b.student FROM students a JOIN students b USING (work)
        WHERE a.student = ? AND a.group_name != ''
    )"""
    rows = (
        row
        for d in decisions
        if not d.is_personal and d.kind != "sanction"
        for row in gradebook.rows(
            query, d.kind, d.question, "" if d.is_for_all else d.student, d.student
        )
    )
    return sorted({row["student"] for row in rows})


def _reach(gradebook: Gradebook, decision: Decision) -> tuple[str | None, list[str]]:
    """The submission that it is about, unless it is personal; and whose that is now."""
    (row,) = gradebook.rows("SELECT * FROM students WHERE student = ?", decision.student)
    is_a_person = bool(row["roster_id"] or row["group_name"])  # and not just a file's name
    is_withdrawn = decision.value is None and not decision.is_for_all
    is_personal = is_a_person and (decision.kind == "sanction" or decision.is_personal)
    is_personal |= is_withdrawn and _has_personal(gradebook, decision)
    if is_personal or not row["work"]:
        return None, [decision.student]
    owners = gradebook.rows("SELECT student FROM students WHERE work = ?", row["work"])
    return row["work"], [student for (student,) in owners]


def _validate(gradebook: Gradebook, decision: Decision) -> tuple[str, float]:
    """The submission's digest, and what the value is out of."""
    digest = gradebook.value(
        "SELECT digest FROM results JOIN students USING (student) WHERE student = ?",
        clean(decision.student),
    )
    if digest is None:
        raise SpikegradeError(f"There is no student {decision.student!r} in {gradebook.folder}.")
    if decision.digest not in (None, digest):
        raise ConflictError("This submission has been replaced since you opened it; reload.")
    if decision.kind not in get_args(Kind):
        raise SpikegradeError(f"{decision.kind!r} is not a kind of decision.")
    highest = gradebook.fact("scale")
    if decision.question or decision.kind in ("points", "rubric"):
        highest, is_written = _question(gradebook, decision)
        if is_written:
            query = (
                "SELECT digest FROM written_answers JOIN students USING (work) "
                "WHERE question = ? AND student = ?"
            )
            digest = gradebook.value(query, decision.question, decision.student) or BLANK
    if decision.kind in ("points", "mark") and decision.out_of not in (None, highest):
        raise ConflictError(f"Not saved: this is now out of {highest:g}. Reload the page.")
    value = decision.value
    if decision.kind in ("points", "mark") and value is not None:
        lowest = -highest if decision.is_relative else 0
        if isinstance(value, str) or not (math.isfinite(value) and lowest <= value <= highest):
            raise SpikegradeError(
                f"The {decision.kind} must be from {lowest:g} to {highest:g}, not {value}."
            )
    if decision.kind in _NEEDS_REASON and not decision.reason.strip():
        raise SpikegradeError("Give a reason; it is logged, and the student sees it.")
    return str(digest), highest


def _question(gradebook: Gradebook, decision: Decision) -> tuple[float, bool]:
    query = "SELECT max_points, is_written FROM questions WHERE question = ?"
    found = gradebook.rows(query, clean(decision.question))
    if not found:
        is_prompt = any(p["name"] == decision.question for p in gradebook.fact("prompts"))
        advice = ' It counts only with written_answers = "marked".' * is_prompt
        raise SpikegradeError(f"There is no question {decision.question!r}.{advice}")
    highest, is_written = found[0]
    if decision.kind not in ("points", "comment", *["rubric"] * is_written):
        raise SpikegradeError(f"A {decision.kind} is for the whole assignment, not a question.")
    if is_written and decision.is_relative:
        raise SpikegradeError(
            "A written answer has no automatic points to adjust; give its points."
        )
    return highest, is_written


def _refuse_conflict(gradebook: Gradebook, decision: Decision, seen: int) -> None:
    newer = gradebook.rows(
        "SELECT d.* FROM addressees a JOIN decisions d USING (id) "
        "WHERE a.student = ? AND a.kind = ? AND a.question = ? AND id > ? ORDER BY id DESC",
        *(decision.student, decision.kind, decision.question, seen),
    )
    if newer:
        row = newer[0]
        what = "withdrew this" if row["value"] is None else f"set this to {row['value']!r}"
        what = "marked this" if decision.kind == "rubric" else what
        raise ConflictError(
            f"Not saved: {row['author']} {what} at {row['time']}, after you opened the page. "
            "Reload to see it."
        )


def decisions_on(gradebook: Gradebook, student: str) -> dict[tuple[str, str], sqlite3.Row]:
    rows = gradebook.rows(in_force("student = ?"), student)
    return {(row["kind"], row["question"]): row for row in rows}
