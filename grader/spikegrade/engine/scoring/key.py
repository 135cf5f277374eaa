"""The answer key: inputs and expected outputs, with no code of the course in it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..compare import Comparator, Inputs, Label, Malformed
from ..notebook import Outline
from ..sandbox.limits import Limits
from ..sandbox.packages import DEFAULT_PACKAGES
from ..sandbox.runner import Calls
from ..serialization import pack
from .shares import Shares

_SHORT = 20  # values


@dataclass(frozen=True)
class Case:
    """One draw of a check: calls that must all be right."""

    check: str
    hidden: bool
    comparator: Comparator
    calls: tuple[Inputs, ...]
    expected: tuple[Any, ...]  # what the reference returns for each
    alternatives: tuple[Sequence[Any], ...] = ()  # for each call, what other conventions return
    weight: float = 1.0  # the check's share of the points, against the other checks'

    @cached_property
    def wanted(self) -> list[list[Any]]:
        """Each call's right results, the reference's own first."""
        others = self.alternatives or [()] * len(self.calls)
        return [
            [self.comparator.read(value, like) for value in (like, *more)]
            for like, more in zip(self.expected, others, strict=True)
        ]

    def read(self, call: int, value: Any) -> Any | Malformed:
        try:
            return self.comparator.read(value, self.expected[call])
        except Malformed as malformed:
            return malformed


@dataclass(frozen=True)
class KnownMistake:
    name: str
    advice: str
    outputs: tuple[Any, ...]  # for every call of the question; nan where it raises
    is_slip: bool = False
    share: float | None = None


@dataclass(frozen=True)
class QuestionKey:
    name: str
    number: str
    points: float
    checks: tuple[str, ...]
    cases: tuple[Case, ...]  # public ones first
    mistakes: tuple[KnownMistake, ...] = ()
    relevant: tuple[str, ...] = ()  # the arguments that change the result
    withheld: int = 0  # checks left out, because they have no public case
    shares: Shares | None = None  # None where only passing checks earn points
    is_formula: bool = False
    settles_in: float = 0.0  # ms without input, after which the model has forgotten its start
    settled: tuple[Any, ...] = ()  # each call's expected result after such a wait
    is_extra: bool = False  # its points are no part of the total

    @cached_property
    def is_short(self) -> bool:
        """Whether its results are a few numbers or words, which could be guessed."""
        results = (value for case in self.cases for value in case.expected)
        parts = (part for value in results for part in (value if type(value) is list else [value]))
        return not any(isinstance(part, np.ndarray) and part.size > _SHORT for part in parts)

    @property
    def is_choice(self) -> bool:
        return all(isinstance(case.comparator, Label) for case in self.cases)

    @cached_property
    def digest(self) -> str:
        """Tells apart the keys that one run may have for a question."""
        return hashlib.sha256(self.name.encode() + self.calls.packed).hexdigest()

    @cached_property
    def calls(self) -> Calls:
        inputs = [dict(call) for case in self.cases for call in case.calls]
        return Calls(pack(inputs), len(inputs))

    @cached_property
    def mistake_comparisons(self) -> dict[tuple[int, int], Any]:
        """Where diagnosis keeps what it has worked out about each (mistake, call)."""
        return {}

    @cached_property
    def slots(self) -> list[tuple[Case, int]]:
        """The case of each call, and the call's number in it."""
        return [(case, call) for case in self.cases for call in range(len(case.calls))]


@dataclass(frozen=True)
class AnswerKey:
    assignment: str
    title: str
    questions: tuple[QuestionKey, ...]
    outline: Outline
    scale: float = 5.0
    limits: Limits = field(default_factory=Limits)
    data: Mapping[str, bytes] = field(default_factory=dict)  # files that every answer may read
    packages: Mapping[str, str] = field(default_factory=DEFAULT_PACKAGES.copy)  # that it may import

    def locally_checkable(self) -> "AnswerKey":
        """Without the questions that have no case in this key."""
        return replace(self, questions=tuple(q for q in self.questions if q.cases))

    @property
    def checker_module(self) -> str:
        """The name that the student's companion file is imported under."""
        return f"{self.assignment}_check"
