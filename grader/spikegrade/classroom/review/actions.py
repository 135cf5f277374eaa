"""Saving decisions, from the page or the command line, and passing them on to the reports."""

import getpass
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...engine.notebook.decoding import clean
from ...errors import SpikegradeError
from ..gradebook.assignments import assign, find_students
from ..gradebook.decisions import Decision, decide, decisions_on, last_decision, with_their_own
from ..gradebook.merging import described, merge
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from ..reports.outputs import note_reported, write_outputs
from ..roster.sheets import read_number
from ..text import counted, some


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
    return publish(gradebook, decide(gradebook, decisions, author))


def assign_file(
    folder: Path, file: str, students: Sequence[str] | None, reason: str, author: str | None
) -> list[str]:
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
        said = assign(gradebook, file, students, author_name(author), reason)
        publish(gradebook, None)
    return said


def publish(gradebook: Gradebook, students: Collection[str] | None) -> Grades:
    """Write the tables, and the feedback of these students and of any who were marked since."""
    last, pending = _state(gradebook), gradebook.fact("unpublished") or []
    everyone = students is None or "" in pending
    try:
        grades = write_outputs(gradebook, None if everyone else {*(students or ()), *pending})
    except OSError as error:
        raise SpikegradeError(
            f"It is saved, but {error.filename} could not be written ({error.strerror}); "
            "the next change or `grade` will bring it up to date."
        ) from None
    with gradebook.db:
        note_reported(gradebook, grades)
        if _state(gradebook) == last:
            gradebook.set_facts(unpublished=[])
    return grades


def _state(gradebook: Gradebook) -> tuple[int, int]:
    return last_decision(gradebook), gradebook.value("SELECT max(id) FROM rubric_edits")


def note_unpublished(gradebook: Gradebook, students: Collection[str]) -> None:
    """The id "" stands for everyone. It is noted first, so that a kill in between loses nothing."""
    with gradebook.db:
        gradebook.db.execute("BEGIN IMMEDIATE")
        gradebook.set_facts(unpublished=sorted({*students, *(gradebook.fact("unpublished") or ())}))


def merge_copies(folder: Path, copies: Sequence[Path]) -> Iterator[str]:
    with Gradebook(folder) as gradebook:
        note_unpublished(gradebook, [""])
        try:
            for path in copies:
                with Gradebook(path) as copy:
                    added, conflicts = merge(gradebook, copy)
                    differs = copy.fact("course_items") != gradebook.fact("course_items")
                found = counted(len(conflicts), "conflict")
                yield f"{path}: {counted(added, 'decision')} added, with {found}."
                yield from (f"  {described(gradebook, conflict)}" for conflict in conflicts)
                if differs:
                    yield (
                        f"  It was graded with another written.toml. The rubrics of {folder} hold, "
                        "and an answer with an item that they lack is unmarked."
                    )
        finally:
            if gradebook.fact("complete"):
                publish(gradebook, None)


def override_student(
    folder: Path,
    student: str,
    question: str,
    values: Mapping[Any, Any],
    withdraw: Any,
    reason: str,
    author: str | None,
    only: bool = False,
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
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
        students = find_students(gradebook, clean(student))
        query = "SELECT question FROM questions WHERE is_written AND number = ?"
        if len(labelled := gradebook.rows(query, clean(question))) == 1:  # Q4, for written_q4
            question = labelled[0][0]
        if not students:
            raise SpikegradeError(f"There is no student {student!r} in {folder}.")
        if len(students) > 1 and (only or "sanction" in chosen):
            what = "--only" if only else "A sanction"
            raise SpikegradeError(f"{what} is for one student; name one of {some(students)}.")
        held = [decisions_on(gradebook, name).get((withdraw, question)) for name in students]
        if withdraw and not any(held):
            raise SpikegradeError(f"{student} has no {withdraw} to withdraw.")
        if withdraw and only and held[0] and not held[0]["is_personal"]:
            raise SpikegradeError(
                f"That {withdraw} is the group's; withdraw it for all, or give {student} their own."
            )
        # A mark that comes with a sanction is as personal as that is.
        only = (
            only
            or "sanction" in chosen
            or (len(held) == 1 and bool(held[0] and held[0]["is_personal"]))
        )
        decisions = [
            Decision(
                students[0],
                kind,
                value,
                reason,
                question,
                is_relative=is_relative and kind == "points",
                is_personal=only,
                is_for_all=len(students) > 1,
            )
            for kind, value in chosen.items()
        ]
        grades = save(gradebook, decisions, author_name(author))
        query = (
            "SELECT b.student FROM students a JOIN students b USING (work, group_name) "
            "WHERE a.student = ? AND group_name != ''"
        )
        members = [name for (name,) in gradebook.rows(query, students[0])]
        kept = kept_remark(gradebook, decisions)
    marks, out_of = grades.scores.set_index("student").mark, f"out of {grades.scale:g}"
    if math.isnan(marks[students[0]]):
        return f"Saved.{kept} There is no mark yet, since other answers have none."
    if not members[1:]:
        return f"Saved. The mark is now {marks[students[0]]:g} {out_of}."
    whom = f"{students[0]} alone" if only else "the whole group"
    now = some([f"{name} {marks[name]:g}" for name in members])
    return f"Saved for {whom}.{kept} The marks {out_of} are now: {now}."


def kept_remark(gradebook: Gradebook, decisions: Sequence[Decision], names: bool = True) -> str:
    own = with_their_own(gradebook, decisions)
    whom = some(own) if names else counted(len(own), "member")
    return f" A personal decision stays in force for {whom}." if own else ""
