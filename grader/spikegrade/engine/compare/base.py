"""What every comparator provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar

from .overlay import Overlay

Inputs = Mapping[str, Any]
_NEVER_NEGATIVE = "rel abs mv drift steps slack within shape gain".split()

# Each error over what its tolerance allows, by the tolerance's name. Up to 1 passes.
Errors = dict[str, float]
FORM = "form"  # the entry for what no tolerance governs, such as a length


@dataclass(frozen=True)
class Diagnosis:
    """A short name that a class's mistakes are counted under, and what the student reads."""

    name: str
    text: str


# A mistake, and the change to a returned value that would undo it.
Repair = tuple[Diagnosis, Callable[[Any, Inputs], Any]]


class Malformed(Exception):
    """The value is not the kind of thing that was asked for."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text)
        self.diagnosis = Diagnosis(name, text)


class Comparator(ABC):
    """Judges one call. `got` and `want` are values that went through `read`."""

    needs: ClassVar[tuple[str, ...]] = ()  # arguments that the question must have

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if type(getattr(type(self), name, None)) not in (int, float):
                continue
            if value is None and "None" in str(vars(type(self))["__dataclass_fields__"][name].type):
                continue
            is_signed = name not in _NEVER_NEGATIVE
            if not isinstance(value, Real) or not (is_signed or float(value) >= 0):
                kind = "a number" if is_signed else "a number, 0 or more"
                raise ValueError(f"{name} of {type(self).__name__} must be {kind}, not {value!r}")

    @abstractmethod
    def read(self, value: Any, like: Any) -> Any:
        """Bring a returned value to a standard form. `like` is the reference's own value."""

    @abstractmethod
    def errors(self, got: Any, want: Any, inputs: Inputs) -> Errors: ...

    @abstractmethod
    def explain(self, got: Any, want: Any, inputs: Inputs) -> Diagnosis:
        """Say what is measurably wrong with a failing value, without guessing at a cause."""

    def distance(self, got: Any, other: Any, inputs: Inputs) -> float:
        """Up to 1 when a result is, as far as can be told, the same as a known mistake's."""
        return worst(self.errors(got, other, inputs))

    def together(self, results: Sequence[Any], calls: Sequence[Inputs]) -> Diagnosis | None:
        """What is wrong with a case's results as a set, when each of them passes alone."""
        return None

    def readings(self, inputs: Inputs) -> Iterator[Inputs]:
        """Other inputs, on which the reference gives what another convention gives on these."""
        return iter(())

    def tolerance(self, name: str) -> tuple[str, Any]:
        """Whose tolerance an entry of `errors` is, and its value."""
        return type(self).__name__, getattr(self, name)

    def repairs(self) -> Iterator[Repair]:
        """Mistakes that are particular to this kind of value."""
        return iter(())

    def overlay(self, calls: Sequence[tuple[Any, Any, Inputs]], failed: int) -> Overlay | None:
        """Plot data for a case's (got, want, inputs), of which number `failed` is wrong."""
        return None


def worst(errors: Errors) -> float:
    """The largest error. NaN counts as infinite, so only a positive comparison passes."""
    values = errors.values()
    return math.inf if math.isnan(sum(values)) else max(values)


def relative(error: float, allowed: float) -> float:
    if error == 0:
        return 0.0
    return error / allowed if allowed > 0 else math.inf
