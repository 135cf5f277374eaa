"""Zips of feedback, named so that a platform hands each page to its owner."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ...errors import SpikegradeError
from ...system.files import write_atomically, zip_bytes
from ..gradebook.decisions import CURRENT
from ..gradebook.downloads import stored_download
from ..gradebook.ownership import assignments_in_force
from ..gradebook.rosters import identities
from ..gradebook.store import Gradebook
from ..gradebook.tables import Grades
from ..identity import Kind
from ..reports.feedback import feedback_pages
from ..reports.pages import page_names
from ..submissions.layouts import canvas_numbers
from ..text import counted, folded, some

_HANDED_IN = (
    "SELECT * FROM students JOIN results USING (student) WHERE status != 'missing' ORDER BY student"
)


def _group_pages(gradebook: Gradebook, grades: Grades) -> dict[str, str]:
    """By the work's key. All members read it, so it is that of one with no personal decision."""
    query = f"""
        SELECT min(student), work FROM students WHERE group_name != ''
        AND student NOT IN (SELECT student FROM ({CURRENT}) WHERE is_personal) GROUP BY work
    """
    works = dict(map(tuple, gradebook.rows(query)))
    return {
        works[s]: page for s, page in feedback_pages(gradebook, grades, list(works), as_group=True)
    }


def _packed(pages: dict[str, str], out: Path, left: dict[str, list[str]]) -> list[str]:
    write_atomically(out, zip_bytes({name: page.encode() for name, page in pages.items()}))
    left_out = (f"Left out, {why}: {some(names)}." for why, names in left.items() if names)
    return [f"Packed {counted(len(pages), 'page')} of feedback.", *left_out]


def canvas_feedback(gradebook: Gradebook, grades: Grades, out: Path) -> list[str]:
    """Canvas goes by the user's and attachment's numbers, and names the page like the latter."""
    if gradebook.facts()["layout"] != "Canvas":
        raise SpikegradeError(
            f"{gradebook.folder} was not graded from a Canvas download, so the numbers of the "
            "students' attachments are unknown."
        )
    known, assigned = identities(gradebook), assignments_in_force(gradebook)
    teams = defaultdict(list)
    for row in gradebook.rows(_HANDED_IN):
        teams[row["work"]].append(row)
    alone = [members[0]["student"] for members in teams.values() if not members[0]["group_name"]]
    own, shared = dict(feedback_pages(gradebook, grades, alone)), _group_pages(gradebook, grades)
    pages: dict[str, str] = {}
    left: dict[str, list[str]] = defaultdict(list)
    misnamed = []
    for work, members in teams.items():
        first, students = members[0], [row["student"] for row in members]
        query = "SELECT path FROM files WHERE student = ? AND fate = 'graded' ORDER BY name != ?"
        paths = (path for (path,) in gradebook.rows(query, first["student"], first["file"]))
        numbers = next(filter(None, map(canvas_numbers, paths)), None)
        users = {text for student in students for text in known[student].texts(Kind.CANVAS_USER)}
        if numbers is None:
            left["having no file in Canvas"] += students
        elif work in assigned and numbers.user not in users:
            left["since Canvas would give it to whoever uploaded the file"] += students
        elif first["group_name"] and work not in shared:
            left["since every member of the group has a personal decision"] += students
        else:
            page = shared[work] if first["group_name"] else own[first["student"]]
            name = (
                "anon"
                if numbers.is_anonymous
                else f"for{folded(first['group_name'] or first['name'])[:40]}"
            )
            is_notebook = numbers.file.lower().endswith(".ipynb")
            misnamed += students * (not is_notebook)
            stem = f"{name}_{numbers.user}_{numbers.attachment}_feedback"
            pages |= (
                {f"{stem}.ipynb": _as_notebook(page)} if is_notebook else {f"{stem}.html": page}
            )
    advice = (
        "Canvas will name the page like the student's own file, which is no notebook; tell these "
        f"to rename it to .html: {some(misnamed)}."
    )
    return [*_packed(pages, out, left), *[advice] * bool(misnamed)]


def _as_notebook(page: str) -> str:
    output = {"output_type": "display_data", "data": {"text/html": page}, "metadata": {}}
    source = "# Your feedback is below. Running this cell would clear it."
    run = {"execution_count": None, "outputs": [output]}
    cells: list[object] = [{"cell_type": "code", "metadata": {}, "source": source, **run}]
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4})


def moodle_feedback(
    gradebook: Gradebook, grades: Grades, out: Path, numbers: str | None
) -> list[str]:
    """For group work, a recent Moodle reads a folder's number as a group's, and an older one as a
    participant's. Each skips those that it does not know, so both are written, unless they clash.
    """
    if numbers not in (None, "group", "participant"):
        raise SpikegradeError(f"--moodle-numbers must be group or participant, not {numbers!r}.")
    known = identities(gradebook)
    participants = {
        name: number for name, who in known.items() for number in who.texts(Kind.MOODLE_PARTICIPANT)
    }
    if gradebook.facts()["layout"] != "Moodle" and not participants:
        raise SpikegradeError(
            f"{gradebook.folder} was not graded from a Moodle download or with its worksheet, so "
            "the participants' numbers are unknown."
        )
    rows, file = gradebook.rows(_HANDED_IN), f"{grades.assignment}-feedback.html"
    groups = dict(_group_numbers(gradebook))
    strays = {row["student"] for row in rows if row["unmatched"]}
    people = {number for name, number in participants.items() if name not in strays}
    folders, left = {}, defaultdict(list)
    clash = "since the number is both a group's and a participant's (see --moodle-numbers)"
    for row in rows:
        student, number = row["student"], participants.get(row["student"])
        if number is None or row["unmatched"]:
            left["having no participant number"].append(student)
        elif number in groups.values() and numbers is None:
            left[clash].append(student)
        elif numbers != "group":
            is_theirs = f"_{number}_assignsubmission" in row["folder"] and not row["group_name"]
            # Moodle splits the name at underscores, and goes by the number alone.
            name = page_names([row["name"] or "Participant"]).popitem()[1].removesuffix(".html")
            made = f"{name.replace('_', ' ')}_{number}_assignsubmission_file/"
            folders[student] = row["folder"] if is_theirs else made
    pages = {
        folders[s] + file: page for s, page in feedback_pages(gradebook, grades, list(folders))
    }
    shared, assigned = _group_pages(gradebook, grades), assignments_in_force(gradebook)
    for row in {row["work"]: row for row in rows if row["work"] in groups}.values():
        if numbers == "participant" or (numbers is None and not people):
            continue
        if groups[row["work"]] in people and numbers is None:
            left[clash].append(row["group_name"] or row["student"])
        elif row["work"] in shared and row["folder"] and row["work"] not in assigned:
            pages[row["folder"] + file] = shared[row["work"]]
        else:
            left["having no page that is the whole group's"].append(
                row["group_name"] or row["student"]
            )
    said = _packed(pages, out, left)
    if not gradebook.value("SELECT 1 FROM roster"):
        said.append(
            "If students handed in as groups, do not upload this: grade with the worksheet as "
            "--roster, which tells the members' numbers."
        )
    return said


def _group_numbers(gradebook: Gradebook) -> Iterator[tuple[str, str]]:
    """Each submission that came in a group's folder, with the group's number."""
    names = dict(map(tuple, gradebook.rows("SELECT work, group_name FROM students")))
    for work in stored_download(gradebook).submissions:
        who = work.members[0].identity
        is_named_so = bool(who.name) and folded(who.name) == folded(names.get(work.key, ""))
        for number in who.texts(Kind.MOODLE_GROUP, *[Kind.MOODLE_PARTICIPANT] * is_named_so):
            yield work.key, number
