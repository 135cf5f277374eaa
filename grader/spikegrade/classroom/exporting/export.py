"""`spikegrade export`."""

import re
from pathlib import Path

import pandas as pd

from ...errors import SpikegradeError
from ...system.files import write_atomically, zip_bytes
from ..gradebook.rosters import stored_rosters
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades, tables_of
from ..reports.feedback import feedback_pages
from ..reports.pages import page_names
from ..reports.spreadsheets import as_text, write_csv, write_workbook
from ..roster.roster import Roster, read_roster
from ..submissions.discovery import PER_STUDENT
from ..text import counted, some
from .columns import find_column
from .filling import fill

PLATFORMS = ("canvas", "moodle", "blackboard", "brightspace")
TARGETS = (*PLATFORMS, "moodle-feedback", "xlsx", "csv")
_GROUP = re.compile(r"(group|groupe|gruppe|grupo|team|équipe)\b", re.IGNORECASE)


def export(
    folder: Path,
    target: str,
    out: Path,
    template: Path | None = None,
    column: str | None = None,
    zero_missing: bool = False,
    comments: bool = False,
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
            remarks = _moodle_feedback(gradebook, grades, out)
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
    sheet = pd.DataFrame({"Username": grades.scores.student.map(as_text)})
    if platform == "Blackboard":
        sheet[f"{title} [Total Pts: {maximum} Score] |0"] = ""
    else:
        sheet[f"{title} Points Grade <Numeric MaxPoints:{maximum}>"] = ""
        sheet["End-of-Line Indicator"] = "#"
    roster = Roster(sheet.to_csv(index=False).encode(), "a new sheet")
    roster.platform = ""
    return roster


def _moodle_feedback(gradebook: Gradebook, grades: Grades, out: Path) -> list[str]:
    layout = gradebook.facts()["layout"]
    is_worksheet = any(roster.platform == "Moodle" for roster in stored_rosters(gradebook))
    if layout != "Moodle" and not is_worksheet:
        raise SpikegradeError(
            f"{gradebook.folder} was not graded from a Moodle download or with its worksheet, so "
            "the participants' numbers are unknown."
        )
    places, skipped = {}, []
    query = "SELECT * FROM students JOIN results USING (student) WHERE status != 'missing'"
    for row in gradebook.rows(query):
        participant = row["roster_id"] if is_worksheet else row["student"]
        # A group's folder has the group's number, which Moodle would read as a participant's.
        if row["unmatched"] if is_worksheet else _GROUP.match(row["name"]):
            skipped.append(row["student"])
        elif row["folder"]:
            places[row["student"]] = row["folder"]
        elif participant.isdigit():
            # Moodle splits the name at underscores, and goes by the number alone.
            name = page_names([row["name"] or "Participant"]).popitem()[1].removesuffix(".html")
            places[row["student"]] = (
                f"{name.replace('_', ' ')}_{participant}_assignsubmission_file/"
            )
        else:
            skipped.append(row["student"])
    members = {
        f"{places[student]}{grades.assignment}-feedback.html": page.encode()
        for student, page in feedback_pages(gradebook, grades, list(places))
    }
    write_atomically(out, zip_bytes(members))
    unknown = [f"Left out, having no participant number: {some(skipped)}."] if skipped else []
    if not is_worksheet:
        unknown.append(
            "If students handed in as groups, do not upload this: grade with the worksheet as "
            "--roster, which tells the members' numbers."
        )
    return [f"Packed {counted(len(members), 'page')} of feedback.", *unknown]
