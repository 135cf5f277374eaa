"""Filling in the sheet that a TA downloaded. Only this assignment's cells change."""

import html
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...errors import SpikegradeError
from ..gradebook.ownership import possible_owners
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from ..reports.spreadsheets import as_text
from ..roster.roster import Roster
from ..roster.sheets import read_number
from ..text import counted, some
from .columns import Column, uses_decimal_comma
from .placing import rows_in


def exact_marks(grades: Grades) -> dict[str, float]:
    """Marks are shown to two decimals; scaling one to 100 would magnify that rounding."""
    scores = grades.scores
    exact = (scores.points / scores.max_points).clip(upper=1) * grades.scale
    is_automatic = (
        ((exact - scores.raw_mark).abs() <= 0.005001) & ~scores.overridden & (scores.mark > 0)
    )
    marks = (exact - scores.late_penalty).where(is_automatic, scores.mark)
    return dict(zip(scores.student, marks, strict=True))


def fill(
    gradebook: Gradebook,
    grades: Grades,
    roster: Roster,
    column: Column,
    zero_missing: bool,
    comments: bool,
) -> Iterator[str]:
    """Put the marks into the sheet, and say who got none."""
    scores = grades.scores.to_dict("records")
    rows, reasons = rows_in(gradebook, roster)
    if not rows:
        raise SpikegradeError(
            f"No student of {gradebook.folder} is in {roster.name}; is it this class's "
            "sheet, and this assignment's?"
        )
    if comments and column.comments is None:
        raise SpikegradeError(f"{roster.name} has no column for comments.")
    marks, comma = exact_marks(grades), uses_decimal_comma(column)
    left: dict[str, list[str]] = defaultdict(list)
    replaced: dict[str, list[str]] = defaultdict(list)
    zeroed: list[str] = []
    unmarked = set(grades.answers.student[grades.answers.status == "unmarked"])
    spared, filled = possible_owners(gradebook), 0
    for score, row in ((s, row) for s in scores for row in rows.get(s["student"], [None])):
        student = score["student"]
        is_missing = score["status"] == "missing" and not score["overridden"] and not score["mark"]
        if is_missing and student in spared:
            left["may own unmatched work (settle it with `spikegrade assign`)"].append(student)
        elif is_missing and not zero_missing:
            left["handed in nothing (--zero-missing writes 0)"].append(student)
        elif row is None:
            left[reasons.get(student, f"not in {roster.name}")].append(student)
        elif column.is_locked(row):
            left["excused or locked in the sheet"].append(student)
        elif column.is_unassigned(row):
            left["N/A in the sheet: not assigned to them, or still anonymous"].append(student)
        elif is_missing and column.held(row) and read_number(column.held(row)) != 0:
            left["handed in nothing, but has a mark in the sheet"].append(student)
        elif is_missing and roster.shows_submission(row):
            left["not in the download, though the sheet shows a submission"].append(student)
        elif math.isnan(marks[student]):
            why = "with written answers to read" if student in unmarked else "after a grader error"
            left[f"no mark yet, {why}"].append(student)
        else:
            maximum = _maximum(column.maximum_for(row), roster)
            text = f"{marks[student] / grades.scale * maximum:.2f}"
            zeroed += [student] * is_missing
            filled += 1
            if column.held(row) and read_number(column.held(row)) != float(text):
                replaced["mark"].append(student)
            roster.sheet.put(row.index, column.index, text.replace(".", "," if comma else "."))
            if comments and column.comments is not None:
                comment, held = (
                    _comment(score, grades),
                    roster.sheet.cell(row.index, column.comments),
                )
                replaced["comment"] += [student] * (held not in ("", comment))
                roster.sheet.put(row.index, column.comments, comment)
    yield f"Filled in {counted(filled, 'mark')} under {roster.headers[column.index]!r}."
    placed = {row for own in rows.values() for row in own}
    if absent := [row.id for row in roster.rows if row not in placed]:
        yield f"Left as it was, not in the class as it was graded: {some(absent)}."
    if zeroed:
        yield f"Given 0 for no submission: {some(zeroed)}."
    for reason, students in left.items():
        yield f"Left as it was, {reason}: {some(students)}."
    for kind, students in replaced.items():
        if students:
            yield f"Replaced another {kind} that was in the sheet: {some(students)}."


def _maximum(text: str, roster: Roster) -> float:
    if not (maximum := read_number(text)):
        raise SpikegradeError(
            f"{roster.name} gives this assignment the maximum {text!r}; set its points on the "
            "platform, and export the sheet again."
        )
    return maximum


def _comment(score: dict[Any, Any], grades: Grades) -> str:
    answers = grades.answers[grades.answers.student == score["student"]]
    lines = [score["comment"], score["cause"]]
    if score["late_penalty"]:
        lines.append(f"Late by {counted(score['days_late'], 'day')}.")
    for row in answers[
        (answers.points < answers.max_points) | (answers.comment != "")
    ].itertuples():
        if not score["cause"] or row.comment:
            lines.append(f"{row.question}: {row.comment or row.mistake or row.diagnosis}")
    # Platforms show this as HTML; in ASCII it fits whatever encoding the sheet has.
    text = "<br>".join(html.escape(line) for line in lines if line)
    return as_text(text.encode("ascii", "xmlcharrefreplace").decode())
