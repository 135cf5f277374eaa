"""The results of marking, as data. Rendering them is someone else's job."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from ..compare import Diagnosis, Overlay

Status = Literal["passed", "partial", "failed", "missing", "error", "timeout", "grader_error"]


@dataclass(frozen=True)
class CheckVerdict:
    label: str
    public: bool | None  # whether its public case passed; None where it has none
    hidden: bool | None
    detail: str = ""  # what was measured on the first failing call
    call: str = ""  # that call's arguments
    error: float | None = None  # the worst, as a multiple of its tolerance, where that is finite

    @property
    def passed(self) -> bool:
        return False not in (self.public, self.hidden) and True in (self.public, self.hidden)


@dataclass(frozen=True)
class Change:
    """An edit of the student's own code that mends a mistake."""

    where: str  # "cell 7, line 3"
    kind: str  # "a sign": all that a student is told before the deadline
    before: str  # the lines as they are
    after: str


@dataclass(frozen=True)
class Finding:
    """A cause of wrong results that a comparison has shown, unlike a symptom."""

    name: str
    text: str
    is_slip: bool = False
    share: float | None = None  # where it has one of its own
    changes: tuple[Change, ...] = ()
    is_declared: bool = True  # or else its name and text give the edit away

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Finding":
        changes = tuple(Change(**item) for item in record["changes"])
        return replace(cls(**record), changes=changes)


@dataclass(frozen=True)
class Verdict:
    question: str
    status: Status
    points: float | None  # None after a grader error, which is not a zero
    max_points: float
    diagnosis: Diagnosis | None = None
    checks: tuple[CheckVerdict, ...] = ()
    overlay: Overlay | None = None
    notes: tuple[str, ...] = ()  # on how the answer was read, where that was not as the stub has it
    doubt: str = ""  # why a person should look at this mark
    lacking: tuple[str, ...] = ()  # packages that it asked for, and that this machine lacks
    findings: tuple[Finding, ...] = ()  # together they account for every result
    credit: str = ""  # what was taken off, and why

    @property
    def is_inaccurate(self) -> bool:
        """Whether results came, and were wrong."""
        return self.status in ("partial", "failed")


@dataclass(frozen=True)
class Result:
    """One submission's marks."""

    status: Literal["graded", "unreadable", "missing"]
    verdicts: tuple[Verdict, ...]
    file: str = ""
    cause: str = ""  # why it is unreadable
    self_mark: float | None = None
    notes: tuple[str, ...] = ()
    printed: str = ""
    independent: bool = False  # whether calling one answer cannot affect another

    @property
    def lacking(self) -> list[str]:
        return sorted({name for verdict in self.verdicts for name in verdict.lacking})
