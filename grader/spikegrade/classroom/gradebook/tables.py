"""The gradebook as pandas tables."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ...engine.scoring.choice import is_notebook
from ..roster.claims import NOBODYS
from ..submissions.contents import is_code
from .ownership import SET_ASIDE, possible_owners
from .scores import answers_table, query, scores_table
from .store import Gradebook

_FILES = """
    SELECT path, f.student, fate, reason, f.name, file AS chosen FROM files f
    LEFT JOIN results USING (student) ORDER BY path
"""
_UNMATCHED = """
    SELECT student, coalesce(
        (SELECT min(path) FROM files WHERE files.student = s.student AND file IN (name, '')), work
    ) AS path, is_open, coalesce(
        nullif(unmatched, ''), 'it counts for ' || student || ', and may be a partner''s too'
    ) AS reason
    FROM students s JOIN results USING (student)
    WHERE (unmatched != '' OR is_open OR student IN (SELECT student FROM likely_owners))
    AND status != 'missing' ORDER BY student
"""


@dataclass(frozen=True)
class Grades:
    """A graded class. `scores`, `answers` and `files` are the tables of the CSV files.

    Attributes:
        assignment: The assignment's name.
        scale: What marks are out of.
        scores: A row per student.
        answers: A row per student and question.
        files: What became of each file of the download.
        questions: Pass rates, among readable submissions.
        mistakes: The class's mistakes, commonest first.
        attention: Who needs a person's attention, and why.
        unmatched: Work whose owner is not certain, with the `likely_owners` of each.

    Example:
        >>> grades = read_grades("marks/td1")  # doctest: +SKIP
        >>> grades.scores.set_index("student").mark  # doctest: +SKIP
    """

    assignment: str
    scale: float
    scores: pd.DataFrame
    answers: pd.DataFrame
    files: pd.DataFrame
    questions: pd.DataFrame
    mistakes: pd.DataFrame
    attention: pd.DataFrame
    unmatched: pd.DataFrame = field(default_factory=pd.DataFrame)


def read_grades(folder: str | Path) -> Grades:
    """Read the marks that `grade` left in a folder.

    Args:
        folder: What `grade` was given as `out`.

    Example:
        >>> read_grades("marks/td1").scores.mark.mean()  # doctest: +SKIP
    """
    with Gradebook(Path(folder)) as gradebook:
        gradebook.require_complete()
        return tables_of(gradebook)


def tables_of(gradebook: Gradebook) -> Grades:
    facts = gradebook.facts()
    questions = query(gradebook, "SELECT question, number, max_points FROM questions")
    answers = answers_table(gradebook)
    scores = scores_table(gradebook, answers)
    graded = answers[answers.student.isin(scores.student[scores.status == "graded"])]
    files = _files(query(gradebook, _FILES))
    return Grades(
        facts["assignment"],
        facts["scale"],
        scores,
        answers.round({"points": 4, "auto_points": 4}),
        files,
        _pass_rates(questions, graded),
        _mistakes(graded),
        _attention(gradebook, scores, files, facts),
        _unmatched(gradebook),
    )


def _unmatched(gradebook: Gradebook) -> pd.DataFrame:
    table, likely = query(gradebook, _UNMATCHED), defaultdict(list)
    for student, candidate in gradebook.rows("SELECT * FROM likely_owners"):
        likely[student].append(candidate)
    table = table[table.reason != NOBODYS].reset_index(drop=True)
    return table.assign(
        likely_owners=table.student.map(likely.__getitem__),
        is_open=table.is_open.astype(bool),
    )


def _files(files: pd.DataFrame) -> pd.DataFrame:
    beside = (files.fate == "graded") & (files.name != files.chosen) & (files.chosen != "")
    rivals = beside & files.name.map(is_notebook).astype(bool)
    files.loc[beside, "reason"] = "handed in beside the notebook"
    files.loc[rivals, "fate"] = "superseded"
    files.loc[rivals, "reason"] = SET_ASIDE
    return files[["path", "student", "fate", "reason"]]


def _pass_rates(questions: pd.DataFrame, answers: pd.DataFrame) -> pd.DataFrame:
    # Until the last is read, the blanks alone would stand for a written question.
    unread = answers.question.isin(answers.question[answers.status == "unmarked"])
    marked = answers[(answers.status != "grader_error") & ~unread]
    shares = pd.DataFrame(
        {
            "question": marked.question,
            "pass_rate": marked.status == "passed",
            "partial_rate": marked.status == "partial",
            "missing_rate": marked.status == "missing",
            "mean_points": marked.points,
        }
    )
    return questions.join(shares.groupby("question").mean(), on="question")


def _mistakes(answers: pd.DataFrame) -> pd.DataFrame:
    wrong = answers[
        answers.status.isin(["partial", "failed", "error", "timeout"]) & (answers.mistake != "")
    ]
    counts = wrong.groupby(["question", "mistake"], as_index=False).agg(
        students=("student", "size"), example=("diagnosis", "first")
    )
    return counts.sort_values("students", ascending=False, kind="stable", ignore_index=True)


def _attention(
    gradebook: Gradebook, scores: pd.DataFrame, files: pd.DataFrame, facts: dict
) -> pd.DataFrame:
    people = query(gradebook, "SELECT student, unmatched, late_remark FROM students")
    people = people.set_index("student").reindex(scores.student)
    # Where nobody has a time, that is said once and not of each student.
    timing = people.late_remark.where(
        people.late_remark.str.contains("Canvas") | facts["has_times"], ""
    )
    low = (scores.status == "graded") & (scores.mark < facts["scale"] / 2)
    set_aside = files[(files.reason == SET_ASIDE) & files.path.map(is_code).astype(bool)]
    rivals = set_aside.student.value_counts().to_dict()
    suspects = {name for (name,) in gradebook.rows("SELECT candidate FROM likely_owners")}
    suspects |= possible_owners(gradebook)
    chosen = [
        f"one of {rivals[s] + 1} notebooks was graded" if s in rivals else ""
        for s in scores.student
    ]
    columns = (
        people.unmatched.replace(NOBODYS, ""),
        ["may own unmatched work" * (student in suspects) for student in scores.student],
        chosen,
        scores.cause,
        timing,
        scores.audit_reasons,
        low.map({True: "below half marks", False: ""}),
    )
    reasons = ["; ".join(filter(None, texts)) for texts in zip(*columns, strict=True)]
    table = scores[["student", "name", "status", "mark", "self_mark"]].assign(reason=reasons)
    flagged = table[table.reason != ""]
    return flagged.sort_values("mark", na_position="first", kind="stable", ignore_index=True)
