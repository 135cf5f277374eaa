"""Recognising a download's layout, and sorting its files by student."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from ...engine.scoring.choice import is_notebook
from ...engine.scoring.key import AnswerKey
from ...errors import SpikegradeError
from ..identity import Kind
from ..text import folded
from .archives import OUTSIDE
from .attempts import counted_attempts
from .contents import Sheets, answers_in, other_sheet
from .intake import Fate, Intake, Person, Submission
from .layouts import PLATFORMS, Claim, by_pattern
from .listing import JUNK, Entry, Lister, is_zip
from .loose_files import companions, is_data, student_of

PER_STUDENT = "a file or folder per student"
_CLASS_FOLDERS = "submissions students notebooks class rendus devoirs abgaben entregas".split()


def discover(
    source: Path,
    key: AnswerKey,
    unpack_into: Path,
    skip: Collection[Path] = (),
    pattern: str | None = None,
    sheets: Sheets | None = None,
) -> Intake:
    """`sheets` has the functions of the course's assignments, to tell work on another one."""
    listed = (lister := Lister(unpack_into, key.limits, skip)).entries(source)
    entries = _without_strays(listed)
    if source.name == "submitted" and any(entry.parts[2:] for entry in entries):
        entries = [replace(entry, parts=("submitted", *entry.parts)) for entry in entries]
    intake = _from_platform(entries, key, pattern, sheets or {})
    if intake is None and pattern:
        example = f", such as {entries[0].path}" if entries else ""
        raise SpikegradeError(f"The pattern {pattern!r} matches no file of {source}{example}.")
    intake = intake or _per_student(
        _unwrapped(_class_folder(entries, key), key, zipped=source.is_file()), key
    )
    intake.warnings = lister.warnings
    if not any(submission.paths for submission in intake.submissions):
        raise SpikegradeError(f"There are no submissions in {source}.")
    intake.passed_over += [Fate(e.path, "", "", "ignored", e.fault) for e in listed if e.fault]
    accounted = {fate.path for fate in intake.fates()}
    intake.passed_over += [
        Fate(entry.path, "", "", "ignored", "outside the folder that holds the class")
        for entry in listed
        if entry.content and entry.path not in accounted
    ]
    for submission in intake.submissions if sheets else ():
        if other := other_sheet(submission.files, key, sheets or {}):
            submission.notes.append(f"This is the sheet of {other}, and not of {key.assignment}.")
            submission.doubts.append(f"the wrong sheet: it is {other}'s")
    intake.submissions.sort(key=lambda submission: submission.key)
    return intake


def _from_platform(
    entries: list[Entry], key: AnswerKey, pattern: str | None, sheets: Sheets
) -> Intake | None:
    layouts = {"the pattern": by_pattern(pattern)} if pattern else PLATFORMS
    levels = list(_levels(entries))
    for level in (*levels, _sections_merged(levels[-1])):
        owners = _owners(level)
        for name, layout in layouts.items():
            claims = list(layout(level, key))
            claimed = {claim.entry.parts[0] for claim in claims}
            students = {person.student for claim in claims for person in claim.members}
            # Folders are sections, and not students, only if they hold more people than that.
            is_sound = level in levels or len(students) > len(_owners(levels[-1]))
            if claims and is_sound and (pattern or 2 * len(claimed & owners) >= len(owners)):
                return _with_the_rest(
                    counted_attempts(name, claims, key, sheets), claims, level, key
                )
    return None


def _owners(entries: list[Entry]) -> set[str]:
    return {entry.parts[0] for entry in entries if is_notebook(entry.parts[-1])}


def _sections_merged(entries: list[Entry]) -> list[Entry]:
    return _without_strays([replace(e, parts=e.parts[1:] or e.parts) for e in entries])


def _with_the_rest(
    intake: Intake, claims: list[Claim], entries: list[Entry], key: AnswerKey
) -> Intake:
    """A notebook that a TA dropped into the download is graded too, under its file's name."""
    layout, taken = intake.layout, {id(claim.entry) for claim in claims}
    rest = [entry for entry in entries if id(entry) not in taken]
    students = {person.student for item in intake.submissions for person in item.members}
    scripts = {e.parts[0] for e in rest if e.parts[-1].endswith(".py") and layout == "the pattern"}
    owners = _owners(rest) | scripts
    for added in _per_student(
        [entry for entry in rest if entry.parts[0] in owners], key
    ).submissions:
        if layout == "the pattern":  # which may be there to leave other assignments' files out
            if not answers_in(added.files, key):
                continue
            added.unnamed = "its name does not follow the pattern"
        else:
            added.notes.append(f"Its name does not follow {layout}'s pattern.")
        if added.key in students:
            added.members = [added.members[0]._replace(student=min(added.paths.values()))]
        intake.submissions.append(added)
    graded = {path for submission in intake.submissions for path in submission.paths.values()}
    intake.passed_over += [
        Fate(entry.path, "", "", "ignored", f"its name does not say whose it is, for {layout}")
        for entry in rest
        if entry.content and entry.path not in graded
    ]
    return intake


def _per_student(entries: list[Entry], key: AnswerKey) -> Intake:
    loose = [entry for entry in entries if len(entry.parts) == 1 and (entry.content or entry.fault)]
    shared = companions(loose, key)
    submissions: dict[str, Submission] = {}
    for entry in entries:
        if entry not in shared:
            top, *inner = entry.parts
            is_folder = not is_zip(top) and (bool(inner) or not (entry.content or entry.fault))
            student = top.strip() if is_folder else student_of(top)
            person = Person.known_as(Kind.LABEL, student)
            submission = submissions.setdefault(student, Submission([person]))
            submission.add("/".join(inner) or top, entry)
    intake = Intake(PER_STUDENT, list(submissions.values()))
    for entry, users in shared.items():
        users = [user for user in users if user in submissions]
        for user in users:
            submissions[user].add(entry.parts[0], entry)
        if not users:
            intake.passed_over.append(Fate(entry.path, "", "", "ignored", "not a notebook"))
    return intake


def _without_strays(entries: list[Entry]) -> list[Entry]:
    """Junk inside a student's folder stays, as the sign that the folder exists."""
    return [e for e in entries if len(e.parts) > 1 or e.fault not in (JUNK, OUTSIDE)]


def _levels(entries: list[Entry]) -> Iterator[list[Entry]]:
    """The entries, and then those of a lone folder or archive, for as long as there is one."""
    yield entries
    # A sheet of marks may lie beside it.
    while len({e.parts[0] for e in entries if e.parts[1:] or not is_data(e.parts[0])}) == 1:
        inside = [replace(entry, parts=entry.parts[1:]) for entry in entries if entry.parts[1:]]
        if entries := _without_strays(inside):
            yield entries


def _class_folder(entries: list[Entry], key: AnswerKey) -> list[Entry]:
    """The contents of a folder that no student is called, if it holds the class."""
    for level in _levels(entries):
        owners = _owners(level)
        names = (*_CLASS_FOLDERS, folded(key.assignment)) if len(owners) == 1 else _CLASS_FOLDERS
        for folder in sorted(owner for owner in owners if folded(owner) in names):
            inside = [replace(e, parts=e.parts[1:]) for e in level if e.parts[0] == folder]
            inside = _without_strays([entry for entry in inside if entry.parts])
            if len(_owners(inside)) > len(owners) and _are_people(_owners(inside), key):
                return inside
    return entries


def _are_people(names: set[str], key: AnswerKey) -> bool:
    """Rather than one student's versions, of which one has the sheet's own name."""
    return key.assignment.casefold() not in (student_of(name).casefold() for name in names)


def _unwrapped(entries: list[Entry], key: AnswerKey, zipped: bool) -> list[Entry]:
    """Step into a lone folder that holds the class rather than one student's work."""
    for inside in list(_levels(entries))[1:]:
        notebooks = [entry for entry in inside if is_notebook(entry.parts[-1])]
        owners = {entry.parts[0] for entry in notebooks}
        zipped |= is_zip(entries[0].parts[0]) and len(owners) > 2
        # One student's work has a notebook with the sheet's own name, or much like it.
        stems = [student_of(owner).casefold() for owner in owners]
        name = key.assignment.casefold()
        is_student = name in stems or (len(stems) == 1 and name in stems[0])
        if not notebooks or (len(owners) <= 3 and (is_student or not zipped)):
            if all(len(entry.parts) == 1 for entry in notebooks) or len(owners) < 2:
                break
        entries = inside
    return entries
