"""A page of feedback for each student."""

import json
from collections.abc import Collection, Iterator
from typing import Any, get_args

from ...engine.scoring.verdicts import CheckVerdict
from ...system.files import write_atomically
from ..gradebook.decisions import Kind, decisions_on
from ..gradebook.plots import drawing
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from ..gradebook.written import written_details
from .pages import page_names, templates

FOLDER = "feedback"
_SIGNATURE = b'<meta name="generator" content="spikegrade">'
_ANSWERS = """
    SELECT * FROM answers JOIN questions USING (question) WHERE student = ? ORDER BY position
"""
_STUDENT = """
    SELECT * FROM students JOIN results USING (student)
    JOIN (SELECT student, printed, written FROM works) USING (student) WHERE student = ?
"""


def feedback_pages(
    gradebook: Gradebook,
    grades: Grades,
    students: Collection[str] | None = None,
    as_group: bool = False,
) -> Iterator[tuple[str, str]]:
    template, facts = templates().get_template("feedback.html"), gradebook.facts()
    scores = grades.scores
    for score in (scores if students is None else scores[scores.student.isin(students)]).to_dict(
        "records"
    ):
        student = score["student"]
        score |= dict.fromkeys(("name", "student"), score["group_name"]) if as_group else {}
        yield student, template.render(facts=facts, score=score, **details_of(gradebook, student))


def write_feedback(gradebook: Gradebook, grades: Grades, students: Collection[str] | None) -> None:
    folder = gradebook.folder / FOLDER
    folder.mkdir(exist_ok=True)
    names = page_names(grades.scores.student.tolist())
    remove_feedback(gradebook, keep=set(names.values()))
    for student, page in feedback_pages(gradebook, grades, students):
        write_atomically(folder / names[student], page)


def remove_feedback(gradebook: Gradebook, keep: Collection[str] = ()) -> None:
    """Pages from an earlier run would show marks that no longer hold. Other files stay."""
    for page in (gradebook.folder / FOLDER).glob("*.html"):
        if page.name not in keep:
            with page.open("rb") as stream:
                is_ours = _SIGNATURE in stream.read(500)
            if is_ours:
                page.unlink()


def details_of(gradebook: Gradebook, student: str) -> dict[str, Any]:
    (person,) = gradebook.rows(_STUDENT, student)
    decisions = decisions_on(gradebook, student)
    answers = []
    for row in gradebook.rows(_ANSWERS, student):
        override = decisions.get(("points", row["question"]))
        answers.append(
            {
                **row,
                "points": override["value"] if override else row["points"],
                "override": override,
                "comment": decisions.get(("comment", row["question"])),
                "checks": [CheckVerdict(**check) for check in json.loads(row["checks"])],
                "changes": [c for found in json.loads(row["findings"]) for c in found["changes"]],
                "svg": drawing(gradebook, row["plot"]) if row["plot"] else None,
            }
        )
    return {
        "person": person,
        "answers": answers,
        "held": decisions,
        "written": written_details(gradebook, student),
        "decisions": {kind: decisions.get((kind, "")) for kind in get_args(Kind)},
        "notes": json.loads(person["remarks"]) + json.loads(person["notes"]),
    }
