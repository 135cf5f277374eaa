"""The comparator for how a random answer depends on its seed."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from .base import FORM, Comparator, Diagnosis, Errors, Inputs, Repair
from .overlay import Overlay
from .values import is_pair, read_pair, read_vector

_REMEDY = "Make the generator from the argument, once per call: np.random.default_rng(seed)."


class _Sample(NamedTuple):
    content: bytes
    reading: Any  # by the comparator


@dataclass(frozen=True)
class Seeded(Comparator):
    """Calls that differ in `seed` alone: equal seeds give equal results, and others do not.

    Args:
        comparator: Judges each call's result as well. Without one, seeded noise passes, which
            `verify` refuses in a course with partial credit.

    Example:
        >>> check = Check("uses its seed", sweep({"rate": 40.0}, seed=[1, 1, 2]), Seeded())
    """

    needs: ClassVar = ("seed",)
    comparator: Comparator | None = None

    @property
    def risk(self) -> float:
        return getattr(self.comparator, "risk", 0.0)

    def read(self, value: Any, like: Any) -> bytes | _Sample:
        reading = self.comparator.read(value, like) if self.comparator else None
        sample = read_pair(value)[0] if is_pair(like) else value
        content = read_vector(sample, "an array of numbers").tobytes()
        return _Sample(content, reading) if self.comparator else content

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        if self.comparator is None:
            return {FORM: 0.0}  # no one call can be wrong
        return self.comparator.errors(got.reading, want.reading, inputs)

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        if self.comparator is None:
            return 0.0
        return self.comparator.distance(got.reading, other.reading, inputs)

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        if self.comparator is None:
            return Diagnosis("seed ignored", _REMEDY)
        return self.comparator.explain(got.reading, want.reading, inputs)

    def together(self, results: Sequence[Any], calls: Sequence[Inputs]) -> Diagnosis | None:
        seeds = (call["seed"] for call in calls)
        contents = [result.content for result in results] if self.comparator else results
        for (a, first), (b, second) in itertools.combinations(zip(seeds, contents, strict=True), 2):
            if a == b and first != second:
                text = f"Two calls with seed={a} give different results."
            elif a != b and first == second:
                text = f"The seeds {a} and {b} give the same result."
            else:
                continue
            return Diagnosis("seed ignored", f"{text} {_REMEDY}")
        if self.comparator is None:
            return None
        return self.comparator.together([result.reading for result in results], calls)

    def tolerance(self, name: str) -> tuple[str, Any]:
        return self.comparator.tolerance(name) if self.comparator else super().tolerance(name)

    def repairs(self) -> Iterator[Repair]:
        return self.comparator.repairs() if self.comparator else super().repairs()

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        if self.comparator is None:
            return None
        readings = [(got and got.reading, want.reading, inputs) for got, want, inputs in calls]
        return self.comparator.overlay(readings, failed)
