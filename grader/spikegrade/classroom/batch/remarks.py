"""What `grade` tells the TA along the way."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...course.settings import Settings
from ...engine.scoring.choice import is_draft, is_notebook
from ...engine.scoring.marker import UNAVAILABLE
from ..gradebook.store import Gradebook
from ..roster.enrolment import Student
from ..roster.roster import Roster
from ..submissions.discovery import PER_STUDENT
from ..submissions.intake import Intake, Submission
from ..text import counted, some

if TYPE_CHECKING:
    import pandas as pd

_MOVES_SHOWN = 10


def on_intake(intake: Intake, roster: Roster | None) -> Iterator[str]:
    handed_in = [submission for submission in intake.submissions if submission.paths]
    yield f"Layout: {intake.layout}, with {counted(len(handed_in), 'submission')}."
    yield from (*intake.warnings, *(roster.sheet.warnings if roster else ()))
    if roster and roster.without_id:
        rows = some([str(row) for row in roster.without_id])
        yield f"These rows of {roster.name} have a name but no id, and are left out: {rows}."
    if crowded := [item.key for item in handed_in if _may_be_several(item, intake.layout)]:
        yield (
            f"These hold several notebooks, and one of each is graded: {some(crowded)}. If they "
            "are classes and not students, give --pattern '*/{student}.*' or '*/{student}/*'."
        )


def on_owners(
    students: list[Student], settings: Settings, facts: dict[str, Any], roster: Roster | None
) -> Iterator[str]:
    if roster and (unmatched := [student.id for student in students if student.unmatched]):
        yield f"Graded, but matching nobody in {roster.name}: {some(unmatched)}."
    if misnamed := [item.id for item in students if item.is_open and not item.unmatched]:
        yield (
            f"Handed in under what may be a group's name: {some(misnamed)}. Until the roster gives "
            "their `group`, or you assign them, their other members count as missing."
        )
    if members := [student.work.key for student in students if student.work and student.group]:
        groups = counted(len(set(members)), "submission")
        yield f"{groups} by groups, marked for {len(members)} members."
    if away := list(facts["away"]):
        yield f"Decisions on these wait until they are in the class again: {some(away)}."
    if strangers := [n for n in settings.extensions if not any(s.goes_by(n) for s in students)]:
        yield f"Extensions are set for ids that are not in this class: {some(strangers)}."
    if settings.due and not facts["has_times"]:
        remedy = "; pass the grading worksheet as --roster" if facts["layout"] == "Moodle" else ""
        yield f"This download gives no time of submission, so no late penalty is applied{remedy}."
    elif settings.due and not settings.late.percent_per_day:
        yield "Days late are shown but cost nothing, since late.percent_per_day is not set."


def _may_be_several(submission: Submission, layout: str) -> bool:
    """Whether it has notebooks in several folders, or more of them than drafts explain."""
    names = [name for name in submission.files if is_notebook(name) and not is_draft(name)]
    folders = {name.partition("/")[0] for name in names if "/" in name}
    return layout == PER_STUDENT and (len(folders) > 1 or len(names) > 2)


def on_reuse(total: int, whole: int, partly: int) -> str:
    if whole == total:
        return ""
    parts = f", the changed questions of {partly}" if partly else ""
    return f"Ran {counted(whole, 'submission')}{parts}; {total - whole - partly} unchanged."


def on_gradebook(gradebook: Gradebook, source: Path) -> Iterator[str]:
    if not gradebook.value(
        "SELECT 1 FROM answers JOIN students USING (student) WHERE status != 'missing'"
    ):
        assignment = gradebook.facts()["assignment"]
        yield f"Nobody answers any question of {assignment}; is {source} for another assignment?"
    query = (
        "SELECT diagnosis, count(*) FROM answers JOIN students USING (student) WHERE mistake = ?"
    )
    for text, count in gradebook.rows(f"{query} GROUP BY diagnosis", UNAVAILABLE):
        yield f"No mark yet for {counted(count, 'answer')}. {text.partition('. ')[2]}"
    query = (
        "SELECT 1 FROM work_results WHERE status != 'missing' "
        "AND work NOT IN (SELECT work FROM submissions) "
        "AND digest NOT IN (SELECT digest FROM submissions JOIN work_results USING (work))"
    )
    if former := gradebook.rows(query):
        yield (
            f"{counted(len(former), 'submission')} graded here before, but not in {source}: "
            "left out of the reports, and kept in the gradebook."
        )
    query = (
        "SELECT count(*) FROM results JOIN students USING (student) WHERE commitment NOT IN ('', ?)"
    )
    if others := gradebook.value(query, gradebook.facts()["commitment"]):
        yield (
            f"The audit commitment in {counted(others, 'notebook')} is not that of this secret. "
            "Grade with the secret that the sheet was published with, or the draw cannot be proven."
        )


def on_moves(moved: "pd.DataFrame") -> Iterator[str]:
    if len(moved):
        yield f"{counted(len(moved), 'mark')} moved since the last run (moved.csv):"
    for student, old, new, why in moved.head(_MOVES_SHOWN).itertuples(index=False):
        old, new = ("no mark" if math.isnan(mark) else f"{mark:g}" for mark in (old, new))
        yield f"  {student}: {old} → {new} ({why})"
