"""What the review page shows: the class, and who is who in it."""

import copy
import hashlib
import json
import re
import zlib
from collections import Counter
from collections.abc import Set
from typing import Any

import pandas as pd

from ...engine.notebook import Outline, Program, read_notebook
from ..gradebook.decisions import CURRENT, last_decision
from ..gradebook.scores import answers_table, scores_table
from ..gradebook.store import Gradebook
from ..gradebook.tables import tables_of
from ..gradebook.written import blank_counts
from ..similarity.fingerprints import (
    HELPERS,
    MISTAKES,
    OTHER_CELLS,
    PROSE,
    code_features,
    statements_of,
)

Score = dict[Any, Any]
_FEW = 500
# With the rest of their groups, whose flags can depend on a decision for one member.
_REACHED = """
    SELECT student FROM students WHERE student IN (SELECT student FROM decisions WHERE id > ?1)
    OR work != '' AND work IN (
        SELECT work FROM decisions WHERE id > ?1
        UNION SELECT s.work FROM decisions d JOIN students s USING (student) WHERE id > ?1
    )
"""


def handle_of(salt: str, student: str) -> str:
    return hashlib.sha256(f"{salt}{student}".encode()).hexdigest()[:12]


class Snapshot:
    """A snapshot of the gradebook. Addresses name a student by a hash, so names can be hidden."""

    def __init__(self, gradebook: Gradebook) -> None:
        self.seen = last_decision(gradebook)
        self.facts = gradebook.facts()
        grades = tables_of(gradebook)
        self.unmatched, self.mistakes = grades.unmatched, grades.mistakes
        self.questions: list[str] = grades.questions.question.tolist()
        self._answers = grades.answers
        self.assigned = gradebook.value("SELECT max(id) FROM assignments") or 0
        blanks = blank_counts(gradebook)
        query = "SELECT student, work, digest FROM students JOIN results USING (student)"
        self.students: dict[str, Score] = {
            student: {
                "handle": handle_of(self.facts["commitment"], student),
                "blanks": blanks.get(student, 0),
                "work": work,
                "digest": digest,
            }
            for student, work, digest in gradebook.rows(f"{query} ORDER BY student")
        }
        self._take(grades.scores)

    def _take(self, scores: pd.DataFrame) -> None:
        self.students = dict(self.students)
        for score in scores.to_dict("records"):
            # Flags name other students, and files their owners.
            anonymous = re.sub(
                r"similarity \(to .*?\)(?=;|$)", "similarity", score["audit_reasons"]
            )
            student = score["student"]
            self.students[student] = (
                self.students[student] | score | {"anonymous_reasons": anonymous}
            )
        self.by_handle = {score["handle"]: score for score in self.students.values()}

    def updated(self, gradebook: Gradebook) -> "Snapshot":
        """With the decisions made since. Only those whom they reach are worked out again."""
        later = copy.copy(self)
        later.seen = last_decision(gradebook)
        students = [student for (student,) in gradebook.rows(_REACHED, self.seen)]
        if not 0 < len(students) <= _FEW:
            return Snapshot(gradebook)
        answers = answers_table(gradebook, students)
        later._take(scores_table(gradebook, answers, students))
        others = self._answers[~self._answers.student.isin(students)]
        later._answers = pd.concat([others, answers.round({"points": 4, "auto_points": 4})])
        return later

    def members_of(self, score: Score) -> list[Score]:
        if not score["group_name"]:
            return [score]
        return [other for other in self.students.values() if other["work"] == score["work"]]

    def ordered(self, hidden: bool) -> list[Score]:
        scores = list(self.students.values())
        return sorted(scores, key=lambda score: score["handle"]) if hidden else scores

    def queue(self, hidden: bool) -> list[Score]:
        """The random sample, then the flagged."""
        wanted = [s for s in self.ordered(hidden) if s["audit_random"] or s["audit_reasons"]]
        return sorted(wanted, key=lambda score: not score["audit_random"])

    def group(self, question: str, mistake: str) -> list[Score]:
        answers = self._answers
        rows = answers[(answers.question == question) & (answers.mistake == mistake)]
        rows = rows.sort_values("student")
        return [self.students[row["student"]] | {"answer": row} for row in rows.to_dict("records")]


def treated_alike(gradebook: Gradebook, members: list[Score], question: str) -> set[str]:
    """Those of a group who have no decision of their own."""
    held: dict[str, set[tuple[Any, ...]]] = {score["student"]: set() for score in members}
    for row in gradebook.rows(f"{CURRENT} AND question = ?", question):
        held.get(row["student"], set()).add((row["kind"], row["typed"], row["reason"]))
    shared = Counter(frozenset(decided) for decided in held.values() if decided).most_common(1)
    usual = [decided for decided, count in shared if count > 1]
    return {student for student, decided in held.items() if not decided or decided in usual}


def assignments_of(gradebook: Gradebook) -> list[dict[str, Any]]:
    """What `assign` was told, the latest first."""
    query = """
        SELECT *, owners NOT NULL AND id IN (SELECT max(id) FROM assignments GROUP BY work)
            AND work IN (SELECT work FROM submissions) AS is_in_force
        FROM assignments ORDER BY id DESC
    """
    return [
        {
            **row,
            "names": [who["name"] or who["ids"][0][1] for who in json.loads(row["owners"] or "[]")],
        }
        for row in gradebook.rows(query)
    ]


def notebook_of(gradebook: Gradebook, student: str) -> bytes:
    stored = gradebook.value("SELECT notebook FROM works WHERE student = ?", student)
    return zlib.decompress(stored) if stored else b""


def helpers_of(gradebook: Gradebook, student: str) -> dict[str, str]:
    return json.loads(gradebook.value("SELECT helpers FROM works WHERE student = ?", student))


def written_by(gradebook: Gradebook, student: str) -> dict[str, str]:
    return json.loads(gradebook.value("SELECT written FROM works WHERE student = ?", student))


def features_of(gradebook: Gradebook, student: str) -> set[int]:
    stored = gradebook.value("SELECT fingerprint FROM works WHERE student = ?", student)
    return set().union(*json.loads(stored).values())


def sections_of(
    gradebook: Gradebook, score: Score, questions: list[str], shared: Set[int] = frozenset()
) -> dict[str, str]:
    """A submission's answers; and of its other code, what has any of the `shared` features."""
    student = score["student"]
    sections = {
        PROSE: "\n\n".join(f"{k}: {text}" for k, text in written_by(gradebook, student).items())
    }
    query = "SELECT question, diagnosis FROM answers WHERE student = ? AND mistake != ''"
    sections[MISTAKES] = "\n".join(
        f"{name}: {text}" for name, text in gradebook.rows(query, student)
    )
    if data := notebook_of(gradebook, student):
        program = Program(read_notebook(data, score["file"]), Outline(dict.fromkeys(questions, "")))
        for node, cell in statements_of(program, helpers_of(gradebook, student).values()):
            if cell:
                lines = cell.source.split("\n")
                text = "\n".join(
                    lines[
                        node.lineno - cell.first_line : (node.end_lineno or 0) - cell.first_line + 1
                    ]
                )
                name = getattr(node, "name", "")
                if name in questions:
                    sections[name] = text
                elif shared & code_features(node)[0]:
                    section = HELPERS if name else OTHER_CELLS
                    sections[section] = f"{sections.get(section, '')}\n{text}".strip()
    return sections
