"""Trying a question's variants and mistakes on drawn cases, and noting how close each comes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...course.keys import outputs, question_key
from ...course.loading import CourseAssignment
from ...course.questions import Question
from ...engine.compare.base import FORM
from ...engine.sandbox.calling import seeded
from ...engine.scoring.comparisons import Comparison, compare_results
from ...engine.scoring.diagnosis import diagnose


class Tolerance(NamedTuple):
    comparator: str
    name: str
    value: float | None  # None for a statistical test, whose bounds are derived


class Closest(NamedTuple):
    error: float  # as a multiple of the tolerance
    answer: str


_NONE = Closest(math.inf, "")


@dataclass
class Margin:
    right: Closest = Closest(0.0, "the reference")
    wrong: Closest = _NONE  # among the mistakes that no other tolerance rejects more firmly
    also_wrong: Closest = _NONE  # among all that it rejects

    def merge(self, other: "Margin") -> None:
        self.right = max(self.right, other.right, key=lambda closest: closest.error)
        self.wrong = min(self.wrong, other.wrong)
        self.also_wrong = min(self.also_wrong, other.also_wrong)


@dataclass
class Trials:
    margins: dict[Tolerance, Margin] = field(default_factory=dict)
    faults: Counter[str] = field(default_factory=Counter)  # on how many draws each occurred

    def merge(self, other: "Trials") -> None:
        self.faults += other.faults
        for tolerance, margin in other.margins.items():
            self.margins.setdefault(tolerance, Margin()).merge(margin)


def run_trials(
    assignment: CourseAssignment, question: Question, seeds: Sequence[str | None]
) -> Trials:
    """The seed None stands for the public cases, which need not expose every mistake."""
    trials = Trials()
    with assignment.running(question), np.errstate(all="ignore"):
        for seed in seeds:
            key = question_key(assignment, question, seed, public=seed is None)
            calls = [case.calls[call] for case, call in key.slots]
            if not calls:
                continue
            on = "" if seed else " on the public cases"
            rights = [("the reference", [case.expected[call] for case, call in key.slots])]
            with seeded(str(seed)):
                rights += [(v.name, outputs(question, v.answer, calls)) for v in question.variants]
            for name, values in rights:
                comparisons = compare_results(key, values)
                for tolerance, error in _errors(comparisons).items():
                    _note(trials, tolerance, Margin(right=Closest(error, name)))
                if failed := next(
                    (comparison for comparison in comparisons if not comparison.passed), None
                ):
                    trials.faults[f"the variant {name!r} fails {failed.case.check!r}{on}"] += 1
            for mistake in key.mistakes[: len(question.mistakes)]:
                comparisons = compare_results(key, mistake.outputs)
                if seed:
                    _note_mistake(trials, mistake.name, comparisons)
                if all(comparison.passed for comparison in comparisons):
                    trials.faults[f"the mistake {mistake.name!r} earns full marks"] += bool(seed)
                elif (name := diagnose(key, comparisons, ()).name) != mistake.name:
                    trials.faults[f"the mistake {mistake.name!r} is taken for {name!r}{on}"] += 1
    trials.faults = +trials.faults
    return trials


def _note(trials: Trials, tolerance: Tolerance, margin: Margin) -> None:
    trials.margins.setdefault(tolerance, Margin()).merge(margin)


def _note_mistake(trials: Trials, name: str, comparisons: list[Comparison]) -> None:
    firmest = max(comparison.error for comparison in comparisons)
    for tolerance, error in _errors(comparisons).items():
        closest = Closest(error, name)
        decisive, rejects = closest if error == firmest else _NONE, closest if error > 1 else _NONE
        _note(trials, tolerance, Margin(wrong=decisive, also_wrong=rejects))


def _errors(comparisons: list[Comparison]) -> dict[Tolerance, float]:
    """The worst error against each tolerance."""
    errors: dict[Tolerance, float] = {}
    for comparison in comparisons:
        comparator = comparison.case.comparator
        for name, error in comparison.errors.items():
            if name != FORM:
                owner, value = comparator.tolerance(name)
                tolerance = Tolerance(owner, name, value)
                errors[tolerance] = max(errors.get(tolerance, 0.0), error)
    return errors


# Closer than this on either side, an answer that nobody foresaw may be misjudged.
_HEADROOM = 1.25


def proposal(tolerance: Tolerance, margin: Margin) -> str:
    """What to do about a tolerance that is too tight or too loose, if it is."""
    right, wrong = margin.right.error, margin.wrong.error
    if tolerance.value is None:
        return "" if wrong >= _HEADROOM else "a mistake is barely caught; draw a longer sample"
    if right <= 1 / _HEADROOM and wrong >= _HEADROOM:
        return ""
    if wrong == 0:
        return f"{margin.wrong.answer!r} changes nothing on these inputs; choose others"
    if wrong < right * _HEADROOM**2 or math.isinf(right):
        return "no value separates right from wrong with room to spare; choose other inputs"
    if right > 1 / _HEADROOM:
        fault, factor = "tight", min(math.sqrt(right * wrong), 3 * right)
    else:
        fault, factor = "loose", max(math.sqrt(right * wrong), wrong / 5)
    return f"too {fault}; try {tolerance.name}={tolerance.value * factor:.2g}"
