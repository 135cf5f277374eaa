"""The command line. Each command imports what it needs, so that --help is quick."""

import sqlite3
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import SpikegradeError
from ..system.interrupts import ctrl_c_ends_quietly

app = typer.Typer(
    help="Grade computational-neuroscience notebooks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Assignment = Annotated[str, typer.Argument(metavar="ASSIGNMENT", help="Such as td1.")]
OptionalAssignment = Annotated[str | None, typer.Argument(metavar="[ASSIGNMENT]")]
CourseOption = Annotated[
    Path | None,
    typer.Option(
        "--course",
        metavar="DIR",
        help="Default: the course that the current folder is in, else the bundled course.",
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Where to write.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Worker processes. Default: one per core.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="What `grade` wrote to.")]
Author = Annotated[
    str | None, typer.Option(metavar="NAME", help="For the log. Default: your login.")
]


def _flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


@app.command()
def demo(
    assignment: OptionalAssignment = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: spikegrade-demo/ASSIGNMENT.")
    ] = None,
    course: CourseOption = None,
) -> None:
    """Make a synthetic class of 60, and grade it."""
    from ..authoring.demo.run import run_demo
    from ..course.loading import find_course
    from . import terminal

    found = find_course(course)
    loaded = found.load(assignment or next(iter(found.names()), ""))
    out = out or Path("spikegrade-demo", loaded.name)
    with terminal.progress_bar() as progress:
        grades = run_demo(loaded, out, progress)
    terminal.print_summary(grades, out)


@app.command("list")
def list_(
    assignment: OptionalAssignment = None,
    course: CourseOption = None,
) -> None:
    """List the course's assignments, or one assignment's questions."""
    from ..course.loading import find_course
    from . import terminal

    found = find_course(course)
    if assignment:
        terminal.print_questions(found.load(assignment))
    else:
        terminal.print_assignments([found.load(name) for name in found.names()])


@app.command()
def grade(
    assignment: Assignment,
    submissions: Annotated[Path, typer.Argument(help="A folder or a zip.")],
    out: Out,
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The platform's sheet, or any list of ids.")
    ] = None,
    pattern: Annotated[
        str | None, typer.Option(help="How files are named, such as 'td1_{student}.*'.")
    ] = None,
    settings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="TOML that replaces settings, such as the due date."),
    ] = None,
    course: CourseOption = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    no_feedback: Annotated[bool, _flag("--no-feedback", "Write no feedback pages.")] = False,
    run_all: Annotated[bool, _flag("--run-all", "Run every cell, needed or not.")] = False,
    no_sandbox: Annotated[bool, _flag("--no-sandbox", "Run student code unconfined.")] = False,
    no_roster: Annotated[bool, _flag("--no-roster", "Drop the last run's roster.")] = False,
    no_pattern: Annotated[bool, _flag("--no-pattern", "Drop the last run's pattern.")] = False,
    no_settings: Annotated[bool, _flag("--no-settings", "Drop the last run's --settings.")] = False,
    new_secret: Annotated[
        bool, _flag("--new-secret", "Change the hidden cases and the audit sample of DIR.")
    ] = False,
) -> None:
    """Grade a class. DIR keeps the roster, pattern and settings for the next run."""
    from ..classroom.batch.job import Job, Options
    from ..course.loading import find_course
    from . import terminal

    loaded = find_course(course).load(assignment)
    dropped = {"roster": no_roster, "pattern": no_pattern, "settings": no_settings}
    options = Options(
        roster=roster,
        pattern=pattern,
        settings=settings,
        forget=[name for name, is_dropped in dropped.items() if is_dropped],
        new_secret=new_secret,
        jobs=jobs,
        scheduler=scheduler,
        feedback=not no_feedback,
        run_all=run_all,
        sandbox=not no_sandbox,
    )
    with terminal.progress_bar() as progress:
        grades = Job(loaded, submissions, out, options, progress).run()
    terminal.print_summary(grades, out)


@app.command()
def review(
    folder: Folder,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Default: any that is free.")] = 0,
    by: Author = None,
    no_browser: Annotated[bool, _flag("--no-browser", "Only print the address.")] = False,
) -> None:
    """Read the audit sample, comment and override marks, on a local page."""
    from ..classroom.review.server import serve
    from .terminal import announce_review

    serve(folder, port, by, partial(announce_review, open_browser=not no_browser))


@app.command()
def override(
    folder: Folder,
    student: Annotated[
        str, typer.Argument(metavar="STUDENT", help="An id, an address, a name or a group.")
    ],
    question: Annotated[str, typer.Option(help="For --points or --comment.")] = "",
    points: Annotated[
        str | None, typer.Option(help="The question's points; +0.5 or -0.5 adjusts them.")
    ] = None,
    mark: Annotated[float | None, typer.Option(help="The final mark.")] = None,
    comment: Annotated[str | None, typer.Option(help="Shown in the feedback.")] = None,
    sanction: Annotated[bool, _flag("--sanction", "Record a sanction, for --reason.")] = False,
    withdraw: Annotated[
        str | None, typer.Option(metavar="KIND", help="points, mark, comment or sanction.")
    ] = None,
    reason: Annotated[str, typer.Option(help="Logged, and shown to the student.")] = "",
    by: Author = None,
    only: Annotated[bool, _flag("--only", "For this member alone, and not their group.")] = False,
) -> None:
    """Override a mark, comment, or record a sanction."""
    from ..classroom.review.actions import override_student
    from .terminal import say

    values = {"points": points, "mark": mark, "comment": comment, "sanction": sanction or None}
    say(override_student(folder, student, question, values, withdraw, reason, by, only))


@app.command()
def assign(
    folder: Folder,
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="Its path in the download. Without it, list what is unmatched."
        ),
    ] = None,
    students: Annotated[
        list[str] | None, typer.Argument(metavar="[STUDENT...]", help="Ids, addresses or names.")
    ] = None,
    nobody: Annotated[bool, _flag("--nobody", "It belongs to no one in the class.")] = False,
    undo: Annotated[bool, _flag("--undo", "Take back what was said of this file.")] = False,
    reason: Annotated[str, typer.Option(help="For the log.")] = "",
    by: Author = None,
) -> None:
    """Say whose a submission is."""
    from ..classroom.gradebook.tables import read_grades
    from ..classroom.review.actions import assign_file
    from .terminal import print_unmatched, say

    if bool(students) + nobody + undo != (file is not None):
        raise SpikegradeError("Give a FILE with one of: its students, --nobody or --undo.")
    if file is None:
        print_unmatched(read_grades(folder), folder, None)
        return
    for remark in assign_file(folder, file, None if undo else students or [], reason, by):
        say(remark)


@app.command()
def share(
    folder: Folder,
    markers: Annotated[
        list[str] | None, typer.Argument(metavar="[TA...]", help="Without any, show what is left.")
    ] = None,
    split: Annotated[str, typer.Option(metavar="question|student")] = "question",
    by: Author = None,
) -> None:
    """Share out the written answers that are left to mark."""
    from .workloads import share_and_print

    share_and_print(folder, markers or [], split, by)


@app.command()
def merge(
    folder: Folder,
    copies: Annotated[
        list[Path], typer.Argument(metavar="COPY...", help="Copies that others marked in.")
    ],
) -> None:
    """Bring the decisions made in copies of DIR into it."""
    from ..classroom.review.actions import merge_copies
    from .terminal import say

    for remark in merge_copies(folder, copies):
        say(remark)


@app.command()
def audit(
    folder: Folder,
    reveal: Annotated[bool, _flag("--reveal", "Print the key, and write audit.json.")] = False,
) -> None:
    """Show the random sample and the flagged submissions."""
    from .audit import print_audit

    print_audit(folder, reveal)


@app.command()
def export(
    folder: Folder,
    to: Annotated[
        str,
        typer.Option(
            help="canvas, canvas-feedback, moodle, moodle-feedback, blackboard, "
            "brightspace, xlsx or csv."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE")],
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The downloaded sheet. Default: the roster.")
    ] = None,
    column: Annotated[str | None, typer.Option(help="The title of the column to fill.")] = None,
    zero_missing: Annotated[bool, _flag("--zero-missing", "Write 0 for no submission.")] = False,
    comments: Annotated[bool, _flag("--comments", "Fill the feedback column too.")] = False,
    moodle_numbers: Annotated[
        str | None,
        typer.Option(
            metavar="group|participant",
            help="Which your Moodle reads in a zip of feedback on group work.",
        ),
    ] = None,
) -> None:
    """Write marks or feedback for a learning platform."""
    from ..classroom.exporting import export as exporting
    from .terminal import say

    for remark in exporting.export(
        folder, to, out, template, column, zero_missing, comments, moodle_numbers
    ):
        say(remark)


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="One per assignment.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="CSV or xlsx.")] = Path("course.csv"),
    weight: Annotated[
        list[str] | None, typer.Option(metavar="NAME=W", help="Repeat it. Default: 1 each.")
    ] = None,
    drop_lowest: Annotated[int, typer.Option(min=0, help="Each student's lowest marks.")] = 0,
) -> None:
    """Join several assignments into a course gradebook."""
    from ..classroom.exporting.course_marks import course_table, read_weights
    from ..classroom.reports.spreadsheets import write_table
    from . import terminal

    table = course_table(folders, read_weights(weight or []), drop_lowest)
    write_table(table, out)
    terminal.print_course(table, out)


@app.command()
def check(
    notebook: Annotated[Path, typer.Argument(help="A notebook or a script.")],
    course: CourseOption = None,
) -> None:
    """Run the public checks on your own notebook."""
    from .check import check_notebook

    if not check_notebook(notebook, course):
        raise typer.Exit(1)


@app.command()
def new(name: Annotated[str, typer.Argument(metavar="NAME")], course: CourseOption = None) -> None:
    """Start an assignment, in this course or in an empty folder."""
    from ..authoring.publishing.scaffolding import scaffold

    for path in scaffold(name, course or Path()):
        typer.echo(f"Wrote {path}")
    typer.echo(f"Next: spikegrade verify {name}" + (f" --course {course}" if course else ""))


@app.command()
def verify(
    assignment: OptionalAssignment = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many sets of hidden cases to draw.")] = 20,
    no_mutants: Annotated[bool, _flag("--no-mutants", "Do not mutate the references.")] = False,
    course: CourseOption = None,
    jobs: Jobs = None,
) -> None:
    """Prove that an assignment, or every one, accepts what is right and rejects what is wrong."""
    from ..authoring.verification.proof import prove
    from ..course.loading import find_course
    from . import terminal
    from .proof import print_proof

    found, holds = find_course(course), True
    for name in [assignment] if assignment else found.names() or [""]:
        with terminal.progress_bar() as progress:
            proof = prove(found.load(name), seeds, not no_mutants, jobs, progress)
        print_proof(proof)
        holds &= proof.holds
    if not holds:
        raise typer.Exit(1)


@app.command()
def publish(
    assignment: Assignment,
    out: Out,
    gradescope: Annotated[bool, _flag("--gradescope", "Also build an autograder zip.")] = False,
    course: CourseOption = None,
) -> None:
    """Write what a student gets: the notebook and its checker."""
    from ..authoring.publishing.publish import UnprovenError, publish_kit
    from ..course.loading import find_course
    from . import terminal
    from .proof import print_proof

    try:
        with terminal.progress_bar() as progress:
            paths = publish_kit(find_course(course).load(assignment), out, progress, gradescope)
    except UnprovenError as error:
        print_proof(error.proof)
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None
    for path in paths:
        typer.echo(f"Wrote {path}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console has no ✓
    try:
        with ctrl_c_ends_quietly():
            app(prog_name="spikegrade")
    except SpikegradeError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except sqlite3.Error as error:
        typer.echo(f"Error: The gradebook cannot be used: {error}.", err=True)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        typer.echo(f"Error: {place}{error.strerror or error}.", err=True)
        sys.exit(2)
