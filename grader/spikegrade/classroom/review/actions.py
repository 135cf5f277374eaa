"""Saving decisions, from the page or the command line, and passing them on to the reports."""

import getpass
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import SpikegradeError
from ..gradebook.decisions import Decision, decide, decisions_on
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from ..reports.outputs import note_reported, write_outputs
from ..roster.sheets import read_number


def author_name(given: str | None) -> str:
    try:
        return given or getpass.getuser()
    except (KeyError, OSError):
        raise SpikegradeError("Your login is unknown; say who you are with --by.") from None


def read_value(kind: str, text: str) -> tuple[float | str | None, bool]:
    """A value as it was typed, and whether it is an adjustment of the automatic points."""
    if kind not in ("points", "mark") or not text:
        return text or None, False
    sign = text[0] if kind == "points" and text[0] in "+-" else ""
    number = read_number(text.removeprefix(sign))
    if number is None:
        raise SpikegradeError(f"{text!r} is not a number.")
    return -number if sign == "-" else number, bool(sign)


def save(gradebook: Gradebook, decisions: Sequence[Decision], author: str) -> Grades:
    gradebook.require_complete()
    decide(gradebook, decisions, author)
    try:
        grades = write_outputs(gradebook, {decision.student for decision in decisions})
    except OSError as error:
        raise SpikegradeError(
            f"It is saved, but {error.filename} could not be written ({error.strerror}); "
            "the next change or `grade` will bring it up to date."
        ) from None
    with gradebook.db:
        note_reported(gradebook, grades)
    return grades


def override_student(
    folder: Path,
    student: str,
    question: str,
    values: Mapping[Any, Any],
    withdraw: Any,
    reason: str,
    author: str | None,
) -> str:
    chosen = {kind: value for kind, value in values.items() if value is not None}
    if withdraw in chosen:
        raise SpikegradeError(f"Give --{withdraw} or --withdraw {withdraw}, not both.")
    chosen |= {withdraw: None} if withdraw else {}
    if not chosen:
        raise SpikegradeError("Give one of --points, --mark, --comment, --sanction or --withdraw.")
    if "points" in chosen and not question:
        raise SpikegradeError("--points needs --question; use --mark for the whole assignment.")
    is_relative = False
    if isinstance(chosen.get("points"), str):
        chosen["points"], is_relative = read_value("points", chosen["points"].strip())
    decisions = [
        Decision(
            student, kind, value, reason, question, is_relative=is_relative and kind == "points"
        )
        for kind, value in chosen.items()
    ]
    with Gradebook(folder) as gradebook:
        if withdraw and (withdraw, question) not in decisions_on(gradebook, student):
            raise SpikegradeError(f"{student} has no {withdraw} to withdraw.")
        grades = save(gradebook, decisions, author_name(author))
    mark = grades.scores.set_index("student").mark[student]
    return f"Saved. The mark is now {mark:g} out of {grades.scale:g}."
