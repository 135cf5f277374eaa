"""Who handed in what, and what became of every file."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from ...engine.scoring.choice import is_notebook
from ..identity import Identity, Kind
from .listing import JUNK, Entry


class Person(NamedTuple):
    """Whom a download names."""

    student: str  # the id that the platform or the file's name gives
    identity: Identity

    @classmethod
    def known_as(cls, kind: Kind, student: str, name: str = "") -> "Person":
        return cls(student, Identity.of(name, (kind, student)))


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
    attachments: tuple[str, ...] = ()  # Canvas's numbers for its files
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # why a person should look at it
    unnamed: str = ""  # why its name does not say whose it is
    # These are known once it is marked.
    digest: str = ""
    answered: int | None = None  # questions; None if it is unreadable
    copies: list["Submission"] = field(default_factory=list)  # of a group's work, for other members

    @property
    def key(self) -> str:
        """What its marks are stored under, whoever turns out to own it."""
        return self.members[0].student

    @property
    def title(self) -> str:
        """A path to know it by: that of a notebook, if it has one."""
        names = sorted(self.paths, key=lambda name: (not is_notebook(name), name))
        return self.paths[names[0]] if names else self.key

    def add(self, name: str, entry: Entry) -> None:
        if name in self.paths:
            name = entry.path
        if entry.content is not None:
            self.files[name], self.paths[name] = entry.content, entry.path
        elif entry.fault and entry.fault != JUNK:
            self.faults[name], self.paths[name] = entry.fault, entry.path


class Fate(NamedTuple):
    path: str
    student: str  # as the download names them
    name: str  # within the attempt
    fate: Literal["graded", "superseded", "ignored"]
    reason: str = ""


@dataclass
class Intake:
    layout: str
    submissions: list[Submission]
    passed_over: list[Fate] = field(default_factory=list)
    has_times: bool = False
    warnings: list[str] = field(default_factory=list)  # what was guessed to read the download

    def fates(self) -> list[Fate]:
        taken = [
            Fate(submission.paths[name], submission.key, name, "graded")
            for submission in self.submissions
            for name in submission.files
        ]
        return sorted(taken + self.passed_over)
