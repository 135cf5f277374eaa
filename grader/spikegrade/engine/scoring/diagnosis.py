"""Naming the mistake. A name is given only when it accounts for every call."""

import math
from collections.abc import Collection

from ..compare import Diagnosis, Malformed
from .comparisons import Comparison
from .key import QuestionKey
from .repairs import general_repairs

# These say what was measured, but not what the student did.
UNEXPLAINED = (
    "wrong value,constant factor,constant offset,curve departs,trace departs,wrong initial value,"
    "wrong intervals,wrong spike times,wrong spike count,wrong reset,wrong threshold,wrong shape,"
    "wrong gain,misplaced fixed point"
).split(",")
# How Python reports what numpy would return as nan or inf.
_ARITHMETIC = ("ValueError", "ZeroDivisionError", "OverflowError", "FloatingPointError")


def diagnose(
    question: QuestionKey, comparisons: list[Comparison], unused: Collection[str]
) -> Diagnosis:
    failed = [comparison for comparison in comparisons if not comparison.passed]
    if finding := all(comparison.finding for comparison in failed) and failed[0].finding:
        return finding
    failed = [comparison for comparison in failed if not comparison.finding]
    found = _known_mistake(question, comparisons, failed[0]) or _repaired(comparisons, failed)
    if found:
        return found
    first = next((comparison for comparison in failed if comparison.fault), failed[0])
    measured = first.explain()
    # Whatever the seed, the statistics are the same: ignoring it explains nothing here.
    ignored = [name for name in question.relevant if name in unused and name != "seed"]
    if ignored and not first.fault and not isinstance(first.got, Malformed):
        names = ", ".join(f"`{name}`" for name in ignored)
        text = f"Your function never uses the value passed as {names}. {measured.text}"
        return Diagnosis("argument ignored", text)
    if failed[0].case.hidden and not comparisons[0].case.hidden:
        text = f"The public cases pass, but other inputs do not. {measured.text}"
        return Diagnosis(measured.name, text)
    return measured


def _known_mistake(
    question: QuestionKey, comparisons: list[Comparison], first: Comparison
) -> Diagnosis | None:
    # Failing calls go first, since they rule most mistakes out at once.
    order = sorted(range(len(comparisons)), key=lambda at: comparisons[at].passed)
    distances = {
        number: distance
        for number in range(len(question.mistakes))
        if (distance := _distance(question, number, comparisons, order)) is not None
    }
    if not distances:
        return None
    mistake = question.mistakes[min(distances, key=distances.__getitem__)]
    text = mistake.advice.format_map(first.inputs)
    fault = next((comparison.fault for comparison in comparisons if comparison.fault), None)
    return Diagnosis(mistake.name, f"{text} {str(fault).rstrip('.')}." if fault else text)


def _distance(
    question: QuestionKey, number: int, comparisons: list[Comparison], order: list[int]
) -> float | None:
    """How closely the results follow a mistake's, or None if it does not explain them."""
    total, explains = 0.0, False
    for at in order:
        comparison = comparisons[at]
        if (number, at) not in question.mistake_comparisons:
            output = question.mistakes[number].outputs[at]
            question.mistake_comparisons[number, at] = Comparison.of(
                comparison.case, comparison.call, output
            )
        theirs = question.mistake_comparisons[number, at]
        if isinstance(theirs.got, Malformed):
            both_undefined = _is_undefined(comparison) and _is_undefined(theirs)
            if not (both_undefined or _same_malformation(comparison, theirs.got)):
                return None
        elif comparison.fault or isinstance(comparison.got, Malformed):
            # Where numpy divides by zero and gives inf, Python raises.
            raised = comparison.fault is not None and _is_undefined(comparison)
            if not (raised and not theirs.passed and _is_edge(theirs.got)):
                return None
        else:
            error = comparison.case.comparator.distance(
                comparison.got, theirs.got, comparison.inputs
            )
            if not error <= 1:
                return None
            total += error
        explains |= not (comparison.passed or comparison.finding or theirs.passed)
    return total if explains else None


def _same_malformation(comparison: Comparison, theirs: Malformed) -> bool:
    return isinstance(comparison.got, Malformed) and comparison.got.diagnosis == theirs.diagnosis


def _is_edge(value: object) -> bool:
    return isinstance(value, float) and (math.isinf(value) or value == 0)


def _is_undefined(comparison: Comparison) -> bool:
    if comparison.fault:
        return comparison.fault.type in _ARITHMETIC
    undefined = ("not a number", "divergence", "complex result")
    return isinstance(comparison.got, Malformed) and comparison.got.diagnosis.name in undefined


def _repaired(comparisons: list[Comparison], failed: list[Comparison]) -> Diagnosis | None:
    """The first general mistake whose undoing makes every call right."""
    if any(comparison.fault for comparison in failed):
        return None
    comparators = {
        type(comparison.case.comparator): comparison.case.comparator for comparison in failed
    }
    repairs = [repair for comparator in comparators.values() for repair in comparator.repairs()]
    ordered = sorted(comparisons, key=lambda comparison: comparison.passed)
    for diagnosis, undo in (*repairs, *general_repairs(failed)):
        try:
            if all(Comparison.of(g.case, g.call, undo(g.value, g.inputs)).passed for g in ordered):
                return diagnosis
        except Malformed:
            continue
    return None
