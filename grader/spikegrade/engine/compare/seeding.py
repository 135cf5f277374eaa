"""The comparator for how a random answer depends on its seed."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from .base import FORM, Comparator, Diagnosis, Errors, Inputs
from .values import is_pair, read_pair, read_vector

_REMEDY = "Make the generator from the argument, once per call: np.random.default_rng(seed)."


@dataclass(frozen=True)
class Seeded(Comparator):
    """Calls that differ in `seed` alone: equal seeds give equal results, and others do not.

    Example:
        >>> check = Check("uses its seed", sweep({"rate": 40.0}, seed=[1, 1, 2]), Seeded())
    """

    needs: ClassVar = ("seed",)

    def read(self, value: Any, like: Any) -> bytes:
        sample = read_pair(value)[0] if is_pair(like) else value
        return read_vector(sample, "an array of numbers").tobytes()

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        return {FORM: 0.0}  # no one call can be wrong

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        return Diagnosis("seed ignored", _REMEDY)

    def together(self, results: Sequence[Any], calls: Sequence[Inputs]) -> Diagnosis | None:
        seeds = (call["seed"] for call in calls)
        for (a, first), (b, second) in itertools.combinations(zip(seeds, results, strict=True), 2):
            if a == b and first != second:
                text = f"Two calls with seed={a} give different results."
            elif a != b and first == second:
                text = f"The seeds {a} and {b} give the same result."
            else:
                continue
            return Diagnosis("seed ignored", f"{text} {_REMEDY}")
        return None
