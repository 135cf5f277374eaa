"""The demonstration: a synthetic class, graded like any other."""

import json
import shlex
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...classroom.batch.job import Job, Options
from ...classroom.batch.output import claimed
from ...classroom.gradebook.decisions import Decision, last_decision
from ...classroom.gradebook.rubrics import rubrics
from ...classroom.gradebook.store import FILE, Gradebook
from ...classroom.gradebook.workloads import share_out, written_names
from ...classroom.review.actions import save
from ...course.loading import CourseAssignment
from ...course.secret import Secret
from ...course.written import written_questions
from ...errors import SpikegradeError
from ...system.confinement.forking import confinement_obstacle
from ...system.progress import Progress
from .synthetic_class import PREFIX, write_class
from .written_samples import read_samples

if TYPE_CHECKING:
    from ...classroom.gradebook.tables import Grades

# The demonstration's pages may be shown to anyone, so they must not use the real hidden cases.
_SECRET = Secret("demonstration", "`spikegrade demo` alone")
WRITTEN = "written"
_WRITTEN_CLASS = 20
_TAS = ("demo-ta-1", "demo-ta-2")


def run_demo(assignment: CourseAssignment, out: Path, progress: Progress) -> "Grades":
    folder = out / "submissions"
    with claimed(out):
        names = [path.name for path in folder.glob("[!.]*")]
        if not all(name.startswith(PREFIX) for name in names) or (
            not names and (out / FILE).exists()
        ):
            raise SpikegradeError(f"{out} holds a real class; give the demo another --out.")
        progress.stage("Writing a synthetic class")
        write_class(assignment, folder)
    progress.remark("The class is made from a few sample solutions, so some are flagged as alike.")
    if obstacle := confinement_obstacle():
        progress.remark(f"The synthetic class runs unconfined, because {obstacle}.")
    options = Options(sandbox=not obstacle)
    grades = Job(assignment, folder, out, options, progress, _SECRET).run()
    if read_samples(assignment) and written_questions(assignment):
        _mark_written(assignment, out, options, progress)
    return grades


def _mark_written(
    assignment: CourseAssignment, out: Path, options: Options, progress: Progress
) -> None:
    """Part of the class again, with written answers that count and one question marked."""
    folder, marks = out / WRITTEN / "submissions", out / WRITTEN
    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted((out / "submissions").iterdir())[:_WRITTEN_CLASS]:
        shutil.copy(path, folder)
    (settings := marks / "marked.toml").write_text('written_answers = "marked"\n')
    progress.stage("Finding the written answers and plots")
    Job(assignment, folder, marks, replace(options, settings=settings), Progress(), _SECRET).run()
    with Gradebook(marks) as gradebook:
        if not last_decision(gradebook):
            save(gradebook, list(_first_marks(gradebook, assignment)), _TAS[0])
            share_out(gradebook, _TAS, "question", _TAS[0])
    command = f"spikegrade review {shlex.quote(str(marks))} --by {_TAS[0]}"
    progress.remark(f"To mark written answers and plots, run `{command}`, and press w.")


def _first_marks(gradebook: Gradebook, assignment: CourseAssignment) -> Iterator[Decision]:
    """What the synthetic TA has done: the samples come with their rubric items."""
    question = written_names(gradebook)[0]
    items, samples = rubrics(gradebook)[question], read_samples(assignment).get(question, ())
    query = (
        "SELECT student, text FROM written_answers JOIN students USING (work) WHERE question = ?"
    )
    for student, text in gradebook.rows(query, question):
        for sample in (sample for sample in samples if text.endswith(sample.text)):
            keys = [item.key for number, item in enumerate(items, 1) if number in sample.items]
            yield Decision(student, "rubric", json.dumps(keys), question=question)
