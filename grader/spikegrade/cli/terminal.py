"""Progress and summaries in a terminal."""

import contextlib
import re
import shlex
import sys
import threading
import webbrowser
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import rich.progress
from rich.console import Console
from rich.table import Table

from ..classroom.text import counted, some
from ..system.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from ..classroom.gradebook.tables import Grades
    from ..course.loading import CourseAssignment

# Students' names and messages are printed as they are, never read as markup.
console = Console(markup=False, highlight=False, emoji=False)


def printable(text: object) -> str:
    """Without control characters, which could drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", str(text))


def say(text: str = "", style: str | None = None) -> None:
    console.print(printable(text), style=style, soft_wrap=True)


def print_table(header: list[str], rows: list[list[object]], title: str = "") -> None:
    """A header that starts with > is a column of numbers."""
    table = Table(box=None, pad_edge=False, header_style="dim")
    for name in header:
        table.add_column(name.lstrip(">"), justify="right" if name[0] == ">" else "left")
    for row in rows:
        table.add_row(*map(printable, row))
    if title:
        say(f"\n{title}", "bold")
    console.print(table)


class _Bar(Progress):
    def __init__(self, bar: rich.progress.Progress) -> None:
        self._bar = bar
        self._task: rich.progress.TaskID | None = None

    def stage(self, description: str, total: int | None = None) -> None:
        if self._task is not None and self._bar.tasks[-1].total is None:
            self._bar.remove_task(self._task)
        self._task = self._bar.add_task(description, total=total)

    def advance(self) -> None:
        if self._task is not None:
            self._bar.advance(self._task)

    def remark(self, text: str) -> None:
        say(text)


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    columns = (
        rich.progress.TextColumn("{task.description}"),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn("{task.completed}/{task.total}"),
        rich.progress.TimeElapsedColumn(),
    )
    with rich.progress.Progress(*columns, console=console, refresh_per_second=5) as bar:
        progress = _Bar(bar)
        try:
            yield progress
        finally:
            for task in bar.tasks:
                bar.update(task.id, visible=task.total is not None)


def print_summary(grades: "Grades", out: Path) -> None:
    scores = grades.scores
    counts = ", ".join(f"{n} {status}" for status, n in scores.status.value_counts().items())
    say(f"\n{grades.assignment}: {counted(len(scores), 'student')} ({counts})", "bold")
    marks = scores.mark[scores.status == "graded"].dropna()
    if len(marks):
        say(
            f"Mean {marks.mean():.2f}, median {marks.median():.2f}, out of {grades.scale:g}. "
            f"Full marks: {(scores.points >= scores.max_points.round(4)).sum()}."
        )
    if len(grades.mistakes):
        rows = grades.mistakes[["students", "question", "mistake"]].head(5).to_numpy().tolist()
        print_table([">students", "question", "mistake"], rows, "Commonest mistakes")
    if len(grades.attention):
        rows = grades.attention[["student", "reason"]].head(8).to_numpy().tolist()
        print_table(["student", "why"], rows, f"Needing attention: {len(grades.attention)}")
    if len(grades.unmatched):
        print_unmatched(grades, out, 8)
    if failures := int((grades.answers.status == "grader_error").sum()):
        say(
            f"\nThe grader failed on {failures} answers, which have no mark; see answers.csv.",
            "red",
        )
    if unread := int((grades.answers.status == "unmarked").sum()):
        say(f"\nWaiting to be marked: {counted(unread, 'written answer')}.")
        say(f"Run `spikegrade review {shlex.quote(str(out))}`, and press w.")
    say(f"\nAudit sample: {some(scores.student[scores.audit_random].tolist())}")
    if unused := int((grades.files.fate != "graded").sum()):
        say(f"Superseded or ignored: {counted(unused, 'file')}, listed in files.csv.")
    say(f"Report: {out.resolve() / 'report.html'}", "bold")


def print_unmatched(grades: "Grades", out: Path, most: int | None) -> None:
    names = dict(zip(grades.scores.student, grades.scores.name, strict=True))
    say(f"\nUnmatched: {len(grades.unmatched)}", "bold")
    for row in grades.unmatched.to_dict("records")[:most]:
        likely = [f"{s} ({names[s]})" if names[s] else s for s in row["likely_owners"]]
        hint = "It may be anyone's who has no submission." if row["is_open"] else ""
        hint = f"Likely: {some(likely, 6)}. {hint}" if likely else hint
        say(f"{row['path']}: {row['reason']}. {hint}".strip())
    if len(grades.unmatched):
        command = f"spikegrade assign {shlex.quote(str(out))} FILE STUDENT..."
        say(f"Settle each with `{command}`, or with --nobody.")
    if (
        sum(
            grades.assignment in path.casefold() and "/" not in path
            for path in grades.unmatched.path
        )
        > 2
    ):
        say(f"If they share a form, give it, as in --pattern '{grades.assignment}_{{student}}.*'.")


def print_course(table: "pd.DataFrame", out: Path) -> None:
    mean = f", with a mean mark of {table.mark.mean():.2f}" if table.mark.notna().any() else ""
    say(f"{counted(len(table), 'student')}{mean}.")
    groups = {
        "Counted as 0 where they handed in nothing": table.missing != "",
        "With a sanction, which is yours to apply": table.sanctions != "",
        "Excused or N/A in the platform's sheet, where it does not count": table.excused != "",
        "With no mark until unmatched work is assigned, or namesakes told apart": table.unsettled
        != "",
        "With no mark yet (a grader error, unread answers, nothing that counts)": table.mark.isna()
        & (table.unsettled == ""),
    }
    for title, chosen in groups.items():
        if chosen.any():
            say(f"{title}: {some(table.student[chosen].tolist())}.")
    say(f"Wrote {out}")


def print_assignments(assignments: list["CourseAssignment"]) -> None:
    rows: list[list[object]] = [
        [
            assignment.name,
            assignment.title,
            len(assignment.questions),
            f"{sum(points for *_, points, counts in _questions_of(assignment) if counts):g}",
        ]
        for assignment in assignments
    ]
    print_table(["assignment", "title", ">questions", ">points"], rows)


def _questions_of(assignment: "CourseAssignment") -> list[tuple[str, str, float, bool]]:
    """Each one's number, name and points, and whether those are part of the total."""
    from ..course.written import marked_questions

    code = ((q.number, q.name, q.points, not q.extra_credit) for q in assignment.questions)
    written = (
        (q.label, q.name, q.points, not q.extra_credit) for q in marked_questions(assignment)
    )
    return [*code, *written]


def print_questions(assignment: "CourseAssignment") -> None:
    questions = _questions_of(assignment)
    rows: list[list[object]] = [
        [number, name, f"{points:g}" if counts else f"+{points:g}"]
        for number, name, points, counts in questions
    ]
    rows.append(["", "total", f"{sum(points for *_, points, counts in questions if counts):g}"])
    print_table(["number", "question", ">points"], rows, f"{assignment.name}: {assignment.title}")


def announce_review(address: str, open_browser: bool) -> None:
    print(f"Review at {address}\nChanges are saved at once. Ctrl-C stops the page.", flush=True)
    if open_browser and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
