"""Naming the mistake from an answer's results. A cause must account for every call."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from ..compare import Diagnosis, Malformed
from ..compare.base import Repair
from .comparisons import Comparison
from .key import QuestionKey
from .repairs import general_repairs
from .verdicts import Finding

# These say what was measured, but not what the student did.
UNEXPLAINED = (
    "wrong value,constant factor,constant offset,curve departs,trace departs,wrong initial value,"
    "wrong intervals,wrong spike times,wrong spike count,wrong reset,wrong threshold,wrong shape,"
    "wrong gain,misplaced fixed point"
).split(",")
# Of the general mistakes, these are no slips; and these can be told apart from any other.
_OF_THE_MODEL = ("wrong sign",)
_RECASTING = (
    "wrong units,swapped results,steps for spike times,flags for spike times,"
    "intervals for spike times,degrees for radians,reversed in time"
).split(",")
# How Python reports what numpy would return as nan or inf.
_ARITHMETIC = ("ValueError", "ZeroDivisionError", "OverflowError", "FloatingPointError")


def causes(question: QuestionKey, comparisons: list[Comparison]) -> tuple[Finding, ...]:
    """What the results alone prove: a known mistake, a general one, or one of each."""
    failed = [item for item in comparisons if not (item.passed or item.finding)]
    if not failed:  # every result is right alone, so what they show together is all there is
        seen = next((item.finding for item in comparisons if item.finding), None)
        known_as = (m for m in question.mistakes if seen and m.name == seen.name)
        return tuple(Finding(m.name, seen.text, m.is_slip, m.share) for m in known_as if seen)[:1]
    if known := _known_mistake(question, comparisons):
        return (known,)
    repairs = list(_repairs(failed))
    ordered = sorted(comparisons, key=lambda comparison: comparison.passed)
    for diagnosis, undo in repairs:
        if all(item and item.passed for item in _undone(ordered, undo)):
            return (_general(diagnosis),) if diagnosis.name not in UNEXPLAINED else ()
    # These only recast a result, so they can stand on top of a mistake in the model.
    for diagnosis, undo in (repair for repair in repairs if repair[0].name in _RECASTING):
        if next(_undone(failed, undo)):
            undone = list(filter(None, _undone(comparisons, undo)))
            if len(undone) == len(comparisons) and (known := _known_mistake(question, undone)):
                return known, _general(diagnosis)
    return ()


def joined(findings: Sequence[Finding]) -> Diagnosis:
    names = sorted({finding.name for finding in findings})
    return Diagnosis(" and ".join(names), " ".join(finding.text for finding in findings))


def diagnose(
    question: QuestionKey, comparisons: list[Comparison], unused: Collection[str]
) -> Diagnosis:
    found = causes(question, comparisons)
    return joined(found) if found else symptoms(question, comparisons, unused)


def symptoms(
    question: QuestionKey, comparisons: list[Comparison], unused: Collection[str]
) -> Diagnosis:
    """What was measured, where no cause is known."""
    failed = [comparison for comparison in comparisons if not comparison.passed]
    if finding := all(comparison.finding for comparison in failed) and failed[0].finding:
        return finding
    failed = [comparison for comparison in failed if not comparison.finding]
    ordered = sorted(comparisons, key=lambda comparison: comparison.passed)
    for diagnosis, undo in (repair for repair in _repairs(failed) if repair[0].name in UNEXPLAINED):
        if all(item and item.passed for item in _undone(ordered, undo)):
            return diagnosis
    first = next((comparison for comparison in failed if comparison.fault), failed[0])
    measured = _with_larger_error(first, failed)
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


def _with_larger_error(first: Comparison, failed: list[Comparison]) -> Diagnosis:
    """A crash or a small error in one call must not hide a large error in another."""
    measured = first.explain()
    has_numbers = [item for item in failed if not (item.fault or isinstance(item.got, Malformed))]
    largest = max(has_numbers, key=lambda item: item.error, default=first)
    is_measured = any(item is first for item in has_numbers)
    if not is_measured or (math.isfinite(largest.error) and largest.error > 10 * first.error):
        if (other := largest.explain()) != measured:
            return Diagnosis(measured.name, f"{measured.text} On other inputs: {other.text}")
    return measured


def _known_mistake(question: QuestionKey, comparisons: list[Comparison]) -> Finding | None:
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
    first = next(item for item in comparisons if not (item.passed or item.finding))
    text = mistake.advice.format_map(first.inputs)
    if fault := next((item.fault for item in comparisons if item.fault), None):
        text = f"{text} {str(fault).rstrip('.')}."
    return Finding(mistake.name, text, mistake.is_slip, mistake.share)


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


def _repairs(failed: list[Comparison]) -> Iterator[Repair]:
    if not any(comparison.fault for comparison in failed):
        comparators = {type(item.case.comparator): item.case.comparator for item in failed}
        for comparator in comparators.values():
            yield from comparator.repairs()
        yield from general_repairs(failed)


def _undone(comparisons: list[Comparison], undo: Callable[..., Any]) -> Iterator[Comparison | None]:
    for item in comparisons:
        try:
            yield Comparison.of(item.case, item.call, undo(item.value, item.inputs))
        except Malformed:
            yield None


def _general(diagnosis: Diagnosis) -> Finding:
    return Finding(diagnosis.name, diagnosis.text, is_slip=diagnosis.name not in _OF_THE_MODEL)
