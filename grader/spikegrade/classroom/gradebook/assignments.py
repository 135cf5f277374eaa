"""A TA's word on whose a submission is: `spikegrade assign`."""

import difflib
import json
from collections.abc import Sequence
from pathlib import PurePosixPath

from ...engine.notebook.decoding import clean
from ...engine.scoring.choice import is_notebook
from ...errors import SpikegradeError
from ..identity import Identity, Kind
from ..roster.claims import OF_SEVERAL
from ..roster.directory import Directory
from ..submissions.intake import Submission
from ..submissions.listing import normal
from ..text import folded, some
from .decisions import now
from .downloads import stored_download
from .ownership import assignments_in_force, settle_owners
from .rosters import identities
from .store import Gradebook


def assign(
    gradebook: Gradebook, file: str, students: Sequence[str] | None, author: str, reason: str = ""
) -> list[str]:
    """No students means that it is nobody's, and None undoes. Returns what the TA is told."""
    with gradebook.db:
        gradebook.db.execute("BEGIN IMMEDIATE")
        work = find_submission(gradebook, file)
        if students is None and work.key not in assignments_in_force(gradebook):
            raise SpikegradeError(
                f"{work.title} has not been assigned, so there is nothing to undo."
            )
        owners = students and dict.fromkeys(
            o for name in students for o in _owners(gradebook, name)
        )
        record = None if students is None else json.dumps([o.as_record() for o in owners or ()])
        what: tuple[object, ...] = (
            work.key,
            work.title,
            work.digest,
            record,
            clean(reason.strip()),
        )
        query = "SELECT digest FROM submissions JOIN work_results USING (work)"
        what += (json.dumps([digest[:12] for (digest,) in gradebook.rows(query)]),)
        gradebook.insert("assignments", [(None, now(), clean(author), *what)])
        query = "SELECT roster_id FROM students WHERE work = ? AND roster_id != ''"
        had_it = {name for (name,) in gradebook.rows(query, work.key)}
        settled = settle_owners(gradebook)
    have_it = [student for student in settled if student.work and student.work.key == work.key]
    names = [student.id for student in have_it if not student.unmatched]
    said = [f"{work.title} now counts for {some(names)}."]
    said += [
        f"{other.title} no longer counts for {student.id}."
        for student in have_it
        for other in student.set_aside
        if other.paths
    ]
    if bereft := [
        student.id
        for student in settled
        if student.row and student.row.id in had_it and not student.work
    ]:
        said.append(f"Now without a submission: {some(bereft)}.")
    return said


def find_submission(gradebook: Gradebook, file: str) -> Submission:
    """By the path of one of its files, the end of that path, its folder, or its key."""
    works = stored_download(gradebook).submissions
    if not works:
        raise SpikegradeError(
            f"{gradebook.folder} is from an earlier release; run the same `grade` again first."
        )
    wanted = PurePosixPath(normal(file).replace("\\", "/")).as_posix()
    files = [(work, name, path) for work in works for name, path in work.paths.items()]
    tiers = (
        [item for item in files if item[2] == wanted],
        [(work, "", work.title) for work in works if work.key == file],
        [
            item for item in files if f"/{wanted}".endswith(f"/{item[2]}")
        ],  # as the shell completes it
        [item for item in files if f"/{item[2]}".endswith(f"/{wanted}")],
        [(work, "", path) for work, _, path in files if f"/{wanted}/" in f"/{path}"],
    )
    found = next(filter(None, tiers), [])
    if not found:
        near = difflib.get_close_matches(wanted, [path for _, _, path in files], 3)
        advice = f"did you mean {' or '.join(near)}?" if near else "files.csv lists them."
        raise SpikegradeError(f"No graded file of {gradebook.folder} is called {file}; {advice}")
    if len(titles := {work.key: path for work, _, path in found}) > 1:
        raise SpikegradeError(
            f"{file} could be {some(list(titles.values()), 5)}; give its whole path."
        )
    work, name, path = found[0]
    graded = gradebook.value("SELECT file FROM work_results WHERE work = ?", work.key)
    reason = gradebook.value("SELECT unmatched FROM students WHERE work = ?", work.key)
    if is_notebook(name) and reason == OF_SEVERAL and sum(map(is_notebook, work.paths)) > 1:
        raise SpikegradeError(
            f"{path} was handed in with other students' notebooks. Move each to a file or folder "
            f"of its own and grade again; or assign them as one, under the name {work.key!r}."
        )
    if is_notebook(name) and graded and name != graded:
        raise SpikegradeError(
            f"{path} lies beside {graded}, which was graded in its place. If it is another "
            "student's, move it out to a file or folder of its own, and grade again."
        )
    return work


def find_students(gradebook: Gradebook, text: str, with_unmatched: bool = True) -> list[str]:
    """The one student who goes by an id, an address or a name; or a group's members."""
    rows = gradebook.rows(
        "SELECT student, group_name FROM students WHERE ? OR unmatched = ''", with_unmatched
    )
    if any(student == text for student, _ in rows):
        return [text]
    known = identities(gradebook)
    people = {student: known[student] for student, _ in rows}
    found = [student for student, identity in people.items() if identity.goes_by(text)]
    named = Directory(list(people.values()), "").with_name(text)
    found = found or [list(people)[min(owner.members)] for owner in sorted(named)]
    if len(found) > 1:
        raise SpikegradeError(f"{text!r} could be {some(sorted(found))}; give one of those ids.")
    return found or [
        student for student, group in rows if group and group.casefold() == text.casefold()
    ]


def _owners(gradebook: Gradebook, text: str) -> list[Identity]:
    known = identities(gradebook)
    if found := find_students(gradebook, clean(text), with_unmatched=False):
        return [known[student] for student in found]
    roster = gradebook.value("SELECT name FROM roster")
    if roster is None and text.strip():
        return [Identity.of("", (Kind.LABEL, clean(text.strip())))]
    spellings = {folded(t): s for s, identity in known.items() for t in (s, identity.name) if t}
    near = [spellings[form] for form in difflib.get_close_matches(folded(text), spellings, 3)]
    advice = f"; did you mean {' or '.join(dict.fromkeys(near))}?" if near else "."
    raise SpikegradeError(f"There is no student {text!r} in {roster or gradebook.folder}{advice}")


def last_assignment(gradebook: Gradebook, file: str) -> int:
    work = find_submission(gradebook, file).key
    return gradebook.value("SELECT max(id) FROM assignments WHERE work = ?", work) or 0
