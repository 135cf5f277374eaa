"""From automatic points, people's decisions and lateness to each student's mark."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .audit import drawn_students
from .decisions import CURRENT, in_force
from .flags import audit_reasons
from .store import Gradebook
from .written import Mark, marks, status_of

_ANSWERS = """
    SELECT student, question, a.status, points, max_points, diagnosis, mistake, number
    FROM students JOIN answers a USING (student) JOIN questions USING (question)
    WHERE {} ORDER BY student, position
"""
_NOTES = """
    SELECT student, question, note FROM answers JOIN questions USING (question)
    WHERE note != '' ORDER BY position
"""
_WRITTEN = """
    SELECT student, q.question, max_points, number, digest IS NULL FROM students s
    CROSS JOIN questions q
    LEFT JOIN written_answers w ON w.work = s.work AND w.question = q.question
    WHERE is_written AND {} ORDER BY student, q.position
"""
_WORDS = {
    "missing": "Left blank.",
    "unmarked": "Not read yet.",
    "failed": "No item of the rubric is met.",
}
_NUMBERS = ("points", "max_points", "auto_points")
_STUDENTS = "SELECT * FROM students JOIN results USING (student) WHERE {} ORDER BY student"


def query(gradebook: Gradebook, sql: str, *values: str) -> pd.DataFrame:
    """In chunks, since rows as Python objects take ten times the memory of columns."""
    cursor = gradebook.db.cursor()
    cursor.row_factory = None
    columns = [column[0] for column in cursor.execute(sql, values).description]
    chunks = [
        pd.DataFrame(rows, columns=columns) for rows in iter(lambda: cursor.fetchmany(20_000), [])
    ]
    return pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame(columns=columns)


def _among(students: Sequence[str]) -> str:
    return f"student IN ({', '.join('?' * len(students))})" if students else "1"


def answers_table(gradebook: Gradebook, students: Sequence[str] = ()) -> pd.DataFrame:
    """Of these students, or else of all."""
    among = _among(students)
    answers = query(gradebook, _ANSWERS.format(among), *students)
    answers = answers.astype({"points": float, "max_points": float})
    answers["auto_points"], answers["comment"] = answers.points, ""
    decided = gradebook.rows(
        in_force(f"kind != 'rubric' AND question != '' AND {among}"), *students
    )
    if decided:
        rows = pd.MultiIndex.from_frame(answers[["student", "question"]]).get_indexer(
            pd.MultiIndex.from_tuples([(row["student"], row["question"]) for row in decided])
        )
        points, comments = answers.points.to_numpy(copy=True), answers.comment.tolist()
        for at, row in zip(rows, decided, strict=True):
            if at >= 0 and row["kind"] == "points":
                points[at] = row["value"]
            elif at >= 0:
                comments[at] = row["value"]
        answers["points"], answers["comment"] = points, comments
    if not (written := _written_rows(gradebook, among, students)):
        return answers
    more = pd.DataFrame(written, columns=answers.columns).astype(dict.fromkeys(_NUMBERS, float))
    return pd.concat([answers, more]).sort_values("student", kind="stable", ignore_index=True)


def _written_rows(
    gradebook: Gradebook, among: str, students: Sequence[str]
) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    found, none = marks(gradebook, among, *students), Mark()
    for student, question, max_points, number, is_blank in gradebook.rows(
        _WRITTEN.format(among), *students
    ):
        mark = found.get((student, question), none)
        status, points = status_of(mark, is_blank, max_points)
        text = "; ".join(item.text for item in mark.items) or mark.reason or _WORDS.get(status, "")
        rows.append(
            (student, question, status, points, max_points, text, "", number, None, mark.comment)
        )
    return rows


def scores_table(
    gradebook: Gradebook, answers: pd.DataFrame, only: Sequence[str] = ()
) -> pd.DataFrame:
    """Of `only` these students, or else of all."""
    facts = gradebook.facts()
    scale = facts["scale"]
    students = query(gradebook, _STUDENTS.format(_among(only)), *only).set_index("student")
    questions = {row["question"]: row for row in gradebook.rows("SELECT * FROM questions")}
    coded = [name for name, row in questions.items() if not row["is_written"]]

    def total(names: Iterable[str]) -> float:
        return float(sum(questions[n]["max_points"] for n in names if not questions[n]["is_extra"]))

    max_points = total(questions)

    def by_question(column: str) -> pd.DataFrame:
        table = answers.pivot(index="student", columns="question", values=column)
        return table.reindex(index=students.index, columns=list(questions))

    def decided(kind: str, column: str = "value") -> pd.Series:
        rows = gradebook.rows(in_force("kind = ? AND question = ''"), kind)
        return pd.Series({r["student"]: r[column] for r in rows}, dtype=object).reindex(
            students.index
        )

    # A grader error or an unread answer leaves the total open, rather than counting as a zero.
    earned = by_question("points")
    points = earned.sum(axis=1, skipna=False)
    auto_points = by_question("auto_points")[coded].sum(axis=1, skipna=False)
    assessed, self_mark = (
        (points / max_points).clip(upper=1) * scale,
        students.self_mark.astype(float),
    )
    override = decided("mark").astype(float)
    is_drawn = students.index.isin(drawn_students(gradebook))
    is_read = decided("read", "is_stale") == 0
    raw = assessed
    if facts["final_mark"] == "self":
        has_points = gradebook.rows(f"SELECT student FROM ({CURRENT}) WHERE kind = 'points'")
        is_audited = is_read | is_drawn | students.index.isin([row[0] for row in has_points])
        is_unread = earned.drop(columns=coded).isna().any(axis=1)
        raw = assessed.where(is_audited | is_unread | self_mark.isna(), self_mark)
    raw = raw.round(2)
    penalty = (
        pd.Series(np.fmin(students.late_share * scale, raw)).where(override.isna(), 0.0).round(2)
    )
    reasons = audit_reasons(gradebook, self_mark, override.fillna(assessed.round(2)), scale)
    readings = defaultdict(list)
    for student, question, note in gradebook.rows(_NOTES):
        readings[student].append(f"{question}: {note}")
    leading = {
        "status": students.status,
        "points": points.round(4),
        "max_points": max_points,
        "mark": override.fillna(raw - penalty).round(2),
        "self_mark": self_mark.round(2),
        "audit_random": is_drawn,
        "audit_reasons": [reasons.get(student, "") for student in students.index],
    }
    trailing = {
        **students[["name", "email", "roster_id"]],
        "auto_mark": ((auto_points / total(coded)).clip(upper=1) * scale).round(2),
        "raw_mark": raw,
        "late_penalty": penalty,
        "days_late": students.days_late.astype("Int64"),
        "submitted": students.submitted,
        "overridden": override.notna(),
        "reviewed": is_read,
        "sanction": decided("sanction", "reason").fillna(""),
        "comment": decided("comment").fillna(""),
        **students[["file", "cause"]],
        "notes": [
            " ".join(filter(None, (*json.loads(remarks), *readings[student], *json.loads(notes))))
            for student, remarks, notes in students[["remarks", "notes"]].itertuples()
        ],
        "group_name": students.group_name,
        "why_unmatched": students.unmatched,
    }
    parts = (leading, earned.round(4), trailing)
    frames = [pd.DataFrame(part, index=students.index) for part in parts]
    return pd.concat(frames, axis=1).reset_index(names="student")
