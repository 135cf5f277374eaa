"""Who handed in what, and what became of every file."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from .listing import JUNK, Entry


@dataclass
class Person:
    student: str  # the id that the platform or the file name gives
    name: str = ""
    email: str = ""
    roster_id: str = ""
    unmatched: str = ""  # why the roster has no row for them
    submitted: datetime | None = None  # from the roster; without a zone, the platform's local time
    extensions: list[datetime] = field(default_factory=list)
    other_ids: tuple[str, ...] = ()  # in the roster

    def goes_by(self, name: str) -> bool:
        ids = (self.student, self.roster_id, self.email, *self.other_ids)
        return name.casefold() in (item.casefold() for item in ids if item)


@dataclass
class Submission:
    """One attempt, by one student or a group."""

    members: list[Person]
    files: dict[str, Path | bytes] = field(default_factory=dict)  # by path within the attempt
    faults: dict[str, str] = field(default_factory=dict)  # what could not be taken, and why
    paths: dict[str, str] = field(default_factory=dict)  # of both, within the download
    submitted: datetime | None = None
    marked_late: bool = False  # by a platform that gives no time
    folder: str = ""  # the name that Moodle expects feedback under
    notes: list[str] = field(default_factory=list)

    @property
    def student(self) -> str:
        return self.members[0].student

    def add(self, name: str, entry: Entry) -> None:
        if name in self.paths:
            name = entry.path
        if entry.content is not None:
            self.files[name], self.paths[name] = entry.content, entry.path
        elif entry.fault and entry.fault != JUNK:
            self.faults[name], self.paths[name] = entry.fault, entry.path


class Fate(NamedTuple):
    path: str
    student: str
    name: str  # within the attempt
    fate: Literal["graded", "superseded", "ignored"]
    reason: str = ""


@dataclass
class Intake:
    layout: str
    submissions: list[Submission]
    passed_over: list[Fate] = field(default_factory=list)
    has_times: bool = False
    misnamed: list[str] = field(default_factory=list)  # handed in under another name than theirs
    warnings: list[str] = field(default_factory=list)  # what was guessed to read the download

    def fates(self) -> list[Fate]:
        taken = [
            Fate(submission.paths[name], submission.student, name, "graded")
            for submission in self.submissions
            for name in submission.files
        ]
        return sorted(taken + self.passed_over)
