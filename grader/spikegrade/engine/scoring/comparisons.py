"""Each call's result, set against the expected one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..compare import Diagnosis, Inputs, Malformed
from ..compare.base import FORM, Errors, worst
from ..sandbox.attempts import Fault
from .key import Case, QuestionKey


@dataclass(slots=True)
class Comparison:
    case: Case
    call: int
    value: Any  # as returned, or a Fault
    got: Any  # as the comparator read it, or Malformed; None after a Fault
    want: Any  # the right result that is nearest
    errors: Errors
    error: float
    finding: Diagnosis | None = None  # about all of the case's calls together

    @classmethod
    def of(cls, case: Case, call: int, value: Any) -> "Comparison":
        got = None if isinstance(value, Fault) else case.read(call, value)
        wanted = case.wanted[call]
        if got is None or isinstance(got, Malformed):
            return cls(case, call, value, got, wanted[0], {FORM: math.inf}, math.inf)
        if len(wanted) == 1:
            errors = case.comparator.errors(got, wanted[0], case.calls[call])
            return cls(case, call, value, got, wanted[0], errors, worst(errors))
        fits = [(want, case.comparator.errors(got, want, case.calls[call])) for want in wanted]
        want, errors = min(fits, key=lambda fit: worst(fit[1]))
        return cls(case, call, value, got, want, errors, worst(errors))

    @property
    def passed(self) -> bool:
        return self.error <= 1

    @property
    def fault(self) -> Fault | None:
        return self.value if isinstance(self.value, Fault) else None

    @property
    def inputs(self) -> Inputs:
        return self.case.calls[self.call]

    def explain(self) -> Diagnosis:
        if fault := self.fault:
            if fault.signature:
                return Diagnosis(
                    "signature changed",
                    f"Your function takes {fault.signature}, but is called with the keywords "
                    f"({', '.join(self.inputs)}). Keep the stub's argument names.",
                )
            return Diagnosis(fault.type, f"{str(fault).rstrip('.')}.")
        if isinstance(self.got, Malformed):
            return self.got.diagnosis
        return self.finding or self.case.comparator.explain(self.got, self.want, self.inputs)


def compare_results(question: QuestionKey, results: Sequence[Any]) -> list[Comparison]:
    slots = zip(question.slots, results, strict=True)
    comparisons = [Comparison.of(case, call, value) for (case, call), value in slots]
    start = 0
    for case in question.cases:
        own, start = comparisons[start : start + len(case.calls)], start + len(case.calls)
        if all(comparison.passed for comparison in own):
            if finding := case.comparator.together(
                [comparison.got for comparison in own], case.calls
            ):
                last = own[-1]
                last.errors, last.error, last.finding = {FORM: math.inf}, math.inf, finding
    return comparisons
