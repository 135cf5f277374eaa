"""`spikegrade export`."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ...errors import SpikegradeError
from ...system.files import write_atomically
from ..gradebook.decisions import CURRENT, OPEN_CONFLICTS
from ..gradebook.flags import SANCTIONED_WORK
from ..gradebook.rosters import identities, stored_rosters
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades, tables_of
from ..identity import Kind
from ..reports.spreadsheets import as_text, write_csv, write_workbook
from ..roster.roster import Roster, read_roster
from ..submissions.discovery import PER_STUDENT
from ..text import some
from .columns import find_column
from .feedback_zips import canvas_feedback, moodle_feedback
from .filling import fill

PLATFORMS = ("canvas", "moodle", "blackboard", "brightspace")
TARGETS = (*PLATFORMS, "canvas-feedback", "moodle-feedback", "xlsx", "csv")


def export(
    folder: Path,
    target: str,
    out: Path,
    template: Path | None = None,
    column: str | None = None,
    zero_missing: bool = False,
    comments: bool = False,
    moodle_numbers: str | None = None,
) -> list[str]:
    """Write the file, and return what the TA should be told."""
    target = target.casefold()
    if target not in TARGETS:
        raise SpikegradeError(f"--to must be one of {', '.join(TARGETS)}, not {target!r}.")
    if target in ("csv", "xlsx") and (target == "xlsx") != (out.suffix.lower() == ".xlsx"):
        raise SpikegradeError(f"With --to {target}, --out must end in .{target}.")
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
        grades, remarks = tables_of(gradebook), []
        out.parent.mkdir(parents=True, exist_ok=True)
        if target == "csv":
            write_csv(grades.scores, out)
        elif target == "xlsx":
            names = ("scores", "answers", "questions", "mistakes", "attention")
            write_workbook({name: getattr(grades, name) for name in names}, out)
        elif target == "moodle-feedback":
            remarks = moodle_feedback(gradebook, grades, out, moodle_numbers)
        elif target == "canvas-feedback":
            remarks = canvas_feedback(gradebook, grades, out)
        else:
            platform = target.capitalize()
            roster = _template(gradebook, grades, platform, template, column)
            if roster.sheet.is_workbook != (out.suffix.lower() == ".xlsx"):
                suffix = ".xlsx" if roster.sheet.is_workbook else ".csv"
                raise SpikegradeError(f"The sheet keeps its format, so --out must end in {suffix}.")
            place = find_column(roster, platform, grades.assignment, column)
            remarks = list(fill(gradebook, grades, roster, place, zero_missing, comments))
            remarks += roster.sheet.warnings if template else ()
            made_up = "" if template or roster.platform == platform else " |0"
            write_atomically(out, roster.sheet.to_bytes().replace(made_up.encode(), b"", 1))
        remarks += _cautions(gradebook)
    return [*remarks, f"Wrote {out}"]


def _template(
    gradebook: Gradebook, grades: Grades, platform: str, path: Path | None, title: str | None
) -> Roster:
    if path:
        roster = read_roster(path)
        if roster.platform != platform and (roster.platform or platform in ("Canvas", "Moodle")):
            what = f"{roster.platform}'s" if roster.platform else "not the platform's own"
            raise SpikegradeError(f"{path} is {what} sheet; download {platform}'s.")
        return roster
    stored = stored_rosters(gradebook)
    if stored and stored[0].platform == platform:
        return stored[0]
    # Blackboard and Brightspace also take a new sheet, if we know the students' usernames.
    layout = gradebook.facts()["layout"]
    if platform in ("Canvas", "Moodle") or layout not in (
        PER_STUDENT,
        "Blackboard",
        "nbgrader",
        "the pattern",
    ):
        raise SpikegradeError(
            f"Download the class's sheet from {platform}, and pass it as --template."
        )
    title, maximum = title or grades.assignment, f"{grades.scale:g}"
    known, people = identities(gradebook), grades.scores.student[grades.scores.why_unmatched == ""]
    logins = [next(iter(known[name].texts(Kind.LOGIN)), name) for name in people]
    sheet = pd.DataFrame({"Username": list(map(as_text, logins))})
    if platform == "Blackboard":
        sheet[f"{title} [Total Pts: {maximum} Score] |0"] = ""
    else:
        sheet[f"{title} Points Grade <Numeric MaxPoints:{maximum}>"] = ""
        sheet["End-of-Line Indicator"] = "#"
    roster = Roster(sheet.to_csv(index=False).encode(), "a new sheet")
    roster.platform = ""
    return roster


def _cautions(gradebook: Gradebook) -> Iterator[str]:
    """What a TA should look at before the marks go out."""
    stale = (
        f"SELECT DISTINCT student FROM ({CURRENT}) WHERE is_stale AND kind IN ('points', 'mark')"
    )
    if students := [student for (student,) in gradebook.rows(stale)]:
        yield f"Warning, an override on an earlier submission still counts: {some(students)}."
    doubts = defaultdict(list)
    for student, texts in gradebook.rows("SELECT student, doubts FROM students ORDER BY student"):
        for doubt in json.loads(texts):
            doubts[doubt].append(student)
    query = (
        "SELECT DISTINCT candidate FROM results JOIN likely_owners ON candidate = results.student "
        "WHERE status != 'missing'"
    )
    doubts["has a mark, and may also own unmatched work"] = [
        name for (name,) in gradebook.rows(query)
    ]
    doubts["a sanction on their work reaches no member; give it to each by name"] = [
        name for (name,) in gradebook.rows(SANCTIONED_WORK)
    ]
    doubts["two copies decided differently, and the later holds"] = sorted(
        {name for name, _ in gradebook.rows(OPEN_CONFLICTS)}
    )
    doubts["no longer in the class, so decisions on them do not count"] = list(
        gradebook.fact("away") or ()
    )
    yield from (f"Warning, {doubt}: {some(names)}." for doubt, names in doubts.items() if names)
