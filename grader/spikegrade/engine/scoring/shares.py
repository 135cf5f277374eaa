"""What a wrong answer keeps, once its mistakes are known."""

import math
from dataclasses import dataclass, replace

from .verdicts import Finding, Verdict


@dataclass(frozen=True)
class Shares:
    """The fraction of a question's points that an answer keeps for each of its mistakes."""

    slip: float = 0.75  # the model is right: units, the order of results, the start, an edge
    mistake: float = 0.5  # in one part of a model
    formula: float = 0.0  # in a single formula


def with_partial_credit(verdict: Verdict, shares: Shares | None, is_formula: bool) -> Verdict:
    """The product of its mistakes' shares, and never less than its passing checks earn."""
    if shares is None or not verdict.findings or verdict.points is None or not verdict.max_points:
        return verdict
    parts = [_share(finding, shares, is_formula) for finding in verdict.findings]
    points = verdict.max_points * math.prod(share for share, _ in parts)
    reasons = "; ".join(f"{words} keeps {share:.0%}" for share, words in parts)
    credit = f"{reasons[0].upper()}{reasons[1:]}"
    if len(parts) > 1:
        credit += f"; together {points / verdict.max_points:.0%}"
    if verdict.points > points:
        credit, points = f"{credit}, but the checks that pass earn more", verdict.points
    lost = round(verdict.max_points - points, 2)
    credit += f". Taken off: {lost:g} of {verdict.max_points:g}."
    return replace(
        verdict, points=points, status="partial" if points else verdict.status, credit=credit
    )


def _share(finding: Finding, shares: Shares, is_formula: bool) -> tuple[float, str]:
    if finding.share is not None:
        return finding.share, "this mistake"
    if finding.is_slip:
        return shares.slip, "a slip"
    if is_formula:
        return shares.formula, "a wrong formula"
    return shares.mistake, "a mistake in the model"
