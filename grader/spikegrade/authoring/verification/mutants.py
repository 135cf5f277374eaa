"""Finding changes to a reference that are wrong and yet keep full marks.

This runs where numba is switched off, so that a mutant is a swap of code objects and not a
compilation.
"""

import contextlib
import inspect
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...course.keys import reference_cases
from ...course.loading import CourseAssignment
from ...course.questions import Call, Question
from ...engine.compare import Inputs
from ...engine.compare.chance import Statistical
from ...engine.cpu_timer import CpuTimer, OutOfTime
from ...engine.scoring.comparisons import Comparison
from ...engine.scoring.key import Case
from ...engine.serialization import to_serializable
from .mutations import Mutation, mutations

_SEED = "mutants"
_NOISE = 0.01  # of a tolerance: rounding, not a change
_PROBE_SECONDS = 0.02  # a slower call is not tried on further inputs


@dataclass(frozen=True)
class Survivor:
    question: str
    place: str
    change: str
    evidence: str


@dataclass
class MutantResults:
    tried: int = 0
    survivors: list[Survivor] = field(default_factory=list)


def try_mutants(
    assignment: CourseAssignment, variant_errors: dict[str, float], share: int, shares: int
) -> MutantResults:
    """Try every `shares`-th mutant. `variant_errors` is the worst of each question's variants."""
    found = MutantResults()
    with assignment.running(), np.errstate(all="ignore"):
        users: dict[FunctionType, list[_QuestionProbe]] = {}
        for question in assignment.questions:
            prober = _QuestionProbe(assignment, question, variant_errors[question.name])
            for function in _functions_behind(question.reference, assignment.course.root):
                users.setdefault(function, []).append(prober)
        every = ((f, mutation) for f in users for mutation in _mutations_of(f))
        for number, (function, mutation) in enumerate(every):
            if number % shares == share:
                found.tried += 1
                found.survivors += _survival(assignment, function, mutation, users[function])
    return found


def _mutations_of(function: FunctionType) -> Iterator[Mutation]:
    code = function.__code__
    return mutations(Path(code.co_filename).read_text(encoding="utf-8-sig"), code)


def _survival(
    assignment: CourseAssignment,
    function: FunctionType,
    mutation: Mutation,
    probers: list["_QuestionProbe"],
) -> list[Survivor]:
    """A question answers for its own reference; a shared helper needs one question to catch it."""
    own = [prober for prober in probers if inspect.unwrap(prober.question.reference) is function]
    survivors = []
    for prober in own or sorted(probers, key=lambda prober: prober.seconds):
        evidence = prober.evidence_against(function, mutation.code)
        if evidence is None and not own:
            return []
        if evidence:
            path = Path(function.__code__.co_filename).relative_to(assignment.course.root)
            place = f"{path.as_posix()}, line {mutation.line}"
            survivors.append(Survivor(prober.question.name, place, mutation.change, evidence))
    return survivors if own else survivors[:1]


def _functions_behind(reference: Any, root: Path) -> list[FunctionType]:
    """The course's functions that a reference reaches, but for modules that set MUTATE = False."""
    found: list[FunctionType] = []
    work = [reference]
    while work:
        function = work.pop()
        function = inspect.unwrap(getattr(function, "func", function))
        if not isinstance(function, FunctionType) or function in found:
            continue
        is_ours = Path(function.__code__.co_filename).parent.is_relative_to
        if not any(is_ours(root / folder) for folder in ("reference", "assignments")):
            continue
        if function.__globals__.get("MUTATE", True):
            found.append(function)
            names = set(_names_in(function.__code__))
            values = [function.__globals__.get(name) for name in sorted(names)]
            modules = [value for value in values if isinstance(value, ModuleType)]
            values += [vars(module).get(name) for module in modules for name in sorted(names)]
            values += (function.__kwdefaults__ or {}).values()
            work += filter(callable, values)
    return found


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class _QuestionProbe:
    """One question's cases, and nearby inputs that its checks never try."""

    def __init__(
        self, assignment: CourseAssignment, question: Question, variant_error: float
    ) -> None:
        self.question, self._variant_error = question, variant_error
        started = time.process_time()
        self._cases = reference_cases(assignment, question, _SEED)
        self.seconds = time.process_time() - started
        self._is_random = any(isinstance(case.comparator, Statistical) for case in self._cases)
        self._probes: list[tuple[str, Case]] | None = None

    def evidence_against(self, function: FunctionType, code: CodeType) -> str | None:
        """None if the mutant loses marks; else how it differs, or "" if it does not."""
        if self._probes is None:
            self._probes = list(self._make_probes())
        worst = self._worst(function, code, self._cases)
        if worst > 1:
            return None
        if worst > self._variant_error + _NOISE and not self._is_random:
            return f"it is off by {worst:.0%} of the tolerance, more than any accepted variant"
        for change, probe in self._probes:
            if self._worst(function, code, [probe], if_raises=0.0) > 1:
                return f"no check shows it, but {change} would"
        return ""

    def _worst(
        self, function: FunctionType, code: CodeType, cases: Sequence[Case], if_raises: float = 2.0
    ) -> float:
        worst, original = 0.0, function.__code__
        function.__code__ = code
        try:
            with CpuTimer(2 + 10 * self.seconds):
                for case in cases:
                    for call, inputs in enumerate(case.calls):
                        value = to_serializable(Call(self.question.reference, inputs)())
                        if (worst := max(worst, Comparison.of(case, call, value).error)) > 1:
                            return worst
        except (Exception, OutOfTime):
            return if_raises
        finally:
            function.__code__ = original
        return worst

    def _make_probes(self) -> Iterator[tuple[str, Case]]:
        calls = sum(len(case.calls) for case in self._cases)
        if self._is_random or self.seconds / calls > _PROBE_SECONDS:
            return
        for case in self._cases:
            for name, value in _nearby(case.calls[0], self._cases):
                inputs = {**case.calls[0], name: value}
                with contextlib.suppress(Exception):
                    expected = to_serializable(Call(self.question.reference, inputs)())
                    probe = replace(case, calls=(inputs,), expected=(expected,), alternatives=())
                    _ = probe.wanted
                    shown = f"{value:.4g}" if isinstance(value, float) else "a larger input"
                    yield f"{name} = {shown} in {case.check!r}", probe


def _nearby(inputs: Inputs, cases: Sequence[Case]) -> Iterator[tuple[str, Any]]:
    for name, value in inputs.items():
        if isinstance(value, np.ndarray) and value.dtype == float:
            yield name, 4 * value
        elif isinstance(value, float):
            seen = [call[name] for case in cases for call in case.calls]
            if len(set(seen)) == 1:  # 0 and 1 hide many mistakes
                yield name, 1.37 * value or 1.37
            elif len({call[name] for call in cases[0].calls}) > 1 or min(seen) > 0:
                yield name, 3 * max(seen, key=abs)
