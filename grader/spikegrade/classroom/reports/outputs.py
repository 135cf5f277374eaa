"""Bringing a folder's tables and pages up to date with its gradebook."""

from collections.abc import Collection

import pandas as pd

from ..gradebook.scores import query
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades, tables_of
from .class_report import write_report
from .feedback import remove_feedback, write_feedback
from .spreadsheets import write_csv


def write_outputs(gradebook: Gradebook, students: Collection[str] | None = None) -> Grades:
    """`students` are those whose feedback can have changed, where that is not everyone."""
    grades = tables_of(gradebook)
    for name in ("scores", "answers", "files"):
        write_csv(getattr(grades, name), gradebook.folder / f"{name}.csv")
    write_report(gradebook, grades)
    if gradebook.facts()["feedback"]:
        write_feedback(gradebook, grades, students)
    else:
        remove_feedback(gradebook)
    return grades


def moved_marks(gradebook: Gradebook, grades: Grades) -> pd.DataFrame:
    """Whose mark differs from the one last reported, and why."""
    before = query(gradebook, "SELECT student, mark AS old_mark, why FROM reported")
    both = before.astype({"old_mark": float, "student": str}).merge(
        grades.scores[["student", "mark"]]
    )
    moved = both[both.old_mark.fillna(-1) != both.mark.fillna(-1)]
    why = moved.why.replace("", "the settings, the time of submission or the audit sample changed")
    return moved[["student", "old_mark", "mark"]].assign(why=why)


def note_reported(gradebook: Gradebook, grades: Grades) -> None:
    marks = zip(grades.scores.student, grades.scores.mark, strict=True)
    gradebook.insert("reported", [(student, mark, "") for student, mark in marks])
