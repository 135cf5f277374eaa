"""The comparator for a function that returns several results."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .base import Comparator, Diagnosis, Errors, Inputs, Malformed, Repair, worst
from .overlay import Overlay
from .values import wrong_type


@dataclass(frozen=True)
class Each(Comparator):
    """A tuple of results with these `names`, each judged by `comparator`.

    Args:
        names: What each result is called in the stub, in order.
        comparator: Judges each of them.

    Example:
        >>> comparator = Each(("u", "w"), Trace(rel=0.02))
        >>> check = Check("a step", {"current": [0.0, 300.0], "dt": 0.1}, comparator)
    """

    names: tuple[str, ...]
    comparator: Comparator

    def _split(self, value: Any) -> list[Any]:
        if isinstance(value, np.ndarray) and value.ndim:
            if value.ndim == 2 and len(value) != len(self.names):
                value = value.T  # a column each, as odeint returns them
            if len(value) == len(self.names):
                value = [row if row.ndim else row.item() for row in value]
        if not isinstance(value, list) or len(value) != len(self.names):
            raise wrong_type(value, f"the {len(self.names)} results ({', '.join(self.names)})")
        return value

    def read(self, value: Any, like: Any) -> list[Any]:
        parts = []
        for name, part, model in zip(
            self.names, self._split(value), self._split(like), strict=True
        ):
            try:
                parts.append(self.comparator.read(part, model))
            except Malformed as error:
                raise Malformed(error.diagnosis.name, f"In {name}: {error}") from None
        return parts

    def _errors(self, got: Any, want: Any, inputs: Inputs) -> list[Errors]:
        return [self.comparator.errors(a, b, inputs) for a, b in zip(got, want, strict=True)]

    def _worst_part(self, got: Any, want: Any, inputs: Inputs) -> int:
        errors = [worst(part) for part in self._errors(got, want, inputs)]
        return errors.index(max(errors))

    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors:
        merged: Errors = {}
        for errors in self._errors(got, want, inputs):
            for name, error in errors.items():
                merged[name] = worst({"so far": merged.get(name, 0.0), name: error})
        return merged

    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        at = self._worst_part(got, want, inputs)
        found = self.comparator.explain(got[at], want[at], inputs)
        errors = zip(self.names, self._errors(got, want, inputs), strict=True)
        others = [name for name, part in errors if worst(part) > 1 and name != self.names[at]]
        more = f" Also wrong: {', '.join(others)}." if others else ""
        return Diagnosis(found.name, f"In {self.names[at]}: {found.text}{more}")

    def together(self, results: Sequence[Any], calls: Sequence[Inputs]) -> Diagnosis | None:
        found = (self.comparator.together(part, calls) for part in zip(*results, strict=True))
        return next(filter(None, found), None)

    def repairs(self) -> Iterator[Repair]:
        def reordered(order: tuple[int, ...]) -> Any:
            return lambda value, inputs: [self._split(value)[at] for at in order]

        text = f"Your results are in another order. Return ({', '.join(self.names)})."
        for order in itertools.islice(itertools.permutations(range(len(self.names))), 1, 24):
            yield Diagnosis("swapped results", text), reordered(order)

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        if calls[failed][0] is None:
            return None
        at = self._worst_part(*calls[failed])
        parts = [(got and got[at], want[at], inputs) for got, want, inputs in calls]
        overlay = self.comparator.overlay(parts, failed)
        return overlay and replace(overlay, y_label=self.names[at])

    def tolerance(self, name: str) -> tuple[str, Any]:
        return self.comparator.tolerance(name)
