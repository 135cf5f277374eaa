"""An assignment's proof, or a submission's checks, as pytest items."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pytest

from ...course.keys import build_key, question_key
from ...course.layout import is_course
from ...course.loading import CourseAssignment, find_course
from ...course.questions import Question
from ...engine.scoring.key import AnswerKey
from ...engine.scoring.verdicts import Result
from ...errors import SpikegradeError
from ..own_notebook import mark_own_file, match_score
from .fairness import fairness_faults
from .proof import seed_names
from .sheet import blank_sheet_faults, signature_faults, untouched_run_faults
from .trials import proposal, run_trials

_FAIRNESS = "partial credit is fair"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("spikegrade")
    group.addoption("--submission", metavar="NOTEBOOK", help="show this notebook's checks as tests")
    group.addoption("--seeds", type=int, default=3, help="hidden draws per question (default 3)")


def _is_assignment(path: Path) -> bool:
    is_placed = path.name == "questions.py" and path.parent.parent.name == "assignments"
    return is_placed and is_course(path.parents[2])


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.File | None:
    if _is_assignment(file_path) and not parent.session.isinitpath(file_path):
        return AssignmentFile.from_parent(parent, path=file_path)
    return None


def pytest_pycollect_makemodule(module_path: Path, parent: pytest.Collector) -> pytest.File | None:
    """pytest would import a file that is named on the command line as a module of tests."""
    return (
        AssignmentFile.from_parent(parent, path=module_path)
        if _is_assignment(module_path)
        else None
    )


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("seeds") < 1:
        raise pytest.UsageError("--seeds must be at least 1.")


class Claim(pytest.Item):
    """Fails with the faults that `faults` yields, in plain words."""

    def __init__(self, *, faults: Callable[[], Iterator[str]], **keywords: Any) -> None:
        super().__init__(**keywords)
        self._faults = faults

    def runtest(self) -> None:
        try:
            faults = list(self._faults())
        except SpikegradeError as error:
            faults = [str(error)]
        if faults:
            raise pytest.fail.Exception("\n".join(faults), pytrace=False)

    def reportinfo(self) -> tuple[Path, None, str]:
        return self.path, None, self.name


class AssignmentFile(pytest.File):
    @cached_property
    def _assignment(self) -> CourseAssignment:
        return find_course(self.path.parents[2]).load(self.path.parent.name)

    def collect(self) -> Iterator[Claim]:
        submission = self.config.getoption("--submission")
        try:
            claims = dict(self._checks(Path(submission)) if submission else self._proof())
        except (SpikegradeError, OSError) as error:
            raise self.CollectError(str(error)) from None
        has_slow = any(line.split(":")[0] == "slow" for line in self.config.getini("markers"))
        for name, faults in claims.items():
            claim = Claim.from_parent(self, name=name, faults=faults)
            if name == _FAIRNESS and has_slow:  # it takes seconds, so a project may set it aside
                claim.add_marker("slow")
            yield claim

    def _proof(self) -> Iterator[tuple[str, Callable[[], Iterator[str]]]]:
        yield "signatures agree", partial(self._sheet_faults, signature_faults)
        yield "blank sheet earns 0", partial(self._sheet_faults, blank_sheet_faults)
        yield "blank sheet runs", partial(self._sheet_faults, untouched_run_faults)
        for question in self._assignment.questions:
            yield question.name, partial(self._question_faults, question)
        yield _FAIRNESS, self._fairness_faults

    def _sheet_faults(self, find: Callable[..., Iterator[tuple[str, str]]]) -> Iterator[str]:
        for question, fault in find(self._assignment, build_key(self._assignment, "verify")):
            yield f"{question}: {fault}" if question else fault

    def _question_faults(self, question: Question) -> Iterator[str]:
        seeds = seed_names(self.config.getoption("--seeds"))
        trials = run_trials(self._assignment, question, [None, *seeds])
        yield from trials.faults
        if trials.faults:
            yield from filter(None, (proposal(*item) for item in trials.margins.items()))

    def _fairness_faults(self) -> Iterator[str]:
        for question in self._assignment.questions:
            # Without partial credit these are only advice, which `verify` gives.
            if question_key(self._assignment, question, None).shares:
                faults = fairness_faults(self._assignment, question)
                yield from (f"{question.name}: {fault}" for fault in faults)

    def _checks(self, path: Path) -> Iterator[tuple[str, Callable[[], Iterator[str]]]]:
        assignment = self._assignment
        names = [question.name for question in assignment.questions]
        # `pytest assignments --submission` means the assignment that the notebook answers.
        is_named = any(assignment.folder in (p, p.parent) for p in map(_resolved, self.config.args))
        if is_named or match_score(path, f"{assignment.name}_check", names) >= 1:
            self._submission = path.resolve(strict=True)
            for question in self._key.questions:
                for label in question.checks:
                    yield f"{question.name}[{label}]", partial(self._check, question.name, label)

    @cached_property
    def _key(self) -> AnswerKey:
        return build_key(
            self._assignment, self._assignment.course.secret().cases_key(self._assignment.name)
        )

    @cached_property
    def _result(self) -> Result:
        return mark_own_file(
            self._submission, self._key, (*self._assignment.course.private_paths(),)
        )

    def _check(self, question: str, label: str) -> Iterator[str]:
        verdict = next(item for item in self._result.verdicts if item.question == question)
        check = next((item for item in verdict.checks if item.label == label), None)
        if verdict.diagnosis and not (check and check.passed):
            yield f"{verdict.diagnosis.name}: {verdict.diagnosis.text}"
            if check:
                yield f"{check.detail}\nCalled with {check.call}"


def _resolved(argument: str) -> Path:
    return Path(argument.partition("::")[0]).resolve()
