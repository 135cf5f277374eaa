"""Why a submission deserves a person's eye, apart from the random sample."""

import json
from collections import defaultdict

import pandas as pd

from .decisions import CURRENT, OPEN_CONFLICTS
from .store import Gradebook

OVERRATING = 0.2  # of the scale
_PER_QUESTION = {
    "public checks pass, hidden ones fail": "fails_hidden_only",
    "close to a tolerance": "is_close",
    "grader error": "status = 'grader_error'",
}
# It reaches no member, and is flagged until one of them gets a sanction of their own.
SANCTIONED_WORK = """
    SELECT s.student FROM students s JOIN decisions d USING (work)
    WHERE group_name != '' AND value NOT NULL AND id = (
        SELECT max(id) FROM decisions WHERE kind = 'sanction'
        AND (work = s.work OR student IN (SELECT student FROM students WHERE work = s.work))
    )
"""


def audit_reasons(
    gradebook: Gradebook, self_marks: pd.Series, marks: pd.Series, scale: float
) -> dict[str, str]:
    reasons: dict[str, list[str]] = defaultdict(list)
    for student in marks.index[self_marks - marks > OVERRATING * scale + 1e-9]:
        reasons[student].append("self-grade well above the mark")
    for student, doubts in gradebook.rows("SELECT student, doubts FROM students"):
        reasons[student] += json.loads(doubts)
    for (student,) in gradebook.rows(SANCTIONED_WORK):
        reasons[student].append("a sanction was recorded on this work before its owners were known")
    for student, questions in _listed(gradebook, OPEN_CONFLICTS).items():
        reasons[student].append(
            f"two copies decided differently ({_some([q or 'the whole' for q in questions])})"
        )
    for reason, condition in _PER_QUESTION.items():
        for student, questions in _questions(gradebook, condition).items():
            reasons[student].append(f"{reason} ({_some(questions)})")
    for (doubt,) in gradebook.rows(
        "SELECT DISTINCT doubt FROM answers WHERE doubt != '' ORDER BY 1"
    ):
        for student, questions in _questions(gradebook, "doubt = ?", doubt).items():
            reasons[student].append(f"{doubt} ({_some(questions)})")
    query = (
        "SELECT s.student, other FROM similar JOIN students s ON s.team = similar.student "
        "ORDER BY score DESC, other"
    )
    for student, others in _listed(gradebook, query).items():
        reasons[student].append(f"unusual similarity (to {_some(others)})")
    for student, lacking in gradebook.rows("SELECT student, lacking FROM results"):
        if packages := json.loads(lacking):
            reasons[student].append(f"needs a package that the grader lacks ({_some(packages)})")
    for (student,) in gradebook.rows(f"SELECT DISTINCT student FROM ({CURRENT}) WHERE is_stale"):
        reasons[student].append("reviewed or overridden on a submission that was since replaced")
    query = f"SELECT student, question FROM ({CURRENT}) WHERE is_overtaken"
    for student, questions in _listed(gradebook, query).items():
        reasons[student].append(f"an override is now below the checks ({_some(questions)})")
    return {student: "; ".join(texts) for student, texts in reasons.items() if texts}


def _questions(gradebook: Gradebook, condition: str, *values: str) -> dict[str, list[str]]:
    query = "SELECT student, question FROM answers JOIN questions USING (question)"
    return _listed(gradebook, f"{query} WHERE {condition} ORDER BY position", *values)


def _listed(gradebook: Gradebook, query: str, *values: str) -> dict[str, list[str]]:
    found = defaultdict(list)
    for student, item in gradebook.rows(query, *values):
        found[student].append(item)
    return found


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
