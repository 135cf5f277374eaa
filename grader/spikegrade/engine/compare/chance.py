"""What the comparators of random answers share: tests with a known risk of failing a right answer.

Each test bounds one statistic, by exact quantiles or by an inequality that holds at any sample
size. A call's risk is split among its tests, so by the union bound they add up to no more.
"""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from .base import Comparator, Diagnosis, Errors, Inputs, relative


class Statistic(NamedTuple):
    name: str
    value: float
    low: float
    high: float
    diagnosis: Diagnosis

    @property
    def error(self) -> float:
        return relative(abs(2 * self.value - self.low - self.high), self.high - self.low)


def bernstein(count: float, variance: float, bound: float, risk: float) -> float:
    """How far the mean of `count` terms strays from its expectation, but for `risk`.

    The terms are independent, or martingale differences, and within `bound` of their expectation.
    """
    log = math.log(2 / risk)
    linear = bound * log / (3 * count)
    return linear + math.sqrt(linear**2 + 2 * variance * log / count)


@dataclass(frozen=True)
class Statistical(Comparator):
    """Judges against theory, not against the reference's own sample."""

    _: KW_ONLY
    risk: float = 1e-7  # per call

    @abstractmethod
    def statistics(self, got: Any, inputs: Inputs) -> list[Statistic]:
        """Always the same tests, in the order in which to explain them."""

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        errors: Errors = {}
        for statistic in self.statistics(got, inputs):
            error = statistic.error if math.isfinite(statistic.value) else math.inf
            errors[statistic.name] = max(errors.get(statistic.name, 0.0), error)
        return errors

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        return next(item.diagnosis for item in self.statistics(got, inputs) if not item.error <= 1)

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """Two samples of one wrong process differ by chance, the more the larger the statistic."""
        distances = [0.0]
        for a, b in zip(self.statistics(got, inputs), self.statistics(other, inputs), strict=True):
            if math.isfinite(a.value) or math.isfinite(b.value):
                centre = (b.low + b.high) / 2
                room = 0.5 * (b.high - b.low) + 0.1 * abs(b.value - centre)
                gap = relative(abs(a.value - b.value), room)
                distances.append(gap if math.isfinite(gap) else math.inf)
        return max(distances)

    def tolerance(self, name: str) -> tuple[str, Any]:
        return type(self).__name__, None
