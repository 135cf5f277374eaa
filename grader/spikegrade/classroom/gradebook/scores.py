"""From automatic points, people's decisions and lateness to each student's mark."""

import json
from collections import defaultdict

import numpy as np
import pandas as pd

from .audit import drawn_students
from .decisions import CURRENT
from .flags import audit_reasons
from .store import Gradebook

_ANSWERS = """
    SELECT student, question, a.status, points, max_points, diagnosis, mistake, number
    FROM students JOIN answers a USING (student) JOIN questions USING (question)
    ORDER BY student, position
"""
_NOTES = """
    SELECT student, question, note FROM answers JOIN questions USING (question)
    WHERE note != '' ORDER BY position
"""
_STUDENTS = "SELECT * FROM students JOIN results USING (student) ORDER BY student"


def query(gradebook: Gradebook, sql: str) -> pd.DataFrame:
    """In chunks, since rows as Python objects take ten times the memory of columns."""
    cursor = gradebook.db.cursor()
    cursor.row_factory = None
    columns = [column[0] for column in cursor.execute(sql).description]
    chunks = [
        pd.DataFrame(rows, columns=columns) for rows in iter(lambda: cursor.fetchmany(20_000), [])
    ]
    return pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame(columns=columns)


def answers_table(gradebook: Gradebook) -> pd.DataFrame:
    answers = query(gradebook, _ANSWERS).astype({"points": float, "max_points": float})
    answers["auto_points"], answers["comment"] = answers.points, ""
    decided = gradebook.rows(f"{CURRENT} AND question != ''")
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
    return answers


def scores_table(gradebook: Gradebook, answers: pd.DataFrame) -> pd.DataFrame:
    facts = gradebook.facts()
    scale = facts["scale"]
    students = query(gradebook, _STUDENTS).set_index("student")
    questions = dict(map(tuple, gradebook.rows("SELECT question, max_points FROM questions")))
    max_points = float(sum(questions.values()))

    def by_question(column: str) -> pd.DataFrame:
        table = answers.pivot(index="student", columns="question", values=column)
        return table.reindex(index=students.index, columns=list(questions))

    def decided(kind: str, column: str = "value") -> pd.Series:
        rows = gradebook.rows(f"{CURRENT} AND kind = ? AND question = ''", kind)
        return pd.Series({r["student"]: r[column] for r in rows}, dtype=object).reindex(
            students.index
        )

    # A grader error leaves the total open, rather than counting as a zero.
    earned = by_question("points")
    points = earned.sum(axis=1, skipna=False)
    auto_points = by_question("auto_points").sum(axis=1, skipna=False)
    assessed, self_mark = points / max_points * scale, students.self_mark.astype(float)
    override = decided("mark").astype(float)
    is_drawn = students.index.isin(drawn_students(gradebook))
    is_read = decided("read", "is_stale") == 0
    raw = assessed
    if facts["final_mark"] == "self":
        has_points = gradebook.rows(f"SELECT student FROM ({CURRENT}) WHERE kind = 'points'")
        is_audited = is_read | is_drawn | students.index.isin([row[0] for row in has_points])
        raw = assessed.where(is_audited | self_mark.isna(), self_mark)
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
        "auto_mark": (auto_points / max_points * scale).round(2),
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
