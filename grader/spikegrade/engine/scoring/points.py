"""From what an answer returned to its verdict."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..compare import Malformed, Overlay
from ..compare.values import show_call
from ..sandbox.arguments import Binding
from .comparisons import Comparison, compare_results
from .diagnosis import causes, joined, symptoms
from .forms import as_asked
from .key import QuestionKey
from .shares import with_partial_credit
from .verdicts import CheckVerdict, Status, Verdict


def judge(
    question: QuestionKey, results: Sequence[Any], unused: Callable[[], Collection[str]] = tuple
) -> Verdict:
    """`results` has a value or a Fault per call. `unused` finds arguments that the code ignores."""
    with np.errstate(all="ignore"):
        slots = zip(results, question.slots, strict=True)
        readings = [as_asked(value, case, call) for value, (case, call) in slots]
        notes = tuple(dict.fromkeys(note for _, note in readings if note))
        comparisons = compare_results(question, [value for value, _ in readings])
        checks = tuple(_check_verdict(label, comparisons) for label in question.checks)
        passed = sum(check.passed for check in checks)
        if passed == len(checks):
            points = question.points
            return Verdict(question.name, "passed", points, points, checks=checks, notes=notes)
        failed = [comparison for comparison in comparisons if not comparison.passed]
        status: Status = "partial" if passed else "failed"
        if not passed and any(comparison.fault for comparison in failed):
            status = "error"
        findings = causes(question, comparisons)
        weights = {case.check: case.weight for case in question.cases}
        earned = sum(weights[check.label] for check in checks if check.passed)
        return Verdict(
            question.name,
            status,
            question.points * earned / sum(weights.values()),
            question.points,
            joined(findings) if findings else symptoms(question, comparisons, unused()),
            checks,
            _overlay(comparisons, failed),
            notes,
            findings=findings,
        )


def _check_verdict(label: str, comparisons: list[Comparison]) -> CheckVerdict:
    own = [comparison for comparison in comparisons if comparison.case.check == label]

    def passes(hidden: bool) -> bool | None:
        outcomes = [comparison.passed for comparison in own if comparison.case.hidden == hidden]
        return all(outcomes) if outcomes else None

    failed = next((comparison for comparison in own if not comparison.passed), None)
    detail, call = (failed.explain().text, show_call(failed.inputs)) if failed else ("", "")
    error = max(comparison.error for comparison in own)
    worst = round(float(error), 3) if math.isfinite(error) else None
    return CheckVerdict(label, passes(False), passes(True), detail, call, worst)


def _overlay(comparisons: list[Comparison], failed: list[Comparison]) -> Overlay | None:
    """The plot of the first failing case that has one."""
    firsts: dict[int, Comparison] = {}
    for comparison in failed:
        firsts.setdefault(id(comparison.case), comparison)
    for first in firsts.values():
        calls = [
            (
                None if isinstance(comparison.got, Malformed) else comparison.got,
                comparison.want,
                comparison.inputs,
            )
            for comparison in comparisons
            if comparison.case is first.case
        ]
        if any(got is not None for got, _, _ in calls):
            overlay = first.case.comparator.overlay(calls, first.call)
            # A result that is far too long is explained in words.
            if overlay and max(overlay.got.size, len(overlay.got_spikes)) <= 20 * (
                overlay.want.size + len(overlay.want_spikes) + 10
            ):
                return overlay
    return None


def judge_bound(
    question: QuestionKey,
    results: Sequence[Any],
    binding: Binding | None,
    unused: Callable[[], Collection[str]],
) -> Verdict:
    """`judge`, for an answer whose parameters may not be the stub's."""
    if binding is None or not (binding.renamed or binding.dropped):
        return judge(question, results, unused)

    def unused_of_the_stubs() -> set[str]:
        own = unused()
        return {*binding.dropped, *(name for name, to in binding.targets.items() if to in own)}

    verdict = judge(question, results, unused_of_the_stubs)
    notes = []
    if binding.renamed:
        pairs = ", ".join(f"`{name}` as `{own}`" for name, own in binding.renamed.items())
        notes.append(f"Your arguments have other names than the stub's. It was passed {pairs}.")
    if binding.dropped:
        notes.append(f"Your function does not take {', '.join(binding.dropped)}.")
    is_doubtful = verdict.status != "passed" and bool(binding.guessed) and len(binding.renamed) > 1
    doubt = "renamed arguments may be in another order" if is_doubtful else ""
    return replace(verdict, notes=(*notes, *verdict.notes), doubt=doubt)


def credited(question: QuestionKey, verdict: Verdict) -> Verdict:
    return with_partial_credit(verdict, question.shares, question.is_formula)
