"""Grading a class, from its download to its reports."""

import contextlib
import uuid
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...course.key_cache import cached_key, key_folder
from ...course.keys import question_key
from ...course.loading import CourseAssignment, find_course
from ...course.secret import Secret
from ...course.written import marked_questions, written_questions
from ...engine.sandbox.scratch import remove_tree
from ...engine.sandbox.temporary import make_folder
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.submission import grader_failure, nothing_handed_in
from ...errors import CourseError, SpikegradeError
from ...system.confinement.forking import confinement_obstacle
from ...system.interrupts import ctrl_c_deferred
from ...system.pool import Pool
from ...system.progress import Progress
from ..gradebook import audit, plots, recording
from ..gradebook.ownership import NO_WORK, settle_owners
from ..gradebook.store import Gradebook
from ..gradebook.work import BlankSheet, Work
from ..gradebook.written import order_answers, record_prompts
from ..roster.roster import Roster
from ..submissions.contents import functions_in
from ..submissions.discovery import discover
from ..submissions.intake import Intake, Submission
from . import planning, remarks, worker
from .memory import Memory
from .output import claimed, on_drive
from .worker import Setup, Task

if TYPE_CHECKING:
    from ..gradebook.tables import Grades


def grade(
    assignment: str,
    submissions: str | Path,
    out: str | Path,
    *,
    course: str | Path | None = None,
    settings: str | Path | None = None,
    roster: str | Path | None = None,
    pattern: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    feedback: bool = True,
    run_all: bool = False,
    sandbox: bool = True,
    forget: Collection[str] = (),
    new_secret: bool = False,
) -> "Grades":
    """Do what `spikegrade grade` does, and return the tables.

    Args:
        assignment: Its name, such as td1.
        submissions: A folder or a zip.
        out: The folder for the gradebook and the reports.
        course: Its folder. Default: the course that we are in, else the bundled one.
        settings: A TOML file that replaces settings, such as the due date.
        roster: The platform's sheet, or any list of ids.
        pattern: How files are named, such as "td1_{student}.*".
        jobs: The number of worker processes. Default: one per core.
        scheduler: The address of a Dask cluster to run on.
        feedback: Whether to write a page for each student.
        run_all: Whether to run every cell, needed or not.
        sandbox: Whether to confine student code.
        forget: Which of the last run's "roster", "pattern" and "settings" to drop.
        new_secret: Whether `out` may have been graded with another secret.

    Example:
        >>> grades = grade("td1", "submissions.zip", "marks/td1")  # doctest: +SKIP
    """
    loaded = find_course(course).load(assignment)
    options = Options(
        roster=Path(roster) if roster else None,
        pattern=pattern,
        settings=Path(settings) if settings else None,
        forget=[forget] if isinstance(forget, str) else forget,
        new_secret=new_secret,
        jobs=jobs,
        scheduler=scheduler,
        feedback=feedback,
        run_all=run_all,
        sandbox=sandbox,
    )
    return Job(loaded, Path(submissions), Path(out), options, Progress()).run()


@dataclass(frozen=True)
class Options:
    roster: Path | None = None
    pattern: str | None = None
    settings: Path | None = None
    forget: Collection[str] = ()
    new_secret: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    feedback: bool = True
    run_all: bool = False
    sandbox: bool = True


class Job:
    def __init__(
        self,
        assignment: CourseAssignment,
        source: Path,
        out: Path,
        options: Options,
        progress: Progress,
        secret: Secret | None = None,
    ) -> None:
        if options.jobs is not None and options.jobs < 1:
            raise SpikegradeError(f"The number of jobs must be at least 1, not {options.jobs}.")
        if options.sandbox and not options.scheduler and (obstacle := confinement_obstacle()):
            raise SpikegradeError(
                f"Student code cannot be confined here, because {obstacle}; "
                "pass --no-sandbox to run it with your own access to files and the network."
            )
        if not source.exists():
            raise SpikegradeError(f"{source} does not exist.")
        if source.resolve() == out.resolve():
            raise SpikegradeError(f"{out} holds the submissions; give another folder as --out.")
        self._assignment, self._source, self._out = assignment, source, out
        self._options, self._observer = options, progress
        self._secret = secret or assignment.course.secret()

    def run(self) -> "Grades":
        memory, options = self._recall(), self._options
        assignment = self._assignment
        roster = Roster(memory.roster.data, memory.roster.name) if memory.roster else None
        if roster and assignment.settings.due:  # a bad date stops the job before it begins
            roster.submission_times()
            roster.extensions()
        self._observer.stage("Computing the expected results")
        key = cached_key(assignment, self._secret.cases_key(assignment.name))
        with _workspace() as workspace:
            self._observer.stage("Reading the submissions")
            given = (file.path for file in (memory.roster, memory.settings) if file)
            skip = [path.resolve() for path in (self._out, *given) if path]
            sheets = {n: functions_in(text) for n, text in assignment.course.sheet_texts().items()}
            intake = discover(self._source, key, workspace, skip, memory.pattern, sheets)
            self._say(*memory.remarks, *remarks.on_intake(intake, roster), *on_drive(self._out))
            private = (*assignment.course.private_paths(), key_folder(), self._source, *skip)
            private = tuple(path.resolve() for path in private)
            blank_sheet = BlankSheet(assignment.sheet, key)
            to_draw = tuple(q.name for q in marked_questions(assignment) if q.kind == "plot")
            setup = Setup(
                key, blank_sheet, options.sandbox, options.run_all, private, workspace, to_draw
            )
            with (
                claimed(self._out),
                Gradebook(self._out, create=True) as gradebook,
                Pool(options.jobs, partial(worker.start, setup), workspace) as pool,
            ):
                self._begin(gradebook, setup, intake, memory)
                self._mark(gradebook, setup, intake, pool)
                self._settle(gradebook, roster)
                return self._report(gradebook, pool)

    def _say(self, *texts: str) -> None:
        for text in texts:
            self._observer.remark(text)

    def _recall(self) -> Memory:
        name, options = self._assignment.name, self._options
        memory = Memory.of(self._out, name)
        if not options.new_secret:
            memory.require_secret(self._secret)
        memory.update(options.roster, options.settings, options.pattern, options.forget)
        if memory.settings:
            self._assignment = self._assignment.course.load(name, memory.settings)
        if self._assignment.settings.written_answers == "marked" and not marked_questions(
            self._assignment
        ):
            self._say(f"No written answer counts, since {name} declares none in written.toml.")
        written_questions(self._assignment)  # a bad one stops the job before it begins
        memory.require_same_terms(self._assignment.settings)
        return memory

    def _begin(self, gradebook: Gradebook, setup: Setup, intake: Intake, memory: Memory) -> None:
        questions = planning.question_digests(setup.key)
        nothing = recording.Provenance(planning.submission_digest(Submission([])), "", questions)
        with gradebook.db:
            recording.record_class(gradebook, setup.key, intake, self._assignment.settings)
            memory.store(gradebook, self._secret)
            gradebook.set_facts(feedback=self._options.feedback)
            are_marked = self._assignment.settings.written_answers == "marked"
            record_prompts(
                gradebook,
                setup.blank_sheet.prompts,
                written_questions(self._assignment),
                are_marked,
            )
            recording.record_result(
                gradebook, NO_WORK, nothing_handed_in(setup.key), Work(), nothing, ""
            )

    def _settle(self, gradebook: Gradebook, roster: Roster | None) -> None:
        settings, audit_key = (
            self._assignment.settings,
            self._secret.audit_key(self._assignment.name),
        )
        with gradebook.db:
            students = settle_owners(gradebook)
            audit.record_draw(
                gradebook, audit_key, audit.pool_of(gradebook, audit_key), settings.audit_fraction
            )
        self._say(*remarks.on_owners(students, settings, gradebook.facts(), roster))

    def _mark(self, gradebook: Gradebook, setup: Setup, intake: Intake, pool: Pool) -> None:
        self._observer.stage("Grading", len(intake.submissions))
        tasks = self._tasks(gradebook, setup, intake)
        whole = partly = 0
        with contextlib.ExitStack() as stack:
            if self._options.scheduler:
                from .cluster import Cluster

                outcomes = stack.enter_context(Cluster(setup, self._options.scheduler)).mark(tasks)
            else:
                outcomes = pool.run(worker.mark, tasks)
            for (submission, plan), outcome in outcomes:
                is_whole = plan.only is None or isinstance(outcome, Exception)
                if isinstance(outcome, Exception):
                    cause = f"{type(outcome).__name__}: {outcome}".partition("\n")[0]
                    outcome = grader_failure(setup.key, cause), setup.blank_sheet.unreadable()
                result, work = outcome
                record = recording.record_result if is_whole else recording.record_answers
                with gradebook.db:
                    record(gradebook, submission.key, result, work, plan.source, plan.why)
                whole, partly = whole + is_whole, partly + (not is_whole)
                self._observer.advance()
        if remark := remarks.on_reuse(len(intake.submissions), whole, partly):
            self._observer.remark(remark)

    def _tasks(
        self, gradebook: Gradebook, setup: Setup, intake: Intake
    ) -> Iterator[tuple[tuple[Submission, planning.Plan], Task]]:
        environment = planning.setting_digest(setup)
        common = planning.question_digests(setup.key)
        for submission in intake.submissions:
            own_key = self._own_key(submission, setup.key)
            questions = planning.question_digests(own_key) if own_key else common
            digest = planning.submission_digest(submission)
            source = recording.Provenance(digest, environment, questions)
            plan = planning.plan_for(gradebook, submission, source)
            if plan is None:
                self._observer.advance()
                continue
            stored = recording.stored_verdicts(gradebook, submission.key) if plan.only else []
            kept = tuple(verdict for verdict in stored if verdict.question not in (plan.only or ()))
            yield (submission, plan), Task(submission, own_key, kept)

    def _own_key(self, submission: Submission, common: AnswerKey) -> AnswerKey | None:
        assignment = self._assignment
        if not assignment.settings.per_student_cases or not submission.files:
            return None
        seed = f"{self._secret.cases_key(assignment.name)}/{submission.key}"
        questions = list(common.questions)
        for at, question in enumerate(assignment.questions):
            try:
                questions[at] = question_key(assignment, question, seed)
            except CourseError as error:
                self._observer.remark(
                    f"{submission.key} gets the class's cases, since their own fail: {error}"
                )
        return replace(common, questions=tuple(questions))

    def _report(self, gradebook: Gradebook, pool: Pool) -> "Grades":
        from ..reports.outputs import moved_marks, note_reported, write_outputs
        from ..reports.spreadsheets import write_csv

        self._observer.stage("Writing the reports")
        with gradebook.db:
            plots.drop_unused_plots(gradebook)
            order_answers(gradebook)
        undrawn = plots.undrawn_plots(gradebook) if self._options.feedback else []
        overlays = ((name, plots.overlay_of(gradebook, name)) for name in undrawn)
        for name, svg in pool.run(worker.draw, overlays):
            if isinstance(svg, Exception):
                self._observer.remark(f"A plot could not be drawn, and is left out: {svg}")
            with gradebook.db:
                plots.store_drawing(gradebook, name, svg if isinstance(svg, bytes) else b"")
        grades = write_outputs(gradebook)
        moved = moved_marks(gradebook, grades)
        if len(moved):
            write_csv(moved, self._out / "moved.csv")
        else:
            (self._out / "moved.csv").unlink(missing_ok=True)
        with gradebook.db:
            note_reported(gradebook, grades)
            gradebook.set_facts(complete=True, unpublished=[], run=uuid.uuid4().hex)
        self._say(*remarks.on_gradebook(gradebook, self._source), *remarks.on_moves(moved))
        return grades


@contextlib.contextmanager
def _workspace() -> Iterator[Path]:
    with contextlib.ExitStack() as stack:
        with ctrl_c_deferred():
            folder = make_folder()
            stack.callback(ctrl_c_deferred()(remove_tree), folder)
        yield folder
